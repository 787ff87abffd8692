// Draws the turbines on one canvas, so that thousands stay smooth.
import { byId, element } from "../dom.js";
import { isCurrent, lookOf, shownMarks, store, subscribe, turbines, turbinesOf } from "../store.js";
import { map } from "./map.js";
import { SPRITE_PX, spriteOf } from "./sprites.js";

const MOST_NAMED = 80;
const HIT_PX = 11;
const STALE_ALPHA = 0.45;
const EQUATOR_M = 40_075_017;
const canvas = map.createPane("turbines").appendChild(element("canvas", "turbines"));
const context = canvas.getContext("2d");
map.getPane("turbines").style.zIndex = 620;

// Each has its place on the world's square, from 0 to 1, and gets its place on the screen as it is drawn.
let dots = [];
let formerPlaces = [];
let builtFrom = [];
let frame = 0;

const onWorld = ({ lat, lon }) => map.project([lat, lon], 0).divideBy(256);
const isSame = (a, b) => a && b && a.lat === b.lat && a.lon === b.lon && a.hub === b.hub && a.rotor === b.rotor;

// One that is not where and as it was assessed has no grade.
function buildDots() {
  const marks = shownMarks();
  const now = turbines();
  const before = turbinesOf(store.parts.baselineTurbines);
  dots = [...now.values()]
    .map((turbine) => {
      const assessed = store.assessed?.turbines.get(turbine.id);
      const look = isSame(assessed, turbine) ? lookOf(marks, assessed.index) : { level: 9 };
      return { turbine, look, world: onWorld(turbine) };
    })
    .sort((a, b) => a.look.level - b.look.level || Boolean(a.look.ring) - Boolean(b.look.ring));
  formerPlaces = [...before.values()]
    .filter(({ id, lat, lon }) => now.get(id)?.lat !== lat || now.get(id)?.lon !== lon)
    .map((turbine) => ({ world: onWorld(turbine), to: now.has(turbine.id) && onWorld(now.get(turbine.id)) }));
}

function fitCanvas() {
  const size = map.getSize();
  const [width, height] = [size.x, size.y].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) {
    Object.assign(canvas, { width, height });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
  }
  L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, size.x, size.y);
  return size;
}

function stamp({ x, y }, { grade, ring, level }, isExisting, alpha) {
  const snapped = (pixels) => Math.round((pixels - SPRITE_PX / 2) * devicePixelRatio) / devicePixelRatio;
  context.globalAlpha = !grade ? 1 : alpha * (level < 0 && !ring ? 0.35 : 1);
  context.drawImage(spriteOf(grade, ring, isExisting), snapped(x), snapped(y), SPRITE_PX, SPRITE_PX);
  context.globalAlpha = 1;
}

// Where the saved layout has a turbine that has gone or moved.
function drawFormerPlaces(onScreen) {
  Object.assign(context, { strokeStyle: "#1c2530", lineWidth: 1.2 });
  const crosses = new Path2D();
  const lines = new Path2D();
  for (const { world, to } of formerPlaces) {
    const { x, y } = onScreen(world);
    const arm = to ? 2.5 : 5;
    crosses.addPath(new Path2D(`M${x - arm} ${y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`));
    if (to) lines.addPath(new Path2D(`M${x} ${y}L${onScreen(to).x} ${onScreen(to).y}`));
  }
  context.stroke(crosses);
  context.setLineDash([2, 3]);
  context.stroke(lines);
  context.setLineDash([]);
}

function drawRotors(seen, worldPx) {
  const pixelsPerMetre = worldPx / (EQUATOR_M * Math.cos((map.getCenter().lat * Math.PI) / 180));
  Object.assign(context, { strokeStyle: "#1c253080", lineWidth: 1 });
  for (const { turbine, at } of seen) {
    const radius = (turbine.rotor / 2) * pixelsPerMetre;
    if (radius < 9) continue;
    context.beginPath();
    context.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    context.stroke();
  }
}

// The gravest first, each only where it covers no other name and no turbine.
function drawNames(seen) {
  Object.assign(context, {
    font: "11px system-ui, sans-serif",
    textBaseline: "middle",
    fillStyle: "#1c2530",
    strokeStyle: "#fffd",
    lineWidth: 3,
    lineJoin: "round",
  });
  const taken = seen.map(({ at }) => new DOMRect(at.x - 7, at.y - 7, 14, 14));
  for (const {
    turbine: { id },
    at,
  } of seen.toReversed()) {
    const box = new DOMRect(at.x + (id === store.selected ? 18 : 12), at.y - 6, context.measureText(id).width, 12);
    if (
      taken.some(
        (other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom,
      )
    )
      continue;
    taken.push(box);
    context.strokeText(id, box.left, at.y);
    context.fillText(id, box.left, at.y);
  }
}

function draw() {
  cancelAnimationFrame(frame);
  frame = 0;
  const inputs = [store.parts.turbines, store.parts.baselineTurbines, shownMarks()];
  if (inputs.some((input, i) => input !== builtFrom[i])) buildDots();
  builtFrom = inputs;
  const size = fitCanvas();
  const worldPx = map.options.crs.scale(map.getZoom());
  const corner = map.getPixelBounds().min;
  const onScreen = ({ x, y }) => ({ x: x * worldPx - corner.x, y: y * worldPx - corner.y });
  const { moving } = store;
  const alpha = isCurrent() ? 1 : STALE_ALPHA;
  for (const dot of dots)
    dot.at = onScreen(dot.turbine.id === moving?.id ? map.project(moving.at, 0).divideBy(256) : dot.world);
  const seen = dots.filter(({ at }) => at.x > -20 && at.y > -20 && at.x < size.x + 20 && at.y < size.y + 20);
  drawFormerPlaces(onScreen);
  drawRotors(seen, worldPx);
  for (const { turbine, look, at } of seen) {
    const isAhead = turbine.id === moving?.id && !isCurrent();
    stamp(at, isAhead ? {} : look, turbine.isExisting, alpha);
  }
  // Its last grade trails a turbine on the move, at the place that it is for.
  const trailing = !isCurrent() && store.assessed?.turbines.get(moving?.id);
  if (trailing) stamp(onScreen(onWorld(trailing)), lookOf(shownMarks(), trailing.index), trailing.isExisting, 0.8);
  if (seen.length <= MOST_NAMED) drawNames(seen);
  ringSelected();
}

function ringSelected() {
  const ring = byId("chosen");
  const dot = dots.find(({ turbine }) => turbine.id === store.selected);
  ring.hidden = !dot;
  if (!dot) return;
  // Out of view it would scroll its frame as it takes the focus.
  const size = map.getSize();
  const within = (pixels, side) => `${Math.max(-20, Math.min(side + 20, pixels))}px`;
  Object.assign(ring.style, { left: within(dot.at.x, size.x), top: within(dot.at.y, size.y) });
  ring.ariaLabel = `Turbine ${dot.turbine.id}. The arrow keys move it.`;
}

export function turbineAt({ x, y }) {
  let nearest = null;
  let least = HIT_PX;
  for (const { turbine, at } of dots) {
    // Among turbines that overlap, the selected one is the one that is meant.
    const apart = Math.hypot(at.x - x, at.y - y) - (turbine.id === store.selected ? 4 : 0);
    if (apart <= least) [nearest, least] = [turbine, apart];
  }
  return nearest;
}

export const drawNow = draw;
map.on("move zoom resize", () => store.status && draw());
subscribe(() => {
  frame ||= requestAnimationFrame(draw);
});
