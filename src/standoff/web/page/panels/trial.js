// A repair or a cure that is on show, to be accepted or dropped.
import { bullets, button, byId, element, rebuild } from "../dom.js";
import { closeEditor } from "../forms/editor.js";
import { stopPicking } from "../drawing/picking.js";
import { change, orToast } from "../server.js";
import { store, subscribe } from "../store.js";

const panel = byId("trial");

async function end(accept) {
  await orToast(change("end-trial", { accept }));
  byId(`tab-${store.tab}`).focus();
}

subscribe(() => {
  const { trial } = store.status, isNew = trial && !panel.children.length;
  rebuild(panel, trial, () => (trial ? [
    element("div", "row", element("b", "rest", `On trial: ${trial.title}`), button("Accept", () => end(true), "primary"), button("Drop", () => end(false))),
    trial.lines.length ? Object.assign(element("div", "lines", element("p", "", trial.lines[0]), bullets(trial.lines.slice(1))), { tabIndex: 0 }) : "",
  ] : []));
  if (!isNew) return;
  stopPicking();
  closeEditor();
  // Only from the form that began it: a key meant for something else must not accept it.
  if (byId("plan").contains(document.activeElement) || document.activeElement === document.body) panel.querySelector("button").focus();
});
