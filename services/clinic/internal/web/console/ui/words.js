// The API's values, as people read them.

export const missing = "–";

/** @type {Record<Side, string>} */
export const sides = { SIDE_LEFT: "Left", SIDE_RIGHT: "Right" };

/** @type {Record<Mode, string>} */
export const modes = { MODE_NO_STIMULATION: "No stimulation", MODE_DROP_FOOT: "Drop foot", MODE_ALL_CHANNELS: "All channels" };

/**
 * From the least to the greatest.
 * @type {Record<Role, string>}
 */
export const roles = { ROLE_RESEARCHER: "Researcher", ROLE_THERAPIST: "Therapist", ROLE_ADMINISTRATOR: "Administrator" };

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text */
export const sentence = (text) => capital(text) + (/[.?!]$/.test(text) ? "" : ".");

/**
 * Turns "tibialis_anterior" into "Tibialis anterior".
 * @param {string} key
 */
export const spelled = (key) => capital(key.replaceAll(/[_-]/g, " "));

/**
 * Names the leg only where there are two.
 * @param {Channel} channel @param {Channel[]} all
 */
export const muscleName = (channel, all) =>
  spelled(channel.muscle) + (all.some((other) => other.side !== channel.side) ? `, ${sides[channel.side].toLowerCase()}` : "");

/**
 * Why output ended, without the account's id, which the audit log has.
 * @param {string} cause
 */
export const whyStopped = (cause) => sentence(cause.replace(/(output stopped: )?emergency stop by \S+: STOP in the clinic/, "STOP was pressed"));

/** @param {Patient} patient */
export const patientName = (patient) => patient.name || patient.pseudonym;

/** @param {Session} session */
export const walkKind = (session) =>
  session.prescription_version === 0 ? "Set-up" : [...new Set(session.modes)].map((mode) => modes[mode]).join(", ");

/** @param {number | undefined} value @param {number} [decimals] */
export const number = (value, decimals = 0) => (value === undefined ? missing : value.toFixed(decimals));

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

// With the month as a word, no country mistakes it for the day.
/** @param {string | number} time */
export const day = (time) => new Date(time).toLocaleDateString("en-GB", { day: "numeric", month: "short", year: "numeric" });

/** @param {string} time @param {"short" | "medium"} [timeStyle] */
export const dayAndTime = (time, timeStyle = "short") =>
  `${day(time)}, ${new Date(time).toLocaleTimeString("en-GB", { timeStyle })}`;

/** @param {Patient} patient */
export const birthDay = (patient) => patient.birth_date && day(`${patient.birth_date}T12:00`);

/** @param {string} size in bytes */
export const bytes = (size) => (Number(size) < 1e6 ? `${Math.ceil(Number(size) / 1e3)} kB` : `${(Number(size) / 1e6).toFixed(1)} MB`);
