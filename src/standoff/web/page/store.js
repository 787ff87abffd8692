// What the page knows: the server's state, and what the user has chosen.

export const store = {
  forms: null,
  serial: -1,
  status: null,
  // By part: what it is of. `results` are of the turbines with the same key.
  keys: {},
  parts: {},
  // The last results that there were, with their turbines. They are out of date unless `isCurrent()`.
  assessed: null,
  // Changes that the server has not answered yet.
  changes: 0,
  isCutOff: false,
  // The turbine that is on the move: its id, where it is now, and whether the server has been told.
  moving: null,
  selected: null,
  // The radar or link whose grades the map shows; null for all.
  victim: null,
  tab: "study",
};

const listeners = [];

export function subscribe(listener) {
  listeners.push(listener);
}

export function update(changes = {}) {
  Object.assign(store, changes);
  if (store.status) for (const listener of listeners) listener();
}

export function isCurrent() {
  return Boolean(store.parts.results) && !store.changes && !store.isCutOff && store.moving?.isSent !== false;
}

const indexed = new WeakMap();
const NONE = { id: [] };

// A part with turbines in columns, as a map from ids to records.
export function turbinesOf(columns = NONE) {
  if (!indexed.has(columns)) {
    const record = (id, index) => [
      id,
      {
        id,
        index,
        farm: columns.farm[index],
        isExisting: columns.existing[index],
        lat: columns.lat[index],
        lon: columns.lon[index],
        hub: columns.hub[index],
        rotor: columns.rotor[index],
      },
    ];
    indexed.set(columns, new Map(columns.id.map(record)));
  }
  return indexed.get(columns);
}

export const turbines = () => turbinesOf(store.parts.turbines);

// Such as all [[radar]] of the study file.
export function tables(key) {
  const found = store.parts.study.document[key];
  return Array.isArray(found) ? found.filter((one) => one?.constructor === Object) : [];
}

// A turbine's grade and ring among some `marks`. Its level is −1 if it was not assessed.
export function lookOf(marks, index) {
  const level = marks.grades[index] === "-" ? -1 : Number(marks.grades[index]);
  return {
    level,
    grade: store.forms.grades[level] ?? "ungraded",
    ring: { b: "broken", a: "advised" }[marks.rings[index]] ?? "",
  };
}

export function shownMarks() {
  const results = store.assessed?.results;
  return (results?.victims.find((one) => one.name === store.victim) ?? results)?.marks;
}

// `held` has the parts that the request said the page had.
export function takeState({ serial, status, keys, parts }, held) {
  if (serial < store.serial) return;
  const isOtherStudy = store.status && (status.file !== store.status.file || status.folder !== store.status.folder);
  if (isOtherStudy) Object.assign(store, { assessed: null, selected: null, victim: null });
  const part = (name) => (store.keys[name] === keys[name] ? store.parts[name] : (parts[name] ?? held[name]));
  Object.assign(store, {
    serial,
    status,
    keys,
    parts: Object.fromEntries(Object.keys(keys).map((name) => [name, part(name)])),
  });
  const { results } = store.parts;
  if (results) {
    store.assessed = "error" in results ? null : { key: keys.results, results, turbines: turbines() };
    if (!results.victims?.some((one) => one.name === store.victim)) store.victim = null;
  }
  if (!turbines().has(store.selected)) store.selected = null;
}
