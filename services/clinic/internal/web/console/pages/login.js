// Logging in, and making the first administrator.

import { get, post } from "../api/client.js";
import { account } from "../shell/account.js";
import { reload } from "../shell/router.js";
import { field, form, linkButton } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { hint } from "../ui/layout.js";
import { notice } from "../ui/notice.js";

export const newPassword = () => h("input", { type: "password", required: true, minlength: 10, autocomplete: "new-password" });

/** @type {Page} */
export async function logInPage({ parts: [code] }) {
  /** @type {{needs_first_administrator: boolean, oidc: boolean, demo: boolean}} */
  const options = await get("/login");
  const username = h("input", { required: true, autocomplete: "username", autocapitalize: "none", spellcheck: "false", "data-first": true });

  /** @param {string} path @param {object} body */
  async function enter(path, body) {
    account.user = (await post(path, { username: username.value, ...body })).user;
    await reload();
  }

  function logIn() {
    const password = h("input", { type: "password", required: true, autocomplete: "current-password" });
    return [
      h("h1", "", "Log in"),
      options.oidc && linkButton("Use the hospital's log-in", "/auth/oidc/start"),
      form("Log in", () => enter("/login", { password: password.value }), field("Username", username), field("Password", password)),
    ];
  }

  function firstAdministrator() {
    const title = h("h1", "", "Welcome to ambula");
    if (!code) return [title, hint("There is no account yet. Open the set-up link that ", h("code", "", "ambula serve"), " printed when it started.")];
    const [name, password] = [h("input", { required: true, autocomplete: "name" }), newPassword()];
    return [title, hint("Make the first account. It is an administrator, who can add the others."),
      form("Create the account", () => enter("/setup", { code, display_name: name.value, password: password.value }),
        field("Username", username), field("Your name", name), field("Password", password, "At least 10 characters."))];
  }

  return h("div", "entrance stack",
    h("section", "card stack", options.needs_first_administrator ? firstAdministrator() : logIn()),
    options.demo && notice("info", "Demo.", "It has simulated patients, a simulated insole and an emulated stimulator."),
    hint("ambula is not a certified medical device."));
}
