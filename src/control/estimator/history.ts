import type { Range } from '../range.ts';

/** A value over time, newest first. Each value holds until the next, and the oldest has always held. */
export interface History {
  readonly atMs: number;
  readonly value: number;
  readonly earlier?: History;
  /** When the oldest entry was made. */
  readonly oldestMs: number;
}

export function historyFrom(value: number, atMs: number): History {
  return { atMs, value, oldestMs: atMs };
}

/** Keeps at least `spanMs`, and at most twice that. */
export function record(history: History, value: number, atMs: number, spanMs: number): History {
  if (value === history.value) return history;
  const earlier = atMs - history.oldestMs > 2 * spanMs ? since(history, atMs - spanMs) : history;
  return { atMs, value, earlier, oldestMs: earlier.oldestMs };
}

function since(history: History, fromMs: number): History {
  const kept: History[] = [];
  let entry = history;
  for (; entry.earlier && entry.atMs > fromMs; entry = entry.earlier) kept.push(entry);
  return kept.reduceRight<History>((earlier, { atMs, value }) => ({ atMs, value, earlier, oldestMs: fromMs }), {
    atMs: entry.atMs,
    value: entry.value,
    oldestMs: fromMs,
  });
}

/** The history as it stood at a time. */
export function asAt(history: History, atMs: number): History {
  let entry = history;
  while (entry.earlier && entry.atMs > atMs) entry = entry.earlier;
  return entry;
}

export function rangeOver(history: History, fromMs: number, toMs: number): Range {
  let entry = asAt(history, toMs);
  let low = entry.value;
  let high = low;
  while (entry.earlier && entry.atMs > fromMs) {
    entry = entry.earlier;
    low = Math.min(low, entry.value);
    high = Math.max(high, entry.value);
  }
  return { low, high };
}

/** Widens a range by the values of a span that held for less than `briefMs`. */
export function withBriefValues(
  range: Range,
  history: History,
  { fromMs, toMs, briefMs }: { fromMs: number; toMs: number; briefMs: number },
): Range {
  let { low, high } = range;
  for (let later = history; later.earlier && later.atMs > fromMs; later = later.earlier) {
    const { atMs, value } = later.earlier;
    if (atMs > toMs || later.atMs - atMs >= briefMs) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return { low, high };
}

export interface Moves extends Range {
  /** The largest fall from one value to a later one, and the largest rise. */
  readonly fall: number;
  readonly rise: number;
}

export function movesSince(history: History, fromMs: number): Moves {
  let low = history.value;
  let high = low;
  let fall = 0;
  let rise = 0;
  for (let entry = history; entry.earlier && entry.atMs > fromMs;) {
    entry = entry.earlier;
    fall = Math.max(fall, entry.value - low);
    rise = Math.max(rise, high - entry.value);
    low = Math.min(low, entry.value);
    high = Math.max(high, entry.value);
  }
  return { low, high, fall, rise };
}
