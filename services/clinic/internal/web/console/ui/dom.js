// Builds elements. Text only ever becomes a text node, so a name cannot become markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** @param {Child} child @returns {(Node | string)[]} */
const nodes = (child) => (Array.isArray(child) ? child.flatMap(nodes) : child ? [child] : []);

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child} children */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodes(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {string | Attributes} [attributes] or just its classes @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), typeof attributes === "string" ? { class: attributes || undefined } : attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export const svg = (tag, attributes, ...children) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {Element} element @param {Child[]} children */
export const fill = (element, ...children) => element.replaceChildren(...nodes(children));

/**
 * Leaves text that is the same alone, so that a screen reader does not repeat it.
 * @param {Element} element @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const controls = "button, input, select, [tabindex]";

/**
 * Is fill, but keeps the keyboard's place among the controls.
 * @param {Element} element @param {Child[]} children
 */
export function refill(element, ...children) {
  const place = [...element.querySelectorAll(controls)].findIndex((control) => control === document.activeElement);
  fill(element, children);
  const next = element.querySelectorAll(controls)[place];
  if (next instanceof HTMLElement) next.focus({ preventScroll: true });
}
