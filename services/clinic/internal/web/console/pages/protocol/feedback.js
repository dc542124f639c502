// The effort and its level, in EMG feedback.

import { fill, h, setText, svg } from "../../ui/dom.js";
import { card, tile } from "../../ui/layout.js";
import { missing } from "../../ui/words.js";

const [width, height, left, right, top, bottom] = [760, 330, 52, 70, 12, 24];
const shownMs = 15_000;

/** @returns {ProtocolView} */
export function feedbackView() {
  const [effort, level] = [h("span", "", missing), h("span", "", missing)];
  const [bands, line] = [svg("g", {}), svg("polyline", {})];
  /** @type {{at: number, percent: number}[]} */
  let history = [];
  return {
    element: h("figure", "average", svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The effort over the last 15 seconds" },
      bands, svg("g", { class: "attended" }, line), svg("text", { x: (left + width - right) / 2, y: height - 4, "text-anchor": "middle" }, "The last 15 seconds"))),
    aside: card("", h("dl", "tiles plain", tile("Effort", effort, "% of the maximum"), tile("Level", level))),
    show({ feedback, stage }) {
      if (!feedback) return;
      const { thresholds_percent: thresholds, effort_percent } = feedback;
      const topPercent = 3 * (thresholds.at(-1) ?? 0) - 2 * (thresholds.at(-2) ?? 0);
      const y = (/** @type {number} */ percent) => top + (height - top - bottom) * (1 - Math.min(percent / topPercent, 1));
      const isCalibrated = !["STAGE_REST", "STAGE_MAXIMUM"].includes(stage);
      const now = performance.now();
      history = isCalibrated ? [...history.filter(({ at }) => now - at < shownMs), { at: now, percent: effort_percent }] : [];
      setText(effort, isCalibrated ? effort_percent.toFixed(0) : missing);
      setText(level, feedback.level > 0 ? String(feedback.level) : missing);
      line.setAttribute("points", history.map(({ at, percent }) => `${(width - right - ((now - at) / shownMs) * (width - left - right)).toFixed(1)},${y(percent).toFixed(1)}`).join(" "));
      fill(bands, [0, ...thresholds].map((from, i) => {
        const [upper, lower] = [y(thresholds[i] ?? topPercent), y(from)];
        return [
          i > 0 && i === feedback.level && svg("rect", { x: left, width: width - left, y: upper, height: lower - upper }),
          svg("line", { x1: left, x2: width, y1: lower, y2: lower }), svg("text", { x: left - 6, y: lower + 4, "text-anchor": "end" }, `${from.toFixed(0)}%`),
          i > 0 && svg("text", { x: width - right + 10, y: (upper + lower) / 2 + 4 }, `Level ${i}`),
        ];
      }));
    },
  };
}
