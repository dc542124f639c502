// The form of one analysis, made from its descriptor.

import { get } from "../../api/client.js";
import { submit } from "../../api/jobs.js";
import { go } from "../../shell/router.js";
import { form, linkButton } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { card, folded, heading, hint } from "../../ui/layout.js";
import { complain } from "../../ui/notice.js";
import { sentence } from "../../ui/words.js";
import { endedWalks } from "../review/review.js";
import { familyOf } from "./catalogue.js";
import { inputControl } from "./input.js";
import { ownerPicker } from "./owner.js";
import { parameterControl } from "./parameter.js";
import { sliceViewer } from "./slices.js";

/** @type {Page} */
export async function analysisPage({ parts: [family, name], signal }) {
  /** @type {{analysis: Analysis}} */
  const { analysis } = await get(`/analyses/${familyOf(family)}/${name}`);
  const parameters = analysis.parameters.map(parameterControl);
  const point = parameters.find(({ parameter }) => parameter.kind === "ANALYSIS_PARAMETER_KIND_POINT");
  const viewer = h("div");
  let owner = "";
  let viewing = new AbortController();

  /** Shows the main image, so that the point can be placed on it. */
  async function showImage() {
    if (!point) return;
    viewing.abort();
    const until = AbortSignal.any([signal, (viewing = new AbortController()).signal]);
    fill(viewer, hint("Uploading…"));
    const [image] = await inputs[0].resolve(owner).catch((error) => (complain(error), []));
    if (until.aborted) return;
    fill(viewer, image && card("Place the point", sliceViewer([{ ...image, input: "" }], owner, until, { point: point.input })));
  }

  const inputs = analysis.inputs.map((input, i) => inputControl(input, signal, () => {
    if (i > 0) return;
    // A point belongs to the image that it was placed on.
    if (point) point.input.value = "";
    showImage();
  }));
  const picker = await ownerPicker(async (patientId) => {
    owner = patientId;
    for (const input of inputs) input.offer([]);
    showImage();
    const walks = patientId ? await endedWalks(patientId) : [];
    if (owner === patientId) for (const input of inputs) input.offer(walks.filter((walk) => walk.summary?.duration_s));
  });

  async function run() {
    const files = [];
    for (const { input, resolve } of inputs) {
      const given = await resolve(owner);
      if (given.length === 0 && !input.optional) throw new Error(`choose a file for “${input.name}”`);
      files.push(...given);
    }
    const job = await submit({ family: analysis.family, analysis: name, inputs: files, settings: parameters.flatMap(({ settings }) => settings()) }, owner);
    for (const input of inputs) input.keep();
    go(`/analyses/jobs/${job.job_id}`);
  }

  const [needed, optional] = [true, false].map((isNeeded) =>
    parameters.filter((control) => (control.parameter.required || control === point) === isNeeded).map(({ element }) => element));
  return [
    heading(analysis.title, linkButton("All analyses", "#/analyses")), hint(sentence(analysis.summary)),
    form("Run the analysis", run,
      card("Data", picker, inputs.map(({ element }) => element)), viewer,
      parameters.length > 0 && card("", needed.length > 0 && h("div", "fields", needed), optional.length > 0 && folded("Settings", h("div", "fields", optional)))),
    analysis.citations.map((citation) => hint(citation)),
  ];
}
