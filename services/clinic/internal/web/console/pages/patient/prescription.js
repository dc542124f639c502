// A prescription at a glance.

import { h } from "../../ui/dom.js";
import { hint, table } from "../../ui/layout.js";
import { notice } from "../../ui/notice.js";
import { muscleName, sides } from "../../ui/words.js";

/** @param {Patient} patient @param {Prescription} prescription */
export const wrongLegNotice = ({ affected_side }, { channels }) => !channels.some((channel) => channel.side === affected_side) &&
  notice("warning", "Check the leg.", `The record says that the ${sides[affected_side].toLowerCase()} side is affected, and no channel is on that leg.`);

/** @param {Prescription} prescription @param {Equipment | undefined} equipment */
export function prescriptionSummary({ channels, frequency_hz }, equipment) {
  const used = channels.filter((channel) => !channel.disabled);
  const facts = [
    `${[...new Set(used.map((channel) => sides[channel.side]))].join(" and ") || "No"} leg`, `${frequency_hz} Hz`,
    equipment && [`station ${equipment.station_id || "of this clinic"}`, `sensors: ${equipment.sensor_ids.join(", ") || "none"}`, `stimulator: ${equipment.device_id || "none"}`],
  ];
  return [
    table(["Channel", "Motor", "Working", "Pain", "Width"], used.map((c) => [
      `${c.number} · ${muscleName(c, used)}`, `${c.motor_threshold_ma} mA`, h("strong", "", `${c.current_ma} mA`), `${c.pain_threshold_ma} mA`, `${c.pulse_width_us} µs`,
    ])),
    hint(facts.flat().filter(Boolean).join(" · ")),
  ];
}
