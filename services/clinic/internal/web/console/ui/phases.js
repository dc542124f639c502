// The phases of a stride, in the walk report's colours.

/**
 * The lengths are those of a typical slow stride.
 * @type {{id: Phase, name: string, initials: string, colour: string, typicalMs: number}[]}
 */
export const phases = [
  { id: "PHASE_HEEL_CONTACT", name: "Heel contact", initials: "HC", colour: "#56b4e9", typicalMs: 210 },
  { id: "PHASE_MID_STANCE", name: "Mid-stance", initials: "MS", colour: "#009e73", typicalMs: 420 },
  { id: "PHASE_PUSH_OFF", name: "Push-off", initials: "PO", colour: "#f0e442", typicalMs: 240 },
  { id: "PHASE_INITIAL_SWING", name: "Initial swing", initials: "IS", colour: "#e69f00", typicalMs: 260 },
  { id: "PHASE_TERMINAL_SWING", name: "Terminal swing", initials: "TS", colour: "#cc79a7", typicalMs: 270 },
];

/** @param {Phase | undefined} id */
export const phaseOf = (id) => phases.find((phase) => phase.id === id);
