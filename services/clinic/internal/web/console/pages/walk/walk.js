// The walk page: live while a walk runs, and otherwise ready to start one.

import { endSession, latestVersion, newestSession, startSession } from "../../api/sessions.js";
import { mayTreat } from "../../shell/account.js";
import { reload } from "../../shell/router.js";
import { button, choices, linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, empty, hint } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { day, modes } from "../../ui/words.js";
import { patientHeading, readPatient, screeningNotices } from "../patient/frame.js";
import { prescriptionSummary, wrongLegNotice } from "../patient/prescription.js";
import { keptDraft } from "../setup/draft.js";
import { controlled } from "./controls.js";
import { lastWalkCard, lastWalkNotices } from "./last.js";
import { liveWalk } from "./live.js";

/** @type {Record<Mode, string>} */
const meanings = {
  MODE_NO_STIMULATION: "The walk is recorded, and no muscle is stimulated.",
  MODE_DROP_FOOT: "Tibialis anterior alone is stimulated.",
  MODE_ALL_CHANNELS: "Every muscle of the prescription is stimulated.",
};

/** @param {Patient} patient @param {Version} latest @param {Session | undefined} last */
function startCard(patient, { version, equipment = { station_id: "", sensor_ids: [], device_id: "" } }, last) {
  const mayStimulate = patient.blocks.length === 0 && equipment.device_id !== "";
  /** @type {Mode} */
  let mode = mayStimulate ? (last?.modes.at(-1) ?? "MODE_ALL_CHANNELS") : "MODE_NO_STIMULATION";
  const meaning = hint(meanings[mode]);
  async function start() {
    const session = await startSession(patient, {
      kind: "SESSION_KIND_WALK", mode, prescription_version: version, equipment: { ...equipment, device_id: mayStimulate ? equipment.device_id : "" },
    });
    controlled.add(session.session_id);
    await reload();
  }
  return card("Next walk",
    mayStimulate && choices("Mode", modes, mode, (chosen) => (meaning.textContent = meanings[(mode = chosen)])), meaning,
    button(mayStimulate ? "Start the walk" : "Record a walk", start, "primary large"));
}

/** @param {Patient} patient @param {Session | undefined} newest */
async function beforeWalk(patient, newest) {
  const id = patient.patient_id;
  const latest = await latestVersion(id);
  if (!latest) {
    return [screeningNotices(patient), card("", empty("No prescription yet",
      hint("The set-up finds this patient's currents. Later visits start from it."), linkButton("Begin the set-up", `#/patients/${id}/setup`, "primary large")))];
  }
  const last = newest?.kind === "SESSION_KIND_WALK" && newest.prescription_version > 0 ? newest : undefined;
  return [
    screeningNotices(patient), wrongLegNotice(patient, latest.prescription), last && lastWalkNotices(last, latest),
    keptDraft(id) && notice("warning", "The set-up has unsaved changes.", `A walk uses version ${latest.version}.`, linkButton("Go on with them", `#/patients/${id}/setup/save`)),
    h("div", "halves",
      h("div", "stack", startCard(patient, latest, last), last && lastWalkCard(last)),
      card("", h("div", "heading",
        h("div", "", h("h2", "", `Prescription, version ${latest.version}`), hint(`${day(latest.create_time)}${latest.author && `, by ${latest.author}`}`)),
        linkButton("Change", `#/patients/${id}/setup/thresholds`)), prescriptionSummary(latest.prescription, latest.equipment))),
  ];
}

/** @type {Page} */
export async function walkPage({ parts: [id], signal }) {
  const [patient, newest] = await Promise.all([readPatient(id), newestSession(id)]);
  const top = patientHeading(patient, "walk");
  if (!newest || newest.end_time) {
    return [top, mayTreat() ? await beforeWalk(patient, newest) : card("", empty("Not walking now", hint("A walk shows here while it runs.")))];
  }
  if (newest.kind === "SESSION_KIND_WALK") return [top, liveWalk(newest, signal)];
  if (newest.protocol) return [top, card("", empty("A protocol is running", linkButton("Go to it", `#/patients/${id}/protocols`)))];
  return [top, card("", empty("Thresholds are being tested", hint("A walk can start once that session has ended."),
    mayTreat() && button("End that session", () => endSession(newest).then(reload))))];
}
