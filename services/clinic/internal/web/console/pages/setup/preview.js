// What the draft would have done in the patient's last walk.

import { post } from "../../api/client.js";
import { button } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { sentence } from "../../ui/words.js";

/** @param {SetUp} setUp */
export function previewCard({ patient, draft, signal }) {
  const result = h("div", "stack");
  let shown = "";
  async function preview() {
    const asked = JSON.stringify(draft.prescription);
    /** @type {{svg: string, strides: number, warnings: string[]}} */
    const { svg, strides, warnings } = await post(`/patients/${patient.patient_id}/prescription-preview`, { prescription: draft.prescription });
    const image = h("img", { class: "figure", alt: "A few strides, with the pulses that this prescription would give", src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) });
    image.onload = () => URL.revokeObjectURL(image.src);
    shown = asked;
    fill(result, warnings.map((warning) => notice("warning", "", sentence(warning))), image, hint(`${strides} strides were found. Pulses are shown without their ramps.`));
  }
  // A picture of an earlier draft would mislead.
  for (const type of ["change", "click", "pointerup", "keyup"]) addEventListener(type, () => shown !== JSON.stringify(draft.prescription) && fill(result), { signal });
  return card("", h("div", "heading",
    h("div", "", h("h2", "", "Preview"), hint("See what this would have done in the last walk. No current flows.")), button("Preview on the last walk", preview)), result);
}
