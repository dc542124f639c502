// The buttons of a training in a vibrotactile code. The keys 1 to 8 press them.

import { post } from "../../api/client.js";
import { mayTreat } from "../../shell/account.js";
import { button } from "../../ui/controls.js";
import { h, setText } from "../../ui/dom.js";
import { card, tile } from "../../ui/layout.js";
import { missing, spelled } from "../../ui/words.js";

/** @param {Session} session @param {AbortSignal} signal @returns {ProtocolView} */
export function codingView({ session_id }, signal) {
  let isFamiliarising = true;
  const respond = (/** @type {{feel?: number, begin?: boolean, answer?: number}} */ response) => post(`/sessions/${session_id}/respond`, response, { withinMs: 5000 });
  const levels = Array.from({ length: 8 }, (_, i) => button(String(i + 1), () => respond(isFamiliarising ? { feel: i + 1 } : { answer: i + 1 }), { disabled: true }));
  const begin = button("Begin the trials", () => respond({ begin: true }), "primary large");
  const [phase, trial] = [h("span", "", missing), h("span", "", missing)];
  addEventListener("keydown", (event) => !event.repeat && levels[Number(event.key) - 1]?.click(), { signal });
  return {
    element: [h("div", { class: "levels", role: "group", "aria-label": "Levels" }, levels), mayTreat() && begin],
    aside: card("", h("dl", "plain", tile("Phase", phase), tile("Trial", trial))),
    show({ coding, stage, hold }) {
      if (!coding) return;
      isFamiliarising = stage === "STAGE_FAMILIARISATION";
      begin.hidden = !isFamiliarising;
      levels.forEach((level, i) => {
        level.disabled = !mayTreat() || !(isFamiliarising ? hold === "" : coding.awaiting_answer);
        level.classList.toggle("right", coding.last?.level === i + 1);
      });
      setText(phase, spelled(stage.slice("STAGE_".length).toLowerCase()));
      setText(trial, coding.trials > 0 ? `${coding.trial} of ${coding.trials}` : missing);
    },
  };
}
