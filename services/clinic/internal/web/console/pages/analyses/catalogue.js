// The analyses that the server has, and the jobs that have been run.

import { get, getAll } from "../../api/client.js";
import { h } from "../../ui/dom.js";
import { card, heading, hint, pagedTable } from "../../ui/layout.js";
import { badge } from "../../ui/notice.js";
import { dayAndTime, sentence } from "../../ui/words.js";

const families = { score: "Signals", image: "Images", train: "Training a model" };

/** @param {string} word such as "score" */
export const familyOf = (word) => `ANALYSIS_FAMILY_${word.toUpperCase()}`;

/** @param {Job} job */
export const jobBadge = (job) => ({
  JOB_STATE_QUEUED: badge("", "Waiting"), JOB_STATE_RUNNING: badge("info", "Running"), JOB_STATE_SUCCEEDED: badge("good", "Done"),
  JOB_STATE_FAILED: badge("danger", "Failed"), JOB_STATE_CANCELLED: badge("", "Cancelled"),
})[job.state];

/** @type {Page} */
export async function cataloguePage() {
  /** @type {Analysis[]} */
  const analyses = await getAll("/analyses", "analyses");
  /** @param {Job} job */
  const cells = (job) => [
    h("a", { class: "row-link", href: `#/analyses/jobs/${job.job_id}` }, analyses.find((a) => a.family === job.spec.family && a.name === job.spec.analysis)?.title ?? job.spec.analysis),
    job.spec.inputs[0]?.session_id ? `A recorded walk${job.automatic ? ", as it ended" : ""}` : job.spec.inputs[0]?.path || "An upload",
    dayAndTime(job.create_time), jobBadge(job),
  ];
  const jobs = await pagedTable(["Analysis", "Of", "Started", "State"], null, async (page_token) => {
    const page = await get("/jobs", { page_size: 8, page_token });
    return { rows: page.jobs.map(cells), next: page.next_page_token };
  });
  return [
    heading("Analyses"),
    Object.entries(families).map(([word, title]) => {
      const members = analyses.filter((analysis) => analysis.family === familyOf(word));
      return members.length > 0 && [h("h2", "", title), h("div", "cards", members.map((analysis) =>
        h("a", { class: "card", href: `#/analyses/${word}/${analysis.name}` }, h("h3", "", analysis.title), hint(sentence(analysis.summary)))))];
    }),
    jobs && card("Results", jobs),
  ];
}
