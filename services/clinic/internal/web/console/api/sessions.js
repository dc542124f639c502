// Starting and ending therapy sessions.

import { whileArming } from "../shell/stations.js";
import { get, post } from "./client.js";
import { onAbort } from "./time.js";

/**
 * A patient has one session at a time, so the next waits for the last to end.
 * @type {Promise<unknown>}
 */
let ending = Promise.resolve();

/** @typedef {{kind: SessionKind, equipment: Equipment, mode?: Mode, draft?: {frequency_hz: number, channels: Partial<Channel>[]}, prescription_version?: number, protocol?: Protocol}} Start */

/** @param {Patient} patient @param {Start} start @returns {Promise<Session>} */
export async function startSession(patient, start) {
  await ending;
  const send = () => post(`/patients/${patient.patient_id}/sessions`, start, { withinMs: 60_000 });
  return (await (start.equipment.device_id ? whileArming(send) : send())).session;
}

/** @param {Session} session */
export function endSession(session) {
  const ended = post(`/sessions/${session.session_id}/end`, {}, { keepalive: true });
  ending = ended.catch(() => {});
  return ended;
}

/**
 * Starts a session that ends with its page at the latest. Its signal fires when it ends.
 * @param {Patient} patient @param {Start} start @param {AbortSignal} page
 */
export async function startForPage(patient, start, page) {
  const session = await startSession(patient, start);
  const own = new AbortController();
  const signal = AbortSignal.any([page, own.signal]);
  addEventListener("pagehide", () => own.abort(), { signal });
  // If this fails, the set-up shows the session as still running.
  onAbort(signal, () => endSession(session).catch(() => {}));
  return { session, signal, end: () => own.abort() };
}

/** @param {string} patientId @returns {Promise<Session | undefined>} */
export async function newestSession(patientId) {
  await ending;
  return (await get(`/patients/${patientId}/sessions`, { page_size: 1 })).sessions[0];
}

/** @param {string} patientId @returns {Promise<Version | undefined>} */
export async function latestVersion(patientId) {
  return (await get(`/patients/${patientId}/prescriptions`, { page_size: 1 })).prescriptions[0];
}

/**
 * The leg that a session's figures are of.
 * @param {Session} session
 */
export const treatedSide = ({ prescription }) => prescription.channels[0]?.side ?? prescription.detection?.legs[0]?.side;
