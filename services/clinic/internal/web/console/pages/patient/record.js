// A patient's record, their prescriptions, and their rights to their data.

import { get, put, remove } from "../../api/client.js";
import { isAtLeast } from "../../shell/account.js";
import { go, reload } from "../../shell/router.js";
import { downloadButton, field, form, linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, folded, hint, pagedTable } from "../../ui/layout.js";
import { tell } from "../../ui/notice.js";
import { dayAndTime, missing, muscleName } from "../../ui/words.js";
import { dropDraft } from "../setup/draft.js";
import { patientForm } from "./form.js";
import { patientHeading, readPatient } from "./frame.js";

/** @param {Version} saved */
function versionCells({ version, create_time, author, note, prescription: { channels, frequency_hz } }) {
  const currents = channels.filter((c) => !c.disabled).map((c) => `${muscleName(c, channels)} ${c.current_ma}\u00a0mA`);
  return [String(version), [h("time", "", dayAndTime(create_time)), h("small", "", author)], [...currents, `${frequency_hz}\u00a0Hz`].join(" · "), note || missing];
}

/** @param {Patient} patient */
function eraseForm({ patient_id, pseudonym }) {
  const typed = h("input", { required: true, autocomplete: "off" });
  const erasing = form("Erase for good", async () => {
    await remove(`/patients/${patient_id}?pseudonym=${encodeURIComponent(typed.value.trim())}`, { withinMs: 120_000 });
    dropDraft(patient_id);
    go("/patients");
    tell(`${pseudonym} is erased.`);
  }, hint("This erases the record, prescriptions, recordings and analyses. It cannot be undone."), field(`Type ${pseudonym} to confirm`, typed));
  erasing.querySelector("button")?.classList.replace("primary", "destructive");
  return folded("Erase this patient", erasing);
}

/** @type {Page} */
export async function recordPage({ parts: [id] }) {
  const patient = await readPatient(id);
  const [details, versions] = await Promise.all([
    patientForm(patient, "Save the record", async (changed) => {
      await put(`/patients/${id}`, changed);
      await reload();
      tell("The record is saved.");
    }),
    pagedTable(["Version", "Saved", "Currents", "Note"], hint("None yet. The set-up makes the first."), async (page_token) => {
      const page = await get(`/patients/${id}/prescriptions`, { page_size: 5, page_token });
      return { rows: page.prescriptions.map(versionCells), next: page.next_page_token };
    }),
  ]);
  return [
    patientHeading(patient, "record"), details, card("Prescriptions", versions),
    card("Their data",
      h("div", "row", downloadButton("Export everything as ZIP", `/v1/patients/${id}/export?download`),
        isAtLeast("ROLE_ADMINISTRATOR") && linkButton("Who has seen it", `#/admin/audit/${id}`)),
      isAtLeast("ROLE_ADMINISTRATOR") && eraseForm(patient)),
  ];
}
