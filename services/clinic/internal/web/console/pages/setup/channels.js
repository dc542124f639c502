// Which muscle is on which channel, and the shape of the pulses.

import { deviceOf } from "../../shell/stations.js";
import { button, field, numberInput, select, tick } from "../../ui/controls.js";
import { fill, h, refill } from "../../ui/dom.js";
import { folded, hint, table } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { muscleName, sides, spelled } from "../../ui/words.js";

const muscles = ["quadriceps", "hamstrings", "tibialis_anterior", "gastrocnemius", "gluteus_maximus", "gluteus_medius", "peroneus", "soleus"];
const muscleOptions = Object.fromEntries(muscles.map((muscle) => [muscle, spelled(muscle)]));
const unmeasured = { motor_threshold_ma: 0, current_ma: 0, pain_threshold_ma: 0 };

/** @param {SetUp} setUp */
export function channelsStep({ patient, draft, stations, keep }) {
  const { prescription } = draft;
  const { channels } = prescription;
  const limits = deviceOf(stations, draft.equipment)?.limits;
  const numbers = Array.from({ length: limits?.channels ?? 8 }, (_, i) => i + 1);
  const isFree = (/** @type {number} */ n) => !channels.some((channel) => channel.number === n);
  const [list, ramps, warning] = [h("div", "stack"), h("div"), h("div")];

  function warnIfMeasured() {
    if (!channels.some((channel) => channel.pain_threshold_ma > 0)) return;
    fill(warning, notice("warning", "Test the thresholds again.", "They were found with another frequency, pulse width or electrode."));
  }

  /** @param {Channel} channel @param {Partial<Channel>} change */
  function rewire(channel, change) {
    Object.assign(channel, change);
    keep();
    show();
  }

  /**
   * @param {Channel} channel @param {"pulse_width_us" | "electrode_cm2" | "ramp_up_ms" | "ramp_down_ms" | "longest_on_ms"} key
   * @param {string} label @param {number | undefined} min @param {number | undefined} max @param {() => void} [after]
   */
  const setting = (channel, key, label, min, max, after) =>
    numberInput(channel[key], { min, max, required: true, "aria-label": `${label} of channel ${channel.number}` }, (value = 0) => {
      channel[key] = value;
      keep();
      after?.();
    });

  /**
   * Thresholds belong to one muscle, so another muscle or leg starts at 0 mA.
   * @param {Channel} channel
   */
  function cells(channel) {
    /** @param {string} label @param {HTMLElement} control */
    const named = (label, control) => Object.assign(control, { ariaLabel: `${label} of channel ${channel.number}` });
    const sockets = Object.fromEntries([channel.number, ...numbers.filter(isFree)].map((n) => [String(n), String(n)]));
    return [
      tick("", { checked: !channel.disabled, "aria-label": `Use channel ${channel.number}` }, (isOn) => rewire(channel, { disabled: !isOn })),
      named("Number", select(sockets, String(channel.number), (n) => rewire(channel, { number: Number(n) }))),
      named("Muscle", select(muscleOptions, channel.muscle, (muscle) => rewire(channel, { muscle, ...unmeasured }))),
      named("Leg", select(sides, channel.side, (side) => rewire(channel, { side, ...unmeasured }))),
      setting(channel, "pulse_width_us", "Pulse width", limits?.min_pulse_width_us ?? 1, limits?.max_pulse_width_us, warnIfMeasured),
      setting(channel, "electrode_cm2", "Electrode", 0.5, 200, warnIfMeasured),
      channels.length > 1 && button("✕", () => rewire(channels.splice(channels.indexOf(channel), 1)[0], {}), { "aria-label": `Remove channel ${channel.number}` }),
    ];
  }

  /** @param {number} number */
  function add(number) {
    const muscle = muscles.find((name) => !channels.some((channel) => channel.muscle === name)) ?? muscles[0];
    channels.push({
      number, muscle, side: patient.affected_side, disabled: false, ...unmeasured,
      pulse_width_us: 350, ramp_up_ms: 50, ramp_down_ms: 0, longest_on_ms: 3000, electrode_cm2: 25,
    });
    keep();
    show();
  }

  function show() {
    const free = numbers.find(isFree);
    refill(list, table(["Use", "Channel", "Muscle", "Leg", "Width, µs", "Electrode, cm²", ""], channels.map(cells)),
      free !== undefined && h("div", "row", button("Add a channel", () => add(free))));
    fill(ramps, table(["Muscle", "Ramp up, ms", "Ramp down, ms", "Longest burst, ms"], channels.map((channel) => [
      muscleName(channel, channels), setting(channel, "ramp_up_ms", "Ramp up", 0, 2000),
      setting(channel, "ramp_down_ms", "Ramp down", 0, 500), setting(channel, "longest_on_ms", "Longest burst", 100, 10_000),
    ])));
  }

  show();
  const frequency = numberInput(prescription.frequency_hz, { min: 10, max: Math.min(100, limits?.max_frequency_hz ?? 100), required: true }, (value = 0) => {
    prescription.frequency_hz = value;
    keep();
    warnIfMeasured();
  });
  return [warning, h("section", "card stack wiring",
    h("div", "heading", h("div", "", h("h2", "", "Channels"), hint("Match them to the cables. Another muscle or leg starts again at 0 mA.")), field("Frequency, Hz", frequency)),
    list, folded("Ramps and the longest burst", ramps))];
}
