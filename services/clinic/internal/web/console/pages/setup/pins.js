// Pinning what the detector would otherwise learn.

import { field, numberInput, select } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { folded, hint } from "../../ui/layout.js";

/**
 * The pressures are in the insole's own unit.
 * @type {{key: keyof Pins, label: string, min?: number, max?: number}[]}
 */
const pinnable = [
  { key: "heel_unloaded", label: "Heel, lifted" },
  { key: "heel", label: "Heel bears weight above" },
  { key: "metatarsal_unloaded", label: "Metatarsals, lifted" },
  { key: "metatarsal", label: "Metatarsals bear weight above" },
  { key: "still_dps", label: "Foot is flat below, °/s", min: 1, max: 1000 },
  { key: "swing_dps", label: "A swing reaches, °/s", min: 1, max: 1000 },
  { key: "phase_timeout_ms", label: "Phase timeout, ms", min: 300, max: 5000 },
];

/** @param {Draft} draft */
const detectionOf = (draft) => (draft.prescription.detection ??= { legs: [] });

/**
 * Returns a leg's pins, adding the leg if need be.
 * @param {Draft} draft @param {Side} side @returns {Pins}
 */
export function pinsOf(draft, side) {
  const { legs } = detectionOf(draft);
  return legs.find((leg) => leg.side === side) ?? legs[legs.push({ side }) - 1];
}

/** @param {SetUp} setUp @param {Side} side */
export function pinsPanel({ draft, keep }, side) {
  const detection = detectionOf(draft);
  /** @type {Pins} */
  const pins = detection.legs.find((leg) => leg.side === side) ?? {};
  // A pressure may be pinned at 0. For the others, 0 means that they are not pinned.
  const values = pinnable.map(({ key, min }) => (min && !pins[key] ? undefined : pins[key]));
  const panel = folded("Pin thresholds or the phase timeout",
    hint("The detector calibrates itself as the patient walks. Pin a value only if it gets that one wrong. Pressures are in the insole's own unit."),
    h("div", "fields",
      pinnable.map(({ key, label, min, max }, i) => field(label, numberInput(values[i], { min, max, placeholder: "Automatic" }, (value) => {
        pinsOf(draft, side)[key] = value;
        keep();
      }))),
      field("Method", select({ METHOD_ADAPTIVE: "Adaptive", METHOD_PAPER: "Fixed rules (Vendrame et al.)" }, detection.method === "METHOD_PAPER" ? "METHOD_PAPER" : "METHOD_ADAPTIVE", (method) => {
        detection.method = method;
        keep();
      }))));
  panel.open = values.some((value) => value !== undefined);
  return panel;
}
