// Shading where a turbine may stand, repairing the layout, and trying cures.
import {
  bullets,
  button,
  byId,
  caption,
  element,
  fold,
  mark,
  part,
  plainly,
  rebuild,
  select,
  sentence,
  toast,
  withAttributes,
} from "../dom.js";
import { boundsInView } from "../drawing/background.js";
import { map } from "../drawing/map.js";
import { copyIn } from "../forms/dropping.js";
import { closeEditor } from "../forms/editor.js";
import { clearFaults, showFaults } from "../forms/faults.js";
import { choiceField, labelled, textField } from "../forms/fields.js";
import { cancel, jobOf, run } from "../jobs.js";
import { change, orToast } from "../server.js";
import { store, subscribe, turbines, update } from "../store.js";

const CELLS_ACROSS = 700;
const OUT_OF_DATE = "The study has changed since, so this is no longer shown.";
const AVOID = {
  concern: "Out of every radar's sight",
  conflict: "Outside zones and links",
  slight: "Graded none",
  moderate: "Graded under moderate",
  severe: "Graded under severe",
};
const CLEAR = {
  best: "Conflicts, and concerns if it can",
  conflict: "Every conflict",
  concern: "Every conflict and concern",
  severe: "Until under severe",
  moderate: "Until under moderate",
  slight: "Until graded none",
};

const length = (key, label, usual) => [
  key,
  textField({ label, type: "quantity", unit: "m", default: usual }, undefined, key),
];
const choice = (key, label, words, hint) => [
  key,
  choiceField(
    { label, hint, type: "text", choices: Object.keys(words), words, default: Object.keys(words)[0] },
    undefined,
    key,
  ),
];

// `more` gives the options that have no field.
function planForm(kind, fields, folded, verb, more, onDone = () => {}) {
  const grid = (some) => element("div", "fields", ...some.map(([, field]) => field.node));
  const form = element(
    "form",
    "",
    grid(fields),
    folded.length ? fold("Limits of the search", grid(folded)) : "",
    element("div", "foot bare", element("p", "fault"), element("button", "", verb)),
  );
  form.onsubmit = async (event) => {
    event.preventDefault();
    clearFaults(form);
    const given = [...fields, ...folded]
      .map(([key, field]) => [key, field.read()])
      .filter(([, value]) => value !== undefined);
    const result = await run(kind, { ...more(), ...Object.fromEntries(given) });
    if (result?.error) showFaults(form, result)?.focus();
    else if (result) onDone(result);
  };
  return form;
}

// Until the user types one, it is the size of the selected turbine, or of the tallest that is proposed.
function usualSize() {
  const tip = ({ hub, rotor }) => hub + rotor / 2;
  const proposed = [...turbines().values()].filter((one) => !one.isExisting && one.hub && one.rotor);
  const like = proposed.find((one) => one.id === store.selected) ??
    proposed.reduce((a, b) => (tip(b) > tip(a) ? b : a), proposed[0]) ?? { hub: 125, rotor: 150 };
  return { tip_height: `${Math.ceil(tip(like))} m`, rotor_diameter: `${like.rotor} m` };
}

function shadeOptions() {
  const view = map.getBounds();
  const across = map.distance(view.getNorthWest(), view.getNorthEast());
  const onSea = store.parts.study.terrainFiles
    ? {}
    : { resolution: `${Math.max(5, Math.round(across / CELLS_ACROSS))} m` };
  return { ...usualSize(), bounds: boundsInView(0.15).join(","), ...onSea };
}

function boundaryField() {
  const input = withAttributes(element("input"), { type: "file", multiple: "" });
  let name;
  input.onchange = async () => {
    name = input.files.length ? (await copyIn([...input.files])).files[0]?.name : undefined;
    if (!name) input.value = "";
  };
  return [
    "boundary",
    {
      node: labelled(
        { label: "Site boundary", hint: "Polygons that a moved turbine must stand in." },
        "boundary",
        input,
      ),
      read: () => name,
    },
  ];
}

const tryOut = (kind, cure = 0) => orToast(change("try", { kind, cure }));
const shadeFields = [
  length("tip_height", "Tip height"),
  length("rotor_diameter", "Rotor diameter"),
  choice("avoid", "It must be", AVOID, "By grade it can take minutes."),
];
const repairLimits = [
  length("max_move", "Farthest move", "300"),
  length("max_lowering", "Most lowering", "30"),
  length("min_spacing", "Least spacing", "two rotors"),
  length("ground_clearance", "Under the rotor", "20"),
  boundaryField(),
];
const [shaded, repaired, cures] = [element("div"), element("div"), element("div")];
const victims = withAttributes(select([]), { class: "rest", "aria-label": "Radar or link to cure" });
const curesPart = part(
  "Cures",
  [],
  caption("Changes to the layout, the radar or the link. Each is proved by assessing again."),
  element(
    "p",
    "row",
    victims,
    button("Find cures", () => findCures(victims.value)),
  ),
  cures,
);
const plans = element(
  "fieldset",
  "bare",
  part(
    "Where a turbine may stand",
    [],
    planForm("shade", shadeFields, [], "Shade what is in view", shadeOptions),
    shaded,
  ),
  part(
    "Repair the layout",
    [],
    caption("The least moving, lowering or removing of turbines."),
    planForm(
      "repair",
      [choice("clear", "What to clear", CLEAR)],
      repairLimits,
      "Repair",
      () => ({}),
      (result) => result.changes.length && jobOf("repair").isCurrent && !store.moving && tryOut("repair"),
    ),
    repaired,
  ),
  curesPart,
);
const notReady = caption();
const onTrial = element("div");
byId("plan").append(notReady, onTrial, plans);

export async function findCures(victim) {
  closeEditor();
  update({ tab: "plan" });
  victims.value = victim;
  curesPart.scrollIntoView();
  const result = await run("cures", { victim });
  if (result?.error) toast(result.error, true);
  else if (result && store.tab === "plan") curesPart.scrollIntoView();
}

function cureCard({ title, source, before, grade, wins, costs }, index) {
  return element(
    "div",
    "cure",
    element(
      "div",
      "row",
      element("b", "rest", title),
      withAttributes(
        button("Try", () => tryOut("cures", index), "", `cure ${index}`),
        { "aria-label": `Try: ${title}` },
      ),
    ),
    element(
      "p",
      "",
      source ? `The part of ${source}: ` : "",
      ...(before === grade ? ["Stays ", mark(grade)] : [mark(before), " to ", mark(grade)]),
    ),
    wins.length ? caption(`Wins: ${wins.join("; ")}.`) : "",
    costs.length ? caption(`Costs: ${costs.join("; ")}.`) : "",
  );
}

function showResult(node, kind, build) {
  const job = jobOf(kind);
  const isShown = job?.result && !job.result.error;
  rebuild(node, [isShown && job.number, job?.isCurrent], () => {
    if (!isShown) return [];
    return job.isCurrent ? build(job.result, job) : caption(OUT_OF_DATE);
  });
}

subscribe(() => {
  if (store.tab !== "plan") return;
  const { terrainKey, radars, lines } = store.parts.study;
  const isReady = terrainKey && radars.length + lines.length;
  const { trial } = store.status;
  notReady.textContent = isReady ? "" : "The study needs terrain, and a radar or a link, first.";
  Object.assign(plans, { disabled: !isReady, hidden: Boolean(trial) });
  rebuild(onTrial, trial, () =>
    trial
      ? part(
          `On trial: ${trial.title}`,
          [],
          element("p", "", trial.lead),
          bullets(trial.lines),
          caption("Accept it or drop it, over the map."),
        )
      : [],
  );
  for (const [key, text] of Object.entries(usualSize())) new Map(shadeFields).get(key).input.placeholder = text;
  const names = store.assessed?.results.victims.map((one) => one.name) ?? [];
  const chosen = victims.value;
  rebuild(victims, names, () => names.map((name) => new Option(name, name, false, name === chosen)));
  const notes = (result) => bullets(result.warnings.map(plainly), "warnings");
  showResult(shaded, "shade", (result) => [
    element("p", "", result.lead),
    notes(result),
    button("Take the shading away", () => cancel("shade"), "plain"),
  ]);
  showResult(repaired, "repair", (result) => [
    element("p", "", result.lead),
    notes(result),
    result.changes.length ? button("Try it on the map", () => tryOut("repair")) : "",
  ]);
  showResult(cures, "cures", (result, { victim }) => [
    element("h3", "", `For ${victim}`),
    ...result.cures.map(cureCard),
    caption(sentence(result.note || (result.cures.length ? "" : "Its grade calls for no cure."))),
  ]);
});
