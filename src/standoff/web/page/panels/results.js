// The grades, each victim's figures and the totals, with their change from the saved layout.
import {
  bullets,
  button,
  byId,
  caption,
  counted,
  element,
  fold,
  mark,
  plainly,
  rebuild,
  sentence,
  withAttributes,
} from "../dom.js";
import { addSite } from "../drawing/adding.js";
import { chooseFiles } from "../forms/dropping.js";
import { edit, editNamed } from "../forms/editor.js";
import { isCurrent, lookOf, store, subscribe, tables, turbinesOf, update } from "../store.js";
import { findCures } from "./plan.js";

const MOST_FIGURES = 4;
const SLOW_S = 3;
const CURABLE = ["slight", "moderate", "severe"];

const changed = (text) => element("span", "change", text);
const was = (now, before) => (before === undefined || before === now ? "" : changed(`was ${before}`));

function totalsOf(results, turbines) {
  const totals = { proposed: 0, broken: 0 };
  for (const { index } of [...turbines.values()].filter((one) => !one.isExisting)) {
    const { grade, ring } = lookOf(results.marks, index);
    for (const name of ["proposed", grade, ring]) totals[name] = (totals[name] ?? 0) + 1;
  }
  return totals;
}

function totalsPart(results, turbines, baseline) {
  const now = totalsOf(results, turbines);
  const before = baseline && totalsOf(baseline, turbinesOf(store.parts.baselineTurbines));
  function total(name, words, className = "") {
    const count = now[name] ?? 0;
    const more = before ? count - (before[name] ?? 0) : 0;
    const node = element(
      "span",
      className,
      words(count.toLocaleString("en")),
      " ",
      more ? changed(`${more > 0 ? "+" : "−"}${Math.abs(more)}`) : "",
    );
    return count || more ? withAttributes(node, { "data-total": name }) : "";
  }
  return element(
    "div",
    "totals",
    total("proposed", () => `Of ${counted(now.proposed, "proposed turbine")}, each by itself:`, "whole"),
    ...store.forms.grades.toReversed().map((grade) => total(grade, (count) => mark(grade, `${count} ${grade}`))),
    total("ungraded", (count) => `${count} out of reach`),
    total("broken", (count) => element("span", "", element("i", "key broken"), `${count} over a limit`)),
  );
}

function figureLines({ figures }, before) {
  const gravity = (name) => Math.max(figures[name].gravity, before?.figures[name]?.gravity ?? 0);
  return Object.keys(figures)
    .filter(gravity)
    .sort((a, b) => gravity(b) - gravity(a))
    .slice(0, MOST_FIGURES)
    .map((name) =>
      element(
        "p",
        "figure",
        element("span", "", sentence(`${figures[name].label} `)),
        was(figures[name].text, before?.figures[name]?.text),
        element("b", "", figures[name].text),
      ),
    );
}

function victimCard(victim, baseline) {
  const { name, grade, lacks } = victim;
  const before = baseline?.victims.find((one) => one.name === name);
  const isShown = store.victim === name;
  const act = (text, onClick) => button(text, onClick, "plain", `${text} ${name}`);
  const onMap = button(
    isShown ? "Show all on the map" : "Only this on the map",
    () => update({ victim: isShown ? null : name }),
    "plain",
    `map ${name}`,
  );
  return withAttributes(
    element(
      "article",
      isShown ? "victim is-shown" : "victim",
      element(
        "div",
        "row",
        element("h3", "rest", name, " ", element("span", "caption", victim.about)),
        was(grade, before?.grade),
        mark(grade),
      ),
      ...figureLines(victim, before),
      element("p", "caption", plainly(victim.losses)),
      victim.breaksRule
        ? element("p", "", element("i", "key broken"), victim.rule)
        : before?.breaksRule
          ? element("p", "", changed("was over a limit"), " ", victim.rule)
          : "",
      isShown && !victim.breaksRule && !before?.breaksRule ? element("p", "caption", victim.rule) : "",
      element(
        "p",
        "row actions",
        onMap,
        CURABLE.includes(grade) || victim.breaksRule ? act("Cures", () => findCures(name)) : "",
        lacks.length ? act("Give what is missing", () => editNamed(name, lacks)) : "",
      ),
    ),
    { "data-victim": name },
  );
}

let ranking = {};

// The gravest first, as they stood when the study was last changed or saved: cards must not jump during a drag.
function inSteadyOrder(victims) {
  const names = victims.map((one) => one.name);
  const key = JSON.stringify([store.keys.study, names.toSorted()]);
  if (key !== ranking.key || (!store.parts.baselineTurbines && !store.selected)) ranking = { key, names };
  return victims.toSorted((a, b) => ranking.names.indexOf(a.name) - ranking.names.indexOf(b.name));
}

function resultsPart({ results, turbines }, baseline) {
  const { headline, warnings, moreWarnings, moreVictims } = results;
  const count = warnings.length + moreWarnings;
  return [
    element(
      "div",
      `verdict ${headline.grade}`,
      element("h2", "", mark(headline.grade, ""), headline.text, " ", was(headline.grade, baseline?.headline.grade)),
      totalsPart(results, turbines, baseline),
    ),
    ...inSteadyOrder(results.victims).map((victim) => victimCard(victim, baseline)),
    moreVictims ? caption(`And ${moreVictims.toLocaleString("en")} more, none graver. The report has them.`) : "",
    element("p", "", results.cautions.join(" ")),
    results.missing ? element("p", "", mark("unknown", ""), plainly(results.missing)) : "",
    count
      ? Object.assign(fold(counted(count, "warning"), bullets(warnings.map(plainly), "warnings")), { open: count < 3 })
      : "",
    warnings.some((text) => text.includes("terrain.files"))
      ? button("Get more terrain", () => edit("terrain", null))
      : "",
    caption("This is an engineering screening, not an authority's approval."),
  ];
}

// What a new study still needs, or else why it cannot be assessed.
function obstaclePart(error) {
  const {
    fault,
    document: { terrain },
  } = store.parts.study;
  const steps = [
    [tables("farm").length, "Turbines", button("Choose a layout…", () => chooseFiles("farm"), "plain")],
    [
      tables("radar").length + tables("link").length,
      "A radar or a link",
      button("Place a radar", () => addSite("radar"), "plain"),
    ],
    [
      terrain?.files?.length || terrain?.outside === "sea",
      "Terrain",
      button("Fetch it, drop it, or say that it is sea", () => edit("terrain", null), "plain"),
    ],
  ];
  if (!fault && steps.some(([isDone]) => !isDone)) {
    const lines = steps.map(([isDone, words, action]) =>
      element(
        "li",
        isDone ? "is-done" : "",
        isDone ? "✓ " : "○ ",
        element("b", "", words),
        ...(isDone ? [] : [": ", action]),
      ),
    );
    return [element("div", "part", element("h2", "", "An assessment needs"), element("ol", "steps", ...lines))];
  }
  const [, key, name] = error.match(/\b(farm|radar|link|route) "(.*?)"/) ?? [];
  const index = key ? tables(key).findIndex((table) => table.name === name) : -1;
  return [
    element(
      "div",
      "part",
      element("h2", "", "It cannot be assessed"),
      element("p", "fault", sentence(plainly(error))),
      element(
        "p",
        "row",
        index >= 0 ? button(`Open ${name}`, () => edit(key, index)) : "",
        /terrain|raster|\.(tif|hgt|asc)/.test(error) ? button("Open the terrain", () => edit("terrain", null)) : "",
      ),
      key && index < 0 && error.includes("outside the terrain")
        ? caption(
            "It comes from a table. To leave out all that are far from the turbines, ",
            button("give the scope a reach", () => edit("scope", null), "plain"),
            ".",
          )
        : "",
    ),
  ];
}

function currency(baseline) {
  const { assessing, trial } = store.status;
  if (store.isCutOff) return "Out of date: the server has stopped.";
  if (isCurrent())
    return !store.assessed
      ? "Not assessed"
      : baseline
        ? `Compared with ${trial ? "the layout before the trial" : "the saved layout"}`
        : "Up to date";
  const slow = assessing?.seconds > SLOW_S ? ` ${assessing.step}, ${Math.floor(assessing.seconds)} s.` : "";
  const why =
    slow && assessing.isFirst
      ? " The first time after installing, Standoff compiles its kernels, which takes up to a minute."
      : "";
  return `${store.assessed ? "Out of date. Assessing again…" : "Assessing…"}${slow}${why}`;
}

subscribe(() => {
  const { assessed } = store;
  const panel = byId("results");
  const error = store.parts.results?.error;
  const baseline = store.parts.baseline?.victims ? store.parts.baseline : null;
  Object.assign(byId("currency"), { textContent: currency(baseline), className: isCurrent() ? "" : "is-busy" });
  panel.classList.toggle("is-stale", !isCurrent());
  panel.ariaBusy = !isCurrent();
  if (!assessed && error === undefined) return rebuild(panel, [], () => []);
  rebuild(panel, [assessed?.key ?? [error, store.keys.study], baseline && store.keys.baseline, store.victim], () =>
    assessed ? resultsPart(assessed, baseline) : obstaclePart(error),
  );
  // A screen reader hears the grades once they have settled, and only if they changed.
  const grades =
    assessed?.results.victims
      .slice(0, 5)
      .map(({ name, grade }) => `${name}: ${grade}.`)
      .join(" ") ?? "";
  if (isCurrent() && !store.moving) rebuild(byId("spoken"), grades, () => grades);
});
