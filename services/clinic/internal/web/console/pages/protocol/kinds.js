// The three sensory protocols.

/** @type {Record<ProtocolKind, string>} */
export const protocolNames = { evoked: "Evoked potentials", feedback: "EMG feedback", coding: "Vibrotactile coding" };

/** @param {Session} session @returns {ProtocolKind} */
export const kindOf = ({ protocol }) => (protocol?.evoked ? "evoked" : protocol?.feedback ? "feedback" : "coding");
