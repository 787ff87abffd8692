// What every map has, in a report or on the page of `standoff serve`.

export const MOST_LABELS = 30;
// The pictures under the shapes, from the lowest up.
export const PICTURES = { relief: 1, streets: 2, ceiling: 3 };

// Users' text reaches the page only as text nodes, through here.
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function newMap(options) {
  const map = L.map("map", { zoomSnap: 0.25, maxZoom: 18, ...options });
  map.attributionControl.setPrefix("Leaflet · north is up");
  L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);
  return map;
}

export function reliefLayer({ url, bounds }) {
  return L.imageOverlay(url, bounds, { pane: "tilePane", zIndex: PICTURES.relief, alt: "Shaded relief" });
}

// It asks for nothing until it is ticked. The tile server is told this page's origin, but not its path.
export function streetMapSwitch(map, { url, credit }) {
  const options = { attribution: credit, referrerPolicy: "origin", zIndex: PICTURES.streets, opacity: 0.85 };
  const tiles = L.tileLayer(url, options);
  const fault = element("span", "caption");
  // Without the last, a browser may tick it again on a reload.
  const box = Object.assign(element("input"), { type: "checkbox", id: "street-map", autocomplete: "off" });
  box.addEventListener("change", () => {
    fault.textContent = "";
    map[box.checked ? "addLayer" : "removeLayer"](tiles);
  });
  tiles.on("tileerror", () => {
    fault.textContent = box.checked ? " Its server did not send it." : "";
  });
  return element("label", "", box, "Street map (uses the network)", fault);
}

// A label under the turbines, so that it never covers one.
export function tag(text, at, className, along = [at]) {
  const html = Object.assign(element("span", className, text), { along });
  const icon = L.divIcon({ className: "tag", html, iconSize: [0, 0] });
  return L.marker(at, { icon, interactive: false, keyboard: false, pane: "shadowPane" });
}

// Each label takes the first side of its place that is free, or waits for a closer zoom. Names go first.
export function placeLabels(map) {
  const container = map.getContainer();
  const frame = container.getBoundingClientRect();
  const boxes = (selector) => [...container.querySelectorAll(selector)].map((node) => node.getBoundingClientRect());
  const taken = boxes(".leaflet-control");
  const pins = boxes(".radar-pin, .pin");
  const meets = (a) => (b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const fits = (box) =>
    box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
  for (const kind of ["name", "culprit", "line", "ring"]) {
    for (const label of container.querySelectorAll(`.tag .${kind}`)) {
      const { left: x, top: y } = label.parentNode.getBoundingClientRect();
      const { width, height } = label.getBoundingClientRect();
      const above = [-width / 2, -height];
      const gap = kind === "culprit" ? 12 : 10;
      const sides =
        kind === "ring"
          ? label.along
              .map((at) => map.project(at).subtract(map.project(label.along[0])))
              .map((step) => [step.x - width / 2, step.y - height / 2])
          : [
              [gap, -height / 2],
              [-gap - width, -height / 2],
              [above[0], above[1] - gap],
              [above[0], gap],
              [gap, -height - gap],
              [gap, gap],
              [-gap - width, -height - gap],
              [-gap - width, gap],
            ];
      const free = sides
        .map(([dx, dy]) => new DOMRect(x + dx, y + dy, width, height))
        .filter((box) => fits(box) && !taken.some(meets(box)));
      const box = free.find((one) => !pins.some(meets(one))) ?? (["name", "line"].includes(kind) ? free[0] : null);
      label.style.visibility = box ? "" : "hidden";
      if (!box) continue;
      Object.assign(label.style, { left: `${box.left - x}px`, top: `${box.top - y}px` });
      taken.push(box);
    }
  }
}
