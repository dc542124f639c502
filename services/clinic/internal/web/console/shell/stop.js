// The emergency stop: a button on every page, and the Escape key.

import { post } from "../api/client.js";
import { fill, h, setText } from "../ui/dom.js";
import { explain, tell } from "../ui/notice.js";
import { known, mayBeArmed, stationEvents, watchStations } from "./stations.js";

const stopButton = h("button", { class: "stop", type: "button", hidden: true, "aria-keyshortcuts": "Escape" }, "STOP", h("kbd", { "aria-hidden": "true" }, "Esc"));
const quiet = h("span", "quiet");
const unconfirmed = h("div", { class: "alarm", role: "alert" });
const offline = h("div", { class: "offline", role: "alert" });

let presses = 0;

/** Each press sends a request of its own: none waits for an earlier one. */
async function stop() {
  const press = ++presses;
  try {
    await post("/stop", {}, { withinMs: 3000, keepalive: true, priority: "high" });
    if (press === presses) fill(unconfirmed);
    tell("Stopped. Output is off.");
  } catch (error) {
    if (press !== presses) return;
    const acknowledge = h("button", { type: "button" }, "It is switched off");
    acknowledge.onclick = () => fill(unconfirmed);
    fill(unconfirmed, h("p", "", h("strong", "", "STOP was not confirmed. Switch the stimulator off by hand, now."), explain(error)), acknowledge);
  }
  show();
}

function show() {
  stopButton.hidden = !mayBeArmed() && !unconfirmed.hasChildNodes();
  setText(quiet, !stopButton.hidden || known.askedAt === 0 ? "" : known.stations.some((station) => station.problem) ? "A station is silent" : "Nothing is armed");
  setText(offline, known.isOffline ? "The server does not answer. What you see may be out of date." : "");
  // A report in a frame would keep the Escape key to itself.
  if (!stopButton.hidden && document.activeElement instanceof HTMLIFrameElement) document.querySelector("main")?.focus({ preventScroll: true });
}

export function mountStop() {
  // A finger that lands and slides makes no click.
  stopButton.onpointerdown = stop;
  stopButton.onclick = (event) => event.detail === 0 && stop();
  addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && !stopButton.hidden && stop(), { capture: true });
  addEventListener("blur", () => setTimeout(show));
  stationEvents.addEventListener("change", show);
  watchStations();
  return { control: h("div", "stop-place", quiet, stopButton), alarm: [unconfirmed, offline] };
}
