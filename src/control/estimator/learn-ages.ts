import { spanning, type Range } from '../range.ts';
import { DATA_AGE_MS, LONGEST_REFRESH_MS } from './assumptions.ts';
import { fitAges, NO_FIT, type AgeFit } from './data-age.ts';
import { asAt } from './history.ts';
import type { Residual } from './residual.ts';
import { holdMs, type Signal } from './signal.ts';

/** One asset's readings of the quantity that the meter's are fitted to. */
export interface Witness {
  readonly key: string;
  readonly ratedKw: number;
  readonly signal: Signal;
  readonly possibleMs: Range;
}

export interface Fitted {
  readonly ages: ReadonlyMap<string, AgeFit>;
  /** The last meter sample that went into the fit. */
  readonly fittedAtMs?: number;
}

const FIT_EVERY_MS = 1000;

/** Fits the data ages to the meter's next step, once every asset has shown that time. P and Q teach the same ages. */
export function learnAges(
  { ages, fittedAtMs: fromMs }: Fitted,
  { meter, scatter }: Residual,
  witnessesOf: () => readonly Witness[],
): Fitted {
  if (fromMs === undefined) return { ages, fittedAtMs: meter.sampledAtMs };
  if (meter.samples.atMs - fromMs < FIT_EVERY_MS) return { ages, fittedAtMs: fromMs };
  const witnesses = witnessesOf();
  let [waitMs, spanMs] = [0, FIT_EVERY_MS];
  for (const { possibleMs, signal } of witnesses) {
    waitMs = Math.max(waitMs, Math.min(DATA_AGE_MS.high, possibleMs.high + holdMs(signal) + FIT_EVERY_MS));
    // Over less than a refresh, a smooth move and its staircase have nothing in common.
    spanMs = Math.max(spanMs, 1.5 * Math.min(holdMs(signal), LONGEST_REFRESH_MS));
  }
  const { atMs: toMs, value } = asAt(meter.samples, meter.sampledAtMs - waitMs);
  if (toMs - fromMs < FIT_EVERY_MS || toMs + waitMs > meter.sampledAtMs) return { ages, fittedAtMs: fromMs };

  const groups = new Map<string, { samples: Signal['samples'][]; ratedKw: number; possibleMs: Range; fit: AgeFit }>();
  for (const { key, ratedKw, signal, possibleMs } of witnesses) {
    const group = groups.get(key) ?? { samples: [], ratedKw: 0, possibleMs, fit: ages.get(key) ?? NO_FIT };
    group.samples.push(signal.samples);
    group.ratedKw += ratedKw;
    group.possibleMs = spanning(group.possibleMs, possibleMs);
    groups.set(key, group);
  }
  const begin = asAt(meter.samples, toMs - spanMs);
  // After a long time on one value, that value still held one refresh before the next.
  const beganMs = Math.max(begin.atMs, toMs - spanMs - holdMs(meter));
  const overlap = Math.max(1, (toMs - beganMs) / (toMs - fromMs));
  const fits = fitAges([...groups.values()], {
    fromMs: beganMs,
    toMs,
    kw: value - begin.value,
    noiseKw: scatter.deviation,
    overlap,
  });
  return {
    ages: new Map([...ages, ...[...groups.keys()].map((key, index) => [key, fits[index] ?? NO_FIT] as const)]),
    fittedAtMs: toMs,
  };
}
