// What a release offers is kept as facts: a flat map from a name to a value. A later release may only add to them.

/** Items of a list are known by these keys, so that a new item shifts no other. */
const IDENTITIES = [['name'], ['code', 'subject'], ['source', 'reason']];

/** Every leaf of a JSON value, by its path. */
export function leavesOf(value, path) {
  if (value === null || typeof value !== 'object') return value === undefined ? {} : { [path]: value };
  const parts = Array.isArray(value)
    ? placesOf(value).map((place, index) => leavesOf(value[index], `${path}[${place}]`))
    : Object.entries(value).map(([key, inner]) => leavesOf(inner, `${path}.${key}`));
  return Object.assign({ [path]: Array.isArray(value) ? '<list>' : '<object>' }, ...parts);
}

function placesOf(items) {
  const named = IDENTITIES.filter((keys) => items.every((item) => keys.every((key) => item?.[key])))
    .map((keys) => items.map((item) => keys.map((key) => item[key]).join(' ')))
    .find((names) => new Set(names).size === items.length);
  return named ?? [...items.keys()];
}

/** Keeps only the type of the facts whose value is free to change: wording, times and counts. */
export function typesOnly(pattern, facts) {
  const typeOf = (value) => (value === null || value === true || /^<\w+>$/.test(value) ? value : `<${typeof value}>`);
  return Object.fromEntries(Object.entries(facts).map(([name, it]) => [name, pattern.test(name) ? typeOf(it) : it]));
}

/** A row keeps its cells, in their places. More may follow. */
export function csvFacts(name, text, separator = ',') {
  const rows = text.trimEnd().split(/\r?\n/);
  const starts = rows.map((row, index) => [`${name} row ${index} starts with`, row + separator]);
  return { [`${name} rows`]: rows.length, ...Object.fromEntries(starts) };
}

/** How the end of a fact's name lets it change. Any other fact keeps its value. */
const MAY_CHANGE = {
  'starts with': (pinned, today) => today?.startsWith(pinned),
  'at least': (pinned, today) => today === undefined || today <= pinned,
  'at most': (pinned, today) => today === undefined || today >= pinned,
  'no more than': (pinned, today) => today <= pinned,
  requires: (pinned, today) => today?.every((key) => pinned.includes(key)),
};

/** One line for each pinned fact that no longer holds. Numbers may differ by the share `tolerance`. */
export function brokenFacts(pinned, today, tolerance = 0) {
  return Object.entries(pinned).flatMap(([name, was]) => {
    const rule = Object.entries(MAY_CHANGE).find(([ending]) => name.endsWith(` ${ending}`))?.[1];
    const holds = rule ? rule(was, today[name]) : isKept(was, today[name], tolerance);
    return holds ? [] : [`${name}: was ${JSON.stringify(was)}, is ${JSON.stringify(today[name]) ?? 'gone'}`];
  });
}

function isKept(was, is, tolerance) {
  // Null is a missing value, which a later release may know.
  if (was === null) return is !== undefined;
  if (typeof was !== 'number') return was === is;
  return typeof is === 'number' && Math.abs(is - was) <= tolerance * Math.abs(was);
}
