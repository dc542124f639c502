// One's own account.

import { post } from "../api/client.js";
import { account } from "../shell/account.js";
import { button, field, form } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { card, heading, hint } from "../ui/layout.js";
import { badge, tell } from "../ui/notice.js";
import { roles } from "../ui/words.js";
import { tokensPanel } from "./admin/tokens.js";
import { newPassword } from "./login.js";

async function logOut() {
  await post("/logout");
  // The next person at this tablet finds nothing of the last.
  sessionStorage.clear();
  location.replace("/");
}

function passwordCard() {
  const [old, next] = [h("input", { type: "password", required: true, autocomplete: "current-password" }), newPassword()];
  async function change() {
    await post("/me/password", { old_password: old.value, new_password: next.value });
    old.value = next.value = "";
    tell("Your password is changed.");
  }
  return card("Password", hint("Changing it ends your log-ins on other devices."),
    form("Change the password", change, h("div", "fields", field("Present password", old), field("New password", next, "At least 10 characters."))));
}

/** @type {Page} */
export async function accountPage() {
  const { user } = account;
  return user && [
    heading(user.display_name || user.username, badge("info", roles[user.role]), button("Log out", logOut)),
    !user.external && passwordCard(),
    await tokensPanel([user]),
  ];
}
