// Administration: users, devices, API tokens and the audit log.

import { getAll } from "../../api/client.js";
import { heading, tabs } from "../../ui/layout.js";
import { auditPanel } from "./audit.js";
import { devicesPanel } from "./devices.js";
import { tokensPanel } from "./tokens.js";
import { usersPanel } from "./users.js";

/** @type {Page} */
export async function adminPage({ parts: [tab = "users", patientId = ""], signal }) {
  /** @type {User[]} */
  const users = await getAll("/users", "users");
  /** @type {Record<string, () => Child | Promise<Child>>} */
  const panels = { users: () => usersPanel(users), devices: () => devicesPanel(signal), tokens: () => tokensPanel(users), audit: () => auditPanel(users, patientId) };
  return [
    heading("Administration", tabs("Administration", "#/admin", { users: "Users", devices: "Devices", tokens: "API tokens", audit: "Audit log" }, tab)),
    await panels[tab]?.(),
  ];
}
