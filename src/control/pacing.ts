import { TOLERANCE } from './estimator/assumptions.ts';
import type { History } from './estimator/history.ts';
import type { Scatter } from './estimator/scatter.ts';

/** How freely small changes are sent. */
export interface Pace {
  readonly nowMs: number;
  /** The load wanders slowly enough to be followed, so small changes are real. */
  readonly isTracking: boolean;
  /** The change that the meter's noise can cause, as a fraction of the rating. */
  readonly noise: number;
  /** The time between two changes that noise can explain, or that are one step each. */
  readonly trimMs: number;
}

/** All sizes are fractions of the asset's rating. */
const STEADY = { deadband: 0.0005, worthMs: 5 };
const TRACKING = { deadband: 0.0002, worthMs: 0.1 };
const SHORTEST_INTERVAL_MS = 200;
/** Together at most nine writes a minute. */
const TRIM_MS = { P: 10_000, Q: 20_000 };
/** From this persistence on, the load's wander is worth following. */
const TRACKABLE = 0.3;
const NOISE_DEVIATIONS = 4;

export function paceOf(quantity: 'P' | 'Q', scatter: Scatter | undefined, siteKw: number, nowMs: number): Pace {
  const noise = Math.min(TOLERANCE, (NOISE_DEVIATIONS * (scatter?.deviation ?? Infinity)) / siteKw);
  return { nowMs, isTracking: (scatter?.persistence ?? 0) > TRACKABLE, noise, trimMs: TRIM_MS[quantity] };
}

/** A change is sent once its size times the time since the last one is enough: 0.5 % after a second, 0.05 % after ten. */
export function isWorthSending(
  changeKw: number,
  sent: History,
  { ratedKw, stepKw = 0 }: { ratedKw: number; stepKw?: number },
  pace: Pace,
): boolean {
  const { deadband, worthMs } = pace.isTracking ? TRACKING : STEADY;
  const size = changeKw / ratedKw;
  const sinceMs = pace.nowMs - sent.atMs;
  if (size < deadband || sinceMs < SHORTEST_INTERVAL_MS) return false;
  const trimKw = Math.max(pace.isTracking ? 0 : pace.noise * ratedKw, 1.5 * stepKw);
  const followsTrim = changeKw <= trimKw && Math.abs(sent.value - (sent.earlier?.value ?? Infinity)) <= trimKw;
  return followsTrim ? sinceMs >= pace.trimMs : size * sinceMs >= worthMs;
}
