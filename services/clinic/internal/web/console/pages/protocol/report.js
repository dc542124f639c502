// One protocol's report, which is made when it ends, and its exports.

import { get } from "../../api/client.js";
import { filePath, follow } from "../../api/jobs.js";
import { sleep } from "../../api/time.js";
import { downloadButton } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, empty, hint, reportFrame } from "../../ui/layout.js";
import { explain, notice } from "../../ui/notice.js";
import { dayAndTime, sentence, whyStopped } from "../../ui/words.js";
import { patientHeading, readPatient } from "../patient/frame.js";
import { kindOf, protocolNames } from "./kinds.js";

const queuedWithinTries = 20;

/** @param {string} session_id @param {AbortSignal} signal */
async function report(session_id, signal) {
  for (let tries = 0; tries < queuedWithinTries && !signal.aborted; tries++) {
    /** @type {{jobs: Job[]}} */
    const { jobs } = await get("/jobs", { session_id });
    const queued = jobs.find(({ automatic }) => automatic);
    if (queued) {
      const job = await follow(queued, signal, () => {});
      if (job.result) return reportFrame("Report", `/v1${filePath(job, "report.html")}`);
      throw new Error(job.failure || "it was cancelled");
    }
    await sleep(500);
  }
  throw new Error("none has been queued; check that the scoring service runs, or download the recording and analyse that");
}

/** @type {Page} */
export async function protocolReportPage({ parts: [, id], signal }) {
  /** @type {{session: Session}} */
  const { session } = await get(`/sessions/${id}`);
  const kind = kindOf(session);
  const formats = { csv: "CSV", events_csv: "Markers CSV", ...(kind !== "coding" && { edf: "EDF+" }) };
  const body = h("div", "stack", card("", empty("Making the report", h("progress", { "aria-label": "Progress" }))));
  report(id, signal).then((shown) => fill(body, shown), (error) => fill(body, notice("warning", "There is no report.", explain(error))));
  return [
    patientHeading(await readPatient(session.patient_id), "protocols"),
    h("div", "heading",
      h("div", "", h("h2", "", `${protocolNames[kind]}, ${dayAndTime(session.start_time)}`), session.emulated && hint("The device was emulated, so nothing was felt.")),
      h("div", { class: "row", role: "group", "aria-label": "Export" },
        Object.entries(formats).map(([format, label]) => downloadButton(label, `/v1/sessions/${id}/export/${format}?download`)))),
    session.interrupted && notice("warning", "This protocol was stopped.", whyStopped(session.end_reason)),
    session.warnings.map((warning) => hint(sentence(warning))), body,
  ];
}
