import type { Range } from '../range.ts';
import { DATA_AGE_MS, LONGEST_REFRESH_MS, TOLERANCE } from './assumptions.ts';
import { asAt, historyFrom, record, type History } from './history.ts';

/** One measured quantity: its samples, and how often they are new. */
export interface Signal {
  readonly samples: History;
  readonly sampledAtMs: number;
  /** The longest recent time between two readings. */
  readonly pollMs: number;
  /** The time between two updates in the device. Until the value has been seen to change, the longest there is. */
  readonly refreshMs: number;
  /** Its change for each millisecond, over the last `slopeSpanMs`. */
  readonly slope: number;
}

/** Long enough to pair a meter sample with the assets at any data age. */
export const SPAN_MS = DATA_AGE_MS.high - DATA_AGE_MS.low + 3 * LONGEST_REFRESH_MS;
const SHORTEST_SLOPE_SPAN_MS = 2000;

export function signalFrom(value: number, sampledAtMs: number, refreshMs = LONGEST_REFRESH_MS): Signal {
  return { samples: historyFrom(value, sampledAtMs), sampledAtMs, pollMs: 0, refreshMs, slope: 0 };
}

/** After a silence. A late meter may still show its last value, or any that it can have had since. */
export function resumed(earlier: Signal, unseen: readonly number[], value: number, sampledAtMs: number): Signal {
  const samples = [...unseen, value].reduce(
    (history, each) => record(history, each, sampledAtMs, SPAN_MS),
    earlier.samples,
  );
  return { ...signalFrom(value, sampledAtMs, earlier.refreshMs), samples };
}

/** `scale` is the size of the quantity, such as a rating. */
export function withSample(
  earlier: Signal,
  value: number,
  sampledAtMs: number,
  scale: number,
  keptMs = SPAN_MS,
): Signal {
  const samples = record(earlier.samples, value, sampledAtMs, keptMs);
  const pollMs = Math.max(sampledAtMs - earlier.sampledAtMs, 0.95 * earlier.pollMs);
  const refreshMs = samples === earlier.samples ? earlier.refreshMs : refreshAfter(samples, earlier.refreshMs, scale);
  const pace = { pollMs, refreshMs };
  const spanMs = slopeSpanMs(pace);
  const from = asAt(samples, sampledAtMs - spanMs);
  // In a staircase, the time from step to step gives the true slope.
  const stairsMs = samples.atMs - from.atMs;
  const overMs = stairsMs >= spanMs / 2 && stairsMs <= spanMs + holdMs(pace) ? stairsMs : spanMs;
  return { samples, sampledAtMs, pollMs, refreshMs, slope: (value - from.value) / overMs };
}

/** Where the quantity has been over a span. Where it turned between two samples, it may have gone further than either. */
export function seenOver(signal: Signal, fromMs: number, toMs: number): Range {
  const adjacentMs = 1.5 * holdMs(signal);
  let later: History | undefined;
  let entry = signal.samples;
  for (; entry.earlier && entry.atMs > toMs; entry = entry.earlier) later = entry;
  let [low, high] = [entry.value, entry.value];
  for (;;) {
    const { earlier, value, atMs } = entry;
    const before = earlier ? value - earlier.value : 0;
    const after = later && later.atMs - atMs <= adjacentMs ? value - later.value : 0;
    const beyond = before * after > 0 ? (Math.abs(before) > Math.abs(after) ? before : after) / 2 : 0;
    low = Math.min(low, value, value + beyond);
    high = Math.max(high, value, value + beyond);
    if (!earlier || atMs <= fromMs) return { low, high };
    later = entry;
    entry = earlier;
  }
}

/** The longest that a reading stands before a newer one takes its place. */
export function holdMs({ refreshMs, pollMs }: Pick<Signal, 'refreshMs' | 'pollMs'>): number {
  return Math.max(refreshMs, pollMs);
}

export function slopeSpanMs(signal: Pick<Signal, 'refreshMs' | 'pollMs'>): number {
  return Math.max(SHORTEST_SLOPE_SPAN_MS, 1.2 * holdMs(signal));
}

/** Two changes in quick succession show a quick refresh. Only a move that goes on can show a slow one. */
function refreshAfter({ atMs, value, earlier }: History, refreshMs: number, scale: number): number {
  if (!earlier?.earlier) return refreshMs;
  const gapMs = atMs - earlier.atMs;
  if (gapMs < refreshMs) return Math.max(gapMs, refreshMs / 2);
  const goesOn = (value - earlier.value) * (earlier.value - earlier.earlier.value) > (TOLERANCE * scale) ** 2;
  return goesOn && gapMs <= 1.1 * LONGEST_REFRESH_MS ? gapMs : refreshMs;
}
