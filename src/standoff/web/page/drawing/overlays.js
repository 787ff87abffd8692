// What the checks draw, and the shading of where a turbine may stand. Each goes as soon as it is out of date.
import { byId, caption, element, rebuild } from "../dom.js";
import { jobOf } from "../jobs.js";
import { placeLabels } from "../map/base.js";
import { ceilingLayer, shapesLayer } from "../map/layers.js";
import { get } from "../server.js";
import { isCurrent, store, subscribe, update } from "../store.js";
import { map } from "./map.js";

const WAIT_MS = 400;
const MOST_OPEN_ZONES = 2;
const menu = byId("layers");
const switched = new Map();
// Zones and corridors hold while only the turbines change.
let drawn = { layers: [] };
let asked;
let timer;

const holds = (layer) =>
  drawn.study === store.keys.study && (layer.stays || (drawn.key === store.keys.results && isCurrent()));

// Many radars' rings would be a tangle, so only the gravest have theirs, or the one whose grades are shown.
function isOn(layer) {
  if (switched.has(layer.name)) return switched.get(layer.name);
  if (!layer.stays || store.victim) return layer.stays && layer.owner === store.victim;
  return (
    !layer.name.startsWith("Zones") ||
    drawn.layers.filter((one) => one.name.startsWith("Zones")).indexOf(layer) < MOST_OPEN_ZONES
  );
}

export const showsZones = () =>
  drawn.layers.some((layer) => layer.name.startsWith("Zones") && isOn(layer) && holds(layer));

async function fetchLayers() {
  if (!isCurrent() || store.moving || asked === store.keys.results) return;
  asked = store.keys.results;
  const study = store.keys.study;
  const { key, layers } = await get("layers");
  if (key !== asked || !layers) return;
  for (const layer of drawn.layers) layer.group?.remove();
  drawn = { key, study, layers };
  update();
}

// Drawing them takes longer than an assessment, so they are fetched only when they are wanted and the user rests.
function followLayers() {
  const isWanted =
    menu.open || drawn.study !== store.keys.study || drawn.layers.some((layer) => isOn(layer) && !layer.stays);
  clearTimeout(timer);
  if (isWanted && store.assessed) timer = setTimeout(fetchLayers, WAIT_MS);
  let hasChanged = false;
  for (const layer of drawn.layers) {
    const isShown = isOn(layer) && holds(layer);
    if (isShown === Boolean(layer.group && map.hasLayer(layer.group))) continue;
    layer.group ??= shapesLayer(layer);
    map[isShown ? "addLayer" : "removeLayer"](layer.group);
    hasChanged = true;
  }
  if (hasChanged) placeLabels(map);
  listLayers();
}

function listLayers() {
  const isWaiting = store.assessed && drawn.key !== store.keys.results;
  const layers = store.assessed ? drawn.layers : [];
  rebuild(byId("layer-list"), [isWaiting, layers.map((layer) => [layer.name, isOn(layer)])], () => [
    ...layers.map((layer) => {
      const box = Object.assign(element("input"), { type: "checkbox", checked: isOn(layer) });
      box.onchange = () => {
        switched.set(layer.name, box.checked);
        update();
      };
      box.dataset.name = layer.name;
      return element("label", "", box, layer.name);
    }),
    caption(isWaiting ? "Drawing them for this layout…" : layers.length ? "" : "There are none yet."),
  ]);
}

menu.addEventListener("toggle", () => update());
menu.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") Object.assign(menu, { open: false }).firstChild.focus();
});
addEventListener(
  "pointerdown",
  ({ target }) => {
    menu.open &&= menu.contains(target);
  },
  { capture: true },
);

let shading = {};

export function shownShading() {
  const job = jobOf("shade");
  return job?.isCurrent && job.result?.url ? job.result : null;
}

async function followShading() {
  const result = shownShading();
  if (result === (shading.result ?? null)) return;
  shading.group?.remove();
  const own = (shading = { result });
  if (!result) return;
  const { overlay, shade } = await ceilingLayer(result.url, result.bounds);
  if (own !== shading) return;
  shade(result.tip);
  // Beyond the frame nothing was worked out.
  const frame = L.rectangle(result.bounds, {
    color: "#007846",
    weight: 1.5,
    dashArray: "4 4",
    fill: false,
    interactive: false,
  });
  own.group = L.layerGroup([overlay, frame]).addTo(map);
}

subscribe(followLayers);
subscribe(followShading);
