// Lists what the study holds. Each entry opens its form.
import { button, byId, caption, counted, element, fold, part, plainly, rebuild, withAttributes } from "../dom.js";
import { addSite, addTurbines } from "../drawing/adding.js";
import { chooseFiles } from "../forms/dropping.js";
import { TITLES, edit } from "../forms/editor.js";
import { FILE_KEYS } from "../forms/study_form.js";
import { terrainChoices } from "../forms/terrain.js";
import { change, orToast } from "../server.js";
import { store, subscribe, tables } from "../store.js";

const MOST_LISTED = 200;
const SETTINGS = ["name", "atmosphere", "wind", "scope", "limits", "rules"];

const item = (name, about, onClick, id) =>
  button([element("span", "", name), element("span", "caption", about)], onClick, "item", id);

function entries(key, about) {
  const items = tables(key)
    .slice(0, MOST_LISTED)
    .map((table, index) => {
      const file = key !== "farm" && table[FILE_KEYS[key]];
      return item(
        String(table.name ?? file ?? TITLES[key]),
        file ? "from a file" : about(table),
        () => edit(key, index),
        `${key} ${index}`,
      );
    });
  return element("div", "list", ...items, tables(key).length > MOST_LISTED ? caption("The study file has more.") : "");
}

function adders(key, what, onMap) {
  return [
    withAttributes(button("Place", onMap, "", `place ${what}`), { "aria-label": `Place ${what} on the map` }),
    withAttributes(
      button("From a file…", () => chooseFiles(key), "", `file ${what}`),
      { "aria-label": `From a file: ${what}` },
    ),
  ];
}

function terrainPart() {
  const {
    document: { terrain },
    terrainFault,
    terrainFiles,
    fault,
  } = store.parts.study;
  const isSea = terrain?.outside === "sea";
  if (!terrain?.files?.length && !isSea)
    return part("Terrain", [], caption("Flat ground is never assumed."), terrainChoices());
  const files = terrainFiles ? counted(terrainFiles, "file") : "Files";
  const name = !terrain.files?.length ? "Open sea" : isSea ? `${files}, and sea beyond` : files;
  const about = [terrain.files ?? []]
    .flat()
    .join(", ")
    .replace(/^(.{45}).+/, "$1…");
  return part(
    "Terrain",
    [],
    element(
      "div",
      "list",
      item(name, about, () => edit("terrain", null), "terrain"),
    ),
    element("p", "fault", fault ? "" : plainly(terrainFault)),
  );
}

function sensitiveSites() {
  const none = Object.assign(element("input"), {
    type: "checkbox",
    checked: "sensitive_site" in store.parts.study.document,
  });
  none.dataset.name = "no sites";
  none.onchange = async () => {
    if ((await orToast(change("no-sensitive-sites", { areNone: none.checked }))).error) none.checked = !none.checked;
  };
  return fold(
    "Sensitive sites",
    caption("Nuclear and high-hazard plants, for France's criteria on weather radar."),
    tables("sensitive_site").length
      ? entries("sensitive_site", () => "")
      : element("label", "", none, "There are none"),
    element("p", "row", ...adders("sensitive_site", "a sensitive site", () => addSite("sensitive_site"))),
  );
}

function build(counts) {
  const { radars, lines } = store.parts.study;
  const about = (table) => [...radars, ...lines].find((one) => one.name === table.name)?.about ?? "";
  const sites = (key, title, what) =>
    part(
      title,
      adders(key, what, () => addSite(key)),
      entries(key, about),
    );
  const aboutFarm = (farm) => counted(counts[farm.name] ?? 0, `${farm.status ?? "proposed"} turbine`);
  const settings = SETTINGS.map((key) => button(TITLES[key], () => edit(key, null), "plain"));
  return [
    part("Turbines", adders("farm", "turbines", addTurbines), entries("farm", aboutFarm)),
    sites("radar", "Radars", "a radar"),
    sites("link", "Links", "a link"),
    sites("route", "Routes", "a route"),
    terrainPart(),
    part("More", [], element("div", "row settings", ...settings), sensitiveSites()),
  ];
}

subscribe(() => {
  if (store.tab !== "study") return;
  const counts = Object.create(null);
  for (const farm of store.parts.turbines.farm ?? []) counts[farm] = (counts[farm] ?? 0) + 1;
  rebuild(byId("study"), [store.keys.study, counts], () => build(counts));
});
