// Long work: starting it, its progress over the map, and its results.
import { button, byId, element, rebuild, withAttributes } from "./dom.js";
import { ask, get } from "./server.js";
import { store, subscribe, update } from "./store.js";

const TITLES = {
  repair: "Repairing",
  cures: "Trying cures",
  shade: "Shading",
  report: "Making the report",
  terrain: "Fetching terrain",
};
const results = new Map();
const waiting = new Map();

// A job with its `result`, once that is here. It holds for the study only while `isCurrent`.
export function jobOf(kind) {
  const job = store.status.jobs[kind];
  const result = results.get(kind)?.number === job?.number ? results.get(kind)?.result : undefined;
  return (
    job && {
      number: job.number,
      victim: job.victim,
      result,
      isRunning: !result,
      isCurrent: job.isCurrent && !store.isCutOff,
    }
  );
}

// Resolves with its result or its refusal, or with null if it is cancelled.
export async function run(kind, options = {}) {
  const answer = await ask("start", { kind, options });
  if (answer.error) return answer;
  waiting.get(kind)?.resolve(null);
  return new Promise((resolve) => {
    waiting.set(kind, { number: answer.state.status.jobs[kind]?.number, resolve });
    collect();
  });
}

export const cancel = (kind) => ask("cancel", { kind });

function collect() {
  for (const [kind, job] of Object.entries(store.status.jobs)) {
    if (job.state === "running" || results.get(kind)?.number === job.number) continue;
    results.set(kind, { number: job.number });
    get("job", { kind }).then((answer) => {
      results.set(kind, answer);
      update();
    });
  }
  for (const [kind, { number, resolve }] of waiting) {
    const job = jobOf(kind);
    if (job?.number === number && job?.isRunning) continue;
    waiting.delete(kind);
    resolve(job?.number === number ? job?.result : null);
  }
}

function showProgress() {
  const running = Object.entries(store.status.jobs).filter(([, job]) => job.state === "running");
  const strip = byId("jobs");
  rebuild(
    strip,
    running.map(([kind]) => kind),
    () =>
      running.map(([kind]) =>
        element(
          "p",
          "row",
          element("b", "", TITLES[kind]),
          withAttributes(element("progress"), { "aria-label": TITLES[kind] }),
          element("span", "caption rest"),
          button("Cancel", () => cancel(kind), "", kind),
        ),
      ),
  );
  running.forEach(
    (
      [
        ,
        {
          progress: { done, total, step, seconds },
        },
      ],
      i,
    ) => {
      const [, bar, words] = strip.children[i].children;
      if (total > 1) bar.value = done / total;
      else bar.removeAttribute("value");
      words.textContent = `${step}, ${Math.floor(seconds)} s`;
    },
  );
}

subscribe(collect);
subscribe(showProgress);
