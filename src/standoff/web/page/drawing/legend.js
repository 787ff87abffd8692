// The keys under the map.
import { byId, element, rebuild } from "../dom.js";
import { turbineKeys } from "../map/words.js";
import { shownMarks, store, subscribe } from "../store.js";
import { showsZones, shownShading } from "./overlays.js";

subscribe(() => {
  const marks = shownMarks();
  const { radars, lines, terrainFiles, terrainKey } = store.parts.study;
  const shading = shownShading();
  const seen = {
    broken: marks?.rings.includes("b"),
    advised: marks?.rings.includes("a"),
    ungraded: marks?.grades.includes("-"),
  };
  const keys = [
    ["waiting", "not graded yet", true],
    ["former", store.status.trial ? "where it was" : "where it is saved", Boolean(store.parts.baselineTurbines)],
    ["shaded", `a tip of ${Math.round(shading?.tip)} m may stand`, Boolean(shading)],
    ["radar", "radar", radars.length],
    ...["link", "route"].map((kind) => [kind, kind, lines.some((line) => line.kind === kind)]),
    ["zone", "edge of a zone", showsZones()],
    ["void", "no terrain data", terrainFiles || !terrainKey],
  ].filter(([, , isThere]) => isThere);
  const hasExisting = store.parts.turbines.existing?.includes(true);
  rebuild(byId("legend"), [seen, keys, hasExisting, store.victim], () => [
    store.victim ? element("b", "", `For ${store.victim}:`) : "",
    ...turbineKeys(store.forms.grades, new Set(Object.keys(seen).filter((name) => seen[name])), hasExisting),
    ...keys.map(([name, meaning]) => element("span", "", element("i", `key ${name}`), meaning)),
  ]);
});
