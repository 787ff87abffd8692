// The study's name, undo and saving; the first screen; and the alarm for what needs the user at once.
import { button, byId, caption, element, rebuild, showDialog, toast } from "../dom.js";
import { stopPicking } from "../drawing/picking.js";
import { chooseFiles } from "../forms/dropping.js";
import { closeEditor } from "../forms/editor.js";
import { formFoot, showFaults } from "../forms/faults.js";
import { textField } from "../forms/fields.js";
import { change, get, orToast, refresh } from "../server.js";
import { store, subscribe, update } from "../store.js";

let isBlankWanted = false;
let lastNotice;

export function open(study) {
  stopPicking();
  closeEditor();
  isBlankWanted = false;
  return orToast(change("open", { study })).then(() => update({ tab: "study" }));
}

// It fills itself in.
export function otherStudies() {
  const node = element("p", "row");
  get("studies").then(
    ({ studies = [] }) =>
      studies.length &&
      node.append("Also in this folder:", ...studies.map((name) => button(name, () => open(name), "plain"))),
  );
  return node;
}

function smallDialog(title, body, verb, act) {
  const dialog = Object.assign(element("dialog"), { ariaLabel: title });
  const form = element(
    "form",
    "",
    element("h2", "head", title),
    element("div", "body", ...body),
    formFoot(
      element("button", "primary", verb),
      button("Cancel", () => dialog.close()),
    ),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    const answer = await act();
    if (answer?.error)
      showFaults(form, { error: answer.error, fields: form.elements.name ? { name: answer.error } : {} })?.focus();
    else dialog.close();
  };
  dialog.append(form);
  showDialog(dialog);
}

function saveAs() {
  const hint = "It goes into the same folder, with its own copy of each layout. This study's files stay as they are.";
  const name = textField(
    { label: "Name of the new study", type: "text", hint },
    store.status.file.replace(/(-(\d+))?\.toml$/, (...parts) => `-${Number(parts[2] ?? 1) + 1}`),
    "name",
  );
  smallDialog("Save as", [name.node], "Save", () => change("save", { name: name.read() ?? "" }));
  name.input.select();
}

export function revert() {
  smallDialog(
    "Read the files again?",
    [caption("Your unsaved changes are dropped, and cannot be brought back.")],
    "Drop my changes",
    () => open("saved"),
  );
}

// A button that is switched off keeps the focus, so that a run of undos does not lose the place.
const ACTIONS = {
  undo: () => orToast(change("undo")),
  redo: () => orToast(change("redo")),
  save: () => orToast(change("save")),
  "save-as": saveAs,
  "close-example": () => open("home"),
  example: () => open("example"),
  choose: () => chooseFiles(),
  blank: () => {
    isBlankWanted = true;
    toast("To see where you are, tick the street map under the map. Or place a radar by typing its position.");
    update();
    byId("tab-study").focus();
  },
};
for (const [id, act] of Object.entries(ACTIONS)) byId(id).onclick = () => byId(id).ariaDisabled === "true" || act();

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea");
  const id = { s: "save", z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!id || (isTyping && id !== "save")) return;
  event.preventDefault();
  if (document.querySelector("dialog[open]") || store.moving?.isDropped === false) return;
  // A size or a position that is being typed is taken first.
  if (isTyping) event.target.dispatchEvent(new Event("change", { bubbles: true }));
  if (store.changes) ACTIONS[id]();
  else byId(id).click();
});

function showHeader() {
  const { status } = store;
  const name = String(store.parts.study.document.name ?? status.file.replace(/\.toml$/, ""));
  const isUnsaved = status.unsaved.length > 0;
  byId("title").textContent = name;
  document.title = `${isUnsaved ? "• " : ""}${name} – Standoff`;
  const words = isUnsaved ? "Not saved" : status.exists ? `Saved as ${status.file}` : "";
  Object.assign(byId("saved"), {
    textContent: words,
    className: isUnsaved ? "caption is-unsaved" : "caption",
    title: status.folder,
  });
  byId("close-example").hidden = !status.isExample;
  for (const id of ["undo", "redo"]) {
    const key = id === "undo" ? "Ctrl+Z" : "Ctrl+Y";
    Object.assign(byId(id), {
      ariaDisabled: !status[id] || Boolean(status.trial),
      title: status[id] ? `${byId(id).textContent}: ${status[id]} (${key})` : "",
    });
  }
  byId("save").ariaDisabled = !isUnsaved || Boolean(status.trial);
  byId("save-as").ariaDisabled = !(isUnsaved || status.exists) || Boolean(status.trial);
}

function showWelcome() {
  const { exists, unsaved, redo, folder } = store.status;
  const welcome = byId("welcome");
  const isShown = !exists && !unsaved.length && !redo && !isBlankWanted && byId("editor").hidden;
  if (isShown === !welcome.hidden) return;
  welcome.hidden = !isShown;
  for (const node of document.querySelectorAll("header, main")) node.inert = isShown;
  byId("folder").textContent = folder;
  if (isShown) byId("others").replaceChildren(otherStudies());
  if (isShown) welcome.firstElementChild.append(byId("toast"));
  else byId("under-map").prepend(byId("toast"));
  byId(isShown ? "choose" : "tab-study").focus();
}

function showAlarm() {
  const {
    conflicts,
    isKept,
    notice: [number, text],
  } = store.status;
  rebuild(byId("alarm"), [store.isCutOff, conflicts, isKept], () => {
    if (store.isCutOff)
      return [
        element("b", "", "The server has stopped."),
        "Start standoff serve again, and use the address that it prints.",
        button("Try again", refresh),
      ];
    if (conflicts.length) {
      const told = `${conflicts.join(" and ")} changed on disk. The page still shows your version, and will not overwrite the other.`;
      return [element("b", "", told), button("Save mine as…", saveAs), button("Take the one on disk…", revert)];
    }
    return isKept
      ? []
      : ["This folder takes no file, so changes can be tried but not saved. Copy the study to another folder."];
  });
  // A reload does not say the last thing again.
  lastNotice ??= sessionStorage.getItem("notice");
  if (text && lastNotice !== location.pathname + number) toast(text);
  sessionStorage.setItem("notice", (lastNotice = location.pathname + number));
}

for (const show of [showHeader, showWelcome, showAlarm]) subscribe(show);
