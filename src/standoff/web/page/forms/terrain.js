// The three ways to give a study its ground: files, a download, or open sea.
import { button, caption, element, select, toast, withAttributes } from "../dom.js";
import { cancel, jobOf, run } from "../jobs.js";
import { ask, change, orToast } from "../server.js";
import { store, subscribe } from "../store.js";
import { chooseFiles } from "./dropping.js";
import { edit } from "./editor.js";

const DATASETS = [
  ["glo-30", "30 m cells"],
  ["glo-90", "90 m cells"],
];
const terrain = () => store.parts.study.document.terrain;
let dataset = DATASETS[0][0];
let counted = {};
let usedJob;

// If it is refused, the form opens with the cause, where a missing CRS can be given.
export async function setTerrain(keys) {
  const value = { ...terrain(), ...keys };
  const answer = await change("set", { key: "terrain", value, was: terrain() });
  if (answer.error) edit("terrain", null, value, answer);
  return answer;
}

export const addTerrainFiles = (names) =>
  setTerrain({ files: [...new Set([...names, ...[terrain()?.files ?? []].flat()])] });

export function terrainChoices(onChosen = () => {}) {
  const cells = withAttributes(select(DATASETS, dataset), { "aria-label": "Cells of the terrain to fetch" });
  cells.oninput = (event) => {
    event.stopPropagation();
    dataset = cells.value;
    count();
  };
  const fetch = button(
    "Fetch",
    () => {
      onChosen();
      run("terrain", { dataset }).then((answer) => answer?.error && toast(answer.error, true));
    },
    "fetch rest",
  );
  const sea = button(terrain()?.files ? "The rest is sea" : "Open sea", () => {
    onChosen();
    setTerrain({ outside: "sea" });
  });
  queueMicrotask(count);
  return element(
    "div",
    "",
    element("p", "row", fetch, cells),
    caption("Fetching uses the network. It gets the Copernicus tiles between the turbines and each radar and link."),
    element(
      "p",
      "row",
      button("From files…", () => chooseFiles("terrain")),
      terrain()?.outside === "sea" ? "" : sea,
    ),
  );
}

// The button says what it would download for the study as it stands, and cannot be pressed until it does.
async function count() {
  const buttons = [...document.querySelectorAll("button.fetch")];
  const key = `${store.keys.turbines} ${dataset} ${jobOf("terrain")?.number}`;
  if (!buttons.length) return;
  const { needed, tiles, megabytes, error } = counted.key === key ? counted : {};
  const words = error
    ? "Fetch: place something first"
    : needed
      ? `Fetch ${tiles}, up to ${megabytes.toLocaleString("en")} MB`
      : needed === 0
        ? "Use the tiles already fetched"
        : "Counting the tiles…";
  for (const node of buttons)
    Object.assign(node, {
      textContent: words,
      title: error ?? "",
      disabled: needed === undefined || Boolean(jobOf("terrain")?.isRunning),
    });
  if (counted.key === key || counted.isAsking || store.moving) return;
  counted = { isAsking: true };
  counted = { ...(await ask("count-tiles", { options: { dataset } })), key };
  count();
}

// Also after a reload in the middle of a download.
function useFetched() {
  const job = jobOf("terrain");
  if (!job?.result || job.number === usedJob || store.status.trial) return;
  usedJob = job.number;
  if (job.result.error) cancel("terrain");
  else orToast(change("use-tiles"));
}

subscribe(count);
subscribe(useFetched);
