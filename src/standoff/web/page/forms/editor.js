// A form beside the map, for one table of the study. Its places have handles on the map.
import { button, byId, element, toast } from "../dom.js";
import { map, nearView, placeOf, show } from "../drawing/map.js";
import { lineStyle } from "../map/layers.js";
import { change } from "../server.js";
import { store, tables } from "../store.js";
import { formFoot, showFaults } from "./faults.js";
import { parsed } from "./fields.js";
import { FILE_KEYS, isFromFile, studyForm } from "./study_form.js";
import { editFileTable } from "./table_dialog.js";
import { terrainChoices } from "./terrain.js";

export const TITLES = {
  name: "Study's name",
  terrain: "Terrain",
  atmosphere: "Atmosphere",
  wind: "Wind rose",
  scope: "Scope",
  limits: "Limits",
  rules: "Own rules",
  farm: "Farm",
  radar: "Radar",
  link: "Link",
  route: "Route",
  sensitive_site: "Sensitive site",
};
const panel = byId("editor");
const handles = L.layerGroup().addTo(map);
const SITE_ZOOM = 11;
let opener;

export function closeEditor() {
  if (panel.hidden) return;
  panel.hidden = true;
  panel.replaceChildren();
  handles.clearLayers();
  const again = [...document.querySelectorAll("button[data-name]")].find(
    (node) => node.dataset.name === opener?.dataset.name,
  );
  (opener?.isConnected ? opener : (again ?? byId("tab-study"))).focus();
}

const degreesIn = (input) => (input?.value.trim() ? parsed({ type: "number" }, input.value.trim()) : NaN);

function placesIn(form) {
  return [...form.querySelectorAll('[name$="lat"]')]
    .map((lat) => {
      const lon = form.elements[lat.name.replace(/lat$/, "lon")];
      const place = { lat: degreesIn(lat), lon: degreesIn(lon) };
      return Math.abs(place.lat) <= 90 && Math.abs(place.lon) <= 360
        ? { inputs: { lat, lon }, at: nearView(place) }
        : null;
    })
    .filter(Boolean);
}

function drawHandles(form, key) {
  handles.clearLayers();
  const places = placesIn(form);
  const line = L.polyline(
    places.map(({ at }) => at),
    { ...lineStyle(key), interactive: false },
  ).addTo(handles);
  const icon = L.divIcon({ className: "handle", iconSize: [16, 16] });
  for (const place of places) {
    L.marker(place.at, { icon, draggable: true, keyboard: false, zIndexOffset: 10_000 })
      .addTo(handles)
      .on("drag", ({ latlng }) => {
        place.at = latlng;
        for (const [axis, degrees] of Object.entries(placeOf(latlng))) place.inputs[axis].value = degrees;
        line.setLatLngs(places.map(({ at }) => at));
      });
  }
}

function bringIntoView(places) {
  if (map.getZoom() < 5 || !places.some((at) => map.getBounds().contains(at))) show(places, SITE_ZOOM);
}

// `index` is null for a table that is new, or the only one of its kind. `refusal` is shown from the start.
export function edit(key, index, start, refusal) {
  const was = key in FILE_KEYS ? tables(key)[index] : store.parts.study.document[key];
  const value = start ?? was;
  if (isFromFile(key, value?.constructor === Object ? value : {})) return editFileTable(key, index);
  if (panel.hidden) opener = document.activeElement;
  const fields = studyForm(key, value);
  const isNew = key in FILE_KEYS && index === null;
  async function submit(wanted) {
    const answer = await change("set", { key, index, value: wanted, was });
    if (answer.error) return showFaults(form, answer)?.focus();
    bringIntoView(placesIn(form).map(({ at }) => at));
    closeEditor();
    if (wanted === undefined && key in FILE_KEYS) toast(`${was.name ?? "It"} is removed. Undo brings it back.`);
  }
  const remove = key in FILE_KEYS && !isNew ? button("Remove", () => submit(undefined)) : "";
  const form = element(
    "form",
    "",
    element("h2", "", isNew ? `New ${TITLES[key].toLowerCase()}` : (was?.name ?? TITLES[key])),
    element("div", "body", key === "terrain" ? terrainChoices(closeEditor) : "", fields.node),
    formFoot(
      element("button", "primary", isNew ? "Add" : "Apply"),
      button("Cancel", closeEditor),
      element("span", "rest"),
      remove,
    ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(fields.read() ?? (key in FILE_KEYS || key === "terrain" ? {} : undefined));
  };
  form.oninput = () => drawHandles(form, key);
  form.addEventListener("keydown", ({ key: pressed }) => pressed === "Escape" && closeEditor());
  panel.replaceChildren(form);
  panel.hidden = false;
  drawHandles(form, key);
  if (!isNew) bringIntoView(placesIn(form).map(({ at }) => at));
  ((refusal && showFaults(form, refusal)) || form.querySelector(".body :is(input, select, textarea, button)"))?.focus();
  if (isNew) form.elements.name.select();
}

// The table that gives a radar or link: its own, or else the first that is read from a file.
export function editNamed(name, lacks = []) {
  const isLink = store.parts.study.lines.some((line) => line.name === name);
  const key = isLink ? "link" : "radar";
  const own = tables(key).findIndex((table) => table.name === name);
  const index = own >= 0 ? own : tables(key).findIndex((table) => "table" in table);
  const fields = Object.fromEntries(lacks.map((lacking) => [lacking, "A check needs this."]));
  if (index >= 0) edit(key, index, undefined, lacks.length ? { fields } : undefined);
}
