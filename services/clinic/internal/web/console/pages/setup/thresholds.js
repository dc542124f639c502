// Arming for test bursts, under a ceiling that only the therapist raises.

import { startForPage } from "../../api/sessions.js";
import { onAbort } from "../../api/time.js";
import { currentStep, deviceOf, known, stationEvents } from "../../shell/stations.js";
import { button } from "../../ui/controls.js";
import { fill, h, refill } from "../../ui/dom.js";
import { card, empty, hint } from "../../ui/layout.js";
import { badge, notice } from "../../ui/notice.js";
import { muscleName, whyStopped } from "../../ui/words.js";
import { screeningNotices } from "../patient/frame.js";
import { atRest } from "./draft.js";
import { tester } from "./tester.js";

const firstCeilingMa = 20;
const ceilingStepMa = 10;
const mostMaPerCm2 = 2;

/**
 * The most that the gateway allows on a channel's electrode.
 * @param {{electrode_cm2: number, pulse_width_us: number}} channel @param {number} frequencyHz
 */
export const densityLimit = (channel, frequencyHz) => Math.floor((mostMaPerCm2 * channel.electrode_cm2) / Math.sqrt(2e-6 * channel.pulse_width_us * frequencyHz));

/** @param {SetUp} setUp */
export function thresholdsStep({ patient, draft, stations, signal, keep }) {
  const { prescription, equipment } = draft;
  const device = deviceOf(stations, equipment);
  const channels = prescription.channels.filter((channel) => !channel.disabled);
  if (patient.blocks.length > 0) return screeningNotices(patient);
  if (!device || channels.length === 0) return card("", empty("Nothing to test", hint("Choose a stimulator in step 1, and use a channel in step 3.")));

  const [list, stage] = [h("div", "muscles"), h("section", "card stack")];
  const test = { channel: channels[0], currentMa: 0 };
  const limit = (/** @type {Channel} */ channel) => Math.min(device.limits.max_current_ma, densityLimit(channel, prescription.frequency_hz));
  let showTester = () => {};

  function showList() {
    refill(list, channels.map((channel) => button([
      h("strong", "", `${channel.number} · ${muscleName(channel, channels)}`),
      channel.pain_threshold_ma > 0 ? badge("good", "Marked") : badge("", channel.current_ma > 0 ? "No pain threshold" : "To do"),
      h("small", "", `Motor ${channel.motor_threshold_ma} · working ${channel.current_ma} · pain ${channel.pain_threshold_ma} mA`),
    ], () => {
      Object.assign(test, { channel, currentMa: 0 });
      showList();
      showTester();
    }, { "aria-pressed": String(channel === test.channel) })));
  }

  /** @param {string} [why] the last test ended */
  function showStart(why) {
    showTester = () => {};
    fill(stage, why && notice("warning", "Output is off.", whyStopped(why)), empty("Find the thresholds",
      hint(`Seat the patient, with the electrodes on. Each muscle starts at 0 mA, and no test passes ${firstCeilingMa} mA until you raise that ceiling.`),
      button("Arm for testing", () => {
        test.currentMa = 0;
        return arm(firstCeilingMa);
      }, "primary large")));
  }

  /** @param {number} ceilingMa */
  async function arm(ceilingMa) {
    const ceiling = (/** @type {Channel} */ channel) => Math.min(ceilingMa, limit(channel));
    const run = await startForPage(patient, { kind: "SESSION_KIND_THRESHOLDS", equipment, draft: atRest(prescription, ceiling) }, signal);
    const armedAt = performance.now();
    let why = "";
    onAbort(run.signal, () => showStart(why));
    if (run.signal.aborted) return;
    stationEvents.addEventListener("change", () => {
      const now = deviceOf(known.stations, equipment);
      if (known.askedAt < armedAt || !now || (now.state === "DEVICE_STATE_ARMED" && now.session_id === run.session.session_id)) return;
      why = now.cause || "the session has ended";
      run.end();
    }, { signal: run.signal });

    const controls = tester(run, test, currentStep(device), ceiling, () => {
      keep();
      showList();
    });
    const [title, raise] = [h("h2"), h("div", "row")];
    showTester = () => {
      const next = Math.min(ceilingMa + ceilingStepMa, limit(test.channel));
      fill(title, muscleName(test.channel, channels));
      fill(raise, hint(`Test ceiling: ${ceiling(test.channel)} mA`), next > ceilingMa && button(`Raise to ${next} mA`, () => {
        run.end();
        fill(stage, empty("Arming again…"));
        return arm(next).catch((error) => showStart(error.message));
      }), button("Disarm", run.end));
      controls.reset();
    };
    fill(stage, h("div", "heading", title, raise), controls.element);
    showTester();
  }

  showList();
  showStart();
  return [screeningNotices(patient), h("div", "testing", list, stage)];
}
