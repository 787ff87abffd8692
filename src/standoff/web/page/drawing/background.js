// The relief of whatever is in view, and the radars, links and routes on it.
import { editNamed } from "../forms/editor.js";
import { placeLabels, reliefLayer } from "../map/base.js";
import { sitesLayer } from "../map/layers.js";
import { get } from "../server.js";
import { store, subscribe } from "../store.js";
import { map } from "./map.js";
import { isPicking } from "./picking.js";

const WAIT_MS = 200;
const MOST_ZOOM_IN = 1.5;
const FINEST_ZOOM = 14;
let sites;
let sitesKey;
let terrainKey;
let relief;
let timer;

function drawSites() {
  if (sitesKey === store.keys.study) return;
  sitesKey = store.keys.study;
  sites?.remove();
  sites = sitesLayer(store.parts.study).addTo(map);
  sites.on("click", ({ propagatedFrom: { site } }) => isPicking() || site.kind || editNamed(site.name));
  placeLabels(map);
}

const clamp = (value, most) => Math.max(-most, Math.min(most, value));

// West, south, east and north, as the server takes them.
export function boundsInView(margin) {
  const view = map.getBounds().pad(margin);
  const middle = clamp(view.getCenter().lng, 360);
  const half = Math.min((view.getEast() - view.getWest()) / 2, 179);
  return [middle - half, clamp(view.getSouth(), 84), middle + half, clamp(view.getNorth(), 84.5)];
}

async function drawRelief() {
  const zoom = Math.min(map.getZoom(), FINEST_ZOOM);
  const key = terrainKey;
  const isGood = relief?.getBounds().contains(map.getBounds()) && zoom - relief.zoom < MOST_ZOOM_IN;
  if (isGood || !key || !store.parts.study.terrainFiles) return;
  // It would slow the grades down.
  if (store.moving) return laterRelief();
  const picture = await get("relief", { bounds: boundsInView(0.35) });
  if (!picture.url || key !== terrainKey) return;
  const old = relief;
  relief = Object.assign(reliefLayer(picture), { zoom })
    .addTo(map)
    .once("load", () => old?.remove());
}

function laterRelief() {
  clearTimeout(timer);
  timer = setTimeout(drawRelief, WAIT_MS);
}

function followTerrain() {
  const { study } = store.parts;
  if (terrainKey === study.terrainKey) return;
  terrainKey = study.terrainKey;
  map.getContainer().classList.toggle("is-sea", Boolean(terrainKey) && !study.terrainFiles);
  map.eachLayer((layer) => "zoom" in layer && layer.remove());
  relief = null;
  laterRelief();
}

map.on("moveend", laterRelief);
subscribe(drawSites);
subscribe(followTerrain);
