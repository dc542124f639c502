// Asks each second whether any stimulator is armed.

import { get } from "../api/client.js";
import { repeat } from "../api/time.js";
import { account } from "./account.js";

/** Hears "change" after each poll. */
export const stationEvents = new EventTarget();

export const known = {
  /** @type {Station[]} */
  stations: [],
  /** When the stations were asked for, on the clock of performance.now. */
  askedAt: 0,
  isOffline: false,
};

/**
 * The stations that were armed when last heard. One that falls silent stays here.
 * @type {Set<string>}
 */
const armed = new Set();
let armings = 0;
let armedHereAt = -1;

const announce = () => stationEvents.dispatchEvent(new Event("change"));

/** In doubt, it is true. */
export const mayBeArmed = () => armed.size > 0 || known.isOffline || armings > 0 || armedHereAt >= known.askedAt;

/**
 * Shows STOP from before an arming is sent until a poll has seen its outcome.
 * @template T @param {() => Promise<T>} arm
 */
export async function whileArming(arm) {
  armings++;
  announce();
  try {
    return await arm();
  } finally {
    armings--;
    armedHereAt = performance.now();
  }
}

async function poll() {
  if (!account.user) return;
  const askedAt = performance.now();
  try {
    /** @type {{stations: Station[]}} */
    const { stations } = await get("/stations", undefined, { withinMs: 4000 });
    for (const { station_id, devices, problem } of stations) {
      if (devices.some((device) => device.state === "DEVICE_STATE_ARMED")) armed.add(station_id);
      else if (devices.length > 0 || !problem) armed.delete(station_id);
    }
    Object.assign(known, { stations, askedAt, isOffline: false });
  } catch {
    known.isOffline = account.user !== undefined;
  }
  announce();
}

export const watchStations = () => repeat(1000, null, poll);

/** @param {Station[]} stations @param {Equipment} equipment */
export const deviceOf = (stations, { station_id, device_id }) =>
  stations.find((station) => station.station_id === station_id || !station_id)?.devices.find((device) => device.device_id === device_id);

/**
 * The least change of current that a press makes, in milliamps.
 * @param {Device | undefined} device
 */
export const currentStep = (device) => Math.max(1, device?.limits.current_step_ma ?? 1);
