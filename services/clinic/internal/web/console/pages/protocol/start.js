// A protocol's settings. They start from the patient's last one, but for the currents, which are found anew.

import { startSession } from "../../api/sessions.js";
import { reload } from "../../shell/router.js";
import { choices, field, form, numberInput, select } from "../../ui/controls.js";
import { h, refill } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { controlled } from "../walk/controls.js";
import { sitesCard } from "./sites.js";

/** @typedef {{patient: Patient, stations: Station[], signal: AbortSignal}} Place */

/** @type {Record<ProtocolKind, string>} */
const purposes = {
  evoked: "Single pulses on two sites, in random order. The patient counts those on one site, and the EEG shows the response.",
  feedback: "The patient feels how hard a muscle works. It begins by measuring rest and the strongest contraction.",
  coding: "The patient learns to tell eight levels by vibration, and is then tested.",
};

/**
 * A number that is left empty takes the default that it shows.
 * @param {ProtocolSettings} settings @param {NumericSetting} key @param {string} label @param {number} usual @param {number} min @param {number} max
 */
const setting = (settings, key, label, usual, min, max) =>
  field(label, numberInput(settings[key] || undefined, { placeholder: usual, min, max, step: 1 }, (value) => (settings[key] = value)));

/** @param {ProtocolKind} kind @param {ProtocolSettings} s */
function settingFields(kind, s) {
  const isSpatial = s.code === "CODE_SPATIAL";
  const channel = h("input", { value: s.channel, placeholder: "The first", maxlength: 100 });
  channel.oninput = () => (s.channel = channel.value);
  const isOnePerLevel = (s.electrodes?.sites.length ?? 0) > 1;
  return {
    evoked: () => [
      field("Channel to show", channel), setting(s, "blocks", "Blocks", 6, 1, 100), setting(s, "stimuli", "Stimuli in a block", 300, 1, 10000),
      setting(s, "interval_ms", "Interval, ms", 750, 200, 10000), setting(s, "rest_s", "Rest between blocks, s", 30, 1, 600), setting(s, "longest_run", "Most in a row on a site", 3, 1, 10),
    ],
    feedback: () => [
      field("EMG channel", channel), !isOnePerLevel && setting(s, "levels", "Levels", 4, 2, 8), setting(s, "range_percent", "Range, % of the maximum", 60, 10, 100),
      setting(s, "duration_s", "Duration, s", 300, 1, 7200), !s.electrodes && setting(s, "vibration_percent", "Vibration, %", 50, 1, 100),
    ],
    coding: () => [
      setting(s, "learning_trials", "Trials in learning", isSpatial ? 80 : 24, 1, 1000), setting(s, "validation_trials", "Trials in validation", isSpatial ? 80 : 25, 1, 1000),
      setting(s, "vibration_percent", "Strongest vibration, %", isSpatial ? 35 : 100, 10, 100),
    ],
  }[kind]();
}

/** @param {Station} station @param {ProtocolKind} kind @param {Equipment} equipment is made to fit */
function offer(station, kind, equipment) {
  const devices = station.devices.filter(({ limits }) => kind === "feedback" || limits.vibromotors === (kind === "coding"));
  const sensors = kind === "coding" ? [] : station.sensors.filter(({ role }) => role === "SENSOR_ROLE_SIGNAL");
  const likely = new RegExp(kind === "evoked" ? "eeg" : "emg", "i");
  const sensor = sensors.find(({ sensor_id }) => sensor_id === equipment.sensor_ids[0]) ?? sensors.find((s) => likely.test(s.sensor_id + s.description)) ?? sensors[0];
  const device = devices.find(({ device_id }) => device_id === equipment.device_id) ?? devices.find(({ limits }) => limits.vibromotors) ?? devices[0];
  Object.assign(equipment, { station_id: station.station_id, device_id: device?.device_id ?? "", sensor_ids: sensor ? [sensor.sensor_id] : [] });
  return { devices, sensors, device };
}

/** @param {ProtocolKind} kind @param {Electrodes | undefined} earlier @returns {Electrodes} */
function freshElectrodes(kind, earlier) {
  const names = kind === "evoked" ? ["dorsal", "volar"] : ["arm"];
  const sites = earlier?.sites ?? names.map((name, i) => ({ name, channel: i + 1 }));
  return { pulse_width_us: 250, electrode_cm2: 0.785, ...earlier, sites: sites.map((site) => ({ ...site, current_ma: 0, least_ma: 0 })) };
}

/** @param {Place} place @param {ProtocolKind} kind @param {Session | undefined} last */
export function startForm(place, kind, last) {
  /** @type {ProtocolSettings} */
  let settings = { ...last?.protocol?.[kind], electrodes: undefined };
  /** @type {Equipment} */
  const equipment = { station_id: "", device_id: "", sensor_ids: [], ...last?.equipment };
  const electrodes = freshElectrodes(kind, last?.protocol?.[kind]?.electrodes);
  const body = h("div", "stack");
  /** @type {ReturnType<typeof sitesCard> | undefined} */
  let sites;

  /** @template {string} T @param {(value: T) => void} change */
  const andShow = (change) => (/** @type {T} */ value) => {
    change(value);
    show();
  };

  /** @param {string} label @param {[string, string][]} options @param {string} value @param {(id: string) => void} change */
  const picker = (label, options, value, change) =>
    field(label, select(options.length > 0 ? Object.fromEntries(options) : { "": "This station has none" }, value, andShow(change)));

  function show() {
    const station = place.stations.find(({ station_id }) => station_id === equipment.station_id) ?? place.stations[0];
    const { devices, sensors, device } = offer(station, kind, equipment);
    settings.electrodes = device && !device.limits.vibromotors ? electrodes : undefined;
    sites?.disarm();
    sites = device && settings.electrodes && sitesCard(place, equipment, device, electrodes, kind, show);
    refill(body,
      card("", hint(purposes[kind]),
        kind === "coding" && choices("Code", { CODE_BURST: "Bursts", CODE_SPATIAL: "Places" }, settings.code ?? "CODE_BURST", andShow((code) => (settings = { code }))),
        h("div", "fields",
          place.stations.length > 1 && picker("Station", place.stations.map((s) => [s.station_id, s.station_id]), station.station_id, (id) => (equipment.station_id = id)),
          picker("Device", devices.map((d) => [d.device_id, d.device_id]), equipment.device_id, (id) => (equipment.device_id = id)),
          kind !== "coding" && picker(kind === "evoked" ? "EEG" : "EMG", sensors.map((s) => [s.sensor_id, s.sensor_id]), equipment.sensor_ids[0], (id) => (equipment.sensor_ids = [id])),
          settingFields(kind, settings))),
      sites?.element);
  }

  async function start() {
    sites?.disarm();
    const count = settings.electrodes?.sites.length ?? 0;
    const protocol = { [kind]: kind === "feedback" && count > 1 ? { ...settings, levels: count } : settings };
    controlled.add((await startSession(place.patient, { kind: "SESSION_KIND_PROTOCOL", equipment, protocol })).session_id);
    await reload();
  }

  show();
  return form("Start the protocol", start, body);
}
