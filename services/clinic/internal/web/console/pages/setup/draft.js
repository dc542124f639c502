// The prescription that is being edited. It outlives a reload and a refused save, but not the tab or a log-out.

import { get } from "../../api/client.js";

/** @param {string} patientId */
const key = (patientId) => `draft.${patientId}`;

/** @param {string} patientId @param {Draft} draft */
export const keepDraft = (patientId, draft) => sessionStorage.setItem(key(patientId), JSON.stringify(draft));

/** @param {string} patientId */
export const dropDraft = (patientId) => sessionStorage.removeItem(key(patientId));

/** @param {string} patientId @returns {Draft | null} */
export const keptDraft = (patientId) => JSON.parse(sessionStorage.getItem(key(patientId)) ?? "null");

/**
 * Takes a station's insole and stimulator where there is no choice.
 * @param {Station} station @param {Patient} patient @returns {Equipment}
 */
export function obviousEquipment({ station_id, sensors, devices }, patient) {
  const insoles = sensors.filter((sensor) => sensor.role === "SENSOR_ROLE_INSOLE");
  const stimulators = devices.filter(({ limits }) => !limits.vibromotors);
  return {
    station_id,
    sensor_ids: insoles.length === 1 ? [insoles[0].sensor_id] : [],
    device_id: stimulators.length === 1 && patient.blocks.length === 0 ? stimulators[0].device_id : "",
  };
}

/** @param {Patient} patient @param {Version | undefined} latest @param {Station[]} stations @returns {Promise<Draft>} */
export async function newDraft(patient, latest, stations) {
  const { prescription } = latest ?? (await get(`/patients/${patient.patient_id}/prescription-template`));
  const equipment = latest?.equipment ?? obviousEquipment(stations[0], patient);
  equipment.station_id ||= stations[0].station_id;
  return { base_version: latest?.version ?? 0, prescription, equipment, note: "" };
}

/** @param {Prescription} prescription @param {(channel: Channel) => number} ceiling @returns {Prescription} */
export const atRest = (prescription, ceiling) => ({
  ...prescription,
  channels: prescription.channels.map((channel) => ({ ...channel, motor_threshold_ma: 0, current_ma: 0, pain_threshold_ma: ceiling(channel) })),
});
