// Messages. None is modal: nothing may come between a therapist and STOP.

import { fill, h } from "./dom.js";
import { sentence } from "./words.js";

/** @typedef {"info" | "good" | "warning" | "danger"} Tone */

/** @param {Tone} tone @param {string} title @param {Child} [text] @param {Child[]} actions */
export const notice = (tone, title, text, ...actions) =>
  h("div", { class: `notice ${tone}`, role: tone === "danger" ? "alert" : "status" }, h("p", "", h("strong", "", title), " ", text), actions);

/** @param {Tone | ""} tone @param {string} text */
export const badge = (tone, text) => h("span", `badge ${tone}`, text);

/** @param {unknown} error */
export const explain = (error) => sentence(error instanceof Error ? error.message : String(error));

export const toasts = h("div", "toasts");

/**
 * Confirms an act, for a few seconds.
 * @param {string} text
 */
export function tell(text) {
  const toast = notice("good", text);
  fill(toasts, toast);
  setTimeout(() => toast.remove(), 4000);
}

/**
 * Shows an error until it is dismissed, or something else is tried.
 * @param {unknown} error
 */
export function complain(error) {
  const dismiss = h("button", { type: "button" }, "Dismiss");
  dismiss.onclick = () => fill(toasts);
  fill(toasts, notice("danger", "", explain(error), dismiss));
}
