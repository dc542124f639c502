// The slice viewer. The server draws the slices, by the analysis `image slices`.

import { get } from "../../api/client.js";
import { discard, filePath, follow, submit } from "../../api/jobs.js";
import { onAbort } from "../../api/time.js";
import { select } from "../../ui/controls.js";
import { fill, h, setText } from "../../ui/dom.js";
import { hint } from "../../ui/layout.js";
import { explain, notice } from "../../ui/notice.js";
import { sentence } from "../../ui/words.js";

/** @typedef {{axis: number, flipped: boolean, pixel_mm: number, towards?: string}} Edge */
/** @typedef {{size: number[], axis: number, across: Edge, down: Edge, modality?: string, files: string[]}} Geometry as in slices.json */
/** @typedef {{value: string, addEventListener: EventTarget["addEventListener"]}} PointField */
/** @typedef {{point?: PointField, fixed?: string}} Marked the field that a click fills, or else a point that is only shown */

/** @type {Record<string, string>} */
const planes = { z: "Slices along z", y: "Slices along y", x: "Slices along x" };

/** Level and width, in Hounsfield units. */
const ctWindows = { "": "Automatic window", "40,400": "Soft tissue", "40,80": "Brain", "-600,1500": "Lung", "400,1800": "Bone" };

/**
 * Turns a voxel's index into a pixel's, and back.
 * @param {Geometry} geometry @param {Edge} edge @param {number} index
 */
const turned = ({ size }, { axis, flipped }, index) => (flipped ? size[axis] - 1 - index : index);

/** @param {Job} job @param {Geometry} geometry @param {AbortSignal} signal @param {Marked} marked */
function stack(job, geometry, signal, { point, fixed }) {
  const { size, axis, across, down, files } = geometry;
  const [image, marker, where] = [h("img", { alt: "A slice of the image", draggable: "false" }), h("i", { hidden: true }), h("output")];
  const view = h("div", { class: point ? "slice placing" : "slice", tabindex: point && 0, "aria-label": point && "The arrow keys move the point" }, image, marker,
    across.towards && h("span", "across", across.towards), down.towards && h("span", "down", down.towards));
  const shape = (size[across.axis] * across.pixel_mm) / (size[down.axis] * down.pixel_mm);
  Object.assign(view.style, { aspectRatio: shape, maxWidth: `${60 * shape}vh` });
  function placed() {
    const text = point?.value ?? fixed;
    return text ? [...text.split(",").map(Number), 0].slice(0, 3) : undefined;
  }
  const slider = h("input", { type: "range", min: 0, max: files.length - 1, value: placed()?.[axis] ?? files.length >> 1, "aria-label": "Slice" });
  /** The slice that is on the screen, which a click refers to. One loads at a time. */
  let shown = -1;
  let loading = -1;

  function show() {
    if (loading < 0 && shown !== slider.valueAsNumber) image.src = `/v1${filePath(job, files[(loading = slider.valueAsNumber)])}`;
    setText(where, shown < 0 ? "" : `${"xyz"[axis]} = ${shown}`);
    const voxel = placed();
    marker.hidden = voxel?.[axis] !== shown;
    if (!voxel) return;
    [marker.style.left, marker.style.top] = [across, down].map((edge) => `${(100 * (turned(geometry, edge, voxel[edge.axis]) + 0.5)) / size[edge.axis]}%`);
  }

  /** @param {number[]} pixel its column and row */
  function place(pixel) {
    if (!point || shown < 0) return;
    const voxel = [shown, shown, shown];
    [across, down].forEach((edge, i) => (voxel[edge.axis] = turned(geometry, edge, Math.max(0, Math.min(size[edge.axis] - 1, Math.floor(pixel[i]))))));
    point.value = voxel.slice(0, size[2] > 1 ? 3 : 2).join(",");
    show();
  }

  image.onload = () => {
    [shown, loading] = [loading, -1];
    show();
  };
  image.onerror = () => {
    shown = loading = -1;
    setText(where, "Not loaded");
  };
  slider.oninput = show;
  point?.addEventListener("input", show, { signal });
  view.onclick = (event) => {
    const box = image.getBoundingClientRect();
    place([((event.clientX - box.left) / box.width) * size[across.axis], ((event.clientY - box.top) / box.height) * size[down.axis]]);
  };
  view.onkeydown = (event) => {
    const by = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!by) return;
    event.preventDefault();
    const voxel = placed() ?? size.map((length) => length >> 1);
    place([across, down].map((edge, i) => turned(geometry, edge, voxel[edge.axis]) + by[i] * (event.shiftKey ? 10 : 1)));
  };
  show();
  return [h("div", "lightbox", view), files.length > 1 && h("div", "slider", slider, where)];
}

/** @param {JobInput[]} inputs @param {string} owner @param {AbortSignal} signal @param {Marked} marked */
export function sliceViewer(inputs, owner, signal, marked) {
  const [body, tools] = [h("div", "stack"), h("div", "row")];
  const plane = Object.assign(select(planes, "z", draw), { ariaLabel: "Plane" });
  const shading = Object.assign(select(ctWindows, "", draw), { ariaLabel: "Window" });
  let drawing = new AbortController();

  async function draw() {
    drawing.abort();
    const until = AbortSignal.any([signal, (drawing = new AbortController()).signal]);
    const [level, width] = shading.value.split(",");
    const settings = [{ name: "axis", value: plane.value }, ...(width ? [{ name: "level", value: level }, { name: "width", value: width }] : [])];
    fill(body, h("progress", { "aria-label": "Drawing the slices" }), hint("Drawing the slices…"));
    try {
      const queued = await submit({ family: "ANALYSIS_FAMILY_IMAGE", analysis: "slices", inputs, settings }, owner);
      onAbort(until, () => discard(`/jobs/${queued.job_id}`));
      const job = await follow(queued, until, () => {});
      if (!job.result) throw new Error(sentence(job.failure || "it was cancelled"));
      /** @type {Geometry} */
      const geometry = await get(filePath(job, "slices.json"));
      until.throwIfAborted();
      fill(tools, geometry.size[2] > 1 && plane, geometry.modality === "CT" && shading, marked.point && hint("Press on the image to place the point."));
      fill(body, stack(job, geometry, until, marked));
    } catch (error) {
      if (!until.aborted) fill(body, notice("danger", "The image cannot be shown.", explain(error)));
    }
  }

  draw();
  return [tools, body];
}
