// The map of a report.
import { MOST_LABELS, element, newMap, placeLabels, reliefLayer, streetMapSwitch, tag } from "./base.js";
import { ceilingLayer, shapesLayer, sitesLayer } from "./layers.js";
import { CONFLICT, SEVERE, aboutTurbine, findingsByVictim, turbineKeys } from "./words.js";

const data = JSON.parse(document.getElementById("map-data").textContent);
const controls = document.getElementById("map-controls");
const details = document.getElementById("details");

const map = newMap({ scrollWheelZoom: false });
map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
const reliefBounds = L.latLngBounds(data.relief.bounds);
const places = [...data.radars, ...data.turbines]
  .map((item) => item.at)
  .concat(data.lines.flatMap((line) => line.points));
const inside = data.focus?.length ? data.focus : places.filter((place) => reliefBounds.contains(place));
const home = inside.length > (data.focus ? 0 : 1) && !data.fitsRelief ? L.latLngBounds(inside).pad(0.08) : reliefBounds;
const showAll = () => map.fitBounds(home, { animate: false, maxZoom: 14 });
showAll();
reliefLayer(data.relief).addTo(map);

const switches = [];

function addLayers() {
  for (const layer of data.layers) {
    const group = shapesLayer(layer);
    const box = Object.assign(element("input"), { type: "checkbox" });
    const show = (on) => {
      box.checked = on;
      map[on ? "addLayer" : "removeLayer"](group);
    };
    box.addEventListener("change", () => {
      show(box.checked);
      placeLabels(map);
    });
    show(layer.shown && !layer.waits);
    const label = element("label", "", box, layer.name);
    controls.append(label);
    switches.push({ layer, label, show });
  }
}

// A chosen radar or link brings its own layers. With many layers, only those are offered, and those that are on.
let offered;
function offerLayers(victim) {
  for (const { layer, label, show } of switches.filter((one) => one.layer.owner)) {
    if (victim !== offered) show(layer.shown && (victim === undefined ? !layer.waits : victim === layer.owner));
    label.hidden = data.layers.length > 6 && victim !== layer.owner && !label.control.checked;
  }
  offered = victim;
}

async function addCeiling({ url, tip, shown, meaning = "fits" }) {
  const box = Object.assign(element("input"), { type: "checkbox", checked: shown });
  const slider = Object.assign(element("input"), { id: "tip", type: "range", min: 20, max: 500, step: 2, value: tip });
  slider.setAttribute("aria-label", "Tip height");
  const readout = element("output");
  controls.append(
    element("span", "ceiling", element("label", "", box, `Green where a tip ${meaning}: `), slider, readout),
  );
  const ceiling = await ceilingLayer(url, reliefBounds);
  function update() {
    const share = ceiling.shade(Number(slider.value));
    readout.textContent = `${slider.value} m, on about ${Math.round(100 * share)} % of the mapped ground`;
    map[box.checked ? "addLayer" : "removeLayer"](ceiling.overlay);
  }
  slider.addEventListener("input", () => {
    box.checked = true;
    update();
  });
  box.addEventListener("change", update);
  update();
}

function addSites() {
  sitesLayer(data).addTo(map);
  const present = data.lines.map((line) => line.kind);
  if (data.radars.length) present.push("radar");
  if (data.layers.some((layer) => layer.name.startsWith("Zones"))) present.push("zone");
  for (const key of document.querySelectorAll("#legend [data-key]")) key.hidden = !present.includes(key.dataset.key);
}

const markers = new Map();
const culprits = L.layerGroup().addTo(map);
const guiding = new Set(data.guiding);

function showTurbine(turbine) {
  const close = element("button", "", "×");
  close.setAttribute("aria-label", "Close");
  close.addEventListener("click", () => {
    details.hidden = true;
  });
  function profileOf(victim) {
    const chapter = [...document.querySelectorAll(".chapter")].find((section) => section.dataset.victim === victim);
    return chapter?.querySelector(`[data-profile="${turbine.index}"] svg`)?.cloneNode(true);
  }
  const parts = findingsByVictim(turbine, data, offered).flatMap(({ victim, nodes }) => [
    element("h4", "", victim),
    ...nodes,
    profileOf(victim) ?? "",
  ]);
  details.replaceChildren(
    close,
    element("h3", "", turbine.name),
    element("p", "caption", aboutTurbine(turbine)),
    ...parts,
  );
  if (data.isSummary) details.append(element("p", "caption", "findings.csv has its other findings."));
  details.hidden = false;
  details.scrollTop = 0;
  for (const [other, marker] of markers) marker.getElement().classList.toggle("chosen", other === turbine);
}

// A view gives each turbine a level, which is −1 if it has none, and the ring for a conflict.
function gradeView(label, victim) {
  const counts = (name) => victim === undefined || name === victim;
  function look(turbine) {
    const level = Math.max(
      -1,
      ...turbine.impacts.filter(([one]) => counts(data.victims[one])).map(([, grade]) => grade),
    );
    const conflicts = turbine.findings.filter(
      ([topic, verdict]) => verdict === CONFLICT && counts(data.topics[topic][0]),
    );
    const ring = conflicts.length ? (conflicts.every(([topic]) => guiding.has(topic)) ? "advised" : "broken") : "";
    return { level, ring, isNamed: level === SEVERE || conflicts.length > 0 };
  }
  return { label, victim, words: data.grades, look };
}

function verdictView(label, victim, counts) {
  function look(turbine) {
    const level = Math.max(
      -1,
      ...turbine.findings.filter(([topic]) => counts(data.topics[topic])).map(([, verdict]) => verdict),
    );
    return { level, ring: "", isNamed: level === CONFLICT };
  }
  return { label, victim, words: data.verdicts, look };
}

function views() {
  const victims = [...new Set([...data.victims, ...data.topics.map(([name]) => name)])];
  if (data.compares) return victims.map((when) => verdictView(when, when, ([name]) => name === when));
  const checks = data.isSummary ? [] : data.topics;
  return [
    gradeView("all radars and links"),
    ...victims.map((victim) => gradeView(victim, victim)),
    ...checks.map((topic) => verdictView(`${topic[0]}: ${topic[1]}`, topic[0], (other) => other === topic)),
  ];
}

const keys = element("span", "keys");

function markTurbines(view) {
  const named = [];
  const seen = new Set();
  for (const [turbine, marker] of markers) {
    const { level, ring, isNamed } = view.look(turbine);
    const size = turbine.existing ? 9 : 13;
    const word = view.words[level] ?? "ungraded";
    marker.setOpacity(level >= 0 || ring ? 1 : 0.25);
    marker.setIcon(L.divIcon({ className: `pin ${word} ${ring}`, iconSize: [size, size] }));
    marker.setZIndexOffset(1000 * level + (ring ? 500 : 0));
    seen.add(ring).add(word);
    if (isNamed) named.push(turbine);
  }
  // Paper cannot be clicked, so the gravest have their names beside them.
  culprits.clearLayers();
  if (named.length <= MOST_LABELS) for (const { name, at } of named) culprits.addLayer(tag(name, at, "culprit"));
  keys.replaceChildren(
    ...turbineKeys(
      view.words,
      seen,
      data.turbines.some((turbine) => turbine.existing),
    ),
  );
  if (view.victim !== undefined) keys.prepend(element("b", "paper", view.label));
}

function addTurbines() {
  for (const turbine of data.turbines) {
    const marker = L.marker(turbine.at, { icon: L.divIcon(), title: turbine.name, keyboard: false }).addTo(map);
    markers.set(
      turbine,
      marker.on("click", () => showTurbine(turbine)),
    );
  }
  const choices = views();
  const select = element("select");
  for (const [label, words] of [
    ["Grades", data.grades],
    ["One check's verdicts", data.verdicts],
  ]) {
    const options = choices.filter((view) => view.words === words).map((view) => element("option", "", view.label));
    if (data.compares) select.append(...options);
    else if (options.length) select.append(Object.assign(element("optgroup", "", ...options), { label }));
  }
  select.addEventListener("change", () => {
    markTurbines(choices[select.selectedIndex]);
    offerLayers(choices[select.selectedIndex].victim);
    placeLabels(map);
  });
  controls.prepend(element("label", "", data.compares ? "Layout " : "Show ", select));
  markTurbines(choices[0]);
  document.getElementById("legend").prepend(keys);
  document.addEventListener("click", (event) => {
    const row = event.target.closest("[data-turbine]");
    const turbine = row && data.turbines.find(({ index }) => index === Number(row.dataset.turbine));
    if (!turbine) return;
    showTurbine(turbine);
    map.panTo(turbine.at, { animate: false });
    map.panBy([Math.min(details.offsetWidth, map.getSize().x / 2) / 2, 0], { animate: false });
    map.getContainer().scrollIntoView({ block: "center" });
  });
}

addLayers();
addSites();
if (data.turbines.length) {
  addTurbines();
  offerLayers();
}
if (data.ceiling) addCeiling(data.ceiling);
controls.append(streetMapSwitch(map, data.streetMap));
placeLabels(map);
map.on("moveend", () => placeLabels(map));

// The print layout is not known yet when this event fires, so the map takes a size that fits A4.
function resize(width, height) {
  Object.assign(map.getContainer().style, { width, height });
  map.invalidateSize({ animate: false });
  showAll();
  placeLabels(map);
}
addEventListener("beforeprint", () => resize("178mm", "125mm"));
addEventListener("afterprint", () => resize("", ""));
