// The last few seconds of a walk.

import { clock, sentence } from "../ui/words.js";

export const shownSeconds = 8;

/** @param {{time_ns: string}} item */
export const secondsOf = (item) => Number(item.time_ns) / 1e9;

/** @param {Watched} message */
export function latestNotice({ walk }) {
  const notice = walk?.notices.at(-1);
  return notice ? sentence(`At ${clock(secondsOf(notice))}: ${notice.text}`) : "";
}

export class History {
  /** @type {Frame[]} */
  frames = [];
  /** @type {Watched["events"]} */
  events = [];
  /** @type {Watched["pulses"]} */
  pulses = [];
  /** The time of the newest frame, in seconds. */
  now = 0;

  /** @param {Watched} message */
  add(message) {
    this.now = message.frames.reduce((newest, frame) => Math.max(newest, secondsOf(frame)), this.now);
    /** @template {{time_ns: string}} T @param {T[]} old @param {T[]} fresh @param {number} seconds */
    const recent = (old, fresh, seconds) => old.concat(fresh).filter((item) => secondsOf(item) > this.now - seconds);
    this.frames = recent(this.frames, message.frames, shownSeconds);
    this.pulses = recent(this.pulses, message.pulses, shownSeconds);
    // A phase that began before the picture's edge is still in it.
    this.events = recent(this.events, message.events, 2 * shownSeconds);
  }
}
