// A protocol's electrodes, and finding each one's current.

import { startForPage } from "../../api/sessions.js";
import { onAbort } from "../../api/time.js";
import { currentStep } from "../../shell/stations.js";
import { button, field, numberInput } from "../../ui/controls.js";
import { fill, h, setText } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { holdButton } from "../setup/hold.js";
import { densityLimit } from "../setup/thresholds.js";

/** A test feels as the protocol will. */
const frequenciesHz = { evoked: 10, feedback: 50, coding: 0 };
const ceilingMa = 30;

/**
 * @param {import("./start.js").Place} place @param {Equipment} equipment @param {Device} device @param {Electrodes} electrodes
 * @param {ProtocolKind} kind @param {() => void} redraw
 */
export function sitesCard({ patient, signal }, equipment, device, electrodes, kind, redraw) {
  const { sites, pulse_width_us, electrode_cm2 } = electrodes;
  const frequency_hz = frequenciesHz[kind];
  const mostMa = Math.min(ceilingMa, densityLimit(electrodes, frequency_hz));
  const hasLeast = kind === "feedback" && sites.length === 1;
  const [arming, state] = [h("div", "row"), h("p", { class: "hint", role: "status" })];
  const holds = sites.map(() => h("div", "site-test"));
  let disarm = () => {};

  function showDisarmed() {
    for (const hold of holds) fill(hold);
    setText(state, kind === "evoked"
      ? "Raise each current in steps until a muscle twitches, and then lower it until none does."
      : "Find a current that is felt clearly and moves no muscle. Keep the electrodes away from the EMG's.");
    fill(arming, button("Arm for testing", arm));
  }

  async function arm() {
    const channels = sites.map(({ channel, name }) => ({ number: channel, site: name, pain_threshold_ma: mostMa, pulse_width_us, electrode_cm2, longest_on_ms: 3000 }));
    const run = await startForPage(patient, { kind: "SESSION_KIND_THRESHOLDS", equipment, draft: { frequency_hz, channels } }, signal);
    disarm = run.end;
    onAbort(run.signal, showDisarmed);
    if (run.signal.aborted) return;
    fill(arming, button("Disarm", run.end));
    const show = (/** @type {number} */ ma) => setText(state, ma > 0 ? `Giving ${ma} mA${device.emulated ? " (emulated)" : ""}.` : `No test passes ${mostMa} mA.`);
    show(0);
    sites.forEach((site, i) => fill(holds[i], holdButton(run.session, run.signal, () => ({ channel: site.channel, current_ma: site.current_ma }), show).element));
  }

  /** @param {() => void} change */
  const andRedraw = (change) => () => {
    change();
    redraw();
  };
  const current = { min: 0, max: mostMa, step: Math.min(currentStep(device), device.limits.current_step_ma), required: true };

  /** @param {Site} site @param {number} i */
  function siteRow(site, i) {
    const name = h("input", { value: site.name, required: true, maxlength: 32 });
    name.oninput = () => (site.name = name.value);
    return h("div", "fields site",
      field(`Site ${i + 1}`, name),
      field("Channel", numberInput(site.channel, { min: 1, max: device.limits.channels, step: 1, required: true }, (value = 1) => andRedraw(() => (site.channel = value))())),
      hasLeast && field("Just felt, mA", numberInput(site.least_ma || undefined, current, (value = 0) => (site.least_ma = value))),
      field(`Current ${i + 1}, mA`, numberInput(site.current_ma || undefined, current, (value = 0) => (site.current_ma = value))),
      holds[i]);
  }

  const next = Math.max(...sites.map((site) => site.channel)) + 1;
  const mayAdd = sites.length < (kind === "evoked" ? 2 : 8) && next <= device.limits.channels;
  showDisarmed();
  return {
    disarm: () => disarm(),
    element: card("", h("div", "heading", h("h2", "", "Electrodes"), arming), state, sites.map(siteRow),
      h("div", "fields site",
        field("Pulse width, µs", numberInput(pulse_width_us, { min: 20, max: 1000, required: true }, (value = 250) => andRedraw(() => (electrodes.pulse_width_us = value))())),
        field("Electrode, cm²", numberInput(electrode_cm2, { min: 0.5, max: 200, required: true }, (value = 1) => andRedraw(() => (electrodes.electrode_cm2 = value))())),
        mayAdd && button("Add a site", andRedraw(() => sites.push({ name: `site-${sites.length + 1}`, channel: next, current_ma: 0, least_ma: 0 }))),
        sites.length > 1 && button("Remove the last site", andRedraw(() => sites.pop()))),
      kind === "feedback" && hint("One site gives the levels as currents. With more, each site is a level.")),
  };
}
