// The fields for one table of the study, with what its schema cannot say.
import { element } from "../dom.js";
import { get } from "../server.js";
import { store } from "../store.js";
import { choiceField, fieldOf, tableField, textField } from "./fields.js";

export const FILE_KEYS = { farm: "turbines", route: "file", radar: "table", link: "table", sensitive_site: "table" };
export const isFromFile = (key, table) => key === "farm" || (key in FILE_KEYS && FILE_KEYS[key] in table);
const READING_KEYS = [
  "table",
  "file",
  "turbines",
  "crs",
  "encoding",
  "decimal",
  "degrees",
  "layer",
  "columns",
  "where",
  "within",
  "longest_gap",
  "date_order",
];
const PLACING_KEYS = ["lat", "lon", "points", "route", "funnel_distance", "funnel_diameter"];
// Filling one of these in empties the others.
const RIVALS = {
  height: ["altitude"],
  altitude: ["height"],
  route: ["lat", "lon"],
  lat: ["route"],
  tilt: ["tilts"],
  tilts: ["tilt"],
};

function crsField(spec, value, path) {
  const field = textField(spec, value, path);
  const list = Object.assign(element("datalist"), { id: `${field.input.id}-list` });
  field.input.setAttribute("list", list.id);
  field.input.addEventListener("input", async () => {
    const text = field.input.value;
    const { systems = [] } = text.length > 2 ? await get("systems", { text }) : {};
    // A browser offers only the options that hold the typed text as it stands.
    const label = (code, name) =>
      `${code} ${name}`.toLowerCase().includes(text.toLowerCase()) ? name : `${name} (${text})`;
    if (text === field.input.value)
      list.replaceChildren(...systems.map(([code, name]) => new Option(label(code, name), code)));
  });
  field.node.append(list);
  return { ...field, read: () => String(field.read() ?? "").replace(/^\d{4,5}$/, "EPSG:$&") || undefined };
}

function customFields(key, hidden) {
  const { presets, groups } = store.forms;
  const { ruleSets, shippingRoutes } = store.parts.study;
  const among = (choices, words) => (spec, value, path) =>
    choiceField({ ...spec, type: "choice", choices, words }, value, path);
  const presetWords = Object.fromEntries(
    Object.entries(presets).map(([name, { kind, figures }]) => [name, `${name}: ${kind}, ${figures.frequency}`]),
  );
  const end = (spec, value, path) => fieldOf({ ...spec, groups: groups[path], hidden }, value, path);
  return {
    crs: crsField,
    files: (spec, value, path) => textField({ ...spec, separator: "\n" }, value, path),
    points: (spec, value, path) =>
      fieldOf({ ...spec, item: { ...spec.item, groups: [["", "lat", "lon"]] } }, value, path),
    tx: end,
    rx: end,
    ...(key === "radar" && {
      preset: among(Object.keys(presets), presetWords),
      rules: among(ruleSets),
      route: among(shippingRoutes),
    }),
  };
}

function showPreset(node) {
  const input = (name) => node.querySelector(`[name="${name}"]`);
  const preset = store.forms.presets[input("preset")?.value];
  if (!input("preset")) return;
  input("kind").options[0].text = preset ? `${preset.kind}, as the preset` : "";
  for (const one of node.querySelectorAll("input"))
    one.placeholder = [preset?.figures[one.name] ?? one.dataset.placeholder ?? ""].flat().join(", ");
}

function keepConsistent(node, { target: { name, value }, inputType }) {
  const [, prefix, key] = name?.match(/^(.*\.)?(.*)$/) ?? [];
  const input = (other) => node.querySelector(`[name="${CSS.escape((prefix ?? "") + other)}"]`);
  for (const other of value ? (Object.hasOwn(RIVALS, key) && RIVALS[key]) || [] : [])
    if (input(other)) input(other).value = "";
  // A position is mostly copied as a pair.
  const pair =
    key === "lat" && inputType === "insertFromPaste" && value.match(/^\s*(-?\d+\.\d+)[,;\s]+(-?\d+\.\d+)\s*$/);
  if (pair && input("lon")) [input("lat").value, input("lon").value] = pair.slice(1);
  showPreset(node);
}

export function studyForm(key, value, more = {}) {
  const spec = store.forms.fields[key];
  if (spec.type !== "table") return fieldOf(spec, value, key);
  const hasFile = isFromFile(key, value ?? {});
  const hidden = hasFile ? [FILE_KEYS[key], ...PLACING_KEYS] : key in FILE_KEYS ? READING_KEYS : [];
  const groups = (hasFile && store.forms.groups[`${key}_file`]) || store.forms.groups[key];
  const form = tableField({ ...spec, hidden }, value, "", { ...customFields(key, hidden), ...more }, groups);
  form.node.addEventListener("input", (event) => event.target.closest(".role") || keepConsistent(form.node, event));
  showPreset(form.node);
  return form;
}
