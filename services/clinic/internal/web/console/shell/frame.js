// The bar that stands above every page.

import { fill, h } from "../ui/dom.js";
import { toasts } from "../ui/notice.js";
import { account, isAtLeast } from "./account.js";
import { mountStop } from "./stop.js";

const places = h("nav", { class: "places", "aria-label": "Main" });

/** Builds the frame, and returns the element that holds the page. */
export function mountFrame() {
  const main = h("main", { tabindex: -1 });
  const { control, alarm } = mountStop();
  const brand = h("a", { class: "brand", href: "#/patients", "aria-label": "ambula" }, h("img", { src: "icon.svg", alt: "" }), h("span", "", "ambula"));
  fill(document.body, h("header", "", h("div", "bar", brand, places, control), alarm), main, toasts);
  return main;
}

/** @param {string} path */
export function showPlace(path) {
  const here = path.split("/")[1] || "patients";
  /** @param {string} key @param {Child} label @param {import("../ui/dom.js").Attributes} [more] */
  const place = (key, label, more) => h("a", { href: `#/${key}`, "aria-current": key === here && "page", ...more }, label);
  const name = account.user && (account.user.display_name || account.user.username);
  fill(places, name && [
    place("patients", "Patients"),
    place("board", "Board"),
    place("analyses", "Analyses"),
    isAtLeast("ROLE_ADMINISTRATOR") && place("admin", "Administration"),
    place("account", [h("span", "initial", [...name][0]), h("bdi", "", name)], { class: "me", "aria-label": `Account of ${name}` }),
  ]);
  // A patient's name stays out of the title, and so out of the browser's history.
  document.title = name && here !== "account" ? `${places.querySelector("[aria-current]")?.textContent ?? "Console"} · ambula` : "ambula";
  toasts.querySelector(".danger")?.remove();
}
