// A patient's walks: progress over weeks, and two walks compared.

import { getAll } from "../../api/client.js";
import { submit } from "../../api/jobs.js";
import { treatedSide } from "../../api/sessions.js";
import { go } from "../../shell/router.js";
import { field, form, select } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, empty, hint, pagedTable } from "../../ui/layout.js";
import { badge } from "../../ui/notice.js";
import { clock, dayAndTime, number, sides, walkKind } from "../../ui/words.js";
import { patientHeading, readPatient } from "../patient/frame.js";
import { isStimulated, progressCard } from "./progress.js";

const pageSize = 15;

/**
 * The walks that have ended, newest first.
 * @param {string} patientId
 */
export async function endedWalks(patientId) {
  /** @type {Session[]} */
  const walks = await getAll(`/patients/${patientId}/sessions`, "sessions", { kind: "SESSION_KIND_WALK" });
  return walks.filter((walk) => walk.end_time);
}

/** @param {Session[]} walks @returns {Record<string, string>} */
export const walkOptions = (walks) =>
  Object.fromEntries(walks.map((walk) => [walk.session_id, `${dayAndTime(walk.start_time)} · ${walkKind(walk)} · ${walk.summary?.strides ?? 0} strides`]));

/** @param {Session[]} walks with strides */
function compareCard(walks) {
  const first = walks.find(isStimulated) ?? walks[0];
  const others = walks.filter((walk) => walk !== first);
  const [walk, baseline] = [first, others.find((other) => !isStimulated(other)) ?? others[0]].map(({ session_id }) => select(walkOptions(walks), session_id));
  async function compare() {
    if (walk.value === baseline.value) throw new Error("choose two different walks");
    const side = treatedSide(walks.find(({ session_id }) => session_id === walk.value) ?? first);
    const job = await submit({
      family: "ANALYSIS_FAMILY_SCORE", analysis: "gait", settings: [{ name: "side", value: sides[side].toLowerCase() }],
      inputs: [{ input: "walk", session_id: walk.value }, { input: "baseline", session_id: baseline.value }],
    }, first.patient_id);
    go(`/analyses/jobs/${job.job_id}`);
  }
  return card("With and without stimulation", form("Compare", compare, h("div", "halves", field("This walk", walk), field("Against this baseline", baseline))));
}

/** @param {Session} walk */
function cells(walk) {
  const { summary } = walk;
  const when = dayAndTime(walk.start_time);
  return [
    summary?.duration_s ? h("a", { class: "row-link", href: `#/patients/${walk.patient_id}/review/${walk.session_id}` }, when) : when,
    [walkKind(walk), " ", walk.interrupted && badge("warning", "Stopped"), " ", walk.simulated && badge("info", "Simulated")],
    clock(summary?.duration_s ?? 0), number(summary?.strides), number(summary?.cadence_spm), number(summary?.swing_ratio, 2),
  ];
}

/** @type {Page} */
export async function reviewPage({ parts: [id] }) {
  const [patient, walks] = await Promise.all([readPatient(id), endedWalks(id)]);
  const walked = walks.filter((walk) => walk.summary?.strides);
  const list = await pagedTable(["Report", "Mode", "Time", "Strides", "Steps/min", "Swing ratio"], empty("No walks yet", hint("Each walk's report shows here.")), async (token) => {
    const end = Number(token) + pageSize;
    return { rows: walks.slice(Number(token), end).map(cells), next: end < walks.length ? String(end) : "" };
  });
  return [patientHeading(patient, "review"), walked.length > 0 && progressCard(walked), walked.length > 1 && compareCard(walked), card(walks.length > 0 ? "Walks" : "", list)];
}
