// A walk as it happens.

import { treatedSide } from "../../api/sessions.js";
import { followSession } from "../../live/follow.js";
import { History, latestNotice } from "../../live/history.js";
import { traces } from "../../live/traces.js";
import { mayTreat } from "../../shell/account.js";
import { reload } from "../../shell/router.js";
import { choices } from "../../ui/controls.js";
import { h, setText } from "../../ui/dom.js";
import { card, hint, tile } from "../../ui/layout.js";
import { badge } from "../../ui/notice.js";
import { phaseOf } from "../../ui/phases.js";
import { clock, missing, number, sides } from "../../ui/words.js";
import { walkControls } from "./controls.js";
import { linkHealth, stateOf, unheard } from "./state.js";

/** @param {Session} session @param {AbortSignal} signal */
export function liveWalk(session, signal) {
  const [history, picture] = [new History(), traces()];
  const channels = session.prescription.channels.filter((channel) => !channel.disabled);
  const hasTwoLegs = new Set(channels.map((channel) => channel.side)).size > 1;
  let side = treatedSide(session);
  const controls = mayTreat() ? walkControls(session, signal) : undefined;

  const [time, strides, cadence, symmetry, phase] = Array.from({ length: 5 }, () => h("span", "", missing));
  const tiles = h("dl", "tiles", tile("Time", time), tile("Strides", strides), tile("Cadence", cadence, "steps/min"), tile("Swing ratio (1 is even)", symmetry));
  const [title, text, health, noticed] = [h("strong", "", "Connecting"), h("span"), hint(), h("div", "hint noticed")];
  const banner = h("div", { class: "notice state info", role: "status" }, h("p", "", title, text), session.simulated && badge("info", "Simulated"));

  /** @param {import("./state.js").State} state @param {string} staleness */
  function showState(state, staleness) {
    banner.className = `notice state ${state.tone}`;
    setText(title, state.title);
    setText(text, state.text);
    picture.markStale(staleness);
    tiles.classList.toggle("stale", staleness !== "");
  }

  followSession(session, signal, {
    message(message) {
      session = message.session ?? session;
      history.add(message);
      picture.draw(history, side, session.equipment.device_id ? channels.filter((channel) => channel.side === side) : []);
      const device = controls ? controls.update(session, message) : message.device;
      const leg = message.walk?.legs.find((candidate) => candidate.side === side);
      showState(stateOf(session, message, device), message.stale ? "Not live: data is missing or late" : "");
      setText(time, clock(history.now));
      setText(strides, leg?.strides ?? missing);
      setText(cadence, number(message.recent?.cadence_spm));
      setText(symmetry, number(message.recent?.swing_ratio, 2));
      setText(phase, `${sides[side]} leg: ${message.stale ? "unknown" : (phaseOf(leg?.phase)?.name.toLowerCase() ?? "not walking")}`);
      setText(health, linkHealth(session, message));
      setText(noticed, latestNotice(message));
    },
    silence() {
      showState(unheard, "Not live: the server does not answer");
      setText(phase, `${sides[side]} leg: unknown`);
      setText(health, "No link to the server");
    },
    end: reload,
  });

  return h("div", controls ? "live walking" : "walking",
    h("div", "stack", banner, tiles, card("",
      h("div", "heading trace-title", h("h2", "", phase), hasTwoLegs && choices("Leg", sides, side, (chosen) => (side = chosen)), health), picture.element, noticed)),
    controls?.element);
}
