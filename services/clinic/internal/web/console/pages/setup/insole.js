// Zeroing the insole and walking a few strides, with no stimulator.

import { startForPage } from "../../api/sessions.js";
import { onAbort, sleep } from "../../api/time.js";
import { followSession, supervise } from "../../live/follow.js";
import { History, latestNotice, secondsOf } from "../../live/history.js";
import { traces } from "../../live/traces.js";
import { button, choices } from "../../ui/controls.js";
import { fill, h, setText } from "../../ui/dom.js";
import { card, empty, hint } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { number, sides } from "../../ui/words.js";
import { atRest } from "./draft.js";
import { pinsOf, pinsPanel } from "./pins.js";

const enoughStrides = 5;
const zeroSeconds = 1.5;
const stillDps = 50;

/**
 * The lowest tenth, which a touch of the floor does not raise.
 * @param {Frame[]} frames @param {"heel" | "metatarsal"} key
 */
function unloaded(frames, key) {
  const values = frames.flatMap((frame) => frame[key] ?? []).sort((a, b) => a - b);
  return values.length > 0 ? Number(values[Math.floor(values.length / 10)].toPrecision(4)) : undefined;
}

/** @param {History} history @param {Side} side @param {(pins: Pins) => void} pin */
async function zero(history, side, pin) {
  const from = history.now;
  await sleep(zeroSeconds * 1000);
  const frames = history.frames.filter((frame) => frame.side === side && secondsOf(frame) > from);
  const [heel, metatarsal] = [unloaded(frames, "heel"), unloaded(frames, "metatarsal")];
  if (heel === undefined && metatarsal === undefined) return notice("warning", "No pressure was read.", "An insole with only a gyroscope needs no zero.");
  const hasMoved = frames.some((frame) => Math.abs(frame.gyro_dps ?? 0) > stillDps);
  return notice(hasMoved ? "warning" : "good", `Heel ${number(heel, 2)}, metatarsals ${number(metatarsal, 2)}.`,
    hasMoved && "The foot moved, so these are its lowest readings.",
    button("Pin these", () => pin({ heel_unloaded: heel, metatarsal_unloaded: metatarsal })));
}

/** @param {SetUp} setUp */
export function insoleStep(setUp) {
  const { patient, draft, signal, keep } = setUp;
  const legs = [...new Set(draft.prescription.channels.map((channel) => channel.side))];
  let side = legs[0] ?? patient.affected_side;
  const [stage, pins] = [h("div"), h("div", "", pinsPanel(setUp, side))];

  /** @param {string} label */
  const showStart = (label) => fill(stage, card("", empty("Check the insole",
    hint("Put the insole in the shoe. You will zero it, and the patient will walk a few strides. No current flows."), button(label, start, "primary large"))));

  async function start() {
    const run = await startForPage(patient, {
      kind: "SESSION_KIND_WALK", mode: "MODE_NO_STIMULATION", equipment: { ...draft.equipment, device_id: "" }, draft: atRest(draft.prescription, () => 0),
    }, signal);
    const [history, picture] = [new History(), traces()];
    const [reading, count, noticed] = [h("div"), h("p", { role: "status" }), hint()];
    const progress = h("progress", { max: enoughStrides, value: 0, "aria-label": "Strides" });
    /** @param {Pins} values */
    function pin(values) {
      Object.assign(pinsOf(draft, side), values);
      keep();
      fill(pins, pinsPanel(setUp, side));
      fill(reading, notice("good", "The zero is pinned."));
    }
    fill(stage, h("div", "live", card("", picture.element), h("div", "aside",
      card("Zero", hint("Have the patient lift the foot and hold it still."), button("Read the lifted foot", async () => fill(reading, await zero(history, side, pin))), reading),
      card("Walk", hint(`Then walk ${enoughStrides} strides or more.`), progress, count, noticed, button("Finish the check", run.end)))));
    onAbort(run.signal, () => showStart("Check again"));
    supervise(run.session, run.signal, () => true);
    followSession(run.session, run.signal, {
      message(message) {
        history.add(message);
        picture.draw(history, side, []);
        picture.markStale(message.stale ? "Not live: the insole's data is missing or late" : "");
        const strides = Number(message.walk?.legs.find((leg) => leg.side === side)?.strides ?? 0);
        progress.value = strides;
        setText(count, strides >= enoughStrides ? `${strides} strides found. That is enough.` : `${strides} of ${enoughStrides} strides found.`);
        setText(noticed, latestNotice(message));
      },
      silence: () => picture.markStale("Not live: the server does not answer"),
      end: run.end,
    });
  }

  showStart("Start the insole");
  return [
    legs.length > 1 && choices("Leg", sides, side, (chosen) => fill(pins, pinsPanel(setUp, (side = chosen)))),
    stage, card("", pins),
  ];
}
