// One input of an analysis: files, a folder, or a recorded walk.

import { discard, pathOf, upload } from "../../api/jobs.js";
import { button, field, select } from "../../ui/controls.js";
import { fill, h } from "../../ui/dom.js";
import { hint } from "../../ui/layout.js";
import { bytes, sentence, spelled } from "../../ui/words.js";
import { walkOptions } from "../review/review.js";

/** @param {AnalysisInput} input @param {AbortSignal} signal @param {() => void} changed */
export function inputControl(input, signal, changed) {
  const kind = input.kind.replace("ANALYSIS_INPUT_KIND_", "");
  const takesWalks = kind === "SIGNAL" || kind === "WALK";
  const [chosen, recordings] = [h("div", "stack"), h("div")];
  /** @type {File[]} */
  let files = [];
  let mainPath = "";
  let sessionId = "";
  /** @type {{owner: string, id: Promise<string>} | undefined} */
  let sent;

  /** Erases an upload that no job has taken. */
  function forget() {
    sent?.id.then((id) => discard(`/uploads/${id}`), () => {});
    sent = undefined;
  }
  signal.addEventListener("abort", forget);

  /** @param {File[]} picked */
  function take(picked) {
    forget();
    files = picked;
    const paths = files.map(pathOf);
    const isSeries = kind === "IMAGE" && files.length > 2;
    mainPath = isSeries ? "" : (paths.find((path) => /\.(vhdr|hea|hdr|mhd|nhdr)$|index\.csv$/i.test(path)) ?? paths[0] ?? "");
    const options = { ...(kind === "IMAGE" && { "": "All, as one DICOM series" }), ...Object.fromEntries(paths.map((path) => [path, path])) };
    const size = bytes(String(files.reduce((sum, file) => sum + file.size, 0)));
    fill(chosen, files.length > 0 && h("p", "", h("strong", "", files.length > 1 ? `${files.length} files` : paths[0]), ` · ${size}`),
      files.length > 1 && !input.many && field("The file to open", select(options, mainPath, (path) => {
        mainPath = path;
        changed();
      }), "The others go with it."));
  }

  /** @param {string} label @param {boolean} isFolder */
  function picker(label, isFolder) {
    const dialog = h("input", { type: "file", hidden: true, multiple: true, webkitdirectory: isFolder });
    dialog.onchange = () => {
      take([...(dialog.files ?? [])].filter((file) => !file.name.startsWith(".")));
      dialog.value = sessionId = "";
      for (const list of recordings.querySelectorAll("select")) list.value = "";
      changed();
    };
    return [dialog, button(label, () => dialog.click())];
  }

  /** @param {Session[]} walks */
  function offer(walks) {
    sessionId = "";
    const list = select({ "": walks.length > 0 ? "Or a recorded walk…" : "Choose a patient for their walks", ...walkOptions(walks) }, "", (id) => {
      sessionId = id;
      take([]);
    });
    fill(recordings, takesWalks && Object.assign(list, { disabled: walks.length === 0, ariaLabel: `A recorded walk as ${input.name}` }));
  }

  /**
   * Uploads the files, once.
   * @param {string} owner @returns {Promise<JobInput[]>}
   */
  async function resolve(owner) {
    if (sessionId) return [{ input: input.name, session_id: sessionId }];
    if (files.length === 0) return [];
    if (sent?.owner !== owner) forget();
    const mine = (sent ??= { owner, id: upload(files, owner, signal) });
    const upload_id = await mine.id.catch((error) => {
      if (sent === mine) sent = undefined;
      throw error;
    });
    return (input.many ? files.map(pathOf) : [mainPath]).map((path) => ({ input: input.name, upload_id, path }));
  }

  offer([]);
  return {
    input, offer, resolve,
    keep: () => (sent = undefined),
    element: h("div", { class: "input stack", role: "group", "aria-label": input.name },
      h("div", "", h("h3", "", spelled(input.name), input.optional && " (optional)"), hint(sentence(input.help))),
      h("div", "row", picker("Choose files", false), kind !== "MODEL" && kind !== "TABLE" && picker("Choose a folder", true), recordings), chosen),
  };
}
