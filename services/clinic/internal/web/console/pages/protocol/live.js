// A protocol as it happens.

import { followSession } from "../../live/follow.js";
import { latestNotice } from "../../live/history.js";
import { mayTreat } from "../../shell/account.js";
import { reload } from "../../shell/router.js";
import { h, setText } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { badge } from "../../ui/notice.js";
import { clock, sentence } from "../../ui/words.js";
import { walkControls } from "../walk/controls.js";
import { interruption, unheard } from "../walk/state.js";
import { codingView } from "./coding.js";
import { evokedView } from "./evoked.js";
import { feedbackView } from "./feedback.js";
import { kindOf, protocolNames } from "./kinds.js";
import { motorRing } from "./motors.js";

/** @type {Record<ProtocolKind, (session: Session, signal: AbortSignal) => ProtocolView>} */
const views = { evoked: evokedView, feedback: feedbackView, coding: codingView };

/** @param {Session} session @param {AbortSignal} signal */
export function liveProtocol(session, signal) {
  const kind = kindOf(session);
  const view = views[kind](session, signal);
  const controls = mayTreat() ? walkControls(session, signal) : undefined;
  // In a real training it would give the answers away.
  const ring = !session.protocol?.[kind]?.electrodes && (kind !== "coding" || session.emulated) ? motorRing(session) : undefined;
  const [title, text, noticed] = [h("strong", "", "Connecting"), h("span"), hint()];
  const [instruction, remaining] = [h("span", { role: "status" }), h("small")];
  const banner = h("div", { class: "notice state info", role: "status" }, h("p", "", title, text), session.simulated && badge("info", "Simulated"));
  const stage = card("", h("p", "instruction", instruction, remaining), view.element, noticed);

  /** @param {import("../walk/state.js").State} state */
  function showState(state) {
    banner.className = `notice state ${state.tone}`;
    setText(title, state.title);
    setText(text, state.text);
    stage.classList.toggle("held", state.tone !== "good");
  }

  followSession(session, signal, {
    message(message) {
      const device = controls ? controls.update(session, message) : message.device;
      const state = message.walk?.protocol;
      showState(interruption(session, message, device) ?? (state?.hold
        ? { tone: "warning", title: "Waiting", text: sentence(state.hold) }
        : { tone: "good", title: protocolNames[kind], text: session.emulated ? "The device is emulated, so nothing is felt." : "" }));
      ring?.show(message.pulses);
      if (!state) return;
      setText(instruction, state.instruction);
      setText(remaining, state.remaining_s > 0 ? clock(Math.ceil(state.remaining_s)) : "");
      setText(noticed, latestNotice(message));
      view.show(state);
    },
    silence: () => showState(unheard),
    end: reload,
  });
  return h("div", "live walking", h("div", "stack", banner, stage), h("div", "aside", controls?.element, view.aside, ring?.element));
}
