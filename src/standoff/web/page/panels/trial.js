// A repair or a cure that is on show, to be accepted or dropped.
import { button, byId, element, rebuild } from "../dom.js";
import { show } from "../drawing/map.js";
import { stopPicking } from "../drawing/picking.js";
import { closeEditor } from "../forms/editor.js";
import { change, orToast } from "../server.js";
import { store, subscribe, turbines, turbinesOf, update } from "../store.js";

const panel = byId("trial");

async function end(accept) {
  await orToast(change("end-trial", { accept }));
  byId(`tab-${store.tab}`).focus();
}

function begin() {
  stopPicking();
  closeEditor();
  const isChanged = (old) => ["lat", "lon", "hub"].some((key) => turbines().get(old.id)?.[key] !== old[key]);
  show([...turbinesOf(store.parts.baselineTurbines).values()].filter(isChanged).map(({ lat, lon }) => [lat, lon]));
  // Not a button: a key that was meant for something else must not accept it.
  panel.focus();
  update({ tab: "plan" });
}

subscribe(() => {
  const { trial } = store.status;
  const isNew = trial && !panel.children.length;
  rebuild(panel, trial, () =>
    trial
      ? [
          element("b", "rest", `On trial: ${trial.title}`),
          button("Accept", () => end(true), "primary"),
          button("Drop", () => end(false)),
        ]
      : [],
  );
  if (isNew) queueMicrotask(begin);
});
