// Shows what was understood of a table in a file, and lets the user settle the rest.
import { bullets, button, caption, counted, element, plainly, select, sentence, showDialog, toast } from "../dom.js";
import { show, showAll } from "../drawing/map.js";
import { ask, change } from "../server.js";
import { store, tables, turbines } from "../store.js";
import { clearFaults, formFoot, showFaults } from "./faults.js";
import { FILE_KEYS, studyForm } from "./study_form.js";
import { tableFields } from "./table_fields.js";
import { addTerrainFiles } from "./terrain.js";

const WAIT_MS = 350;
const KINDS = { radar: "Radars", link: "Links", route: "Routes", sensitive_site: "Sensitive sites" };
// What a farm keeps when it gets a new layout: not how the old one was read, nor its cures.
const LASTING_KEYS = [
  "name",
  "status",
  "hub_height",
  "rotor_diameter",
  "rotor_speed",
  "tower_diameter",
  "tower_taper",
  "ssr_rcs",
  "link_rcs",
  "rotor_rcs",
];

function sampleOf(key, { headings, rows, rowCount, columns }) {
  if (!headings.length) return "";
  const roles = headings.map((_, i) =>
    Object.keys(columns)
      .filter((role) => columns[role] === i)
      .map((role) => store.forms.roles[key][role]?.label ?? role),
  );
  const cell = (tag, i, ...content) => element(tag, roles[i].length ? "is-used" : "", ...content);
  // Those that are used come first, since a register has dozens.
  const order = [...headings.keys()].sort((a, b) => Boolean(roles[b].length) - Boolean(roles[a].length));
  const head = element(
    "tr",
    "",
    ...order.map((i) => cell("th", i, element("small", "", roles[i].join(", ") || "not used"), headings[i])),
  );
  const table = element(
    "table",
    "",
    head,
    ...rows.map((row) => element("tr", "", ...order.map((i) => cell("td", i, row[i] ?? "")))),
  );
  return element(
    "div",
    "",
    element("h3", "", "Its first rows ", element("span", "caption", `The file has ${counted(rowCount, "row")}.`)),
    Object.assign(element("div", "sample", table), { tabIndex: 0 }),
  );
}

function understood(key, preview, fault) {
  const facts = Object.entries(preview.facts ?? {}).flatMap(([name, text]) => [
    element("dt", "", name),
    element("dd", "", text),
  ]);
  const listed = (title, texts = [], className) =>
    texts.length ? [element("h3", "", title), bullets(texts.map(plainly), className)] : [];
  return [
    element("h3", "", fault ? "It cannot be read yet" : "What was understood"),
    fault ? element("p", "cause", sentence(plainly(fault.error))) : element("dl", "facts", ...facts),
    sampleOf(key, preview),
    ...listed("Check these", preview.warnings, "warnings"),
    ...listed("Assumed", preview.assumed, "caption"),
  ];
}

// One use of the file: a `key` of the study, the `index` of the table that it replaces, and the table's `value`.
function sidesFor(form, { key, index, value }) {
  const fields = tableFields(key);
  const table = studyForm(key, value, fields.custom);
  const was = tables(key)[index];
  const report = element("div", "body understood", caption("Reading it…"));
  const request = () => ({ key, index, was, value: table.read() });
  let asked;
  let timer;
  let isAsking = false;
  async function preview() {
    const body = { ...request(), valuesOf: fields.asked() };
    if (isAsking || asked === JSON.stringify(body)) return report.classList.toggle("is-stale", isAsking);
    [asked, isAsking] = [JSON.stringify(body), true];
    const answer = await ask("preview", body);
    const fault = answer.error ? answer : answer.fault;
    isAsking = false;
    if (!report.isConnected) return;
    if (answer.preview) fields.show(answer.preview);
    report.replaceChildren(...understood(key, answer.preview ?? { headings: [] }, fault));
    const { hubs, rotors } = answer.preview?.facts ?? {};
    const sizes = form.elements.hub_height?.closest("details");
    if (`${hubs} ${rotors}`.includes("not given") && !sizes.open)
      Object.assign(sizes, { open: true }).scrollIntoView({ block: "nearest" });
    if (fault) showFaults(form, fault);
    else clearFaults(form);
    preview();
  }
  table.node.addEventListener("input", () => {
    report.classList.add("is-stale");
    clearTimeout(timer);
    timer = setTimeout(preview, WAIT_MS);
  });
  queueMicrotask(preview);
  return { nodes: [element("div", "body", table.node), report], request };
}

async function tableDialog(file, uses, first) {
  const sides = element("div", "sides");
  const submit = element("button", "primary");
  const dialog = element("dialog", "table");
  const which = select(
    uses.map(({ words }, i) => [String(i), words]),
    String(first),
  );
  const isNew = uses.length > 1;
  async function send(body) {
    submit.disabled = true;
    const answer = await change("set", body);
    submit.disabled = false;
    if (answer.error) return (showFaults(form, answer) ?? submit).focus();
    dialog.close("taken");
    if (!body.value) toast(`${body.was.name ?? file} is removed from the study. Its file stays.`);
    else if (isNew && body.key === "farm") showFarm(body.value.name);
    else if (isNew) showAll();
  }
  const hint = element("span", "rest caption");
  let current;
  function choose() {
    const use = uses[which.value];
    current = use.key === "terrain" ? null : sidesFor(form, use);
    sides.replaceChildren(...(current?.nodes ?? [element("p", "body", "It is added to the terrain files.")]));
    submit.textContent = use.verb;
    hint.textContent =
      use.key === "farm" && use.index === null && tables("farm").length
        ? "To replace a farm's layout instead, choose that at the top."
        : "";
    clearFaults(form);
  }
  const form = element(
    "form",
    "",
    element("div", "head row", element("h2", "rest", file), isNew ? element("label", "", "It holds ", which) : ""),
    sides,
    formFoot(
      submit,
      button("Cancel", () => dialog.close()),
      hint,
      isNew ? "" : button("Remove from the study", () => send({ ...current.request(), value: undefined })),
    ),
  );
  which.onchange = choose;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (current) return send(current.request());
    dialog.close("taken");
    addTerrainFiles([file]);
  };
  dialog.ariaLabel = file;
  dialog.append(form);
  choose();
  return (await showDialog(dialog)) === "taken";
}

// A first layout gets room round it, where the radars will be placed.
function showFarm(name) {
  const own = [...turbines().values()].filter((turbine) => turbine.farm === name).map(({ lat, lon }) => [lat, lon]);
  const bounds = own.length && L.latLngBounds(own);
  const { radars, lines } = store.parts.study;
  if (!bounds || radars.length || lines.length) return showAll();
  const roomy = bounds.getCenter().toBounds(25_000).extend(bounds);
  show([roomy.getSouthWest(), roomy.getNorthEast()]);
}

export function editFileTable(key, index) {
  const value = tables(key)[index];
  return tableDialog(String(value[FILE_KEYS[key]] ?? value.name), [{ key, index, value, verb: "Apply" }], 0);
}

// Resolves with whether the file was taken into the study.
export function takeTable(file, likelyKind) {
  const stem = file
    .split("/")
    .at(-1)
    .replace(/(\.\w+){1,2}$/, "");
  const farms = tables("farm");
  const named = (keys) => {
    const taken = keys.flatMap(tables).map((table) => table.name);
    return [stem, ...taken.map((_, i) => `${stem} ${i + 2}`)].find((name) => !taken.includes(name));
  };
  const replacing = farms.map((farm, index) => ({
    key: "farm",
    index,
    words: `a new layout for ${farm.name}`,
    verb: `Replace the layout of ${farm.name}`,
    value: {
      ...Object.fromEntries(Object.entries(farm).filter(([name]) => LASTING_KEYS.includes(name))),
      turbines: file,
    },
  }));
  const uses = [
    {
      key: "farm",
      index: null,
      words: farms.length ? "the turbines of another farm" : "turbines",
      verb: farms.length ? "Add as another farm" : "Add the turbines",
      value: { name: named(["farm"]), turbines: file },
    },
    ...replacing,
    ...Object.entries(KINDS).map(([key, words]) => ({
      key,
      index: null,
      words: words.toLowerCase(),
      verb: `Add the ${words.toLowerCase()}`,
      value: { ...(key === "route" && { name: named(["radar", "link", "route"]) }), [FILE_KEYS[key]]: file },
    })),
    { key: "terrain", words: "terrain", verb: "Add the terrain" },
  ];
  return tableDialog(
    file,
    uses,
    uses.findIndex((use) => use.key === likelyKind),
  );
}
