import type { Direction, Origin } from './constraint.ts';
import { signOf } from './flow.ts';
import type { Bound, Envelope } from './envelope.ts';
import type { Tuning } from './tuning.ts';

/** The envelope seen from one direction: each bound is the most that may flow that way. */
export interface RampedLimits {
  readonly net: Bound;
  readonly flexible?: Bound;
  /** During an emergency stop, and while one is lifted: the fraction of its rating that each asset may use. */
  readonly stop?: Origin & { readonly fraction: number };
}

/** A tighter bound applies at once. A looser one is approached at the release rate, under the old one's name. */
export function rampLimits(
  earlier: RampedLimits | undefined,
  envelope: Envelope,
  direction: Direction,
  elapsedMs: number,
  tuning: Tuning,
): RampedLimits {
  const edge = direction === 'consumption' ? 'max' : 'min';
  const facing = (bound: Bound | undefined): Bound | undefined =>
    bound && { kw: signOf(direction) * bound.kw, source: bound.source, reason: bound.reason };
  const openedFraction = tuning.releasePerMs * elapsedMs;
  const toward = (from: Bound | undefined, to: Bound | undefined, unlimitedKw: number): Bound | undefined => {
    const kw = (from?.kw ?? Infinity) + openedFraction * tuning.totalRatedKw;
    return from && kw < (to?.kw ?? unlimitedKw) ? { ...from, kw, opening: true } : to;
  };

  const stopped = envelope.stops[direction];
  const lifting = earlier?.stop && { ...earlier.stop, fraction: earlier.stop.fraction + openedFraction };
  return {
    net: toward(earlier?.net, facing(envelope.netP[edge]), Infinity) ?? NO_BOUND,
    flexible: toward(earlier?.flexible, facing(envelope.assetP[edge]), tuning.totalRatedKw),
    stop: stopped ? { ...stopped, fraction: 0 } : lifting && lifting.fraction < 1 ? lifting : undefined,
  };
}

const NO_BOUND: Bound = { kw: Infinity, source: 'contract', reason: 'no limit' };
