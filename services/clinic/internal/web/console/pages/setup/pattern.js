// When in the stride each muscle works.

import { get } from "../../api/client.js";
import { button, field, numberInput, select } from "../../ui/controls.js";
import { fill, h, refill, setText } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { phases } from "../../ui/phases.js";
import { capital, spelled } from "../../ui/words.js";
import { burstTrack, momentText, phaseAfter, phaseRuler } from "./cycle.js";
import { previewCard } from "./preview.js";

/** @param {string} title @param {Moment} moment @param {() => void} changed */
function momentFields(title, moment, changed) {
  /** @param {Partial<Moment>} change */
  const set = (change) => {
    Object.assign(moment, change);
    changed();
  };
  const neighbours = [-1, 0, 1].map((steps) => phaseAfter(moment.event, steps));
  return h("div", "fields",
    field(title, select(Object.fromEntries(phases.map(({ id, name }) => [id, name])), moment.event, (event) => set({ event, otherwise: "PHASE_UNSPECIFIED" }))),
    field("Later, % of the phase", numberInput(Math.round(100 * moment.share), { min: 0, max: 99 }, (share = 0) => set({ share: share / 100, lead_ms: 0 }))),
    field("Or earlier, ms", numberInput(moment.lead_ms, { min: 0, max: 300 }, (lead_ms = 0) => set({ lead_ms, share: 0 }))),
    field("If strides are irregular", select({ PHASE_UNSPECIFIED: "Whole phases only", ...Object.fromEntries(neighbours.map(({ id, name }) => [id, `At ${name.toLowerCase()}`])) },
      moment.otherwise, (otherwise) => set({ otherwise }))));
}

/** @param {Burst} burst @param {() => void} keep @param {() => void} remove */
function burstRow(burst, keep, remove) {
  const [words, details] = [h("small"), h("div", { class: "stack burst-details", hidden: true })];
  const track = burstTrack(burst, changed);
  function show() {
    setText(words, capital(`${momentText(burst.from)} to ${momentText(burst.until)}`) + (burst.level < 1 ? `, at ${Math.round(100 * burst.level)}%` : ""));
    track.show();
    refill(details, momentFields("Starts at", burst.from, changed), momentFields("Ends at", burst.until, changed), h("div", "heading",
      field("Level, %", numberInput(Math.round(100 * burst.level), { min: 1, max: 100, required: true }, (level = 100) => {
        burst.level = level / 100;
        changed();
      })),
      button("Remove this burst", remove)));
  }
  function changed() {
    keep();
    // By then Tab has moved on, and refill can keep its place.
    setTimeout(show);
  }
  const toggle = button([h("strong", "", spelled(burst.muscle)), words], () => {
    details.hidden = !details.hidden;
    toggle.ariaExpanded = String(!details.hidden);
  }, { "aria-expanded": "false" });
  show();
  return h("div", "burst", toggle, track.element, details);
}

/** @param {SetUp} setUp */
export function patternStep(setUp) {
  const { patient, draft: { prescription }, keep } = setUp;
  const muscles = [...new Set(prescription.channels.filter((channel) => !channel.disabled).map((channel) => channel.muscle))];
  const rows = h("div");

  /** @param {Burst[]} pattern */
  function replace(pattern) {
    prescription.pattern = pattern;
    keep();
    show();
  }
  const show = () => fill(rows, muscles.map((muscle) => {
    const bursts = prescription.pattern.filter((burst) => burst.muscle === muscle);
    if (bursts.length === 0) return h("div", "burst", h("strong", "", spelled(muscle)), hint("It has no burst, and gets no pulses."));
    return bursts.map((burst) => burstRow(burst, keep, () => replace(prescription.pattern.filter((other) => other !== burst))));
  }));

  /** @param {Phase} event @returns {Moment} */
  const startOf = (event) => ({ event, share: 0, lead_ms: 0, otherwise: "PHASE_UNSPECIFIED" });
  const add = select({ "": "Add a burst…", ...Object.fromEntries(muscles.map((muscle) => [muscle, spelled(muscle)])) }, "", (muscle) => {
    add.value = "";
    replace([...prescription.pattern, { muscle, level: 1, from: startOf("PHASE_HEEL_CONTACT"), until: startOf("PHASE_MID_STANCE") }]);
  });
  add.ariaLabel = "Add a burst";
  const restore = async () => replace((await get(`/patients/${patient.patient_id}/prescription-template`)).prescription.pattern);

  show();
  return [
    card("Pattern", hint("Drag a burst's ends, or press a muscle's name for exact values. The picture is a typical stride; the walk follows the patient's own."),
      h("div", "", h("div", "burst", h("span"), phaseRuler()), rows),
      h("div", "row", add, button("Restore the standard pattern", restore))),
    previewCard(setUp),
  ];
}
