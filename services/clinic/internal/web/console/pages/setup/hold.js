// A button that gives a test burst only while it is held. Each request is a lease of 120 ms,
// so whatever keeps this loop from running ends the burst.

import { post } from "../../api/client.js";
import { sleep } from "../../api/time.js";
import { h } from "../../ui/dom.js";
import { complain } from "../../ui/notice.js";

const leastPeriodMs = 25;
const mostFailures = 3;

/**
 * @param {Session} session @param {AbortSignal} signal
 * @param {() => {channel: number, current_ma: number}} wanted
 * @param {(givenMa: number) => void} show hears what the stimulator gives, and 0 at the end
 */
export function holdButton(session, signal, wanted, show) {
  const element = h("button", { type: "button", class: "hold" }, "Hold to test");
  const test = async (/** @type {object} */ body) => /** @type {Device} */ ((await post(`/sessions/${session.session_id}/test`, body, { withinMs: 1000 })).device);
  /**
   * The press that is being held, if any.
   * @type {symbol | undefined}
   */
  let held;

  function release() {
    if (!held) return;
    held = undefined;
    element.classList.remove("held");
    show(0);
  }

  async function press() {
    if (held || element.disabled) return;
    const mine = (held = Symbol());
    element.classList.add("held");
    let issued_ns = "";
    for (let failures = 0; held === mine; ) {
      const asked = wanted();
      if (asked.current_ma === 0) return release();
      try {
        // The first request only reads the stimulator's clock.
        const [device] = await Promise.all([test(issued_ns ? { ...asked, issued_ns } : {}), issued_ns && sleep(leastPeriodMs)]);
        if (issued_ns) failures = 0;
        if (issued_ns && held === mine) show(device.current_ma[asked.channel - 1] ?? 0);
        issued_ns = device.clock_ns;
      } catch (error) {
        issued_ns = "";
        if (++failures < mostFailures || held !== mine) continue;
        release();
        complain(error);
      }
    }
  }

  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    // A finger that slides off lets go, as a mouse does.
    if (element.hasPointerCapture(event.pointerId)) element.releasePointerCapture(event.pointerId);
    press();
  };
  element.onkeydown = (event) => [" ", "Enter"].includes(event.key) && !event.repeat ? press() : undefined;
  element.oncontextmenu = (event) => event.preventDefault();
  for (const type of ["pointerup", "pointercancel", "pointerleave", "blur"]) element.addEventListener(type, release);
  for (const type of ["keyup", "blur"]) addEventListener(type, release, { signal });
  document.addEventListener("visibilitychange", release, { signal });
  signal.addEventListener("abort", release);
  return { element, release };
}
