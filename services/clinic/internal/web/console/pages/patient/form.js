// A patient's details and screening.

import { get, post } from "../../api/client.js";
import { go } from "../../shell/router.js";
import { button, choices, field, form } from "../../ui/controls.js";
import { h, refill } from "../../ui/dom.js";
import { card, heading, hint } from "../../ui/layout.js";
import { sides } from "../../ui/words.js";

/** @param {string} title @param {string} meaning @param {Question[]} questions @param {Map<string, string>} answers */
function questionCard(title, meaning, questions, answers) {
  const list = h("div");
  const show = () => refill(list, questions.map(({ question_id, text }) => h("div", "question", h("span", "", text),
    choices(text, { ANSWER_NO: "No", ANSWER_YES: "Yes" }, answers.get(question_id) ?? "", (answer) => answers.set(question_id, answer)))));
  show();
  // It never overwrites a yes.
  const rest = button("No to the rest", () => {
    for (const { question_id } of questions) if (answers.get(question_id) !== "ANSWER_YES") answers.set(question_id, "ANSWER_NO");
    show();
  });
  return card("", h("div", "heading", h("div", "", h("h2", "", title), hint(meaning)), rest), list);
}

/** @param {Partial<Patient>} patient @param {string} label @param {(patient: Partial<Patient>) => Promise<void>} save */
export async function patientForm(patient, label, save) {
  /** @type {{questions: Question[]}} */
  const { questions } = await get("/screening-questions");
  const answers = new Map(patient.screening?.map(({ question_id, answer }) => [question_id, answer]));
  const name = h("input", { required: true, value: patient.name, dir: "auto", autocomplete: "off", "data-first": !patient.name });
  const born = h("input", { type: "date", value: patient.birth_date, min: "1900-01-01" });
  const recordNumber = h("input", { value: patient.record_number, autocomplete: "off" });
  const notes = h("textarea", { rows: 2, dir: "auto" }, patient.notes);
  let side = patient.affected_side;
  const submit = () => save({
    ...patient, name: name.value, birth_date: born.value, record_number: recordNumber.value, notes: notes.value, affected_side: side,
    screening: [...answers].map(([question_id, answer]) => ({ question_id, answer })),
  });
  return form(label, submit,
    card("Details",
      h("div", "fields", field("Name", name), field("Date of birth", born), field("Record number", recordNumber),
        h("div", "field", h("span", "", "Affected side"), choices("Affected side", sides, side, (chosen) => (side = chosen)))),
      field("Notes", notes)),
    h("div", "halves",
      questionCard("Contraindications", "A yes forbids stimulation.", questions.filter((q) => q.contraindication), answers),
      questionCard("Cautions", "A yes is shown before each walk.", questions.filter((q) => !q.contraindication), answers)),
    hint("Stimulation needs an answer to every question."));
}

/** @type {Page} */
export async function newPatientPage() {
  return [heading("New patient"), await patientForm({}, "Add the patient", async (patient) => {
    go(`/patients/${(await post("/patients", patient)).patient.patient_id}/setup`);
  })];
}
