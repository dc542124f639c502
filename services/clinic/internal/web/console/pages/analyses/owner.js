// Choosing whose data an analysis is of.

import { get } from "../../api/client.js";
import { field } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { complain } from "../../ui/notice.js";
import { patientName } from "../../ui/words.js";

/** @param {(patientId: string) => Promise<void>} choose hears an empty id for nobody */
export async function ownerPicker(choose) {
  const search = h("input", { type: "search", autocomplete: "off" });
  const list = h("select");
  async function find() {
    const query = search.value;
    /** @type {{patients: Patient[]}} */
    const { patients } = await get("/patients", { query });
    if (query !== search.value) return;
    const chosen = list.value ? list.selectedOptions[0] : undefined;
    fill(list, h("option", { value: "" }, "No patient"), chosen, patients.filter((patient) => patient.patient_id !== chosen?.value).map((patient) =>
      h("option", { value: patient.patient_id }, patientName(patient), patient.name && ` · ${patient.pseudonym}`)));
    list.value = chosen?.value ?? "";
  }
  let timer = 0;
  search.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => find().catch(complain), 200);
  };
  search.onkeydown = (event) => event.key !== "Enter";
  list.onchange = () => choose(list.value).catch(complain);
  await find();
  return h("div", "halves", field("Patient", list, "The files and the result are exported and erased with them."), field("Narrow the list", search));
}
