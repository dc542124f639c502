// What stands above each of a patient's pages.

import { get } from "../../api/client.js";
import { mayTreat } from "../../shell/account.js";
import { linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { tabs } from "../../ui/layout.js";
import { badge, notice } from "../../ui/notice.js";
import { birthDay, patientName, sides } from "../../ui/words.js";

/** @param {string} id @returns {Promise<Patient>} */
export const readPatient = async (id) => (await get(`/patients/${id}`)).patient;

/** @param {Patient} patient */
export function screeningBadge({ blocks, cautions }) {
  if (blocks.length > 0) return badge("danger", "No stimulation");
  return cautions.length > 0 ? badge("warning", "Caution") : badge("good", "Cleared");
}

/** @param {Patient} patient */
export const screeningNotices = ({ patient_id, blocks, cautions }) => [
  blocks.length > 0 && notice("danger", "Do not stimulate.", `${blocks.join(". ")}.`, linkButton("Open the screening", `#/patients/${patient_id}/record`)),
  cautions.length > 0 && notice("warning", "Take care.", `${cautions.join(". ")}.`),
];

/** @param {Patient} patient @param {"record" | "setup" | "walk" | "review" | "protocols"} current */
export function patientHeading(patient, current) {
  const facts = [`${sides[patient.affected_side]} side affected`, patient.birth_date && `born ${birthDay(patient)}`, patient.record_number, patient.name && patient.pseudonym];
  /** @type {Record<string, string>} */
  const pages = { ...(mayTreat() && { record: "Record", setup: "Set-up" }), walk: "Walk", review: "Review", protocols: "Protocols" };
  return h("div", "heading",
    h("div", "",
      h("h1", "", h("bdi", "", patientName(patient))),
      h("p", "hint", facts.filter(Boolean).join(" · "), " ", patient.simulated && badge("info", "Simulated"), " ", mayTreat() && screeningBadge(patient))),
    tabs("Patient", `#/patients/${patient.patient_id}`, pages, current));
}
