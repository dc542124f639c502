// The audit log.

import { get } from "../../api/client.js";
import { linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, hint, pagedTable } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { dayAndTime } from "../../ui/words.js";

/** @param {User[]} users @param {string} patientId or empty, for everyone */
export async function auditPanel(users, patientId) {
  const names = new Map(users.map((user) => [user.user_id, user.display_name || user.username]));
  /** @param {AuditEntry} entry */
  const cells = ({ time, actor, action, patient_id, object_id, detail, listed_patient_ids: listed }) => [
    h("time", "", dayAndTime(time, "medium")), names.get(actor) ?? actor, h("code", "", action),
    patient_id ? h("a", { href: `#/admin/audit/${patient_id}` }, h("code", "", `…${patient_id.slice(-6)}`)) : listed.length > 0 && `${listed.length} listed`,
    [detail, object_id && h("small", "", names.get(object_id) ?? object_id)],
  ];
  return [
    patientId && notice("info", "One patient's entries.", "", linkButton("Their record", `#/patients/${patientId}/record`), linkButton("Show all", "#/admin/audit")),
    card("", await pagedTable(["Time", "Who", "Act", "Patient", "Detail"], hint("There are no entries."), async (page_token) => {
      const page = await get("/audit", { patient_id: patientId, page_size: 25, page_token });
      return { rows: page.entries.map(cells), next: page.next_page_token };
    })),
  ];
}
