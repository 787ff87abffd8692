// Takes the files that are dropped anywhere on the page, or chosen.
import { button, byId, element, showDialog, toast } from "../dom.js";
import { ask, upload } from "../server.js";
import { store } from "../store.js";
import { closeEditor } from "./editor.js";
import { takeTable } from "./table_dialog.js";
import { addTerrainFiles } from "./terrain.js";

const picker = byId("picker");
const suffixOf = (name) => name.toLowerCase().match(/\.[^.]*$/)?.[0];
const isRead = ({ name }) => !name.startsWith(".") && suffixOf(name) in store.forms.uploads.bytes;

// The server has the same limits. This spares the wait.
function tooLarge(files) {
  const { bytes, bytesAtOnce, files: mostFiles } = store.forms.uploads;
  const limit = (file) => bytes[suffixOf(file.name)];
  const large = files.find((file) => file.size > limit(file));
  if (large)
    return `${large.name}: it is larger than the limit of ${(limit(large) / 2 ** 20).toLocaleString("en")} MiB. Split it.`;
  const isTooMuch = files.length > mostFiles || files.reduce((sum, file) => sum + file.size, 0) > bytesAtOnce;
  return isTooMuch ? `Drop at most ${mostFiles} files, and ${bytesAtOnce / 2 ** 30} GiB, at once.` : "";
}

// Into the study's folder. Resolves with the server's answer, and has shown any refusal.
export async function copyIn(offered) {
  // A GIS leaves files of its own beside a layer. If none is of a kind that is read, the server says why by the name alone.
  const known = offered.filter(isRead);
  const files = known.length ? known : [new File([], offered[0].name)];
  const others = known.length ? offered.filter((file) => !isRead(file)).map((file) => file.name) : [];
  let answer = { error: tooLarge(files) };
  if (!answer.error) {
    const bar = element("progress");
    const dialog = element("dialog");
    const { answered, cancel } = upload(files, (share) =>
      share < 1 ? (bar.value = share) : bar.removeAttribute("value"),
    );
    dialog.append(
      element(
        "p",
        "body row",
        `Reading ${files[0].name}`,
        bar,
        button("Cancel", () => dialog.close()),
      ),
    );
    const timer = setTimeout(() => showDialog(dialog).then(cancel), 300);
    answer = await answered;
    clearTimeout(timer);
    dialog.close();
  }
  toast(
    answer.error ??
      (others.length ? `Left out, as the page does not read them: ${others.slice(0, 5).join(", ")}.` : ""),
    true,
  );
  return { files: [], all: [], ...answer };
}

let wantedKind;

// `kind` is what the user has said that the file holds.
export function chooseFiles(kind) {
  wantedKind = kind;
  picker.click();
}

async function take(files, saidKind) {
  if (!files.length || document.querySelector("dialog[open]")) return;
  if (store.status.trial) return toast("A change is on trial. Accept it or drop it first.", true);
  const { files: guessed, all } = await copyIn(files);
  const found = guessed.map(({ name, kind }) => ({
    name,
    kind: ["terrain", "pattern"].includes(kind) ? kind : (saidKind ?? kind),
  }));
  const named = (kind) => found.filter((file) => file.kind === kind).map((file) => file.name);
  if (named("pattern").length)
    toast(`${named("pattern").join(", ")} is in the folder. Name it as the antenna pattern of a link's end.`);
  const tables = found.filter((file) => !["terrain", "pattern"].includes(file.kind));
  // A plant's other files are its includes.
  const isPlant = tables.length > 1 && tables.every(({ name }) => /\.ya?ml$/i.test(name));
  let isTaken = tables.length < found.length;
  if (tables.length || named("terrain").length) closeEditor();
  for (const { name, kind } of tables) if (!(isPlant && isTaken)) isTaken = (await takeTable(name, kind)) || isTaken;
  if (named("terrain").length) await addTerrainFiles(named("terrain"));
  if (!isTaken && all.length) ask("discard", { names: all });
}

picker.onchange = () => {
  const files = [...picker.files];
  picker.value = "";
  take(files, wantedKind);
  wantedKind = undefined;
};

async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files;
    for (const inner of batch) files.push(...(await filesIn(inner)));
  }
}

let coverTimer;
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  byId("drop-cover").hidden = false;
  clearTimeout(coverTimer);
  coverTimer = setTimeout(() => {
    byId("drop-cover").hidden = true;
  }, 400);
});
addEventListener("drop", async (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  byId("drop-cover").hidden = true;
  const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  const files = entries.some((entry) => entry.isDirectory)
    ? (await Promise.all(entries.map((entry) => filesIn(entry)))).flat()
    : [...event.dataTransfer.files];
  if (files.length) take(files);
  else toast("The folder is empty.", true);
});
