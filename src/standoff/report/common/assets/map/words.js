// What a map says of its turbines.
import { element } from "./base.js";

export const CONFLICT = 3;
export const SEVERE = 4;

export function aboutTurbine(turbine) {
  const [hub, rotor, ground] = turbine.sizes.map((size) => (size === null ? "unknown" : `${size}\u00a0m`));
  return `${turbine.farm}${turbine.existing ? " (existing)" : ""}. Hub ${hub}, rotor ${rotor}, ground ${ground}.`;
}

// For each radar and link, its grade and its findings. The `chosen` one comes first, and then those for which the
// turbine wears a ring.
export function findingsByVictim(turbine, data, chosen) {
  const gravestFirst = (items) => [...items].sort((a, b) => b[1] - a[1]);
  const impacts = new Map(gravestFirst(turbine.impacts).map(([victim, ...rest]) => [data.victims[victim], rest]));
  const findings = gravestFirst(turbine.findings);
  const victims = new Set([...impacts.keys(), ...findings.map(([topic]) => data.topics[topic][0])]);
  const rank = (victim) =>
    2 * (victim === chosen) +
    findings.some(([topic, verdict]) => verdict === CONFLICT && data.topics[topic][0] === victim);
  const line = (word, title, reason) =>
    element("p", "", element("b", `mark ${word}`, title), " ", data.reasons[reason]);
  return [...victims]
    .sort((a, b) => rank(b) - rank(a))
    .map((victim) => {
      const nodes = [];
      const folded = [];
      const [grade, reason] = impacts.get(victim) ?? [];
      if (impacts.has(victim)) nodes.push(line(data.grades[grade], `${data.grades[grade]}.`, reason));
      for (const [topic, verdict, why] of findings.filter(([one]) => data.topics[one][0] === victim)) {
        const title = `${data.topics[topic][1]}${data.guiding.includes(topic) ? " (guidance)" : ""}: ${data.verdicts[verdict]}.`;
        (verdict === CONFLICT || !impacts.has(victim) ? nodes : folded).push(line(data.verdicts[verdict], title, why));
      }
      if (folded.length) nodes.push(element("details", "", element("summary", "", "Findings"), ...folded));
      return { victim, nodes };
    });
}

// The legend's keys. `seen` has the rings and words that some turbine wears.
export function turbineKeys(words, seen, hasExisting) {
  const keys = [...words].reverse().map((word) => element("span", `mark ${word}`, word));
  for (const [ring, meaning] of [
    ["broken", "breaks a rule or limit"],
    ["advised", "against guidance"],
  ]) {
    if (seen.has(ring)) keys.push(element("span", "", element("i", `key ${ring}`), meaning));
  }
  if (seen.has("ungraded")) keys.push(element("span", "", "(faint: not assessed)"));
  if (hasExisting) keys.push(element("span", "", "(smaller: existing)"));
  return keys;
}
