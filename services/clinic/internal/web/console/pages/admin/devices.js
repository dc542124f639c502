// The stations, with the state of their stimulators and sensors.

import { get } from "../../api/client.js";
import { known, stationEvents } from "../../shell/stations.js";
import { fill, h } from "../../ui/dom.js";
import { card, hint, table } from "../../ui/layout.js";
import { badge, notice } from "../../ui/notice.js";
import { sentence, whyStopped } from "../../ui/words.js";

/** @param {Device} device */
function deviceCells({ device_id, model, emulated, limits, state, cause, warnings }) {
  const states = { DEVICE_STATE_ARMED: badge("good", "Armed"), DEVICE_STATE_DISARMED: badge("", "Disarmed"), DEVICE_STATE_LATCHED: badge("warning", "Stopped") };
  return [
    [h("strong", "", device_id), warnings.map((warning) => h("small", "", sentence(warning)))],
    emulated ? badge("info", "Emulated") : model,
    limits.vibromotors ? `${limits.channels} vibromotors` : `${limits.channels} channels, up to ${limits.max_current_ma} mA`,
    [states[state], cause && h("small", "", whyStopped(cause))],
  ];
}

/** @param {Sensor} sensor */
const sensorCells = ({ sensor_id, kind, description, role, session_id }) => [
  h("strong", "", sensor_id), `${role === "SENSOR_ROLE_INSOLE" ? "Insole" : "Signal"}, ${kind}`, description, session_id ? badge("good", "In use") : badge("", "Free"),
];

/** @param {Station} station */
const stationCard = ({ station_id, problem, devices, sensors }) => card(`Station ${station_id}`,
  problem && notice("danger", "", sentence(problem)),
  table(["Stimulator", "Model", "Range", "State"], devices.map(deviceCells)),
  table(["Sensor", "Kind", "Description", "State"], sensors.map(sensorCells)));

/** @param {AbortSignal} signal */
export async function devicesPanel(signal) {
  const list = h("div", "stack", (await get("/stations")).stations.map(stationCard));
  stationEvents.addEventListener("change", () => fill(list, known.stations.map(stationCard)), { signal });
  return [list, hint("Equipment is added where it is plugged in, with the options of ", h("code", "", "ambula serve"), ".")];
}
