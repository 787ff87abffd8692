// Lets the user pick places on the map, by clicking or with Enter at the cross.
import { button, byId, element } from "../dom.js";
import { map } from "./map.js";

let picker = null;
export const isPicking = () => picker !== null;

// `onPlace` gets each place until `stopPicking`. `onStop` is called however it ends.
export function pick({ onPlace, onStop = () => {} }) {
  stopPicking();
  picker = { onPlace, onStop, opener: document.activeElement };
  showPicking();
}

export function prompt(text, ...controls) {
  const hint = element("p", "caption", "Or pan with the arrow keys, and press Enter at the cross. Esc stops.");
  byId("prompt").replaceChildren(element("p", "", element("b", "", text)), element("div", "row", ...controls), hint);
  map.getContainer().focus();
}

export const stopButton = (text = "Cancel") => button(text, stopPicking);

export function stopPicking() {
  if (!picker) return;
  const { onStop, opener } = picker;
  picker = null;
  showPicking();
  byId("prompt").replaceChildren();
  opener?.focus();
  onStop();
}

function showPicking() {
  map.getContainer().classList.toggle("is-picking", isPicking());
  byId("cross").hidden = !isPicking();
}

map.on("click", ({ latlng }) => picker?.onPlace(latlng));
// Before Leaflet, which keeps Esc to itself.
addEventListener(
  "keydown",
  (event) => {
    if (!picker || document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") stopPicking();
    else if (event.key === "Enter" && event.target === map.getContainer()) picker.onPlace(map.getCenter());
    else return;
    event.preventDefault();
  },
  { capture: true },
);
