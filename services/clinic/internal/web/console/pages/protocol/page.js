// The sensory protocols: live while one runs, and otherwise ready to start one.

import { get, getAll } from "../../api/client.js";
import { newestSession } from "../../api/sessions.js";
import { mayTreat } from "../../shell/account.js";
import { linkButton } from "../../ui/controls.js";
import { h } from "../../ui/dom.js";
import { card, empty, hint, table, tabs } from "../../ui/layout.js";
import { badge, notice } from "../../ui/notice.js";
import { clock, dayAndTime, whyStopped } from "../../ui/words.js";
import { patientHeading, readPatient, screeningNotices } from "../patient/frame.js";
import { kindOf, protocolNames } from "./kinds.js";
import { liveProtocol } from "./live.js";
import { startForm } from "./start.js";

/** @param {Session} session */
const reportAddress = ({ patient_id, session_id }) => `#/patients/${patient_id}/protocols/report/${session_id}`;

/** @param {Session} session */
const cells = (session) => [
  h("a", { class: "row-link", href: reportAddress(session) }, dayAndTime(session.start_time)),
  [protocolNames[kindOf(session)], " ", session.interrupted && badge("warning", "Stopped"), " ", session.simulated && badge("info", "Simulated")],
  clock((Date.parse(session.end_time ?? "") - Date.parse(session.start_time)) / 1000),
];

/** @param {Session} session */
const endNotice = (session) => session.interrupted
  ? notice("warning", "The last protocol was stopped.", whyStopped(session.end_reason))
  : notice("good", "The last protocol has ended.", "", linkButton("Open its report", reportAddress(session), "primary"));

/** @type {Page} */
export async function protocolsPage({ parts: [id, chosen], signal }) {
  const [patient, newest] = await Promise.all([readPatient(id), newestSession(id)]);
  const top = patientHeading(patient, "protocols");
  if (newest && !newest.end_time) {
    return [top, newest.protocol ? liveProtocol(newest, signal)
      : card("", empty("Another session is running", hint("A protocol can start once it has ended."), linkButton("Go to it", `#/patients/${id}/walk`)))];
  }
  /** @type {[Session[], {stations: Station[]}]} */
  const [past, { stations }] = await Promise.all([getAll(`/patients/${id}/sessions`, "sessions", { kind: "SESSION_KIND_PROTOCOL" }), get("/stations")]);
  const kind = /** @type {ProtocolKind} */ (chosen ?? (past[0] ? kindOf(past[0]) : "evoked"));
  return [
    top, screeningNotices(patient), newest?.protocol && endNotice(newest),
    mayTreat() && patient.blocks.length === 0 && [
      tabs("Protocol", `#/patients/${id}/protocols`, protocolNames, kind),
      startForm({ patient, stations, signal }, kind, past.find((session) => kindOf(session) === kind)),
    ],
    past.length > 0 ? card("Earlier protocols", table(["Report", "Protocol", "Time"], past.map(cells)))
      : !mayTreat() && card("", empty("No protocols yet", hint("Each one's report shows here."))),
  ];
}
