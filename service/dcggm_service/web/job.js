// Following one job to its end.

import { request, requestJson } from "./api.js";
import { byId, counted, reporting } from "./dom.js";
import { readLabel } from "./label.js";
import { showResult, summarise } from "./result.js";
import { reopen } from "./session.js";

const PAUSE_MILLISECONDS = 2000;
let following = null;

/** Leaves whichever job was shown before. With no id, none is shown. */
export async function follow(id) {
  following?.abort();
  const { signal } = (following = new AbortController());
  byId("result").hidden = byId("job").hidden = true;
  byId("welcome").hidden = false;
  if (!id) return;
  const path = `v1/jobs/${encodeURIComponent(id)}`;
  byId("cancel").onclick = reporting(() => request(`${path}/cancel`, { method: "POST" }));

  let job = await requestJson(path, { signal });
  showJob(job);
  byId("job").scrollIntoView({ block: "nearest" });
  const showSettings = await reopen(job);
  while (!job.finished_at) job = (await poll(path, signal)) ?? job;
  if (job.error) throw new Error(job.error.detail);
  if (job.status !== "succeeded") return;
  const result = await requestJson(`${path}/result?precision=false`, { signal });
  showSettings?.(result);
  byId("status").textContent = summarise(result);
  await showResult(result, path, signal);
}

/** A job outlives a restart of the service, so the page waits one out. */
async function poll(path, signal) {
  try {
    const job = await requestJson(path, { headers: { Prefer: "wait=1" }, signal });
    showJob(job);
    return job;
  } catch (error) {
    if (!error.passing) throw error;
    byId("status").textContent = "Waiting for the service to come back…";
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MILLISECONDS));
    return null;
  }
}

function timeLeft(seconds) {
  if (!seconds) return "";
  return `, about ${seconds < 90 ? counted(seconds, "second") : counted(Math.round(seconds / 60), "minute")} left`;
}

function showJob({ kind, status, progress: { done, total, seconds_left }, finished_at, label }) {
  const accounts = {
    queued: "is waiting for a worker",
    running: total > 1 ? `is running: ${done} of ${total} steps done${timeLeft(seconds_left)}` : "is running",
    canceled: "was canceled",
  };
  byId("title").textContent = readLabel(label).title ?? "";
  byId("status").textContent = `The ${kind} ${accounts[status] ?? status}.`;
  byId("progress").hidden = byId("cancel").hidden = Boolean(finished_at);
  if (done) Object.assign(byId("progress"), { max: total, value: done });
  else byId("progress").removeAttribute("value");
  byId("welcome").hidden = true;
  byId("job").hidden = false;
}
