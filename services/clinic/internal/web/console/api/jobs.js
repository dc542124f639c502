// Uploads and analysis jobs.

import { get, post, remove, request } from "./client.js";
import { sleep } from "./time.js";

/** @param {File} file */
export const pathOf = (file) => file.webkitRelativePath || file.name;

/** @param {File[]} files @param {string} owner @param {AbortSignal} signal @returns {Promise<string>} its id */
export async function upload(files, owner, signal) {
  const body = new FormData();
  for (const file of files) body.append("file", file, pathOf(file));
  const response = await request(`/uploads?owner=${owner}`, { method: "POST", body, signal });
  return (await response.json()).upload.upload_id;
}

/**
 * Erases what only a page needed. What is left over can be erased under Analyses.
 * @param {string} path
 */
export const discard = (path) => remove(path, { keepalive: true }).catch(() => {});

/** @param {JobSpec} spec @param {string} owner @returns {Promise<Job>} */
export const submit = async (spec, owner) => (await post("/jobs", { spec, owner })).job;

/** @param {Job} job */
export const isUnderWay = (job) => job.state === "JOB_STATE_QUEUED" || job.state === "JOB_STATE_RUNNING";

/**
 * Returns the job once it has ended. It polls, as a stream would hold a connection.
 * @param {Job} job @param {AbortSignal} signal @param {(job: Job) => void} show
 */
export async function follow(job, signal, show) {
  while (isUnderWay(job)) {
    show(job);
    await sleep(document.hidden ? 3000 : 400);
    signal.throwIfAborted();
    ({ job } = await get(`/jobs/${job.job_id}`));
  }
  return job;
}

/**
 * A result's file, under /v1.
 * @param {Job} job @param {string} name
 */
export const filePath = (job, name) => `/jobs/${job.job_id}/files/${encodeURIComponent(name)}`;
