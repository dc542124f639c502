// A job's progress, and then its result.

import { get, post, remove, request } from "../../api/client.js";
import { discard, filePath, follow, upload } from "../../api/jobs.js";
import { onAbort } from "../../api/time.js";
import { go, reload } from "../../shell/router.js";
import { button, carefulButton, downloadButton, linkButton } from "../../ui/controls.js";
import { fill, h, setText } from "../../ui/dom.js";
import { card, empty, folded, heading, hint, reportFrame } from "../../ui/layout.js";
import { explain, notice } from "../../ui/notice.js";
import { bytes, capital, dayAndTime, patientName, sentence } from "../../ui/words.js";
import { readPatient } from "../patient/frame.js";
import { sliceViewer } from "./slices.js";

/**
 * Shows a job's image, with the mask that it found or was given.
 * @param {Job} job @param {AbortSignal} signal
 */
async function imageCard(job, signal) {
  const inputs = [{ ...job.spec.inputs[0], input: "" }, ...job.spec.inputs.filter(({ input }) => job.spec.analysis === "slices" && input === "mask")];
  const mask = job.result?.files.find(({ name }) => name.startsWith("mask."))?.name;
  if (mask) {
    const content = await (await request(filePath(job, mask), { signal })).blob();
    const upload_id = await upload([new File([content], mask)], job.owner, signal);
    onAbort(signal, () => discard(`/uploads/${upload_id}`));
    inputs.push({ input: "mask", upload_id });
  }
  const fixed = job.spec.settings.find(({ name }) => name === "point")?.value;
  return card(inputs.length > 1 ? "The image, with the mask's outline" : "The image", sliceViewer(inputs, job.owner, signal, { fixed }));
}

/** @param {Job} job @param {AbortSignal} signal */
function outcome(job, signal) {
  const erase = carefulButton("Delete", "Delete the result and its uploads", async () => {
    await remove(`/jobs/${job.job_id}?delete_uploads=true`);
    go("/analyses");
  });
  if (!job.result) return job.failure ? notice("danger", "The analysis failed.", sentence(job.failure), erase) : notice("info", "It was cancelled.", "", erase);
  const image = h("div");
  if (job.spec.family === "ANALYSIS_FAMILY_IMAGE") {
    imageCard(job, signal).then((shown) => fill(image, shown), (error) => fill(image, notice("warning", "The image cannot be shown.", explain(error))));
  }
  const isComparison = job.spec.analysis === "gait" && job.result.files.some(({ name }) => name === "comparison.svg");
  return [
    isComparison && card("", h("img", { class: "figure", src: `/v1${filePath(job, "comparison.svg")}`, alt: "The strides of this walk and of the baseline" }),
      hint("Boxes that do not overlap show a change between these two walks. The report below has the numbers.")),
    image, reportFrame("Report", `/v1${filePath(job, "report.html")}`),
    card("", folded(`Download files (${job.result.files.length})`, h("div", "row", job.result.files.map(({ name, size_bytes }) =>
      downloadButton([name, h("small", "", bytes(size_bytes))], `/v1${filePath(job, name)}?download`)))), erase),
  ];
}

/** @type {Page} */
export async function jobPage({ parts: [id], signal }) {
  /** @type {{job: Job}} */
  const { job } = await get(`/jobs/${id}`);
  // An owner that a program set may be no patient.
  const [{ analysis }, patient] = await Promise.all([
    get(`/analyses/${job.spec.family}/${job.spec.analysis}`), job.owner ? readPatient(job.owner).catch(() => undefined) : undefined,
  ]);
  const [stage, progress] = [hint(), h("progress", { "aria-label": "Progress" })];
  const body = h("div", "stack", card("", empty("Working", progress, stage, button("Cancel", () => post(`/jobs/${id}/cancel`)))));
  follow(job, signal, (now) => {
    if (now.progress) progress.value = now.progress.share;
    setText(stage, now.state === "JOB_STATE_QUEUED" ? "Waiting for a worker" : capital(now.progress?.stage || "running"));
  }).then(
    (ended) => fill(body, outcome(ended, signal)),
    (error) => fill(body, notice("danger", "Its progress is unknown.", explain(error), button("Look again", reload))));
  return [
    heading(analysis.title, patient && linkButton("The patient's walks", `#/patients/${patient.patient_id}/review`), linkButton("All analyses", "#/analyses")),
    hint(patient && [h("bdi", "", patientName(patient)), " · "], dayAndTime(job.create_time)), body,
  ];
}
