import type { Availability } from '../available/available-power.ts';
import type { Direction } from '../constraint.ts';
import { awaitsRest } from '../dither.ts';
import { capacityKw, flowKw, isCalm, limitKw, type AssetEstimate } from '../estimator/asset-estimate.ts';
import { isHeld } from '../estimator/asset-state.ts';
import { TOLERANCE } from '../estimator/assumptions.ts';
import { asAt } from '../estimator/history.ts';
import { usualDelayMs } from '../estimator/response.ts';
import { signOf } from '../flow.ts';
import { clamp } from '../range.ts';
import type { Claim } from './share.ts';

/** How much an asset has use for. All power here counts positive in the direction at hand. */
export interface Demand extends Pick<Claim, 'usesKw' | 'wantsKw'> {
  /** What it is known to have use for. */
  readonly needsKw: number;
}

/** A held asset whose available power is not known is offered this fraction of its rating more. */
const STEP = 0.1;
/** A cloud that is arriving has gone on for about this long since the reading. */
const FALL_AHEAD_MS = 200;
const LEAST_WEIGHT = 0.1;

export function fixedDemand(kw: number): Demand {
  return { usesKw: kw, needsKw: kw, wantsKw: kw };
}

/** Of an asset that answers. */
export function demandOf(
  estimate: AssetEstimate,
  direction: Direction,
  available: Availability | undefined,
  probeKw: number,
): Demand {
  const { asset, power, response } = estimate;
  const [kw, presentKw] = [flowKw(estimate, direction), limitKw(estimate, direction)];
  const toleranceKw = TOLERANCE * asset.ratedKw;
  const speedKwPerMs = asset.category === 'solar' ? -power.slope : 0;
  // Where the sun is taking it by the time that a command can follow.
  const aheadKw =
    speedKwPerMs > 0
      ? Math.min(kw + speedKwPerMs * usualDelayMs(response, asset, power), available?.clearSkyKw ?? 0)
      : -Infinity;

  if (!isHeld(estimate.tracking[direction])) {
    if (awaitsRest(estimate, direction)) return { usesKw: presentKw, needsKw: kw, wantsKw: presentKw };
    const usesKw = speedKwPerMs < 0 ? Math.max(0, kw + speedKwPerMs * FALL_AHEAD_MS) : kw;
    return { usesKw, needsKw: kw, wantsKw: Math.max(usesKw, aheadKw) };
  }
  if (kw < -toleranceKw) {
    // Storage that is driven the other way wants to be let go. If it ran that way by itself, only as fast as it takes that up.
    const ranSo = signOf(direction) * estimate.freeKw < -toleranceKw;
    const sinceKw =
      signOf(direction) * asAt(power.samples, power.sampledAtMs - usualDelayMs(response, asset, power)).value;
    const wantsKw = ranSo ? Math.min(probeKw, kw + 2 * (probeKw + Math.max(0, kw - sinceKw))) : probeKw;
    return { usesKw: kw + probeKw, needsKw: wantsKw, wantsKw };
  }

  // It keeps what it has been given, so that its share does not follow its own late readings.
  const freeKw = available?.kw ?? signOf(direction) * estimate.freeKw;
  const usesKw = kw > presentKw + toleranceKw ? presentKw : Math.max(kw + probeKw, Math.min(freeKw, presentKw));
  const needsKw = Math.max(kw + probeKw, freeKw);
  const isKnown = available?.quality === 'referenced' && available.basis !== 'peers';
  return { usesKw, needsKw, wantsKw: Math.max(needsKw, isKnown ? kw : kw + STEP * asset.ratedKw, aheadKw) };
}

/** Under moving clouds, limits in proportion to what each roof gives in full sun all bind at the same moment. */
export function prospectOf(
  estimate: AssetEstimate,
  available: Availability | undefined,
  kw: number,
  probeKw: number,
): Pick<Claim, 'weightKw' | 'hopesKw'> {
  const { category, ratedKw } = estimate.asset;
  const clearSkyKw = isCalm(estimate) ? undefined : available?.clearSkyKw;
  if (clearSkyKw === undefined) return { weightKw: ratedKw, hopesKw: category === 'storage' ? probeKw : kw };
  return { weightKw: clamp(clearSkyKw, LEAST_WEIGHT * ratedKw, capacityKw(estimate)), hopesKw: clearSkyKw };
}
