// Finding a patient.

import { get } from "../../api/client.js";
import { mayTreat } from "../../shell/account.js";
import { linkButton } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { empty, heading, hint, pagedTable } from "../../ui/layout.js";
import { badge, complain } from "../../ui/notice.js";
import { birthDay, missing, patientName, sides } from "../../ui/words.js";
import { screeningBadge } from "./frame.js";

/** @param {Patient} patient */
function cells(patient) {
  const name = [
    h("a", { class: "row-link", href: `#/patients/${patient.patient_id}/${mayTreat() ? "walk" : "review"}` }, h("bdi", "", patientName(patient))),
    patient.simulated && [" ", badge("info", "Simulated")],
  ];
  const side = sides[patient.affected_side];
  if (!mayTreat()) return [name, side];
  return [[name, h("small", "", [patient.record_number, patient.pseudonym].filter(Boolean).join(" · "))], birthDay(patient) || missing, side, screeningBadge(patient)];
}

/** @param {string} query */
function find(query) {
  const columns = mayTreat() ? ["Name", "Born", "Affected side", "Screening"] : ["Pseudonym", "Affected side"];
  const nobody = query ? empty("Nobody matches", hint("Try fewer letters.")) : empty("No patients yet", mayTreat() && hint("Add the first with New patient."));
  return pagedTable(columns, nobody, async (page_token) => {
    const page = await get("/patients", { query, page_token });
    return { rows: page.patients.map(cells), next: page.next_page_token };
  });
}

/** @type {Page} */
export async function patientsPage() {
  const label = mayTreat() ? "Search by name, record number or pseudonym" : "Search by pseudonym";
  // On a tablet the keyboard would cover the list.
  const search = h("input", { type: "search", placeholder: label, "aria-label": label, autocomplete: "off", "data-first": matchMedia("(pointer: fine)").matches });
  const results = h("div", "stack", await find(""));
  let timer = 0;
  async function refresh() {
    const query = search.value;
    const found = await find(query);
    if (query === search.value) fill(results, found);
  }
  search.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => refresh().catch(complain), 200);
  };
  search.onkeydown = async (event) => {
    if (event.key !== "Enter") return;
    await refresh().catch(complain);
    const links = results.querySelectorAll("a");
    if (links.length === 1) links[0].click();
  };
  return [heading("Patients", mayTreat() && linkButton("New patient", "#/patients/new", "primary")), h("section", "card stack", search, results)];
}
