// Talks to the server. An answer with an `error` is a refusal, and has changed nothing.
import { toast } from "./dom.js";
import { store, takeState, update } from "./store.js";

const IDLE_MS = 2000;
const CUT_OFF = { error: "The server does not answer. Is standoff serve still running?", fields: {} };

async function answerOf(path, query, options) {
  const held = store.parts;
  try {
    const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, options);
    const answer = await response.json();
    if (answer.state) takeState(answer.state, held);
    store.isCutOff = false;
    return answer;
  } catch {
    update({ isCutOff: true });
    return CUT_OFF;
  }
}

export const get = (path, query = {}) => answerOf(path, query);

// For what leaves the study as it is.
export async function ask(action, body = {}) {
  const headers = { "Content-Type": "application/json" };
  const answer = await answerOf(action, store.keys, { method: "POST", headers, body: JSON.stringify(body) });
  if (!store.changes) update();
  follow();
  return answer;
}

let queue = Promise.resolve();

// Changes reach the server in order. From the moment that one is made, the results count as out of date.
export function change(action, body) {
  update({ changes: store.changes + 1 });
  const answered = queue.then(() => ask(action, body));
  queue = answered.then(() => update({ changes: store.changes - 1 })).catch(reportError);
  return answered;
}

export async function orToast(answered) {
  const answer = await answered;
  if (answer.error) toast(answer.error, true);
  return answer;
}

export function upload(files, onProgress) {
  const request = new XMLHttpRequest();
  const query = new URLSearchParams(
    files.flatMap((file) => [
      ["name", file.name],
      ["size", file.size],
    ]),
  );
  const answered = new Promise((resolve) => {
    request.onload = () => resolve(request.response ?? CUT_OFF);
    request.onerror = () => resolve({ error: "The file could not be sent. Is another program writing it?" });
    request.onabort = () => resolve({ files: [], all: [] });
  });
  request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
  request.responseType = "json";
  request.open("POST", `api/upload?${query}`);
  request.send(new Blob(files));
  return { answered, cancel: () => request.abort() };
}

const isBusy = () =>
  store.status?.assessing ||
  !store.parts.results ||
  Object.values(store.status.jobs).some((job) => job.state === "running");
let isFollowing = false;
let idleTimer;

// While there is work, the server holds each request until something changes. Otherwise it is asked now and then,
// which is also when it looks for changes on disk.
async function follow() {
  if (isFollowing) return;
  isFollowing = true;
  clearTimeout(idleTimer);
  try {
    while (!store.isCutOff && store.status && isBusy()) {
      if ((await get("state", { ...store.keys, after: store.serial })).error) break;
      update();
    }
  } finally {
    isFollowing = false;
    if (!store.isCutOff) idleTimer = setTimeout(refresh, IDLE_MS);
  }
}

export async function refresh() {
  await get("state", store.keys);
  update();
  follow();
}
