import type { Direction } from '../constraint.ts';
import { signOf } from '../flow.ts';
import type { Residual } from './residual.ts';

/**
 * A plant that is slower than its load's steps is always one step behind, and over its limit half of the time.
 * It does better to plan for the worst load of the last minute. Both plans are scored all the time, and the better is used.
 */
export interface LoadFloor {
  readonly atMs: number;
  /** The residual load at each second, newest first. */
  readonly levelsKw: readonly number[];
  readonly costsKw: Readonly<Record<Direction, { readonly follow: number; readonly floor: number }>>;
}

const WINDOW_S = 60;
/** Covers the loop's delay, and the time until a sample has been paired. */
const LONGEST_DELAY_S = 45;
const MEMORY_S = 180;
/** A kWh over the limit weighs as much as this many that are lost. */
const OVER_WEIGHT = 2;
/** The floor must win by this factor. */
const CLEAR_WIN = 0.9;

const NO_COSTS = { follow: 0, floor: 0 };

/** `delayMs` is the time from a change of load until the plant has answered it. */
export function observeLoad(
  earlier: LoadFloor | undefined,
  { level, paired }: Residual,
  nowMs: number,
  delayMs: () => number,
): LoadFloor {
  const levelKw = level.mean;
  if (!earlier) return { atMs: nowMs, levelsKw: [levelKw], costsKw: { production: NO_COSTS, consumption: NO_COSTS } };
  if (nowMs - earlier.atMs < 1000) return earlier;
  const levelsKw = [levelKw, ...earlier.levelsKw.slice(0, WINDOW_S + LONGEST_DELAY_S)];
  // What each plan knew when it had to choose for the moment of the last paired sample.
  const known = levelsKw.slice(
    Math.min(Math.round((nowMs - paired.atMs + delayMs()) / 1000), LONGEST_DELAY_S, levelsKw.length - 1),
  );
  const scored = (direction: Direction): LoadFloor['costsKw'][Direction] => {
    const { follow, floor } = earlier.costsKw[direction];
    const withCost = (meanKw: number, plannedKw: number): number => {
      const overKw = signOf(direction) * (paired.value - plannedKw);
      return meanKw + (Math.max(OVER_WEIGHT * overKw, -overKw) - meanKw) / MEMORY_S;
    };
    return { follow: withCost(follow, known[0] ?? levelKw), floor: withCost(floor, worstOf(known, direction)) };
  };
  return { atMs: nowMs, levelsKw, costsKw: { production: scored('production'), consumption: scored('consumption') } };
}

/** The load to plan for beside the present one. Undefined while following does better. */
export function floorKw({ levelsKw, costsKw }: LoadFloor, direction: Direction): number | undefined {
  const { follow, floor } = costsKw[direction];
  return floor < CLEAR_WIN * follow ? worstOf(levelsKw, direction) : undefined;
}

/** For a target, which can be missed either way. Undefined while following does better. */
export function middleOf(floor: LoadFloor): number | undefined {
  const [low, high] = [floorKw(floor, 'production'), floorKw(floor, 'consumption')];
  return low === undefined || high === undefined ? undefined : (low + high) / 2;
}

function worstOf(levelsKw: readonly number[], direction: Direction): number {
  return (direction === 'production' ? Math.min : Math.max)(...levelsKw.slice(0, WINDOW_S));
}
