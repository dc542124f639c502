// Everyone who is in a session now.

import { get } from "../api/client.js";
import { repeat } from "../api/time.js";
import { fill, h, refill } from "../ui/dom.js";
import { card, empty, heading, hint, tile } from "../ui/layout.js";
import { badge, explain, notice } from "../ui/notice.js";
import { clock, modes, sentence } from "../ui/words.js";

/** @param {BoardEntry} entry */
function entryCard(entry) {
  const isWalk = entry.kind === "SESSION_KIND_WALK";
  const isProtocol = entry.kind === "SESSION_KIND_PROTOCOL";
  const { station_id, device_id } = entry.equipment;
  return h("a", { class: "card stack", href: `#/patients/${entry.patient_id}/${isProtocol ? "protocols" : "walk"}`, tabindex: 0 },
    h("h2", "", h("bdi", "", entry.patient)),
    h("div", "row",
      (isWalk || isProtocol) && entry.paused ? badge("warning", "Paused") : badge("good", isWalk ? modes[entry.mode] : isProtocol ? "Sensory protocol" : "Finding thresholds"),
      entry.simulated && badge("info", "Simulated")),
    h("dl", "tiles plain", tile("Time", clock((Date.now() - Date.parse(entry.start_time)) / 1000)), isWalk && tile("Strides", entry.strides)),
    hint(`Station ${station_id} · ${device_id ? `stimulator ${device_id}` : "no stimulator"}`));
}

/** @type {Page} */
export async function boardPage({ signal }) {
  const [trouble, board] = [h("div"), h("div")];
  repeat(2000, signal, async () => {
    try {
      /** @type {{entries: BoardEntry[], problem: string}} */
      const { entries, problem } = await get("/board", undefined, { withinMs: 4000 });
      fill(trouble, problem && notice("warning", "The board may be incomplete.", sentence(problem)));
      refill(board, entries.length > 0
        ? h("div", "cards", entries.map(entryCard))
        : card("", empty("Nobody is walking now", hint("A session shows here as soon as it starts, at any station."))));
    } catch (error) {
      fill(trouble, notice("warning", "Not live.", explain(error)));
    }
  });
  return [heading("Board"), trouble, board];
}
