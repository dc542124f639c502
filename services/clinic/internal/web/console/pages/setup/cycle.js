// A picture of the gait cycle, on which a burst's ends are dragged or moved with the arrow keys.

import { h } from "../../ui/dom.js";
import { phaseOf, phases } from "../../ui/phases.js";
import { spelled } from "../../ui/words.js";

/** @typedef {"from" | "until"} End */

const strideMs = phases.reduce((sum, phase) => sum + phase.typicalMs, 0);

/**
 * Where a moment falls, as a share of the stride from heel contact.
 * @param {Moment} moment
 */
function place({ event, share, lead_ms }) {
  const at = phases.findIndex((phase) => phase.id === event);
  const ms = phases.slice(0, at).reduce((sum, phase) => sum + phase.typicalMs, share * phases[at].typicalMs - lead_ms);
  return ((ms + strideMs) % strideMs) / strideMs;
}

/**
 * The places that an end can be moved to: each tenth of each phase.
 * @type {Moment[]}
 */
const stops = phases.flatMap(({ id }) => Array.from({ length: 10 }, (_, tenth) => ({ event: id, share: tenth / 10, lead_ms: 0, otherwise: "PHASE_UNSPECIFIED" })));

/** @param {number} share of the stride */
const nearestStop = (share) => stops.reduce((best, stop, i) => (Math.abs(place(stop) - share) < Math.abs(place(stops[best]) - share) ? i : best), 0);

/**
 * The phase that is some steps after another.
 * @param {Phase} id @param {number} steps
 */
export const phaseAfter = (id, steps) => phases[(phases.findIndex((phase) => phase.id === id) + steps + phases.length) % phases.length];

/** @param {Moment} moment */
export function momentText({ event, share, lead_ms }) {
  const name = phaseOf(event)?.name.toLowerCase();
  if (lead_ms > 0) return `${lead_ms} ms before ${name}`;
  return share > 0 ? `${Math.round(100 * share)}% into ${name}` : `the start of ${name}`;
}

/** @param {Burst} burst */
const length = (burst) => (place(burst.until) - place(burst.from) + 1) % 1;

/**
 * Refuses to take one end past the other, which would turn a short burst into a whole stride.
 * @param {Burst} burst @param {End} end @param {Moment} stop
 */
function move(burst, end, stop) {
  const { otherwise } = burst[end];
  const isStillBeside = otherwise === stop.event || (stop.share > 0 && otherwise === phaseAfter(stop.event, 1).id);
  const next = { ...burst, [end]: { ...stop, otherwise: isStillBeside ? otherwise : stop.otherwise } };
  const isCrossed = next.from.event === next.until.event && next.from.share >= next.until.share;
  if (!isCrossed && Math.abs(length(next) - length(burst)) < 0.5) Object.assign(burst, next);
}

/** @param {number} share */
const percent = (share) => `${100 * share}%`;

export const phaseRuler = () => h("div", "ruler", phases.map(({ name, colour, typicalMs }) => {
  const part = h("span", "", name);
  part.style.width = percent(typicalMs / strideMs);
  part.style.setProperty("--phase", colour);
  return part;
}));

/** @param {Burst} burst @param {() => void} onMove */
export function burstTrack(burst, onMove) {
  const bars = [h("i"), h("i")];
  const handles = { from: handle("from"), until: handle("until") };
  const element = h("div", "track", phaseRuler(), bars, handles.from, handles.until);
  element.firstElementChild?.setAttribute("aria-hidden", "true");

  /** @param {End} end */
  function handle(end) {
    const grip = h("span", { class: "grip", role: "slider", tabindex: 0, "aria-label": `${spelled(burst.muscle)} ${end === "from" ? "starts" : "ends"}` });
    const moveTo = (/** @type {number} */ stop) => {
      move(burst, end, stops[(stop + stops.length) % stops.length]);
      show();
      onMove();
    };
    grip.onpointerdown = (event) => grip.setPointerCapture(event.pointerId);
    grip.onpointermove = (event) => {
      if (!grip.hasPointerCapture(event.pointerId)) return;
      const box = element.getBoundingClientRect();
      // Past either edge it goes on round the stride.
      moveTo(nearestStop(((event.clientX - box.left) / box.width + 1) % 1));
    };
    grip.onkeydown = (event) => {
      const by = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!by) return;
      event.preventDefault();
      moveTo(nearestStop(place(burst[end])) + by);
    };
    return grip;
  }

  function show() {
    const [from, until] = [place(burst.from), place(burst.until)];
    const spans = from <= until ? [[from, until], [0, 0]] : [[from, 1], [0, until]];
    bars.forEach((bar, i) => Object.assign(bar.style, { left: percent(spans[i][0]), width: percent(spans[i][1] - spans[i][0]), opacity: 0.35 + 0.65 * burst.level }));
    for (const end of /** @type {End[]} */ (["from", "until"])) {
      handles[end].style.left = percent(place(burst[end]));
      Object.assign(handles[end], { ariaValueNow: Math.round(100 * place(burst[end])), ariaValueText: momentText(burst[end]) });
    }
  }

  show();
  return { element, show };
}
