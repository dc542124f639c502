// Checking the draft, and saving it as the next version.

import { codes, hasCode, post } from "../../api/client.js";
import { latestVersion } from "../../api/sessions.js";
import { go, reload } from "../../shell/router.js";
import { button, field, form } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { notice, tell } from "../../ui/notice.js";
import { dayAndTime, muscleName } from "../../ui/words.js";
import { prescriptionSummary, wrongLegNotice } from "../patient/prescription.js";
import { dropDraft } from "./draft.js";
import { previewCard } from "./preview.js";

/** @param {Draft} draft */
function omissions({ prescription: { channels }, equipment }) {
  const unmarked = channels.filter((channel) => !channel.disabled && channel.pain_threshold_ma === 0).map((channel) => muscleName(channel, channels));
  return [
    equipment.sensor_ids.length === 0 && notice("warning", "No insole is chosen.", "Choose one in step 1."),
    equipment.device_id && unmarked.length > 0 && notice("warning", `${unmarked.join(", ")}:`, "no pain threshold is marked, so no current can be given. Mark it in step 4."),
  ];
}

/** @param {SetUp} setUp */
export function saveStep(setUp) {
  const { patient: { patient_id: id }, draft, keep } = setUp;
  const conflict = h("div");
  const note = h("input", { value: draft.note, maxlength: 500, dir: "auto", autocomplete: "off" });
  note.oninput = () => {
    draft.note = note.value;
    keep();
  };

  /** @param {number} base_version */
  async function save(base_version) {
    try {
      await post(`/patients/${id}/prescriptions`, { ...draft, base_version });
    } catch (error) {
      const theirs = hasCode(error, codes.aborted) && (await latestVersion(id));
      if (!theirs) throw error;
      return showConflict(theirs);
    }
    dropDraft(id);
    go(`/patients/${id}/walk`);
    tell(`Saved as version ${base_version + 1}.`);
  }

  /** @param {Version} theirs */
  function showConflict(theirs) {
    keep();
    fill(conflict, card("",
      notice("danger", "Not saved.", `${theirs.author} saved version ${theirs.version} on ${dayAndTime(theirs.create_time)}, while you were editing. Your changes are kept.`),
      h("h2", "", `Their version ${theirs.version}`), theirs.note && hint(theirs.note), prescriptionSummary(theirs.prescription, theirs.equipment),
      JSON.stringify(theirs.prescription.pattern) !== JSON.stringify(draft.prescription.pattern) && hint("Its pattern differs from yours."),
      h("div", "row",
        button(`Save mine as version ${theirs.version + 1}`, () => save(theirs.version)),
        button("Discard mine, and start from theirs", () => {
          dropDraft(id);
          return reload();
        }))));
    conflict.scrollIntoView({ block: "center" });
  }

  return [
    omissions(draft), wrongLegNotice(setUp.patient, draft.prescription),
    card("Check and save", prescriptionSummary(draft.prescription, draft.equipment),
      form(`Save as version ${draft.base_version + 1}`, () => save(draft.base_version), field("Note: what changed, and why", note))),
    conflict, previewCard(setUp),
  ];
}
