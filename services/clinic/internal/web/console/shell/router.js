// Shows the page that the address names after its "#".

import { codes, get, hasCode, logInEvents } from "../api/client.js";
import { button, linkButton } from "../ui/controls.js";
import { fill } from "../ui/dom.js";
import { empty, hint } from "../ui/layout.js";
import { explain } from "../ui/notice.js";
import { account, isAtLeast } from "./account.js";
import { showPlace } from "./frame.js";

/** @typedef {{path: RegExp, page: Page, least?: Role}} Route */

let visit = new AbortController();

/**
 * Shows the present page anew.
 * @type {() => Promise<void>}
 */
export let reload = async () => {};

/** @param {string} path */
export function go(path) {
  if (location.hash === `#${path}`) reload();
  else location.hash = path;
}

/** @param {string} title @param {string} text */
const deadEnd = (title, text) => empty(title, hint(text), linkButton("Go to the patients", "#/patients"));

/** @param {Route[]} routes @param {string} path @param {AbortSignal} signal */
async function open(routes, path, signal) {
  const route = routes.find((candidate) => candidate.path.test(path));
  if (!route) return deadEnd("There is no such page", "Check the address.");
  if (route.least && !isAtLeast(route.least)) return deadEnd("This page is not for your role", "Ask an administrator if you need it.");
  return route.page({ parts: route.path.exec(path)?.slice(1) ?? [], signal });
}

/** @param {HTMLElement} main @param {Page} logInPage @param {Route[]} routes */
export async function startRouter(main, logInPage, routes) {
  reload = async () => {
    visit.abort();
    const { signal } = (visit = new AbortController());
    const path = location.hash.slice(1) || "/";
    const code = /^\/setup\/(.+)$/.exec(path)?.[1];
    // The last page's controls must not act while the next one loads.
    main.inert = true;
    /** @type {Child} */
    let content;
    try {
      account.user ??= await currentUser();
      if (account.user && code) return location.replace("#/patients");
      content = await (account.user ? open(routes, path, signal) : logInPage({ parts: [code ?? ""], signal }));
    } catch (error) {
      content = empty("This page cannot be shown", hint(explain(error)), button("Try again", reload));
    }
    if (signal.aborted) return;
    fill(main, content);
    main.inert = false;
    showPlace(path);
    scrollTo(0, 0);
    const first = main.querySelector("[data-first]");
    (first instanceof HTMLElement ? first : main).focus({ preventScroll: true });
  };
  addEventListener("hashchange", reload);
  addEventListener("pageshow", (event) => event.persisted && reload());
  logInEvents.addEventListener("expired", () => {
    if (!account.user) return;
    account.user = undefined;
    reload();
  });
  await reload();
}

/** @returns {Promise<User | undefined>} */
async function currentUser() {
  try {
    return (await get("/me")).user;
  } catch (error) {
    if (!hasCode(error, codes.unauthenticated)) throw error;
  }
}
