// Puts each cause of a refusal beside its field.
import { element, plainly, sentence } from "../dom.js";

// For messages that name no key.
const TOPICS = [
  [/no columns give|has no header|mean the same|column "/, "columns"],
  [/each hold positions|no sheet, layer/, "layer"],
  [/\bCRS\b|\bcrs\b/, "crs"],
  [/\bwhere\b.*(names|at once)|no row has/, "where"],
  [/\bwithin\b/, "within"],
  [/the tx of .* underground/, "tx.altitude"],
  [/the rx of .* underground/, "rx.altitude"],
  [/underground/, "altitude"],
  [/^the name ".*" is used/, "name"],
  [/no file matches|raster|leads outside/, "files"],
  [/encoding/, "encoding"],
];

// A form's buttons, under the place for a cause that belongs to no field.
export function formFoot(...controls) {
  return element("div", "foot", element("p", "fault"), element("div", "row", ...controls));
}

export function clearFaults(form) {
  for (const node of form.querySelectorAll("p.fault")) node.textContent = "";
  for (const node of form.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
}

// The reader's message is a row of places, each followed by a colon, and then the cause.
function located(message, fieldAt) {
  const parts = message
    .replace(/^(farm|radar|link|route|sensitive_site) (".*?"|\d+): |^[^:]*, row \d+: (?=[\w.]+: )/, "")
    .split(": ");
  let path = "";
  while (parts.length > 1 && fieldAt(path + parts[0].replace(/^(terrain|wind|scope|limits|atmosphere)\./, ""))) {
    path += `${parts.shift().replace(/^(terrain|wind|scope|limits|atmosphere)\./, "")}.`;
  }
  const cause = parts.join(": ");
  const quoted = [...cause.matchAll(/"([a-z_.]+)"/g)].map((match) => path + match[1]);
  const topics = path ? [] : TOPICS.filter(([pattern]) => pattern.test(cause)).map(([, key]) => key);
  return [[...topics, ...quoted].find(fieldAt) ?? path.slice(0, -1), cause];
}

// Gives the first input that is at fault.
export function showFaults(form, { error, fields = {} }) {
  clearFaults(form);
  const fieldAt = (path) =>
    [...form.querySelectorAll("[data-path]")].find((node) => node.dataset.path === path && !node.hidden);
  const faults = Object.keys(fields).length ? Object.entries(fields) : [located(error, fieldAt)];
  for (const [path, cause] of faults) {
    const field = fieldAt(path);
    const words = sentence(plainly(cause)).replace(/^This key is required.*/, "This is needed.");
    const note = field?.querySelector(":scope > .fault") ?? form.querySelector(".foot > .fault");
    note.append(field || !path ? words : `${path}: ${cause}`, " ");
    field?.querySelector(":scope > :is(input, select, textarea)")?.setAttribute("aria-invalid", "true");
    for (let node = field; node && node !== form; node = node.parentNode)
      if (node.localName === "details") node.open = true;
  }
  const first = form.querySelector("[data-path] > .fault:not(:empty)")?.parentNode;
  first?.scrollIntoView({ block: "nearest" });
  return first?.querySelector("input, select, textarea");
}
