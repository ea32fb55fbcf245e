import type { Range } from '../range.ts';
import { DATA_AGE_MS, TOLERANCE } from './assumptions.ts';
import { asAt, rangeOver, type History } from './history.ts';

/** How much older an asset's readings are than the meter's: the best fit, and all that fits nearly as well. */
export interface DataAge extends Range {
  readonly bestMs: number;
}

/**
 * At the right age an asset's moves cancel out of the meter's, and the residual load is at its smoothest.
 * So each candidate age is charged with the steps that it would leave in the residual load.
 */
export interface AgeFit {
  readonly age?: DataAge;
  readonly costsKw?: readonly number[];
  /** The cost if its moves did not show at the meter at all. */
  readonly absentKw?: number;
  /** The number of steps in those costs. */
  readonly steps: number;
}

export const NO_FIT: AgeFit = { steps: 0 };

const CANDIDATES_MS = [
  -9, -8, -7, -6, -5, -4, -3, -2.25, -1.5, -1, -0.6, -0.3, 0, 0.3, 0.6, 1, 1.5, 2.25, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
  13, 14, 15, 16,
].map((seconds) => 1000 * seconds);
/** What is kept of the costs at each step, so that a changed device is learned anew. */
const KEPT = 0.997;
/** A candidate stays plausible up to this fraction of the way from the best cost to the worst. */
const PLAUSIBLE = 0.1;
/** What the best age leaves unexplained may favour it by this fraction. */
const UNEXPLAINED = 0.15;
/** Noise alone sets costs apart by up to this many times its own size, times the root of the number of steps. */
const NOISE_MARGIN = 3;

/** Assets that are fitted together. */
export interface AgeGroup {
  readonly samples: readonly History[];
  readonly ratedKw: number;
  readonly possibleMs: Range;
  readonly fit: AgeFit;
}

/** Between two meter samples, both old enough for every asset to have shown that time. */
export interface MeterStep {
  readonly fromMs: number;
  readonly toMs: number;
  readonly kw: number;
  readonly noiseKw: number;
  /** How many steps share each moment. */
  readonly overlap: number;
}

export function fitAges(groups: readonly AgeGroup[], step: MeterStep): AgeFit[] {
  const movesKw = groups.map((group) => moveKw(group, step, group.fit.age?.bestMs ?? 0));
  const residualStepKw = movesKw.reduce((leftKw, kw) => leftKw - kw, step.kw);
  return groups.map((group, index) => {
    if (!hasMoved(group, step)) return group.fit;
    const toExplainKw = residualStepKw + (movesKw[index] ?? 0);
    const costsKw = CANDIDATES_MS.map(
      (ageMs, at) => KEPT * (group.fit.costsKw?.[at] ?? 0) + Math.abs(toExplainKw - moveKw(group, step, ageMs)),
    );
    const steps = KEPT * group.fit.steps + 1;
    const noiseKw = NOISE_MARGIN * step.noiseKw * Math.sqrt(steps * step.overlap) + TOLERANCE * group.ratedKw;
    const absentKw = KEPT * (group.fit.absentKw ?? 0) + Math.abs(toExplainKw);
    // With a reversed or dead meter no age explains anything, and the least bad one is no finding.
    const explains = Math.min(...costsKw) < absentKw;
    return {
      costsKw,
      absentKw,
      steps,
      age: (explains ? plausibleAges(costsKw, noiseKw, group) : undefined) ?? group.fit.age,
    };
  });
}

function moveKw({ samples }: AgeGroup, { fromMs, toMs }: MeterStep, ageMs: number): number {
  let kw = 0;
  for (const history of samples) {
    const atEnd = asAt(history, toMs + ageMs);
    kw += atEnd.value - asAt(atEnd, fromMs + ageMs).value;
  }
  return kw;
}

function hasMoved({ samples, ratedKw }: AgeGroup, { fromMs, toMs }: MeterStep): boolean {
  let kw = 0;
  for (const history of samples) {
    const { low, high } = rangeOver(history, fromMs + DATA_AGE_MS.low, toMs + DATA_AGE_MS.high);
    kw += high - low;
  }
  return kw > 4 * TOLERANCE * ratedKw;
}

/** Undefined while the costs do not tell the candidates apart. */
function plausibleAges(
  allCostsKw: readonly number[],
  noiseKw: number,
  { possibleMs, fit: { age } }: AgeGroup,
): DataAge | undefined {
  const isPossible = (at: number): boolean =>
    (CANDIDATES_MS[at + 1] ?? Infinity) > possibleMs.low && (CANDIDATES_MS[at - 1] ?? -Infinity) < possibleMs.high;
  const costsKw = allCostsKw.map((costKw, at) => (isPossible(at) ? costKw : Infinity));
  const leastKw = Math.min(...costsKw);
  const contrastKw = Math.max(...allCostsKw) - leastKw;
  if (contrastKw < 2 * noiseKw) return undefined;
  const isPlausible = (costKw: number): boolean =>
    costKw <= (1 + UNEXPLAINED) * leastKw + PLAUSIBLE * contrastKw + noiseKw;
  const low = CANDIDATES_MS[costsKw.findIndex(isPlausible) - 1] ?? DATA_AGE_MS.low;
  const high = CANDIDATES_MS[costsKw.findLastIndex(isPlausible) + 1] ?? DATA_AGE_MS.high;
  // The others are fitted beside this best age, so it moves only for a clear gain.
  const wasMs = age?.bestMs ?? 0;
  const stays = (costsKw[CANDIDATES_MS.indexOf(wasMs)] ?? Infinity) <= (1 + UNEXPLAINED) * leastKw + noiseKw / 2;
  return { bestMs: stays ? wasMs : (CANDIDATES_MS[costsKw.indexOf(leastKw)] ?? 0), low, high };
}
