// The accounts.

import { post, put } from "../../api/client.js";
import { account } from "../../shell/account.js";
import { reload } from "../../shell/router.js";
import { button, field, form, select, tick } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, hint, table } from "../../ui/layout.js";
import { badge, tell } from "../../ui/notice.js";
import { roles } from "../../ui/words.js";
import { newPassword } from "../login.js";

/** @param {User} [user] or none, for a new one */
function userCard(user) {
  const isMe = user?.user_id === account.user?.user_id;
  const username = h("input", { required: true, value: user?.username, disabled: Boolean(user), autocomplete: "off", autocapitalize: "none" });
  const name = h("input", { required: true, value: user?.display_name, autocomplete: "off" });
  const role = Object.assign(select(roles, user?.role ?? "ROLE_THERAPIST"), { disabled: isMe });
  const password = Object.assign(newPassword(), { required: !user });
  let disabled = user?.disabled ?? false;
  async function save() {
    const body = { user: { ...user, username: username.value, display_name: name.value, role: role.value, disabled }, password: password.value };
    await (user ? put(`/users/${user.user_id}`, body) : post("/users", body));
    await reload();
    tell("The account is saved.");
  }
  return card(user ? `Change ${user.username}` : "Add a user",
    hint("A researcher sees only pseudonyms, and cannot stimulate. A therapist treats patients. An administrator also manages accounts and erases patients."),
    form(user ? "Save the account" : "Add the user", save,
      h("div", "fields", field("Username", username), field("Name", name), field("Role", role),
        !user?.external && field("Password", password, user ? "Leave it empty to keep it." : "At least 10 characters.")),
      user && !isMe && tick("Disabled: cannot log in", { checked: disabled }, (isChecked) => (disabled = isChecked))));
}

/** @param {User[]} users */
export function usersPanel(users) {
  const editor = h("div", "", userCard());
  /** @param {User} user */
  function edit(user) {
    fill(editor, userCard(user));
    /** @type {HTMLElement | null} */ (editor.querySelector("input:enabled"))?.focus();
  }
  return [
    card("", table(["Name", "Username", "Role", "Log-in", ""], users.map((user) => [
      h("strong", "", user.display_name), user.username, roles[user.role],
      user.disabled ? badge("danger", "Disabled") : badge("", user.external ? "Hospital" : "Password"),
      button("Change", () => edit(user), { "aria-label": `Change ${user.username}` }),
    ]))),
    editor,
  ];
}
