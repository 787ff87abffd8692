// Selects and moves turbines, by mouse or by keys. The grades follow as fast as they can be had.
import { byId, toast } from "../dom.js";
import { change, orToast } from "../server.js";
import { store, subscribe, turbines, update } from "../store.js";
import { map, placeOf } from "./map.js";
import { isPicking } from "./picking.js";
import { drawNow, turbineAt } from "./turbines.js";

const LEAST_DRAG_PX = 4;
const STEP_M = 10;
const LONG_STEP_M = 100;
const METRES_PER_DEGREE = 111_195;
const SAME_GESTURE_MS = 1500;
const ARROWS = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const container = map.getContainer();
const ring = byId("chosen");
const PAUSE_MS = 70;
const SWEEP_MS = 500;
const SLOW_MS = 1000;
// When the last place was sent, since when a newer one is waiting, and whether grades take long.
const pace = { sentAt: 0, dueSince: 0, isSlow: false };
let press = null;
let lastKeyed = null;

function moveTo(id, at, gesture) {
  update({ moving: { id, at, gesture, when: performance.now(), isSent: false, isDropped: false } });
}

function send() {
  const { moving } = store;
  moving.isSent = true;
  pace.sentAt = performance.now();
  moving.answered = orToast(change("move", { turbine: moving.id, ...placeOf(moving.at), gesture: moving.gesture }));
  // Its grade must not be drawn at a place that the server has refused.
  moving.answered.then(({ error }) => error && store.moving?.gesture === moving.gesture && letGo());
}

// Under way, a place is sent only once the last has its grades. An assessment cannot be stopped at any moment, and
// would hold up that of the drop. So it starts when the pointer pauses, and in a long sweep only now and then.
function sendInTime() {
  const now = performance.now();
  const isFree = !store.changes && store.parts.results;
  if (isFree && pace.sentAt) Object.assign(pace, { isSlow: now - pace.sentAt > SLOW_MS, sentAt: 0 });
  clearTimeout(pace.timer);
  pace.dueSince = isFree && store.moving?.isSent === false ? pace.dueSince || now : 0;
  if (!pace.dueSince) return;
  const atPause = store.moving.when + PAUSE_MS;
  pace.timer = setTimeout(
    send,
    (pace.isSlow ? atPause + PAUSE_MS * 3 : Math.min(atPause, pace.dueSince + SWEEP_MS)) - now,
  );
}
subscribe(sendInTime);

async function drop() {
  const { moving } = store;
  if (!moving || moving.isDropped) return;
  moving.isDropped = true;
  // The place where it is dropped is sent at once.
  if (!moving.isSent) send();
  await moving.answered;
  if (store.moving === moving) update({ moving: null });
}

function letGo() {
  // The button is still down, and its release is no click on the map.
  if (press) Object.assign(press, { isHeld: false, isDrag: false });
  map.dragging.enable();
  update({ moving: null });
}

function breakOff() {
  change("undo", { gesture: store.moving.gesture });
  letGo();
}

function whyFixed(turbine) {
  if (store.status.trial) return "A change is on trial. Accept it or drop it first.";
  return turbine.isExisting ? `${turbine.id} is built already, so it is not dragged. Its position can be typed.` : "";
}

export function select(id, { takesFocus = true } = {}) {
  update({ selected: id, ...(id === null ? {} : { tab: "turbines" }) });
  if (id === null) return;
  const { lat, lon } = turbines().get(id);
  if (!press) map.panInside([lat, lon], { padding: [60, 60], animate: false });
  drawNow();
  if (takesFocus) ring.focus({ preventScroll: true });
}

export function selectNext(step, options) {
  const ids = [...turbines().keys()];
  select(ids.at((ids.indexOf(store.selected) + step) % ids.length), options);
}

export async function deleteSelected() {
  const turbine = store.selected;
  const answer = await orToast(change("delete", { turbine }));
  if (answer.error) return;
  toast(`${turbine} is deleted. Undo brings it back.`);
  container.focus();
}

const isOnMap = (event) => !event.target.closest(".leaflet-control, .handle") && !isPicking();

container.addEventListener(
  "pointerdown",
  (event) => {
    const point = map.mouseEventToContainerPoint(event);
    const turbine = event.button === 0 && isOnMap(event) && turbineAt(point);
    press = null;
    if (!turbine) return;
    // Leaflet would pan the map, and take the focus.
    event.preventDefault();
    event.stopPropagation();
    map.dragging.disable();
    container.setPointerCapture(event.pointerId);
    const offset = map.latLngToContainerPoint([turbine.lat, turbine.lon]).subtract(point);
    press = { turbine, point, offset, gesture: crypto.randomUUID(), isDrag: false, isHeld: true };
    select(turbine.id);
  },
  { capture: true },
);

container.addEventListener("pointermove", (event) => {
  const point = map.mouseEventToContainerPoint(event);
  if (!press?.isHeld) {
    const turbine = !event.buttons && isOnMap(event) && turbineAt(point);
    container.classList.toggle("is-over-turbine", Boolean(turbine));
    container.title = turbine ? turbine.id : "";
    return;
  }
  if (!press.isDrag && point.distanceTo(press.point) < LEAST_DRAG_PX) return;
  if (whyFixed(press.turbine)) return toast(whyFixed(press.turbine));
  press.isDrag = true;
  moveTo(press.turbine.id, map.containerPointToLatLng(point.add(press.offset)), press.gesture);
});

container.addEventListener("pointerup", () => {
  if (!press) return;
  press.isHeld = false;
  map.dragging.enable();
  if (press.isDrag) drop();
  setTimeout(() => {
    press = null;
  });
});
container.addEventListener("pointercancel", () => {
  if (press?.isDrag) breakOff();
  press = null;
  map.dragging.enable();
});
map.on("click", () => press || isPicking() || store.selected === null || select(null));

function nudge([north, east], isLong) {
  const turbine = turbines().get(store.selected);
  const step = (isLong ? LONG_STEP_M : STEP_M) / METRES_PER_DEGREE;
  if (whyFixed(turbine)) return toast(whyFixed(turbine));
  const { lat, lng } = store.moving?.id === turbine.id ? store.moving.at : { lat: turbine.lat, lng: turbine.lon };
  const goesOn = lastKeyed?.id === turbine.id && performance.now() - lastKeyed.when < SAME_GESTURE_MS;
  lastKeyed = { id: turbine.id, when: performance.now(), gesture: goesOn ? lastKeyed.gesture : crypto.randomUUID() };
  const at = L.latLng(lat + north * step, lng + (east * step) / Math.cos((lat * Math.PI) / 180));
  moveTo(turbine.id, at, lastKeyed.gesture);
  map.panInside(at, { padding: [30, 30], animate: false });
}

ring.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const keys = {
    Delete: deleteSelected,
    Backspace: deleteSelected,
    n: () => selectNext(1),
    p: () => selectNext(-1),
    "+": () => zoom(1),
    "=": () => zoom(1),
    "-": () => zoom(-1),
    Escape: () => {
      select(null);
      container.focus();
    },
  };
  if (press?.isHeld) return event.key === "Escape" && press.isDrag && breakOff();
  if (event.key in ARROWS) nudge(ARROWS[event.key], event.shiftKey);
  else if (event.key in keys) drop().then(keys[event.key]);
  else return;
  event.preventDefault();
});
for (const type of ["keyup", "blur"]) ring.addEventListener(type, () => press || drop());

function zoom(step) {
  const { lat, lon } = turbines().get(store.selected);
  map.setView([lat, lon], map.getZoom() + step, { animate: false });
}
