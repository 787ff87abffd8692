// The map itself, and what it has in view.
import { byId } from "../dom.js";
import { MOST_LABELS, newMap, placeLabels } from "../map/base.js";
import { store, subscribe, turbines } from "../store.js";

const NEAR_ACROSS_M = 200_000;
// The turbines' canvas is drawn anew for each view, so it could not follow an animated zoom.
export const map = newMap({ zoomAnimation: false, minZoom: 1, doubleClickZoom: false }).setView([30, 0], 2);
new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
map.on("moveend", () => placeLabels(map));

// To a tenth of a metre, as it is saved.
export function placeOf(latLng) {
  const { lat, lng } = latLng.wrap();
  const rounded = (degrees) => Number(degrees.toFixed(6));
  return { lat: rounded(lat), lon: rounded(lng) };
}

// On the side of the antimeridian that is in view.
export function nearView({ lat, lon }) {
  return L.latLng(lat, lon + 360 * Math.round((map.getCenter().lng - lon) / 360));
}

// Of a national register, only the sites near the turbines.
function allPlaces() {
  const { radars, lines } = store.parts.study;
  const own = [...turbines().values()].map(({ lat, lon }) => [lat, lon]);
  const sites = radars.map((one) => one.at).concat(lines.flatMap((one) => one.points));
  if (!own.length || radars.length + lines.length <= MOST_LABELS) return own.concat(sites);
  const bounds = L.latLngBounds(own);
  const near = bounds.extend(bounds.getCenter().toBounds(NEAR_ACROSS_M));
  return own.concat(sites.filter((place) => near.contains(place)));
}

export function show(places, maxZoom = 13) {
  if (places.length) map.fitBounds(L.latLngBounds(places), { animate: false, maxZoom, padding: [45, 45] });
}

export const showAll = () => show(allPlaces());
byId("show-all").onclick = showAll;

const tellPosition = (latLng) => {
  const { lat, lon } = placeOf(latLng);
  byId("position").textContent = `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
};
map.on("mousemove", ({ latlng }) => tellPosition(latlng)).on("moveend", () => tellPosition(map.getCenter()));

// A reload comes back to the same view.
let shownStudy;
map.on(
  "moveend",
  () => shownStudy && sessionStorage.setItem("view", JSON.stringify([shownStudy, map.getCenter(), map.getZoom()])),
);
subscribe(() => {
  const study = location.pathname + store.status.folder;
  if (study === shownStudy || !allPlaces().length) return;
  const [saved, centre, zoom] = JSON.parse(sessionStorage.getItem("view") ?? "[]");
  if (saved === study && !shownStudy) map.setView(centre, zoom, { animate: false });
  else showAll();
  shownStudy = study;
});
