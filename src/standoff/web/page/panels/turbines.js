// The list of turbines, or the selected one with its sizes, its terrain profile and its findings.
import { button, byId, caption, counted, element, mark, rebuild, select as choice, withAttributes } from "../dom.js";
import { deleteSelected, select, selectNext } from "../drawing/moving.js";
import { map, placeOf } from "../drawing/map.js";
import { clearFaults, showFaults } from "../forms/faults.js";
import { textField } from "../forms/fields.js";
import { aboutTurbine, findingsByVictim } from "../map/words.js";
import { change, get } from "../server.js";
import { isCurrent, lookOf, shownMarks, store, subscribe, turbines, update } from "../store.js";

const MOST_LISTED = 100;
const LEAST_ZOOM = 13;
const LABELS = { hub: "Hub height", rotor: "Rotor diameter", lat: "Latitude", lon: "Longitude" };

const search = withAttributes(element("input", "rest"), {
  type: "search",
  placeholder: "Find a turbine",
  "aria-label": "Find a turbine",
});
const list = element("div", "list");
const listing = element("div", "", element("p", "row", search), list);
search.oninput = () => update();
search.addEventListener("keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());

function goTo(id) {
  const { lat, lon } = turbines().get(id);
  map.setView([lat, lon], Math.max(map.getZoom(), LEAST_ZOOM), { animate: false });
  select(id);
}

function showList() {
  list.classList.toggle("is-stale", Boolean(store.assessed) && !isCurrent());
  rebuild(list, [store.keys.turbines, store.assessed?.key, store.victim, search.value], () => {
    const wanted = search.value.trim().toLowerCase();
    const marks = store.assessed?.turbines === turbines() && shownMarks();
    const found = [...turbines().values()]
      .filter(({ id }) => id.toLowerCase().includes(wanted))
      .map((turbine) => ({ ...turbine, ...(marks ? lookOf(marks, turbine.index) : {}) }))
      .sort(
        (a, b) => a.isExisting - b.isExisting || b.level - a.level || (b.ring === "broken") - (a.ring === "broken"),
      );
    const about = ({ grade, ring, isExisting }) =>
      [isExisting && "existing", ring === "broken" && "breaks a limit", grade === "ungraded" ? "not assessed" : grade]
        .filter(Boolean)
        .join(", ");
    const rows = found
      .slice(0, MOST_LISTED)
      .map((one) =>
        button(
          [one.grade ? mark(one.grade, one.id) : one.id, element("span", "caption", about(one))],
          () => goTo(one.id),
          "item",
          one.id,
        ),
      );
    const more =
      found.length > MOST_LISTED ? `And ${(found.length - MOST_LISTED).toLocaleString("en")} more, none graver.` : "";
    return [
      ...rows,
      caption(found.length ? more : wanted ? "No turbine has such a name." : "The study has no turbines yet."),
    ];
  });
}

const fields = Object.fromEntries(
  Object.entries(LABELS).map(([key, label]) => [
    key,
    textField({ label, type: "number", unit: key.startsWith("l") ? null : "m" }, undefined, key),
  ]),
);
const title = element("h2", "rest");
const about = caption();
const profile = element("div");
const findings = element("div", "findings");
const forAll = button(
  "",
  () =>
    resize(
      [...turbines().values()].filter((one) => one.farm === selected().farm).map((one) => one.id),
      ["hub", "rotor"],
    ),
  "plain",
);
const form = element(
  "form",
  "",
  element("div", "fields", ...Object.values(fields).map((field) => field.node)),
  element("div", "foot bare", element("p", "fault")),
);
const step = (text, by, label) =>
  withAttributes(
    button(text, () => selectNext(by, { takesFocus: false })),
    { "aria-label": label, title: label },
  );
const keys = (...names) => names.map((name) => element("kbd", "", name));
const card = element(
  "div",
  "",
  element(
    "p",
    "row",
    title,
    step("‹", -1, "The turbine before"),
    step("›", 1, "The next turbine"),
    button("List", () => {
      select(null);
      search.focus();
    }),
  ),
  about,
  profile,
  form,
  element("p", "row", element("span", "rest", forAll), button("Delete", deleteSelected)),
  caption(
    "Drag it, or ",
    button("move it with the arrow keys", () => select(store.selected), "plain"),
    ": 10 m, or 100 m with ",
    ...keys("Shift"),
    ".",
  ),
  findings,
);
byId("turbines").append(listing, card);

const selected = () => turbines().get(store.selected);
// The turbine that the fields were filled for. A click on another takes the focus before they tell of their change.
let shown;

async function send(action, body) {
  clearFaults(form);
  const answer = await change(action, body);
  const field = /ground/.test(answer.error) && ("rotor" in body ? "rotor" : "hub");
  if (answer.error) showFaults(form, field ? { fields: { [field]: answer.error } } : answer);
}

function resize(ids, sizes) {
  return send("resize", { turbines: ids, ...Object.fromEntries(sizes.map((key) => [key, fields[key].read()])) });
}

// Both sizes go together if both were typed, since one alone may put the rotor into the ground.
function takeFields() {
  const changed = Object.keys(fields).filter(
    (key) => fields[key].input.value !== fields[key].filled && fields[key].read() !== undefined,
  );
  const sizes = changed.filter((key) => !key.startsWith("l"));
  if (sizes.length) resize([shown.id], sizes);
  if (changed.length > sizes.length)
    send("move", { turbine: shown.id, lat: fields.lat.read(), lon: fields.lon.read() });
}
form.onchange = takeFields;
form.onsubmit = (event) => event.preventDefault();

function showCard() {
  const turbine = selected();
  const isOther = turbine.id !== shown?.id;
  if (isOther && card.contains(document.activeElement) && document.activeElement.localName === "input")
    document.activeElement.blur();
  if (isOther) clearFaults(form);
  shown = turbine;
  title.textContent = turbine.id;
  const values = {
    ...turbine,
    ...placeOf(store.moving?.id === turbine.id ? store.moving.at : L.latLng(turbine.lat, turbine.lon)),
  };
  for (const [key, field] of Object.entries(fields)) {
    const text = String(values[key] ?? "");
    if (isOther || text !== field.filled) field.input.value = field.filled = text;
  }
  const count = store.parts.turbines.farm.filter((farm) => farm === turbine.farm).length;
  Object.assign(forAll, {
    textContent: `Give all ${counted(count, "turbine")} of its farm this size`,
    hidden: count < 2,
  });
  showDetails();
}

let details = {};
let toward = "";
let isAsking = false;

// They are asked for after the grades, which so come sooner.
async function fetchDetails(wanted) {
  isAsking = true;
  details = {
    wanted,
    id: store.selected,
    ...(await get("turbine", { id: store.selected, victim: toward || store.victim || "" })),
  };
  isAsking = false;
  update();
}

function showDetails() {
  const wanted = JSON.stringify([store.selected, store.assessed?.key, toward, store.victim]);
  if (store.assessed && details.wanted !== wanted && !isAsking) fetchDetails(wanted);
  const data = store.assessed && details.id === store.selected ? details.data : null;
  const turbine = data?.turbines[0];
  for (const node of [about, profile, findings])
    node.classList.toggle("is-stale", Boolean(data) && !(isCurrent() && details.key === store.keys.results));
  about.textContent = turbine ? aboutTurbine(turbine) : shown.farm;
  rebuild(profile, [details.wanted, Boolean(data)], () => (data?.profile ? profileOf(data) : []));
  rebuild(findings, [details.wanted, Boolean(data)], () =>
    (turbine ? findingsByVictim(turbine, data, store.victim) : []).flatMap(({ victim, nodes }) => {
      for (const node of nodes.filter((one) => one.localName === "details"))
        node.dataset.name = node.firstChild.dataset.name = victim;
      return [element("h4", "", victim), ...nodes];
    }),
  );
}

function profileOf(data) {
  const which = choice(
    data.choices.map((name) => [name, name]),
    data.toward,
  );
  which.onchange = () => {
    toward = which.value;
    update();
  };
  which.dataset.name = "toward";
  // The server drew it, and escaped the names in it.
  const picture = new DOMParser().parseFromString(data.profile, "text/html").querySelector("svg");
  return [element("label", "row", "Terrain from", which), picture];
}

subscribe(() => {
  if (store.tab !== "turbines") return;
  [listing.hidden, card.hidden] = [Boolean(selected()), !selected()];
  if (selected()) showCard();
  else showList();
});
