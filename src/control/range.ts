export interface Range {
  readonly low: number;
  readonly high: number;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function sumOf<Item>(items: readonly Item[], of: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += of(item);
  return sum;
}

export function spanning(a: Range, b: Range): Range {
  return { low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) };
}

interface Slice extends Range {
  readonly endMs: number;
}

/** The lowest and highest of a value over a recent span, in a few slices so that its size is fixed. */
export interface Recent extends Range {
  /** Newest first. */
  readonly slices: readonly Slice[];
}

const SLICES_PER_SPAN = 8;

/** As if the value had been anywhere in the range just now. */
export function recentFrom({ low, high }: Range, nowMs: number): Recent {
  return { low, high, slices: [{ low, high, endMs: nowMs }] };
}

export function note(recent: Recent, value: number, nowMs: number, spanMs: number): Recent {
  const newest = recent.slices[0];
  if (newest && nowMs < newest.endMs) {
    if (value >= newest.low && value <= newest.high) return recent;
    const widened = { low: Math.min(newest.low, value), high: Math.max(newest.high, value), endMs: newest.endMs };
    return {
      low: Math.min(recent.low, value),
      high: Math.max(recent.high, value),
      slices: recent.slices.with(0, widened),
    };
  }
  const slices = [{ low: value, high: value, endMs: nowMs + spanMs / SLICES_PER_SPAN }];
  let low = value;
  let high = value;
  for (const slice of recent.slices) {
    if (slice.endMs <= nowMs - spanMs) break;
    slices.push(slice);
    low = Math.min(low, slice.low);
    high = Math.max(high, slice.high);
  }
  return { low, high, slices };
}
