// Charts of a patient's walks over the weeks.

import { h, svg } from "../../ui/dom.js";
import { card, hint } from "../../ui/layout.js";
import { day } from "../../ui/words.js";

/** @typedef {{key: "cadence_spm" | "swing_ratio" | "stride_time_cv_percent", title: string, unit: string, decimals: number, goal?: number}} Measure */

/** @type {Measure[]} */
const measures = [
  { key: "cadence_spm", title: "Cadence", unit: "steps/min", decimals: 0 },
  { key: "swing_ratio", title: "Swing ratio", unit: "1 is even", decimals: 2, goal: 1 },
  { key: "stride_time_cv_percent", title: "Stride variability", unit: "%, lower is steadier", decimals: 1, goal: 0 },
];
const box = { width: 340, height: 190, left: 40, right: 326, top: 10, bottom: 162 };

/** @param {Session} walk */
export const isStimulated = (walk) => Number(walk.summary?.pulses ?? 0) > 0;

/**
 * A point for each day: the mean of its walks, weighted by their strides.
 * @param {Session[]} walks @param {Measure} measure
 */
function daily(walks, { key }) {
  /** @type {Map<number, {sum: number, strides: number}>} */
  const days = new Map();
  for (const { start_time, summary } of walks) {
    const value = summary?.[key];
    if (!summary || value === undefined) continue;
    const time = new Date(start_time).setHours(12, 0, 0, 0);
    const { sum, strides } = days.get(time) ?? { sum: 0, strides: 0 };
    days.set(time, { sum: sum + value * summary.strides, strides: strides + summary.strides });
  }
  return [...days].map(([time, { sum, strides }]) => ({ time, value: sum / strides })).sort((a, b) => a.time - b.time);
}

/**
 * Round values that enclose all the others.
 * @param {number[]} values @param {number} leastStep
 */
function ticks(values, leastStep) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max((high - low) / 4, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(2, Math.ceil(high / step) - first + 1) }, (_, i) => (first + i) * step);
}

/** @param {Session[]} walks @param {Measure} measure */
function chart(walks, measure) {
  const { title, unit, decimals, goal } = measure;
  const series = [false, true].map((isOn) => ({ look: isOn ? "with" : "without", points: daily(walks.filter((walk) => isStimulated(walk) === isOn), measure) }));
  const all = series.flatMap(({ points }) => points);
  const caption = h("figcaption", "", h("strong", "", title), ` ${unit}`);
  if (all.length === 0) return h("figure", "", caption, hint("Not measured in these walks."));
  const levels = ticks(all.map(({ value }) => value).concat(goal ?? []), 10 ** -decimals);
  const [first, last] = [Math.min(...all.map(({ time }) => time)), Math.max(...all.map(({ time }) => time))];
  const x = (/** @type {number} */ time) => box.left + 10 + (box.right - box.left - 20) * (last > first ? (time - first) / (last - first) : 0.5);
  const y = (/** @type {number} */ value) => box.bottom - ((box.bottom - box.top) * (value - levels[0])) / (levels[levels.length - 1] - levels[0]);
  return h("figure", "", caption, svg("svg", { viewBox: `0 0 ${box.width} ${box.height}`, role: "img", "aria-label": `${title} by day` },
    levels.map((level) => [
      svg("line", { x1: box.left, x2: box.right, y1: y(level), y2: y(level), class: level === goal ? "goal" : "rule" }),
      svg("text", { x: box.left - 6, y: y(level) + 4, "text-anchor": "end" }, level.toFixed(decimals)),
    ]),
    last > first
      ? [svg("text", { x: box.left, y: box.height - 8 }, day(first)), svg("text", { x: box.right, y: box.height - 8, "text-anchor": "end" }, day(last))]
      : svg("text", { x: x(first), y: box.height - 8, "text-anchor": "middle" }, day(first)),
    series.map(({ look, points }) => svg("g", { class: look },
      svg("polyline", { points: points.map(({ time, value }) => `${x(time)},${y(value)}`).join(" ") }),
      points.map(({ time, value }) => svg("circle", { cx: x(time), cy: y(value), r: 4 }, svg("title", {}, `${day(time)}, ${look} stimulation: ${value.toFixed(decimals)}`)))))));
}

/** @param {Session[]} walks with strides */
export const progressCard = (walks) => card("",
  h("div", "heading",
    h("div", "", h("h2", "", "Progress"), hint(`Each point is one day's mean.${walks.some((walk) => walk.simulated) ? " Simulated walks are among them." : ""}`)),
    h("div", "legend", h("span", "", h("i", "with"), "With stimulation"), h("span", "", h("i", "without"), "Without"))),
  h("div", "charts", measures.map((measure) => chart(walks, measure))));
