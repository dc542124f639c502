// What the last walk leaves to know and to decide.

import { post } from "../../api/client.js";
import { reload } from "../../shell/router.js";
import { button, linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, hint, tile } from "../../ui/layout.js";
import { notice, tell } from "../../ui/notice.js";
import { clock, dayAndTime, muscleName, number, walkKind, whyStopped } from "../../ui/words.js";

/** @param {Session} walk @param {Version} latest */
function offerCurrents(walk, { version, prescription, equipment }) {
  if (walk.prescription_version !== version) return null;
  const before = prescription.channels;
  const channels = before.map((c) => ({ ...c, current_ma: walk.prescription.channels.find(({ number: n }) => n === c.number)?.current_ma ?? c.current_ma }));
  const changes = channels.flatMap((c, i) => (c.current_ma === before[i].current_ma ? [] : `${muscleName(c, channels)} from ${before[i].current_ma} to ${c.current_ma} mA.`));
  return changes.length > 0 && notice("info", "Currents were changed in the last walk.", `${changes.join(" ")} Unless you save them, the next walk starts as before.`,
    button(`Save as version ${version + 1}`, async () => {
      await post(`/patients/${walk.patient_id}/prescriptions`, {
        base_version: version, prescription: { ...prescription, channels }, equipment, note: `Currents from the walk of ${dayAndTime(walk.start_time)}.`,
      });
      await reload();
      tell(`Saved as version ${version + 1}.`);
    }));
}

/** @param {Session} walk @param {Version} latest */
export const lastWalkNotices = (walk, latest) => [
  walk.interrupted && notice("warning", "The last walk was stopped.", whyStopped(walk.end_reason)),
  offerCurrents(walk, latest),
];

/** @param {Session} walk */
export function lastWalkCard(walk) {
  const { summary } = walk;
  return card("",
    h("div", "heading",
      h("div", "", h("h2", "", "Last walk"), hint(`${dayAndTime(walk.start_time)} · ${walkKind(walk)}`)),
      Boolean(summary?.duration_s) && linkButton("Open the report", `#/patients/${walk.patient_id}/review/${walk.session_id}`)),
    summary && h("dl", "tiles plain", tile("Time", clock(summary.duration_s)), tile("Strides", String(summary.strides)),
      tile("Steps/min", number(summary.cadence_spm)), tile("Swing ratio", number(summary.swing_ratio, 2))));
}
