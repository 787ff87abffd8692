// Small helpers for the page's elements. Users' text is only ever a text node.
import { element } from "./map/base.js";

export { element };
export const byId = (id) => document.getElementById(id);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const mark = (grade, text = grade) => element("span", `mark ${grade}`, text);
export const caption = (...children) => element("p", "caption", ...children);
export const bullets = (texts, className = "") =>
  texts.length ? element("ul", className, ...texts.map((text) => element("li", "", text))) : "";

export function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

// `name` tells it from the others when its panel is built again, so that it keeps the focus.
export function button(content, onClick, className = "", name = content) {
  const node = Object.assign(element("button", className, ...[content].flat()), { type: "button", onclick: onClick });
  node.dataset.name = name;
  return node;
}

// `choices` are pairs of a value and its words.
export function select(choices, chosen) {
  return element("select", "", ...choices.map(([value, text]) => new Option(text, value, false, value === chosen)));
}

export function fold(title, ...children) {
  const node = element("details", "", element("summary", "", title), ...children);
  node.dataset.name = node.firstChild.dataset.name = title;
  return node;
}

export function part(title, actions, ...children) {
  return element("div", "part", element("div", "row", element("h2", "rest", title), ...actions), ...children);
}

// Builds a panel again only if what it shows has changed. The focus, and what was unfolded, stay.
export function rebuild(container, inputs, build) {
  const key = JSON.stringify(inputs);
  if (container.builtFrom === key) return;
  container.builtFrom = key;
  const named = (selector) => [...container.querySelectorAll(`${selector}[data-name]`)];
  const focused = container.contains(document.activeElement) ? document.activeElement : null;
  const open = named("details[open]").map((node) => node.dataset.name);
  container.replaceChildren(...[build()].flat());
  for (const node of named("details")) node.open ||= open.includes(node.dataset.name);
  if (focused)
    named(focused.localName)
      .find((node) => node.dataset.name === focused.dataset.name)
      ?.focus({ preventScroll: true });
}

// The readers speak of the study file, which the page's user does not see.
const PAGE_WORDS = [
  [/Give it in the study, as crs = "EPSG:…"\./, "Give it here."],
  [
    /Give its CRS in the study, such as.*/,
    "Give its CRS here. For metres east and north of a known point, write it like +proj=aeqd +lat_0=55.5 +lon_0=7.8 +datum=WGS84.",
  ],
  [/Give it as terrain\.crs, for example .*/, "Give it here, such as EPSG:4326 for degrees of longitude and latitude."],
  [/Name them "lat" and "lon", or .*/, "Choose them here."],
  [/Add a row of headings, or give the columns' numbers.*/, "Choose its columns here."],
  [/Choose one, as in layer = .*/, "Choose one."],
  [/(\w+): this key is required\. Add it\./, "its $1 is needed."],
  [/\[\[(\w+)\]\]/g, "$1"],
  [/ terrain\.files/g, " the terrain"],
  [/set farm\.(\w+)/g, "give the farm a $1"],
  [/\b(hub|rotor|tower|tip)_(height|diameter|speed)\b(?![\w"]| =)/g, "$1 $2"],
];

export function plainly(message) {
  return PAGE_WORDS.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
}

export const sentence = (text) => text.replace(/^[a-z]+(?=[ ,])/, (word) => word[0].toUpperCase() + word.slice(1));

let toastTimer;

// A fault stays until it is closed.
export function toast(text, isFault = false) {
  const node = byId("toast");
  const close = () => node.replaceChildren();
  clearTimeout(toastTimer);
  node.className = isFault ? "is-fault" : "";
  if (!text) return close();
  node.replaceChildren(
    element("span", "", sentence(plainly(text))),
    withAttributes(button("×", close, "plain"), { "aria-label": "Close" }),
  );
  if (!isFault) toastTimer = setTimeout(close, 4000 + 40 * text.length);
}

// Resolves when it closes. The browser keeps the focus inside it, and hands it back.
export function showDialog(dialog) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    }),
  );
}
