// The fields that settle how a table is read. `show` gives each the latest preview of it.
import { element, fold, select, withAttributes } from "../dom.js";
import { store } from "../store.js";
import { entriesField, framed, labelled, tableOf, textField } from "./fields.js";

const POSITION = ["lat", "lon", "easting", "northing"];
const MAIN_ROLES = {
  farm: ["id", ...POSITION, "hub_height", "rotor_diameter", "tip_height"],
  radar: ["name", ...POSITION, "height", "altitude", "frequency"],
  link: ["name", "tx_lat", "tx_lon", "tx_height", "rx_lat", "rx_lon", "rx_height", "frequency"],
  route: ["id", ...POSITION, "time", "altitude"],
  sensitive_site: ["name", ...POSITION],
};
const UNITS = [
  ["", "unit"],
  ["m", "m"],
  ["ft", "ft"],
];

// A heading that is blank, or stands twice, goes by its number.
const nameOf = (headings, i) =>
  headings[i] && headings.indexOf(headings[i]) === headings.lastIndexOf(headings[i]) ? headings[i] : `column ${i + 1}`;

function roleRow(role, { label, isLength }, given) {
  const [, heading, unit] = (isLength && typeof given === "string" && given.match(/^(.*) \((m|ft)\)$/)) || [
    null,
    given,
    "",
  ];
  const column = withAttributes(select([]), { name: `columns.${role}`, "aria-label": label });
  const units = withAttributes(select(UNITS, unit), { "aria-label": `${label}: unit` });
  // A list of columns, or a number, comes from the study file and is kept until another is chosen.
  let chosen = heading;
  let found;
  column.oninput = () => {
    chosen = column.value === String(heading) ? heading : column.value || undefined;
  };
  function show({ headings, columns }) {
    const names = headings.map((_, i) => nameOf(headings, i));
    if (chosen === undefined) found = names[columns[role]];
    const others = chosen === undefined || names.includes(chosen) ? [] : [String(chosen)];
    const choices = [
      ["", found === undefined ? "–" : `${found} (found)`],
      ...[...names, ...others].map((name) => [name, name]),
    ];
    column.replaceChildren(...select(choices, String(chosen ?? "")).options);
    column.value = String(chosen ?? "");
    return chosen !== undefined || role in columns;
  }
  function read() {
    const name = chosen ?? (units.value ? found : undefined);
    return typeof name === "string" && units.value ? `${name} (${units.value})` : name;
  }
  return { role, node: element("div", "role", element("span", "", label), column, isLength ? units : ""), show, read };
}

export function tableFields(key) {
  const shows = [];
  function columns(spec, value = {}, path) {
    const roles = store.forms.roles[key];
    const order = [...new Set([...MAIN_ROLES[key], ...Object.keys(roles)])];
    const rows = order.map((role) => roleRow(role, roles[role], value[role]));
    const main = element("div");
    const rest = fold("Other columns");
    const field = framed(spec, path, {
      node: element("div", "", main, rest),
      read: () =>
        tableOf(Object.entries({ ...value, ...Object.fromEntries(rows.map((row) => [row.role, row.read()])) })),
    });
    shows.push((preview) => {
      for (const row of rows) {
        const isMain = row.show(preview) || MAIN_ROLES[key].includes(row.role);
        row.node.hidden = preview.hasShapes && POSITION.includes(row.role.replace(/^.x_/, ""));
        if (!row.node.contains(document.activeElement) && row.node.parentNode !== main)
          (isMain ? main : rest).append(row.node);
      }
    });
    return field;
  }
  function layer(spec, value, path) {
    const input = select([[value ?? "", value ?? ""]]);
    const node = Object.assign(labelled(spec, path, input), { hidden: value === undefined });
    shows.push(({ layers }) => {
      const chosen = input.value;
      input.replaceChildren(
        ...[...new Set(["", ...layers, chosen])].map(
          (name) => new Option(name || "the one with positions", name, false, name === chosen),
        ),
      );
      node.hidden = !layers.length && !chosen;
    });
    return { node, read: () => input.value || undefined };
  }
  function where(spec, value, path) {
    let preview = { headings: [], values: {} };
    let fills = [];
    function build([heading, wanted], number) {
      const column = select([[heading ?? "", heading ?? ""]]);
      const list = element("datalist");
      const values = textField(
        { label: "Is one of", type: "list", item: { type: "text" }, separator: "; " },
        wanted,
        `${path}[${number}]`,
      );
      values.input.setAttribute("list", (list.id = `${values.input.id}-list`));
      (fills[number - 1] = () => {
        const chosen = column.value;
        column.replaceChildren(
          ...[...new Set(["", ...preview.headings, chosen])].map(
            (name) => new Option(name, name, false, name === chosen),
          ),
        );
        list.replaceChildren(...(preview.values[chosen] ?? []).map((one) => new Option(one)));
      })();
      const node = element(
        "div",
        "fields",
        labelled({ label: "Column", type: "choice" }, `${path}[${number}].column`, column),
        values.node,
      );
      values.node.classList.add("half");
      return { node, read: () => [column.value || undefined, values.read()] };
    }
    const entries = entriesField(Object.entries(value ?? {}), build, [], "Add a condition");
    shows.push((latest) => {
      preview = latest;
      for (const fill of fills) fill();
    });
    // A column with no value yet is asked about, so that its values can be offered.
    made.asked = () =>
      entries
        .read()
        .map(([heading]) => heading)
        .filter(Boolean);
    return framed(spec, path, { node: entries.node, read: () => tableOf(entries.read()) });
  }
  const made = { custom: { columns, layer, where }, show: (preview) => shows.forEach((show) => show(preview)) };
  return made;
}
