// One setting of an analysis.

import { field, select } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { sentence, spelled } from "../../ui/words.js";

/** @param {Parameter} parameter @param {string} kind */
function control({ choices, default_value, min, max }, kind) {
  switch (kind) {
    case "SWITCH":
      return select({ false: "No", true: "Yes" }, default_value === "true" ? "true" : "false");
    case "CHOICE":
      return select({ ...(!default_value && { "": "Not set" }), ...Object.fromEntries(choices.map((choice) => [choice, choice])) }, default_value);
    case "NUMBER":
    case "INTEGER":
      return h("input", { type: "number", min, max, step: kind === "NUMBER" ? "any" : 1, placeholder: default_value });
    case "LIST":
      return h("textarea", { rows: 2, placeholder: "One on each line" });
    default:
      return h("input", { placeholder: kind === "POINT" ? "X,Y or X,Y,Z" : default_value, autocomplete: "off", autocapitalize: "none" });
  }
}

/** @param {Parameter} parameter */
export function parameterControl(parameter) {
  const { name, unit, help, required } = parameter;
  const input = Object.assign(control(parameter, parameter.kind.replace("ANALYSIS_PARAMETER_KIND_", "")), { required, name });
  const untouched = input.value;
  // The browser cannot point at a wrong value that is folded away.
  input.addEventListener("invalid", () => input.closest("details")?.setAttribute("open", ""));
  return {
    parameter, input,
    element: field(spelled(name) + (unit && `, ${unit}`), input, sentence(help)),
    /** @returns {Setting[]} */
    settings: () => (input.value === untouched ? [] : input.value.split("\n").filter((line) => line.trim()).map((line) => ({ name, value: line.trim() }))),
  };
}
