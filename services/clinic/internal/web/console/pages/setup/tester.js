// Testing one muscle, and marking its currents.

import { button } from "../../ui/controls.js";
import { h, setText } from "../../ui/dom.js";
import { hint } from "../../ui/layout.js";
import { holdButton } from "./hold.js";

/**
 * Each keeps motor threshold ≤ working current ≤ pain threshold.
 * @type {{name: string, sign: string, isPain?: boolean, mark(channel: Channel, ma: number): Partial<Channel>}[]}
 */
const marks = [
  { name: "motor threshold", sign: "The first movement", mark: (c, ma) => ({ motor_threshold_ma: ma, current_ma: Math.max(c.current_ma, ma) }) },
  { name: "working current", sign: "A useful movement", mark: (c, ma) => ({ current_ma: ma, motor_threshold_ma: Math.min(c.motor_threshold_ma, ma) }) },
  {
    name: "pain threshold", sign: "The most that is tolerated", isPain: true,
    mark: (c, ma) => ({ pain_threshold_ma: ma, current_ma: Math.min(c.current_ma, ma), motor_threshold_ma: Math.min(c.motor_threshold_ma, ma) }),
  },
];

/**
 * @param {{session: Session, signal: AbortSignal}} run @param {{channel: Channel, currentMa: number}} test
 * @param {number} stepMa @param {(channel: Channel) => number} ceiling @param {() => void} onMark
 */
export function tester({ session, signal }, test, stepMa, ceiling, onMark) {
  const [value, state] = [h("b"), h("p", { class: "hint", role: "status" })];
  /** A current can be marked only once the patient has felt it. */
  let feltMa = 0;

  const hold = holdButton(session, signal, () => ({ channel: test.channel.number, current_ma: test.currentMa }), (givenMa) => {
    feltMa = Math.max(feltMa, givenMa);
    show(givenMa);
  });
  const markButtons = marks.map(({ name, sign, mark }) => button([h("strong", "", `Mark ${name}`), h("small", "", sign)], () => {
    Object.assign(test.channel, mark(test.channel, test.currentMa));
    onMark();
    show();
  }));
  /** @param {number} by */
  const stepper = (by) => button(by > 0 ? `+${by}` : `−${-by}`, () => {
    const top = Math.floor(ceiling(test.channel) / stepMa) * stepMa;
    test.currentMa = Math.max(0, Math.min(top, test.currentMa + by));
    show();
  }, { "aria-label": `${Math.abs(by)} mA ${by > 0 ? "more" : "less"}` });

  function show(givenMa = 0) {
    const { currentMa, channel } = test;
    const isFelt = currentMa > 0 && feltMa >= currentMa;
    const isAbovePain = channel.pain_threshold_ma > 0 && currentMa > channel.pain_threshold_ma;
    setText(value, String(currentMa));
    hold.element.disabled = currentMa === 0;
    markButtons.forEach((element, i) => (element.disabled = !isFelt || (isAbovePain && !marks[i].isPain)));
    if (givenMa > 0) setText(state, `Giving ${givenMa} mA${session.emulated ? " (emulated)" : ""}.`);
    else if (isAbovePain) setText(state, `This is above the marked pain threshold of ${channel.pain_threshold_ma} mA.`);
    else if (isFelt) setText(state, `Mark ${currentMa} mA, or go on.`);
    else setText(state, currentMa === 0 ? "Raise the current, then hold the button." : "The burst ends when you let go.");
  }

  const big = Math.floor(5 / stepMa) * stepMa || stepMa;
  return {
    element: h("div", "tester stack",
      h("div", "dial", stepper(-big), stepper(-stepMa), h("output", "", value, " mA"), stepper(stepMa), stepper(big)),
      hold.element, state, h("div", "marks", markButtons), session.warnings.map((warning) => hint(warning))),
    reset() {
      feltMa = 0;
      hold.release();
      show();
    },
  };
}
