// Pause, mode and currents in a running walk. A protocol has the pause alone.

import { post } from "../../api/client.js";
import { endSession } from "../../api/sessions.js";
import { supervise } from "../../live/follow.js";
import { currentStep } from "../../shell/stations.js";
import { button, choices } from "../../ui/controls.js";
import { h, setText } from "../../ui/dom.js";
import { card } from "../../ui/layout.js";
import { complain } from "../../ui/notice.js";
import { modes, muscleName } from "../../ui/words.js";

/**
 * The walks that this tab started or resumed. Only it supervises them: a page that merely watches keeps nothing on.
 * @type {Set<string>}
 */
export const controlled = new Set();

const doubleTapMs = 700;

/** @param {Session} session @param {AbortSignal} signal */
export function walkControls(session, signal) {
  const id = session.session_id;
  const hasDevice = session.equipment.device_id !== "";
  /** @type {Device | undefined} */
  let device;
  let isUnsupervised = false;
  let changes = 0;
  let onAt = -Infinity;
  /** @type {Promise<unknown>} */
  let lastChange = Promise.resolve();
  supervise(session, signal, () => controlled.has(id) || !hasDevice);

  /**
   * The stream and the answers race, so only a later state counts.
   * @param {Device | undefined} heard
   */
  function hear(heard) {
    if (heard && (!device || BigInt(heard.clock_ns) > BigInt(device.clock_ns))) device = heard;
  }

  /** @param {object} body */
  async function send(body) {
    const answer = await post(`/sessions/${id}/change`, { device_revision: device?.revision, ...body }, { withinMs: 5000 });
    hear(answer.device);
    session = answer.session;
  }

  /**
   * Each change quotes the revision that the last one gave.
   * @param {() => object} body
   */
  function change(body) {
    changes++;
    lastChange = lastChange.then(() => send(body())).catch(complain).finally(() => {
      changes--;
      show();
    });
    return lastChange;
  }

  const isWalk = !session.protocol;
  const all = session.prescription.channels.filter((channel) => isWalk && !channel.disabled);
  const rows = all.map((first) => {
    const now = () => device?.prescription?.channels.find((channel) => channel.number === first.number) ?? first;
    /** @param {number} direction */
    const step = (direction) => change(() => ({
      currents: [{ channel: first.number, current_ma: Math.max(0, Math.min(now().pain_threshold_ma, now().current_ma + direction * currentStep(device))) }],
    }));
    const name = muscleName(first, all);
    // Every press downwards counts. One upwards waits until the last has been seen.
    const less = button("−", () => void step(-1), { "aria-label": `Less current to ${name}` });
    const more = button("+", () => step(1), { "aria-label": `More current to ${name}` });
    const value = h("b");
    const element = h("div", "current", h("span", "", h("strong", "", name), h("small", "", `Up to ${first.pain_threshold_ma} mA`)), less, h("output", "", value, " mA"), more);
    function showRow() {
      const mode = session.modes.at(-1);
      setText(value, String(now().current_ma));
      less.disabled = now().current_ma <= 0;
      more.disabled = now().current_ma >= now().pain_threshold_ma;
      element.classList.toggle("resting", mode === "MODE_NO_STIMULATION" || (mode === "MODE_DROP_FOOT" && first.muscle !== "tibialis_anterior"));
    }
    return { element, showRow };
  });

  const mode = choices("Mode", modes, session.modes.at(-1), (chosen) => change(() => ({ mode: chosen })));
  const pause = button("Pause", () => send({ paused: true }).then(show), "large");
  const resume = button("Resume", async () => {
    // It takes the place of Pause, where a double tap would land on it.
    if (performance.now() - onAt < doubleTapMs) return;
    await send({ paused: false });
    controlled.add(id);
    show();
  }, "primary large");
  const takeOver = h("p", "hint", "This page is only watching. To take control, pause and resume.");

  function show() {
    const isOff = Boolean(device?.paused) || isUnsupervised;
    const hadFocus = document.activeElement === pause || document.activeElement === resume;
    [pause.hidden, resume.hidden, takeOver.hidden] = [isOff, !isOff, isOff || controlled.has(id)];
    if (!isOff) onAt = performance.now();
    if (hadFocus) (isOff ? resume : pause).focus({ preventScroll: true });
    if (changes === 0) for (const radio of mode.querySelectorAll("input")) radio.checked = radio.value === session.modes.at(-1);
    for (const row of rows) row.showRow();
  }

  show();
  return {
    element: h("div", "aside",
      card("", h("div", "pair", hasDevice && [pause, resume], button(isWalk ? "End the walk" : "End it", () => endSession(session), "large")), hasDevice && [takeOver, isWalk && mode]),
      hasDevice && isWalk && h("section", { class: "card", "aria-label": "Currents" }, rows.map((row) => row.element))),

    /**
     * Returns the stimulator's latest state.
     * @param {Session} latest @param {Watched} message
     */
    update(latest, message) {
      if (message.session && latest.modes.length >= session.modes.length) session = latest;
      hear(message.device);
      isUnsupervised = message.walk?.unsupervised ?? isUnsupervised;
      show();
      return device;
    },
  };
}
