// The ring of vibromotors, with those that are running.

import { svg } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";

const motors = 8;

/** @param {Session} session */
export function motorRing(session) {
  const parts = Array.from({ length: motors }, (_, i) => {
    const [x, y] = [100 + 72 * Math.sin((2 * Math.PI * i) / motors), 100 - 72 * Math.cos((2 * Math.PI * i) / motors)];
    return svg("g", {}, svg("circle", { cx: x, cy: y, r: 20 }), svg("text", { x, y: y + 6 }, String(i + 1)));
  });
  const drive = svg("text", { x: 100, y: 106 });
  return {
    element: card("Vibromotors", svg("svg", { class: "ring", viewBox: "0 0 200 200", role: "img", "aria-label": "The ring of vibromotors" }, parts, drive),
      session.emulated && hint("They are emulated, so this picture stands in for the feeling.")),

    /** @param {Watched["pulses"]} pulses since the last message */
    show(pulses) {
      parts.forEach((part, i) => part.classList.toggle("on", pulses.some(({ channel }) => channel === i + 1)));
      drive.textContent = pulses.length > 0 ? `${pulses.at(-1)?.vibration_percent}%` : "";
    },
  };
}
