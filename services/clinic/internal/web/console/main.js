// The console's pages, by address.

import { accountPage } from "./pages/account.js";
import { adminPage } from "./pages/admin/admin.js";
import { cataloguePage } from "./pages/analyses/catalogue.js";
import { analysisPage } from "./pages/analyses/form.js";
import { jobPage } from "./pages/analyses/job.js";
import { boardPage } from "./pages/board.js";
import { logInPage } from "./pages/login.js";
import { newPatientPage } from "./pages/patient/form.js";
import { patientsPage } from "./pages/patient/list.js";
import { recordPage } from "./pages/patient/record.js";
import { protocolsPage } from "./pages/protocol/page.js";
import { protocolReportPage } from "./pages/protocol/report.js";
import { reportPage } from "./pages/review/report.js";
import { reviewPage } from "./pages/review/review.js";
import { setUpPage } from "./pages/setup/setup.js";
import { walkPage } from "./pages/walk/walk.js";
import { mountFrame } from "./shell/frame.js";
import { startRouter } from "./shell/router.js";

await startRouter(mountFrame(), logInPage, [
  { path: /^\/(?:patients)?$/, page: patientsPage },
  { path: /^\/patients\/new$/, page: newPatientPage, least: "ROLE_THERAPIST" },
  { path: /^\/patients\/([\w-]+)\/record$/, page: recordPage, least: "ROLE_THERAPIST" },
  { path: /^\/patients\/([\w-]+)\/setup(?:\/(\w+))?$/, page: setUpPage, least: "ROLE_THERAPIST" },
  { path: /^\/patients\/([\w-]+)\/walk$/, page: walkPage },
  { path: /^\/patients\/([\w-]+)\/protocols(?:\/(evoked|feedback|coding))?$/, page: protocolsPage },
  { path: /^\/patients\/([\w-]+)\/protocols\/report\/([\w-]+)$/, page: protocolReportPage },
  { path: /^\/patients\/([\w-]+)\/review$/, page: reviewPage },
  { path: /^\/patients\/([\w-]+)\/review\/([\w-]+)$/, page: reportPage },
  { path: /^\/analyses$/, page: cataloguePage },
  { path: /^\/analyses\/jobs\/([\w-]+)$/, page: jobPage },
  { path: /^\/analyses\/(score|image|train)\/([\w-]+)$/, page: analysisPage },
  { path: /^\/board$/, page: boardPage },
  { path: /^\/admin(?:\/(\w+)(?:\/([\w-]+))?)?$/, page: adminPage, least: "ROLE_ADMINISTRATOR" },
  { path: /^\/account$/, page: accountPage },
]);
