import type { Origin } from '../constraint.ts';
import { capacityKw, flowKw, limitKw, type AssetEstimate } from '../estimator/asset-estimate.ts';
import { isHeld } from '../estimator/asset-state.ts';
import { TOLERANCE } from '../estimator/assumptions.ts';
import { flowsIn, opposite } from '../flow.ts';
import { clamp, sumOf } from '../range.ts';
import { valueOf } from '../reading.ts';
import { canProduce } from '../site.ts';
import { demandOf, fixedDemand, prospectOf, type Demand } from './demand.ts';
import { WISH } from './ems-limits.ts';
import type { Claim } from './share.ts';
import type { Situation } from './situation.ts';
import { drivableKw, plannableKw, reliefBy } from './storage-room.ts';

/** An asset as the allocation of one direction sees it. All power here counts positive in that direction. */
export interface Member extends Claim, Demand {
  readonly index: number;
  readonly estimate: AssetEstimate;
  readonly ratedKw: number;
  readonly isHeard: boolean;
  /** Its latest reading, or for a silent one the most that it may be doing. */
  readonly flowKw: number;
  /** What its present command lets flow. */
  readonly limitKw: number;
  readonly held: boolean;
  readonly toleranceKw: number;
  /** Just enough room above its flow to tell "could do more" from "has no more". */
  readonly probeKw: number;
  /** Its limit may be varied to test its gain. */
  readonly mayDither: boolean;
  /** How far storage may stay driven the other way during a hand-over. */
  readonly floorKw: number;
  /** What sets `mostKw`, if anything does. */
  readonly origin?: Origin;
}

/** Solar gives at most this many times the sine of the sun's height. */
const MOST_PER_SUN = 3;
/** Solar that fell silent below this fraction of its rating has gone to sleep. */
const DUSK = 0.02;

export function membersOf(situation: Situation): Member[] {
  const members: Member[] = [];
  situation.site.assets.forEach((estimate, index) => {
    if (flowsIn[situation.direction](estimate.asset)) members.push(memberOf(estimate, index, situation));
  });
  return members;
}

function memberOf(estimate: AssetEstimate, index: number, situation: Situation): Member {
  const { direction, limits, caps, ceilingsKw } = situation;
  const { asset } = estimate;
  const sample = valueOf(estimate.reading);
  const toleranceKw = TOLERANCE * asset.ratedKw;
  const probeKw = 2 * toleranceKw + (sample?.stepKw ?? 0);
  const { leastKw, floorKw } = asset.category === 'storage' ? reversalOf(estimate, index, situation) : NO_REVERSAL;

  const cap = caps.get(asset.name);
  const usableKw = capacityKw(estimate) * (limits.stop?.fraction ?? 1);
  // An EMS that sets a power answers for the frequency itself.
  const ceilingKw = cap?.origin === WISH ? undefined : ceilingsKw?.get(asset.name);
  const mostKw = clamp(Math.min(cap?.kw ?? Infinity, ceilingKw ?? Infinity), leastKw, usableKw);
  const origin = cap && cap.kw < usableKw ? cap.origin : ceilingKw === undefined ? limits.stop : limits.net;

  const kw = sample ? flowKw(estimate, direction) : silentKw(estimate, situation);
  const held = isHeld(estimate.tracking[direction]);
  const presentKw = limitKw(estimate, direction);
  const available = direction === 'production' ? situation.available[index] : undefined;
  const mayDither = sample !== undefined && !held && !ceilingsKw && !limits.stop && (!cap || cap.origin !== undefined);
  // During a frequency event, what an asset sheds stays its own.
  const { usesKw, needsKw, wantsKw } = ceilingsKw
    ? fixedDemand(mostKw)
    : sample
      ? demandOf(estimate, direction, available, probeKw)
      : fixedDemand(kw);
  const { weightKw, hopesKw } = prospectOf(estimate, available, kw, probeKw);
  const { priority, ratedKw } = asset;
  const isHeard = sample !== undefined;
  return {
    index,
    estimate,
    isHeard,
    flowKw: kw,
    limitKw: presentKw,
    held,
    toleranceKw,
    probeKw,
    priority,
    ratedKw,
    leastKw,
    floorKw,
    mostKw,
    origin,
    usesKw,
    needsKw,
    wantsKw,
    weightKw,
    hopesKw,
    mayDither,
  };
}

/** A silent asset may have lost its limit. Only solar in the dark is known to do less. */
function silentKw(estimate: AssetEstimate, { sun, direction }: Situation): number {
  const sleeps = estimate.asset.category === 'solar' && flowKw(estimate, direction) < DUSK * estimate.asset.ratedKw;
  return capacityKw(estimate) * (sleeps && sun !== undefined ? Math.min(1, MOST_PER_SUN * sun) : 1);
}

const NO_REVERSAL = { leastKw: 0, floorKw: 0 };

/** How hard storage can be driven against the direction: within its charge, and within its limit the other way. */
function reversalOf(estimate: AssetEstimate, index: number, situation: Situation): typeof NO_REVERSAL {
  const { direction, site, load, stopping, opposite: other } = situation;
  if (situation.forbidsReversing) return NO_REVERSAL;
  const otherWay = opposite(direction);
  const usableKw = capacityKw(estimate) * (other.limits.stop?.fraction ?? 1);
  const capKw = clamp(other.caps[index]?.kw ?? Infinity, 0, usableKw);
  const relief = reliefBy(site.assets.filter(({ asset }) => asset.category !== 'storage' && flowsIn[direction](asset)));
  const plannedKw = load && !stopping ? Math.min(capKw, plannableKw(estimate, otherWay, relief)) : 0;

  // A hand-over takes up only what the others still give.
  // So it may overrule the EMS and a limit that assumes the worst load, but no operator.
  const besideKw = sumOf(site.assets, (each) =>
    each !== estimate && canProduce(each.asset) ? flowKw(each, otherWay) : 0,
  );
  const allowedKw = Math.min(usableKw, (other.limits.flexible?.kw ?? Infinity) - besideKw);
  const keptKw = other.caps[index]?.origin === WISH || stopping || !load ? Math.max(capKw, allowedKw) : capKw;
  const ableKw = estimate.reading.quality === 'good' ? drivableKw(estimate, otherWay) : capacityKw(estimate);
  return { leastKw: 0 - plannedKw, floorKw: 0 - Math.min(keptKw, ableKw) };
}
