// One walk's report, and its exports.

import { get } from "../../api/client.js";
import { downloadButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { hint, reportFrame } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { dayAndTime, walkKind, whyStopped } from "../../ui/words.js";
import { patientHeading, readPatient } from "../patient/frame.js";

const formats = { pdf: "PDF", csv: "CSV", events_csv: "Events CSV", edf: "EDF+", fhir: "FHIR" };

/** @type {Page} */
export async function reportPage({ parts: [, sessionId] }) {
  /** @type {{session: Session}} */
  const { session } = await get(`/sessions/${sessionId}`);
  const files = `/v1/sessions/${sessionId}/export`;
  return [
    patientHeading(await readPatient(session.patient_id), "review"),
    h("div", "heading",
      h("div", "", h("h2", "", `Walk of ${dayAndTime(session.start_time)}`),
        hint(walkKind(session), session.prescription_version > 0 && ` · prescription version ${session.prescription_version}`)),
      h("div", { class: "row", role: "group", "aria-label": "Export" }, Object.entries(formats).map(([format, label]) => downloadButton(label, `${files}/${format}?download`)))),
    session.interrupted && notice("warning", "This walk was stopped.", whyStopped(session.end_reason)),
    reportFrame("Walk report", `${files}/html`),
  ];
}
