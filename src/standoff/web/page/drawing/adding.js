// Adds turbines, radars, links and routes where the user clicks.
import { button, byId, element, select, toast } from "../dom.js";
import { closeEditor, edit } from "../forms/editor.js";
import { lineStyle } from "../map/layers.js";
import { change, orToast } from "../server.js";
import { store, tables, turbines, update } from "../store.js";
import { map, placeOf } from "./map.js";
import { pick, prompt, stopButton, stopPicking } from "./picking.js";

const SAME_PLACE_PX = 5;
const USUAL_SIZE = { hub: 120, rotor: 150 };
const PROMPTS = {
  radar: ["Click where the radar stands."],
  sensitive_site: ["Click where the site is."],
  link: ["Click where the transmitter stands.", "Now click where the receiver stands."],
  route: [
    "Click where the route starts.",
    "Click its next point.",
    "Click its next point, or the last one again to finish.",
  ],
};

export function freeName(stem, keys) {
  const taken = new Set(keys.flatMap(tables).map((table) => table.name));
  for (let number = 1; ; number += 1) if (!taken.has(`${stem} ${number}`)) return `${stem} ${number}`;
}

function newTable(key, places) {
  const name = freeName({ radar: "Radar", link: "Link", route: "Route" }[key] ?? "Site", [
    "radar",
    "link",
    "route",
    "sensitive_site",
  ]);
  if (key === "link") return { name, kind: "microwave", tx: places[0], rx: places[1] };
  return key === "route" ? { name, points: places.length ? places : [{}, {}] } : { name, ...places[0] };
}

export function addSite(key) {
  closeEditor();
  const points = [];
  const line = L.polyline([], { ...lineStyle(key), interactive: false });
  const stretch = ({ latlng }) => line.setLatLngs([...points, latlng]);
  function finish() {
    stopPicking();
    edit(key, null, newTable(key, points.map(placeOf)));
  }
  function ask() {
    const canFinish = key === "route" && points.length > 1;
    const other = canFinish
      ? button("Finish", finish, "primary")
      : points.length
        ? ""
        : button("Type the position instead", finish);
    prompt(PROMPTS[key][points.length] ?? PROMPTS[key].at(-1), other, stopButton());
  }
  function onPlace(at) {
    const isAgain = points.length && map.project(at).distanceTo(map.project(points.at(-1))) < SAME_PLACE_PX;
    if (!isAgain) line.setLatLngs([...points, at]) && points.push(at);
    if (key === "route" ? isAgain && points.length > 1 : points.length === PROMPTS[key].length) finish();
    else ask();
  }
  pick({ onPlace, onStop: () => map.off("mousemove", stretch).removeLayer(line) });
  map.on("mousemove", stretch).addLayer(line);
  ask();
}

// Like the selected turbine, or else the last that is proposed.
export function addTurbines() {
  if (byId("add-turbine").ariaPressed === "true") return stopPicking();
  closeEditor();
  const like = turbines().get(store.selected) ?? [...turbines().values()].findLast((one) => !one.isExisting);
  const fresh = freeName("Farm", ["farm"]);
  const names = tables("farm").map((farm) => [farm.name, farm.name]);
  const farm = select([...names, [fresh, "a new farm"]], like?.farm ?? fresh);
  const [hub, rotor] = ["hub", "rotor"].map((key) =>
    Object.assign(element("input"), { value: like?.[key] ?? USUAL_SIZE[key], inputMode: "decimal" }),
  );
  async function onPlace(at) {
    const sizes = { hub: Number(hub.value), rotor: Number(rotor.value) };
    if (!(sizes.hub > 0 && sizes.rotor > 0))
      return toast("Give the hub's height and the rotor's diameter in metres.", true);
    const answer = await orToast(change("add", { farm: farm.value, ...placeOf(at), ...sizes }));
    if (answer.turbine) update({ selected: answer.turbine, tab: "turbines" });
  }
  pick({
    onPlace,
    onStop: () => {
      byId("add-turbine").ariaPressed = "false";
    },
  });
  byId("add-turbine").ariaPressed = "true";
  const labelled = (...parts) => element("label", "", ...parts);
  prompt(
    "Click where each new turbine stands.",
    labelled("Hub ", hub, " m"),
    labelled("Rotor ", rotor, " m"),
    labelled("in ", farm),
    stopButton("Done"),
  );
}

byId("add-turbine").onclick = addTurbines;
