// Buttons, fields and forms.

import { fill, h } from "./dom.js";
import { complain, explain, notice, toasts } from "./notice.js";

/** @typedef {import("./dom.js").Attributes} Attributes */

/**
 * Ignores further presses until the act is done.
 * @param {HTMLElement} control @param {() => unknown} act @param {(error: unknown) => void} fail
 */
async function whileBusy(control, act, fail) {
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  fill(toasts);
  try {
    await act();
  } catch (error) {
    fail(error);
  }
  control.ariaBusy = null;
}

/** @param {Child} label @param {() => unknown} act @param {string | Attributes} [attributes] */
export function button(label, act, attributes) {
  const element = h("button", attributes, label);
  element.type = "button";
  element.onclick = () => whileBusy(element, act, complain);
  return element;
}

/**
 * A button that asks once more, in place.
 * @param {string} label @param {string} question @param {() => unknown} act
 */
export function carefulButton(label, question, act) {
  const place = h("span", "row");
  const first = button(label, () => {
    const keep = button("Cancel", () => fill(place, first));
    fill(place, button(question, act, "destructive"), keep);
    keep.focus();
  });
  fill(place, first);
  return place;
}

/** @param {Child} label @param {string} href @param {string} [look] */
export const linkButton = (label, href, look = "") => h("a", { href, class: `button ${look}` }, label);

/** @param {string} label @param {Node} control @param {string} [help] */
export const field = (label, control, help) => h("label", "field", h("span", "", label), control, help && h("small", "", help));

/** @template {string} T @param {Partial<Record<T, string>>} options @param {T} value @param {(value: T) => void} [change] */
export function select(options, value, change) {
  const element = h("select", "", Object.entries(options).map(([key, label]) => h("option", { value: key, selected: key === value }, String(label))));
  element.onchange = () => change?.(/** @type {T} */ (element.value));
  return element;
}

/**
 * A number that is passed on only when it is valid. One that is not goes back to what is in force.
 * @param {number | undefined} value @param {Attributes} attributes @param {(value: number | undefined) => void} change
 */
export function numberInput(value, attributes, change) {
  const input = h("input", { type: "number", step: "any", value, ...attributes });
  input.onchange = () => {
    if (input.validity.valid) {
      value = input.value === "" ? undefined : input.valueAsNumber;
      change(value);
    } else {
      complain(input.validationMessage);
      input.value = String(value ?? "");
    }
  };
  return input;
}

let groups = 0;

/**
 * A row of choices, of which one is taken.
 * @template {string} T
 * @param {string} label @param {Partial<Record<T, string>>} options @param {T | undefined} value @param {(value: T) => void} change
 */
export function choices(label, options, value, change) {
  const name = `choice-${groups++}`;
  return h("div", { class: "choices", role: "radiogroup", "aria-label": label }, Object.entries(options).map(([key, text]) => {
    const radio = h("input", { type: "radio", name, value: key, checked: key === value, required: value === undefined });
    radio.onchange = () => change(/** @type {T} */ (key));
    return h("label", "", radio, h("span", "", String(text)));
  }));
}

/** @param {Child} label @param {Attributes} attributes @param {(isChecked: boolean) => void} change */
export function tick(label, attributes, change) {
  const input = h("input", { type: "checkbox", ...attributes });
  input.onchange = () => change(input.checked);
  return h("label", "tick", input, h("span", "", label));
}

/**
 * A form that keeps what was typed when it is refused.
 * @param {string} label of its button @param {() => unknown} act @param {Child[]} children
 */
export function form(label, act, ...children) {
  const refusal = h("div");
  const submit = h("button", "primary", label);
  const element = h("form", "stack", children, refusal, h("div", "row", submit));
  element.onsubmit = (event) => {
    event.preventDefault();
    fill(refusal);
    whileBusy(submit, act, (error) => fill(refusal, notice("danger", "", explain(error))));
  };
  return element;
}

/**
 * A refusal does not replace the page, as it would with a plain link.
 * @param {Child} label @param {string} href
 */
export const downloadButton = (label, href) => h("a", { href, class: "button", download: true }, label);
