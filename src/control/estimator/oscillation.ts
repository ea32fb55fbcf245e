import { spanning, type Range } from '../range.ts';

/**
 * Only a device slower than all that is assumed can make the loop oscillate. Its own moves then come back as swings of
 * the residual load. A load can swing too, so a test tells them apart: no limit is raised, and only a load goes on.
 */
export interface Oscillation {
  readonly phase:
    | { readonly kind: 'calm' }
    /** The test. It plans for the worst load seen since it began. */
    | {
        readonly kind: 'holding';
        readonly untilMs: number;
        readonly halfPeriodMs: number;
        readonly loadKw: Range;
        readonly meterKw?: Range;
      }
    /** The swings are the load's own. */
    | { readonly kind: 'restless-load' };
  /** The extreme that the residual load has reached since it last turned, and which way it goes. */
  readonly extremeKw: number;
  readonly heading: 1 | -1;
  /** When it turned, newest first. */
  readonly turnsMs: readonly number[];
  /** When a limit last held an asset, and since when that has gone on without a long break. */
  readonly regulating?: { readonly sinceMs: number; readonly atMs: number };
  /** The last oscillation that a test has proven. */
  readonly found?: { readonly atMs: number; readonly halfPeriodMs: number };
}

/** In fractions of the site's rating. */
const SMALLEST_SWING = 0.03;
/** Four periods. */
const TURNS = 9;
const LONGEST_HALF_PERIOD_MS = 90_000;
/** The longest of the periods is at most this many times the shortest. */
const REGULAR = 1.5;
/** A test lasts this many half periods, and the meter must stand still in the last of them. */
const TEST_HALF_PERIODS = 8;
const JUDGED_HALF_PERIODS = 2.5;
const CALM_AFTER_MS = 600_000;

export interface Swing {
  readonly nowMs: number;
  readonly loadKw: number;
  readonly meterKw: number;
  readonly ratedKw: number;
  /** True when a limit holds an asset, so that the loop is closed. */
  readonly isRegulating: boolean;
}

export function watchOscillation(earlier: Oscillation | undefined, swing: Swing): Oscillation {
  const { nowMs, loadKw } = swing;
  if (!earlier) return { phase: { kind: 'calm' }, extremeKw: loadKw, heading: 1, turnsMs: [] };
  const goesOn =
    earlier.regulating && nowMs - earlier.regulating.atMs < LONGEST_HALF_PERIOD_MS ? earlier.regulating : undefined;
  const regulating = swing.isRegulating ? { sinceMs: goesOn?.sinceMs ?? nowMs, atMs: nowMs } : goesOn;
  const turned = withTurns({ ...earlier, regulating }, swing);
  const { phase, turnsMs } = turned;
  const quietMs = nowMs - (turnsMs[0] ?? -Infinity);
  switch (phase.kind) {
    case 'calm': {
      const halfPeriodMs = turnsMs[0] === nowMs ? regularHalfPeriodMs(turnsMs) : undefined;
      if (halfPeriodMs === undefined) return turned;
      if (!regulating) return { ...turned, phase: { kind: 'restless-load' } };
      if (regulating.sinceMs > (turnsMs.at(-1) ?? nowMs)) return turned;
      const untilMs = nowMs + TEST_HALF_PERIODS * halfPeriodMs;
      return { ...turned, phase: { kind: 'holding', untilMs, halfPeriodMs, loadKw: { low: loadKw, high: loadKw } } };
    }
    case 'holding': {
      const { untilMs, halfPeriodMs } = phase;
      if (nowMs < untilMs) {
        const seen = { low: Math.min(phase.loadKw.low, loadKw), high: Math.max(phase.loadKw.high, loadKw) };
        const isLate = untilMs - nowMs < JUDGED_HALF_PERIODS * halfPeriodMs;
        const now = { low: swing.meterKw, high: swing.meterKw };
        return {
          ...turned,
          phase: { ...phase, loadKw: seen, meterKw: isLate ? spanning(phase.meterKw ?? now, now) : undefined },
        };
      }
      const isStill =
        phase.meterKw !== undefined && phase.meterKw.high - phase.meterKw.low < 2 * SMALLEST_SWING * swing.ratedKw;
      if (!isStill) return { ...turned, phase: { kind: 'restless-load' } };
      return { ...turned, phase: { kind: 'calm' }, turnsMs: [], found: { atMs: nowMs, halfPeriodMs } };
    }
    case 'restless-load':
      return quietMs < CALM_AFTER_MS ? turned : { ...turned, phase: { kind: 'calm' } };
  }
}

function withTurns(earlier: Oscillation, { nowMs, loadKw, ratedKw }: Swing): Oscillation {
  const { extremeKw, heading, turnsMs } = earlier;
  const movedKw = heading * (loadKw - extremeKw);
  if (movedKw > 0) return { ...earlier, extremeKw: loadKw };
  if (movedKw > -SMALLEST_SWING * ratedKw) return earlier;
  return {
    ...earlier,
    extremeKw: loadKw,
    heading: heading > 0 ? -1 : 1,
    turnsMs: [nowMs, ...turnsMs.slice(0, TURNS - 1)],
  };
}

function regularHalfPeriodMs(turnsMs: readonly number[]): number | undefined {
  if (turnsMs.length < TURNS) return undefined;
  const periodsMs = turnsMs.slice(2).map((atMs, index) => (turnsMs[index] ?? atMs) - atMs);
  const longestMs = Math.max(...periodsMs);
  const isRegular = longestMs <= REGULAR * Math.min(...periodsMs) && longestMs <= 2 * LONGEST_HALF_PERIOD_MS;
  return isRegular ? longestMs / 2 : undefined;
}
