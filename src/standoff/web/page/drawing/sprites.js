// The report's marks, for a canvas. Their colours and shapes are read from its style sheet.
import { element } from "../dom.js";

export const SPRITE_PX = 28;
const INK = "#1c2530";
const made = new Map();

function styleOf(grade) {
  const probe = document.body.appendChild(element("span", grade));
  const style = getComputedStyle(probe);
  const [colour, shape] = ["--colour", "--shape"].map((name) => style.getPropertyValue(name).trim());
  probe.remove();
  return { colour, shape };
}

// Of a CSS circle, inset or polygon, round the origin.
function pathOf(shape, size) {
  const shares = shape.match(/-?[\d.]+(?=%)/g).map((percent) => percent / 100);
  const path = new Path2D();
  if (shape.startsWith("circle")) path.arc(0, 0, shares[0] * size, 0, 2 * Math.PI);
  else if (shape.startsWith("inset"))
    path.rect(...[shares[0] - 0.5, shares[0] - 0.5, 1 - 2 * shares[0], 1 - 2 * shares[0]].map((share) => share * size));
  else for (let i = 0; i < shares.length; i += 2) path.lineTo((shares[i] - 0.5) * size, (shares[i + 1] - 0.5) * size);
  path.closePath();
  return path;
}

function paint(context, grade, ring, size) {
  const { colour, shape } = styleOf(grade ?? "waiting");
  const path = pathOf(shape, size);
  Object.assign(context, {
    strokeStyle: grade ? INK : "#fff",
    fillStyle: colour,
    lineWidth: grade ? 1 : 1.5,
    lineJoin: "round",
  });
  context.stroke(path);
  context.fill(path, "evenodd");
  if (!ring) return;
  context.lineWidth = ring === "broken" ? 2 : 1.5;
  context.setLineDash(ring === "broken" ? [] : [3, 2]);
  context.stroke(pathOf("circle(50%)", size + 7));
}

export function spriteOf(grade, ring, isExisting) {
  const key = `${grade} ${ring} ${isExisting} ${devicePixelRatio}`;
  if (!made.has(key)) {
    const side = Math.round(SPRITE_PX * devicePixelRatio);
    const canvas = Object.assign(element("canvas"), { width: side, height: side });
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, side / 2, side / 2);
    paint(context, grade, ring, isExisting ? 9 : 13);
    made.set(key, canvas);
  }
  return made.get(key);
}
