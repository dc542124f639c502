// Choosing the station, its sensors and its stimulator.

import { field, select, tick } from "../../ui/controls.js";
import { h, refill } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { capital, sentence } from "../../ui/words.js";
import { screeningNotices } from "../patient/frame.js";
import { obviousEquipment } from "./draft.js";

/** @type {Station} */
const gone = { station_id: "", sensors: [], devices: [], problem: "it is no longer in the clinic's settings" };

/** @param {string} title @param {string[]} facts */
const described = (title, ...facts) => [h("strong", "", title), h("small", "", facts.filter(Boolean).join(" · "))];

/** @param {SetUp} setUp */
export function equipmentStep({ patient, draft, stations, keep }) {
  const offered = h("div", "stack");
  /** @param {Partial<Equipment>} change */
  function choose(change) {
    Object.assign(draft.equipment, change);
    keep();
    show();
  }

  /** @param {Sensor} sensor @param {Sensor[]} all */
  function sensorOption({ sensor_id, description, role, session_id }, all) {
    const chosen = draft.equipment.sensor_ids;
    return tick(described(sensor_id, role === "SENSOR_ROLE_INSOLE" ? "Insole" : "Only recorded", description, session_id && "in use now"),
      { checked: chosen.includes(sensor_id) },
      (isOn) => choose({ sensor_ids: all.map((s) => s.sensor_id).filter((id) => (id === sensor_id ? isOn : chosen.includes(id))) }));
  }

  /** @param {string} device_id @param {Child} label */
  const deviceOption = (device_id, label) =>
    tick(label, { type: "radio", name: "device", checked: draft.equipment.device_id === device_id }, () => choose({ device_id }));

  function show() {
    const station = stations.find(({ station_id }) => station_id === draft.equipment.station_id);
    const { sensors, devices, problem } = station ?? gone;
    refill(offered,
      (stations.length > 1 || !station) && card("", field("Station", select(
        { ...(!station && { "": "Choose one" }), ...Object.fromEntries(stations.map(({ station_id }) => [station_id, station_id])) }, draft.equipment.station_id,
        (id) => stations.filter((s) => s.station_id === id).forEach((s) => choose(obviousEquipment(s, patient)))))),
      problem && notice("danger", `Station ${draft.equipment.station_id}:`, sentence(problem)),
      h("div", "halves",
        card("Sensors", hint(sensors.length > 0 ? "Choose the insole that the patient wears, and anything else to record." : "This station has none. Ask whoever runs the server to add an insole."),
          h("div", "options", sensors.map((sensor) => sensorOption(sensor, sensors)))),
        card("Stimulator", hint("Choose the one that the electrodes are plugged into."), h("div", "options",
          devices.filter(({ limits }) => !limits.vibromotors).map(({ device_id, model, emulated, limits, state }) => deviceOption(device_id, described(device_id,
            emulated ? "Emulated: no current flows" : capital(model), `${limits.channels} channels`, state === "DEVICE_STATE_ARMED" ? "in use now" : ""))),
          deviceOption("", described("None", "Walks are only recorded"))))));
  }

  show();
  return [screeningNotices(patient), offered];
}
