// The running averages of evoked potentials.

import { fill, h, setText, svg } from "../../ui/dom.js";
import { card, hint, tile } from "../../ui/layout.js";
import { missing } from "../../ui/words.js";

const [width, height, left, top, bottom] = [420, 300, 52, 12, 42];
const epochMs = 500;

/** @param {RunningAverage} average */
const attentionOf = ({ marker }) => marker.slice(marker.lastIndexOf(" ") + 1);

/** @param {string} site @param {EvokedState} state @param {number} spanUv */
function chart(site, { averages, from_ms, step_ms }, spanUv) {
  const own = averages.filter(({ marker }) => marker.startsWith(`${site} `));
  const x = (/** @type {number} */ ms) => left + ((ms - from_ms) / epochMs) * (width - left - 16);
  const y = (/** @type {number} */ uv) => top + ((height - top - bottom) * (1 - Math.max(-1, Math.min(1, uv / spanUv)))) / 2;
  const points = (/** @type {number[]} */ values) => values.map((uv, i) => `${x(from_ms + i * step_ms).toFixed(1)},${y(uv).toFixed(1)}`);
  /** @param {RunningAverage} average @param {number} sign */
  const edge = ({ mean_uv, error_uv }, sign) => points(error_uv.map((error, i) => mean_uv[i] + sign * 2 * error));
  return h("figure", "average",
    h("figcaption", "", h("strong", "", site), own.map((a) => h("span", attentionOf(a), h("i"), `${attentionOf(a)} (${a.epochs})`))),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `The average response at ${site}` },
      [-1, -0.5, 0, 0.5, 1].map((share) => [
        svg("line", { x1: left, x2: x(from_ms + epochMs), y1: y(share * spanUv), y2: y(share * spanUv) }),
        svg("text", { x: left - 6, y: y(share * spanUv) + 4, "text-anchor": "end" }, String(share * spanUv))]),
      [-100, 0, 100, 200, 300, 400].map((ms) => svg("text", { x: x(ms), y: height - bottom + 18, "text-anchor": "middle" }, String(ms))),
      svg("line", { class: "onset", x1: x(0), x2: x(0), y1: top, y2: height - bottom }),
      svg("text", { x: x(150), y: height - 4, "text-anchor": "middle" }, "Time after the pulse, ms"), svg("text", { x: 0, y: y(0) + 4 }, "µV"),
      own.toReversed().map((a) => svg("g", { class: attentionOf(a) },
        svg("polygon", { points: [...edge(a, 1), ...edge(a, -1).reverse()].join(" ") }), svg("polyline", { points: points(a.mean_uv).join(" ") })))));
}

/** @param {Session} session @returns {ProtocolView} */
export function evokedView({ protocol }) {
  const { blocks, stimuli, electrodes } = protocol?.evoked ?? {};
  const [block, stimulus, rejected] = Array.from({ length: 3 }, () => h("span", "", missing));
  const [charts, caption, counts] = [h("div", "averages"), hint(), hint()];
  let drawn = -1;
  return {
    element: [charts, caption],
    aside: card("", h("dl", "tiles plain", tile("Block", block, `of ${blocks}`), tile("Stimulus", stimulus, `of ${stimuli}`), tile("Rejected", rejected)), counts),
    show({ evoked, channel, clock_error_ms }) {
      if (!evoked) return;
      const sum = (/** @type {"epochs" | "rejected"} */ key) => evoked.averages.reduce((total, average) => total + average[key], 0);
      setText(block, String(evoked.block));
      setText(stimulus, String(evoked.stimuli));
      setText(rejected, String(sum("rejected")));
      setText(counts, evoked.attended_counts.length > 0 ? `The right count of each block: ${evoked.attended_counts.join(", ")}.` : "");
      if (drawn === sum("epochs")) return;
      drawn = sum("epochs");
      const largest = Math.max(0, ...evoked.averages.flatMap(({ mean_uv }) => mean_uv.map(Math.abs)));
      const spanUv = [10, 20, 40].find((span) => span >= largest) ?? 100;
      fill(charts, electrodes?.sites.map(({ name }) => chart(name, evoked, spanUv)));
      setText(caption, drawn === 0 ? "" : `Channel ${channel}, with two standard errors. Markers are within ${clock_error_ms.toFixed(1)} ms of the EEG's clock.`);
    },
  };
}
