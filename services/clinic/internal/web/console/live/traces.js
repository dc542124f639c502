// Draws a leg's phases, pressures, rotation and pulses against one time axis.

import { h, setText } from "../ui/dom.js";
import { phaseOf, phases } from "../ui/phases.js";
import { spelled } from "../ui/words.js";
import { secondsOf, shownSeconds } from "./history.js";

/** @typedef {{key: "heel" | "metatarsal" | "toe" | "gyro_dps", name: string, colour: string}} Line */
/** @typedef {{top: number, height: number}} Lane */

const ink = "#1b2733";
const faint = "#4d5b6a";
const rule = "#dde2e8";
const left = 116;
const gap = 10;
const longestGapSeconds = 0.25;

/** @type {Line[]} */
const pressures = [
  { key: "heel", name: "Heel", colour: ink },
  { key: "metatarsal", name: "Metatarsals", colour: "#0072b2" },
  { key: "toe", name: "Toes", colour: "#c05400" },
];
/** @type {Line[]} */
const rotation = [{ key: "gyro_dps", name: "°/s", colour: ink }];

class Drawing {
  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} now */
  constructor(pen, width, now) {
    this.pen = pen;
    this.width = width;
    this.now = now;
  }

  /** @param {number} seconds */
  x(seconds) {
    return Math.max(left, this.width - ((this.now - seconds) / shownSeconds) * (this.width - left));
  }

  /** @param {string} text @param {number} x @param {number} y @param {{colour?: string, align?: CanvasTextAlign, isBold?: boolean}} look */
  text(text, x, y, { colour = faint, align = "left", isBold = false } = {}) {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align, textBaseline: "middle", font: `${isBold ? 600 : 400} 13px Helvetica, Arial, sans-serif` });
    this.pen.fillText(text, x, y);
  }

  /** @param {string} colour @param {number} from @param {number} to @param {Lane} lane */
  box(colour, from, to, lane) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(from, lane.top, to - from, lane.height);
  }

  /** @param {Watched["events"]} events @param {Lane} lane @param {Lane} below */
  phases(events, lane, below) {
    this.text("Phase", 0, lane.top + lane.height / 2, { colour: ink, isBold: true });
    this.box("#f3f5f8", left, this.width, lane);
    events.forEach((event, i) => {
      const phase = phaseOf(event.phase);
      if (!phase) return;
      const [from, to] = [this.x(secondsOf(event)), this.x(events[i + 1] ? secondsOf(events[i + 1]) : this.now)];
      this.box(phase.colour, from, to, lane);
      this.box(`${phase.colour}1c`, from, to, below);
      if (to - from > 22) this.text(phase.initials, (from + to) / 2, lane.top + lane.height / 2, { colour: "#000", align: "center" });
    });
  }

  /** @param {string} title @param {Line[]} lines @param {Frame[]} frames @param {Lane} lane */
  signals(title, lines, frames, lane) {
    const { pen } = this;
    this.text(title, 0, lane.top + 8, { colour: ink, isBold: true });
    this.box(rule, left, this.width, { top: lane.top + lane.height, height: 1 });
    const values = lines.flatMap(({ key }) => frames.flatMap((frame) => frame[key] ?? []));
    if (values.length === 0) return this.text("No signal", left + 12, lane.top + lane.height / 2);
    const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    this.text(String(Number(high.toPrecision(2))), left - 6, lane.top + 8, { align: "right" });
    this.text(String(Number(low.toPrecision(2))), left - 6, lane.top + lane.height - 6, { align: "right" });
    lines.forEach(({ key, name, colour }, i) => {
      this.text(name, 0, lane.top + 26 + 16 * i, { colour });
      pen.beginPath();
      let last = -Infinity;
      for (const frame of frames) {
        const [value, time] = [frame[key], secondsOf(frame)];
        if (value === undefined) continue;
        const y = lane.top + 3 + (lane.height - 6) * (1 - (value - low) / (high - low || 1));
        if (time - last > longestGapSeconds) pen.moveTo(this.x(time), y);
        else pen.lineTo(this.x(time), y);
        last = time;
      }
      Object.assign(pen, { strokeStyle: colour, lineWidth: 1.75, lineJoin: "round" });
      pen.stroke();
    });
  }

  /**
   * A pulse's height is its share of the pain threshold.
   * @param {Channel} channel @param {Watched["pulses"]} pulses @param {Lane} lane
   */
  pulses(channel, pulses, lane) {
    const bottom = lane.top + lane.height;
    this.text(spelled(channel.muscle), 0, bottom - lane.height / 2, { colour: ink });
    this.box(rule, left, this.width, { top: bottom, height: 1 });
    for (const pulse of pulses.filter((given) => given.channel === channel.number)) {
      const [x, height] = [this.x(secondsOf(pulse)), Math.max(2, ((lane.height - 3) * pulse.current_ma) / channel.pain_threshold_ma)];
      this.box("#005f96", x - 1, x + 1, { top: bottom - height, height });
    }
  }

  /** @param {number} y */
  timeAxis(y) {
    for (let ago = 0; ago <= shownSeconds; ago += 2) {
      this.text(ago ? `−${ago} s` : "now", this.x(this.now - ago), y, { align: ago ? "center" : "right" });
    }
  }
}

export function traces() {
  const canvas = h("canvas", { role: "img", "aria-label": `Phases, pressure, rotation and pulses of the last ${shownSeconds} seconds` });
  const warning = h("p", { class: "not-live", role: "status" }, "Waiting for the signals");
  const legend = h("div", "legend", phases.map(({ name, colour }) => {
    const swatch = h("i");
    swatch.style.background = colour;
    return h("span", "", swatch, name);
  }));
  return {
    element: h("div", "traces", h("div", "paper", canvas, warning), legend),

    /** @param {string} why or empty while the signals are live */
    markStale: (why) => setText(warning, why),

    /** @param {import("./history.js").History} history @param {Side} side @param {Channel[]} channels */
    draw(history, side, channels) {
      const { clientWidth: width, clientHeight: height } = canvas;
      const pen = canvas.getContext("2d");
      if (!pen || width === 0) return;
      Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      pen.scale(devicePixelRatio, devicePixelRatio);
      const [band, axis] = [24, 20];
      const signal = (height - axis - band * (1 + channels.length) - 3 * gap) / 2;
      const drawing = new Drawing(pen, width, history.now);
      const frames = history.frames.filter((frame) => frame.side === side);
      drawing.phases(history.events.filter((event) => event.side === side), { top: 0, height: band }, { top: band, height: height - band - axis });
      drawing.signals("Pressure", pressures, frames, { top: band + gap, height: signal });
      drawing.signals("Gyroscope", rotation, frames, { top: band + 2 * gap + signal, height: signal });
      channels.forEach((channel, i) => drawing.pulses(channel, history.pulses, { top: height - axis - band * (channels.length - i), height: band }));
      drawing.timeAxis(height - 7);
    },
  };
}
