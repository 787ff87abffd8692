// Makes the fields of a form from their description. Each has a `node`, and `read` gives its value, or undefined.
import { button, element, fold, select, withAttributes } from "../dom.js";

const BARE_NUMBER = /^[-+−]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const MOST_ENTRIES = 60;
let lastId = 0;

// `path` is the key as the server's errors give it, such as "tx.height" or "points[2].lat".
// `custom` has, by path, functions that stand in for this one.
export function fieldOf(spec, value, path, custom = {}) {
  if (Object.hasOwn(custom, path)) return custom[path](spec, value, path);
  if (spec.type === "table") return framed(spec, path, tableField(spec, value, `${path}.`, custom, spec.groups));
  if (spec.type === "map") return mapField(spec, value, path);
  if (spec.type === "list" && ["table", "list"].includes(spec.item.type)) return listField(spec, value, path);
  return ["choice", "boolean"].includes(spec.type) ? choiceField(spec, value, path) : textField(spec, value, path);
}

export function labelled(spec, path, input) {
  const id = `field-${(lastId += 1)}`;
  const unit = spec.unit ?? spec.item?.unit;
  const label = Object.assign(element("label", "", spec.label, unit ? ` (${unit})` : ""), { htmlFor: id });
  const notes = Object.assign(element("p", "caption", spec.hint ?? ""), { id: `${id}-hint`, hidden: !spec.hint });
  const fault = Object.assign(element("p", "fault"), { id: `${id}-fault` });
  withAttributes(input, { id, name: path, autocomplete: "off", "aria-describedby": `${fault.id} ${notes.id}` });
  const isShort =
    ["number", "quantity", "boolean", "choice"].includes(spec.type) && !spec.hint && spec.label.length < 25;
  return withAttributes(element("div", isShort ? "field half" : "field", label, input, fault, notes), {
    "data-path": path,
  });
}

export function framed(spec, path, { node, read }) {
  const legend = spec.label ? element("legend", "", spec.label) : "";
  return {
    node: withAttributes(element("fieldset", "", legend, element("p", "fault"), node), { "data-path": path }),
    read,
  };
}

// What is not a number goes to the server as it is, whose error then says what is wrong.
export function parsed(spec, text) {
  if (spec.type === "list")
    return text
      .split(spec.separator?.trim() || spec.separator || /,\s+|;/)
      .map((one) => one.trim())
      .filter(Boolean)
      .map((one) => parsed(spec.item, one));
  if (spec.type === "quantity") return BARE_NUMBER.test(text) && spec.unit ? `${text} ${spec.unit}` : text;
  const number = text.replace("−", "-").replace(/^(-?\d+),(\d{1,2}|\d{4,})$/, "$1.$2");
  return spec.type === "number" && BARE_NUMBER.test(number) ? Number(number) : text;
}

export function textField(spec, value, path) {
  const isPlain = (one) => typeof one !== "object";
  const isLines = spec.separator === "\n";
  const shown =
    value === undefined
      ? ""
      : [value].flat().every(isPlain)
        ? [value].flat().join(spec.separator ?? ", ")
        : JSON.stringify(value);
  const units = (spec.item ?? spec).units;
  const list = spec.type === "list" && !isLines ? ["a", "b", "…"].join(spec.separator ?? ", ") : "";
  const placeholder = String(
    spec.default ?? (units && !(spec.item ?? spec).unit ? `unit: ${units.slice(0, 4).join(", ")}…` : list),
  );
  const input = Object.assign(element(isLines ? "textarea" : "input"), {
    value: shown,
    placeholder,
    spellcheck: false,
  });
  input.dataset.placeholder = placeholder;
  if (units) input.title = `In ${units.join(", ")}`;
  const read = () =>
    input.value === shown ? value : input.value.trim() ? parsed(spec, input.value.trim()) : undefined;
  return { node: labelled(spec, path, input), read, input };
}

// `spec.words` may give a choice other words.
export function choiceField(spec, value, path) {
  const known = spec.type === "boolean" ? [true, false] : spec.choices;
  const choices = [undefined, ...known, ...(value === undefined || known.includes(value) ? [] : [value])];
  const words = (one) => spec.words?.[one] ?? { true: "yes", false: "no" }[one] ?? String(one);
  const blank = spec.default === undefined ? "" : words(spec.default);
  const input = select(
    choices.map((one) => [String(one ?? ""), one === undefined ? blank : words(one)]),
    String(value ?? ""),
  );
  for (const option of input.options) option.hidden = option.value === spec.default && value !== spec.default;
  return { node: labelled(spec, path, input), read: () => choices[input.selectedIndex], input };
}

// `groups` are lists of a title and its keys. The keys that are in none come last.
export function tableField(spec, value, prefix, custom, groups = [["", ...spec.fields.map((one) => one.key)]]) {
  const given = value?.constructor === Object ? value : {};
  const strays = Object.keys(given)
    .filter((key) => !spec.fields.some((one) => one.key === key) && !spec.hidden?.includes(key))
    .map((key) => ({ key, label: key, type: "text", hint: "Standoff does not know this key. Empty it." }));
  const specs = [...spec.fields, ...strays].filter((one) => !spec.hidden?.includes(one.key));
  const fields = new Map(specs.map((one) => [one.key, fieldOf(one, given[one.key], prefix + one.key, custom)]));
  const grouped = groups.flatMap(([, ...keys]) => keys);
  const nodes = [...groups, ["More", ...[...fields.keys()].filter((key) => !grouped.includes(key))]].map(
    ([title, ...keys]) => {
      const grid = element(
        "div",
        "fields",
        ...keys.filter((key) => fields.has(key)).map((key) => fields.get(key).node),
      );
      if (!grid.children.length) return "";
      return title ? Object.assign(fold(title, grid), { open: keys.some((key) => key in given) }) : grid;
    },
  );
  function read() {
    const keys = new Set(["name", "turbines", "table", "file", ...grouped, ...fields.keys(), ...Object.keys(given)]);
    const pairs = [...keys]
      .map((key) => [key, fields.has(key) ? fields.get(key).read() : given[key]])
      .filter(([, one]) => one !== undefined);
    return pairs.length ? Object.fromEntries(pairs) : undefined;
  }
  return { node: element("div", "", ...nodes), read };
}

// Entries that can be added and removed. `build` gives the field for a value and its number.
export function entriesField(values, build, blank, addWords = "Add one") {
  const node = element("div");
  let entries = [];
  function fill(all, focusAt) {
    entries = all.map((value, i) => build(value, i + 1));
    const without = (i) => fill(entries.map((one) => one.read()).toSpliced(i, 1), -1);
    const rows = entries.map((one, i) =>
      element(
        "div",
        "entry",
        one.node,
        withAttributes(
          button("×", () => without(i)),
          { "aria-label": `Remove number ${i + 1}` },
        ),
      ),
    );
    node.replaceChildren(
      ...rows,
      button(addWords, () => fill([...entries.map((one) => one.read()), blank], entries.length), "plain"),
    );
    if (focusAt === undefined) return;
    (rows[focusAt]?.querySelector("input, select") ?? node.lastChild).focus();
    node.dispatchEvent(new Event("input", { bubbles: true }));
  }
  fill(values);
  return { node, read: () => entries.map((one) => one.read()) };
}

function listField(spec, value, path) {
  const values = Array.isArray(value) ? value : [];
  if (values.length > MOST_ENTRIES) {
    return framed(spec, path, {
      node: element("p", "caption", `The study file lists ${values.length}. They stay as they are.`),
      read: () => value,
    });
  }
  const { node, read } = entriesField(values, (one, number) =>
    fieldOf({ ...spec.item, label: `Number ${number}` }, one, `${path}[${number}]`),
  );
  return framed(spec, path, { node, read: () => nothingIfEmpty(read().filter((one) => one !== undefined)) });
}

function mapField(spec, value, path) {
  function build([name, one]) {
    const key = textField({ label: "Name", type: "text" }, name, `${path}.`);
    const field = fieldOf({ ...spec.item, label: "Value" }, one, `${path}.${name ?? ""}`);
    return { node: element("div", "fields", key.node, field.node), read: () => [key.read(), field.read()] };
  }
  const { node, read } = entriesField(Object.entries(value ?? {}), build, []);
  return framed(spec, path, { node, read: () => tableOf(read()) });
}

const nothingIfEmpty = (list) => (list.length ? list : undefined);

export function tableOf(pairs) {
  const whole = pairs.filter((pair) => !pair.includes(undefined));
  return whole.length ? Object.fromEntries(whole) : undefined;
}
