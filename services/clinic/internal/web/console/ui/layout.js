// The parts that pages are laid out with.

import { button } from "./controls.js";
import { fill, h } from "./dom.js";

/** @param {string} title @param {Child[]} actions */
export const heading = (title, ...actions) => h("div", "heading", h("h1", "", title), h("div", "row", actions));

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => h("section", "card stack", title && h("h2", "", title), children);

/** @param {Child[]} text */
export const hint = (...text) => h("p", "hint", text);

/** @param {string} title @param {Child[]} children */
export const empty = (title, ...children) => h("div", "empty stack", h("h2", "", title), children);

/** @param {string} title @param {Child[]} children */
export const folded = (title, ...children) => h("details", "", h("summary", "", title), h("div", "stack", children));

/** @param {string} label @param {Child} value @param {string} [unit] */
export const tile = (label, value, unit) => h("div", "tile", h("dt", "", label), h("dd", "", value, unit && h("small", "", ` ${unit}`)));

/** @param {string} label @param {string} base @param {Record<string, string>} pages by the end of their address @param {string} current */
export const tabs = (label, base, pages, current) => h("nav", { class: "tabs", "aria-label": label },
  Object.entries(pages).map(([key, text]) => h("a", { href: `${base}/${key}`, "aria-current": key === current && "page" }, text)));

/** @param {Child[]} cells */
const row = (cells) => h("tr", "", cells.map((cell) => h("td", "", cell)));

/** @param {string[]} columns @param {Child[][]} rows */
export const table = (columns, rows) => h("div", "scrolls",
  h("table", "", h("thead", "", h("tr", "", columns.map((column) => h("th", { scope: "col" }, column)))), h("tbody", "", rows.map(row))));

/**
 * A table that reads its next page when asked.
 * @param {string[]} columns @param {Child} ifEmpty
 * @param {(token: string) => Promise<{rows: Child[][], next: string}>} read
 * @returns {Promise<Child>}
 */
export async function pagedTable(columns, ifEmpty, read) {
  let page = await read("");
  if (page.rows.length === 0 && !page.next) return ifEmpty;
  const shown = table(columns, page.rows);
  const foot = h("div", "row");
  const more = button("Show more", async () => {
    page = await read(page.next);
    shown.querySelector("tbody")?.append(...page.rows.map(row));
    fill(foot, page.next && more);
  });
  fill(foot, page.next && more);
  return [shown, foot];
}

/**
 * A report, which the server has put in a sandbox.
 * @param {string} title @param {string} src
 */
export const reportFrame = (title, src) => h("iframe", { class: "report", title, src });
