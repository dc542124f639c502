// API tokens, for programs.

import { getAll, post, remove } from "../../api/client.js";
import { isAtLeast } from "../../shell/account.js";
import { carefulButton, field, form, select } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, hint, table } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { day, roles } from "../../ui/words.js";

/** @param {User[]} users whose tokens to list */
export async function tokensPanel(users) {
  const names = new Map(users.map((user) => [user.user_id, user.display_name]));
  const [list, secret] = [h("div"), h("div")];

  async function refresh() {
    /** @type {Token[]} */
    const tokens = await getAll("/tokens", "tokens");
    const rows = tokens.filter((token) => names.has(token.user_id)).map((token) => [
      h("strong", "", token.name), names.get(token.user_id), roles[token.role], day(token.expire_time),
      carefulButton("Revoke", "Revoke it", () => remove(`/tokens/${token.token_id}`).then(refresh)),
    ]);
    fill(list, rows.length > 0 && table(["Purpose", "Acts for", "Role", "Ends", ""], rows));
  }

  const purpose = h("input", { required: true, autocomplete: "off" });
  const role = select(Object.fromEntries(Object.entries(roles).filter(([key]) => isAtLeast(/** @type {Role} */ (key)))), "ROLE_RESEARCHER");
  const days = h("input", { type: "number", min: 1, max: 730, value: 90, required: true });
  async function create() {
    const made = await post("/tokens", { name: purpose.value, role: role.value, lifetime_days: days.valueAsNumber });
    fill(secret, notice("good", "Copy it now. It is not shown again.", h("code", "secret", made.secret)));
    purpose.value = "";
    await refresh();
  }

  await refresh();
  return card("API tokens", hint("A token lets a program act for you, until it ends or is revoked."), list, secret,
    form("Create a token", create, h("div", "fields", field("Purpose", purpose), field("Role", role), field("Lasts, in days", days))));
}
