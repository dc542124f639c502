// The one line that says whether current is flowing, and why not.

import { sentence, whyStopped } from "../../ui/words.js";

/** @typedef {{tone: import("../../ui/notice.js").Tone, title: string, text: string}} State */

/** @type {State} */
export const unheard = { tone: "danger", title: "Not live", text: "The server does not answer, and stimulation may be on. If in doubt, press STOP." };

/**
 * What can stop a walk and a protocol alike.
 * @param {Session} session @param {Watched} message @param {Device | undefined} device @returns {State | undefined}
 */
export function interruption(session, { walk, problems }, device) {
  if (device?.state === "DEVICE_STATE_LATCHED") return { tone: "danger", title: "Stopped", text: whyStopped(device.cause) };
  if (device?.state === "DEVICE_STATE_DISARMED") return { tone: "info", title: "Ending", text: "Output is off." };
  if (problems.length > 0) return { tone: "danger", title: "A service does not answer", text: problems.map(sentence).join(" ") };
  if (device?.paused) return { tone: "warning", title: "Paused", text: "No current flows until it is resumed." };
  if (session.equipment.device_id && walk?.unsupervised) return { tone: "warning", title: "Stimulation is off", text: "The controlling page was away for 5 seconds. It stays off until it is resumed." };
}

/** @param {Session} session @param {Watched} message @param {Device | undefined} device @returns {State} */
export function stateOf(session, message, device) {
  const interrupted = interruption(session, message, device);
  if (interrupted) return interrupted;
  if (message.stale) return { tone: "warning", title: "Signals are late", text: "Late data triggers no pulses. Check the insole and its link." };
  if (!session.equipment.device_id || session.modes.at(-1) === "MODE_NO_STIMULATION") return { tone: "info", title: "Recording", text: "No muscle is stimulated." };
  return { tone: "good", title: "Stimulating", text: session.emulated ? "The stimulator is emulated, so no current flows." : "Pulses follow the patient's steps." };
}

/** @param {Session} session @param {Watched} message */
export function linkHealth(session, { walk, device, frame_age_ms }) {
  const stimulator = device && walk?.controlling ? "stimulator linked" : "stimulator not linked";
  return [
    `Last frame ${Math.round(frame_age_ms)} ms ago`, walk && `${walk.frames_lost} lost`, walk && `${walk.frames_stale} late`, session.equipment.device_id && stimulator,
  ].filter(Boolean).join(" · ");
}
