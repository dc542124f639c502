// The set-up, as steps that edit one draft.

import { get } from "../../api/client.js";
import { endSession, latestVersion, newestSession } from "../../api/sessions.js";
import { reload } from "../../shell/router.js";
import { button, carefulButton, linkButton } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { badge, notice } from "../../ui/notice.js";
import { patientHeading, readPatient } from "../patient/frame.js";
import { channelsStep } from "./channels.js";
import { dropDraft, keepDraft, keptDraft, newDraft } from "./draft.js";
import { equipmentStep } from "./equipment.js";
import { insoleStep } from "./insole.js";
import { patternStep } from "./pattern.js";
import { saveStep } from "./save.js";
import { thresholdsStep } from "./thresholds.js";

// Channels come before thresholds, which hold only for one frequency and pulse width.
const steps = [
  { key: "equipment", name: "Equipment", show: equipmentStep },
  { key: "insole", name: "Insole", show: insoleStep },
  { key: "channels", name: "Channels", show: channelsStep },
  { key: "thresholds", name: "Thresholds", show: thresholdsStep },
  { key: "pattern", name: "Pattern", show: patternStep },
  { key: "save", name: "Save", show: saveStep },
];

/** @type {Page} */
export async function setUpPage({ parts: [id, key], signal }) {
  const [patient, latest, newest, { stations }] = await Promise.all([readPatient(id), latestVersion(id), newestSession(id), get("/stations")]);
  const draft = keptDraft(id) ?? (await newDraft(patient, latest, stations));
  const at = Math.max(0, steps.findIndex((step) => step.key === key));
  /** @param {number} i */
  const address = (i) => `#/patients/${id}/setup/${steps[i].key}`;

  const state = h("div", "row");
  const showState = () => fill(state, keptDraft(id)
    ? [badge("warning", "Not saved yet"), carefulButton("Discard", "Discard the changes", () => { dropDraft(id); return reload(); })]
    : badge("", latest ? `Version ${latest.version}` : "New prescription"));
  showState();
  function keep() {
    const isFirst = !keptDraft(id);
    keepDraft(id, draft);
    if (isFirst) showState();
  }

  return [
    patientHeading(patient, "setup"),
    h("nav", { class: "steps", "aria-label": "Steps" }, steps.map((step, i) =>
      h("a", { href: address(i), "aria-current": i === at && "step" }, h("b", "", String(i + 1)), step.name))),
    newest && !newest.end_time && notice("warning", "This patient is in a session.", "The insole and the muscles can be tested once it has ended.",
      button("End that session", () => endSession(newest).then(reload))),
    steps[at].show({ patient, draft, stations, signal, keep }),
    h("div", at + 1 < steps.length ? "heading step-foot" : "heading", state, h("div", "row",
      at > 0 && linkButton("Back", address(at - 1)),
      at + 1 < steps.length && linkButton(`Next: ${steps[at + 1].name}`, address(at + 1), "primary"))),
  ];
}
