// What is drawn on a map besides its turbines.
import { MOST_LABELS, PICTURES, element, tag } from "./base.js";

const COLOURS = { clear: "#16805d", concern: "#b87400", conflict: "#c0212f", unknown: "#69738a", neutral: "#17548f" };

export function shapesLayer(layer) {
  return L.layerGroup(
    layer.shapes.map((shape) => {
      const style = { color: COLOURS[shape.style], weight: 1.5, fillOpacity: 0.25 };
      const pointToLayer = (_, at) => L.circleMarker(at, { radius: shape.tag ? 6 : 3 });
      const onEachFeature = (_, part) => part.bindTooltip(() => element("span", "", shape.label), { sticky: true });
      const drawn = L.geoJSON(shape.geometry, { style, pointToLayer, onEachFeature, smoothFactor: 0.3 });
      if (!shape.tag) return drawn;
      // A ring's label may stand at any of eight places round it.
      const flat = shape.geometry.coordinates.flat(3);
      const along = [0, 4, 1, 7, 3, 5, 2, 6]
        .map((eighth) => 2 * Math.floor((eighth * flat.length) / 16))
        .map((i) => [flat[i + 1], flat[i]]);
      return L.layerGroup([drawn, tag(shape.tag, along[0], layer.name.startsWith("Zones") ? "ring" : "line", along)]);
    }),
  );
}

export function lineStyle(kind) {
  return { weight: 2, ...(kind === "link" ? { color: "#6a3d9a" } : { color: COLOURS.neutral, dashArray: "7 5" }) };
}

// Radars, links and routes. Each shape knows its `site`.
export function sitesLayer({ radars, lines }) {
  const group = L.featureGroup();
  const named = radars.length + lines.length <= MOST_LABELS;
  const add = (site, shape, options) =>
    Object.assign(shape, { site })
      .addTo(group)
      .bindTooltip(() => element("span", "", `${site.name}: ${site.about}`), options);
  for (const line of lines) {
    add(line, L.polyline(line.points, lineStyle(line.kind)), { sticky: true });
    if (named) tag(line.name, line.kind === "link" ? line.points[1] : line.points[0], "line").addTo(group);
  }
  const icon = L.divIcon({ className: "radar-pin", iconSize: [16, 16] });
  for (const radar of radars) {
    add(radar, L.marker(radar.at, { icon, zIndexOffset: 9000, keyboard: false }));
    if (radars.length <= 10 * MOST_LABELS) tag(radar.name, radar.at, "name").addTo(group);
  }
  return group;
}

// Of a picture whose red is the tallest tip in steps of 2 m. `shade` paints where a tip fits, and gives that share.
export async function ceilingLayer(url, bounds) {
  const picture = Object.assign(new Image(), { src: url });
  await picture.decode();
  const canvas = Object.assign(element("canvas"), { width: picture.width, height: picture.height });
  const context = canvas.getContext("2d");
  context.drawImage(picture, 0, 0);
  const limits = context.getImageData(0, 0, canvas.width, canvas.height).data;
  const options = { pane: "tilePane", zIndex: PICTURES.ceiling, className: "cells", alt: "Where the tip fits" };
  const overlay = L.imageOverlay(url, bounds, options);
  function shade(tipHeight) {
    const pixels = context.createImageData(canvas.width, canvas.height);
    let known = 0;
    let fitting = 0;
    for (let i = 0; i < limits.length; i += 4) {
      if (!limits[i + 3]) continue;
      known += 1;
      if (limits[i] < tipHeight / 2) continue;
      fitting += 1;
      pixels.data.set([0, 120, 70, 150], i);
    }
    context.putImageData(pixels, 0, 0);
    overlay.setUrl(canvas.toDataURL());
    return fitting / (known || 1);
  }
  return { overlay, shade };
}
