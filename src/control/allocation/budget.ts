import type { Bound } from '../envelope.ts';
import { flowKw, type AssetEstimate } from '../estimator/asset-estimate.ts';
import { flowsIn, opposite } from '../flow.ts';
import { sumOf } from '../range.ts';
import { canProduce } from '../site.ts';
import type { Member } from './claim.ts';
import type { Situation } from './situation.ts';

/** What some of a direction's assets may deliver together. */
export interface Budget {
  /** The bound that it comes from. */
  readonly origin: Bound;
  readonly covers: (member: Member) => boolean;
  readonly kw: number;
  /** What holds without the meter. */
  readonly blindKw: number;
  /** What the meter leaves room for beyond that: the margins, and at a stop the load. */
  readonly marginKw: number;
  /** What a silent member is counted for. */
  readonly silentKw: (member: Member) => number;
  /** What storage can take up without turning the flow round, such as by charging from the grid. */
  readonly surplusKw: number;
}

export function budgetsOf(situation: Situation, members: readonly Member[]): Budget[] {
  const { flexible } = situation.limits;
  const net = netBudget(situation, members);
  if (!flexible) return [net];
  const covers = ({ estimate }: Member): boolean => canProduce(estimate.asset);
  const takenUpKw =
    ownReversalKw(members, situation) +
    counterflowKw(situation, ({ asset, reading }) => canProduce(asset) && reading.quality === 'good');
  const offeredKw = sumOf(members, (member) => (covers(member) && member.isHeard ? offerKw(member) : 0));
  const surplusKw = offeredKw - takenUpKw - Math.min(0, flexible.kw);
  return [
    {
      origin: flexible,
      covers,
      kw: flexible.kw + takenUpKw,
      blindKw: flexible.kw,
      marginKw: 0,
      silentKw: (member) => member.flowKw,
      surplusKw,
    },
    net,
  ];
}

function netBudget(situation: Situation, members: readonly Member[]): Budget {
  const { direction, limits, load, tuning, stopping } = situation;
  const lastKw = ({ estimate }: Member): number => flowKw(estimate, direction);
  const roomKw = limits.net.kw - tuning.marginKw;
  // Without a meter, the worst case: no load to take up production, and the peak load beside consumption.
  const blindKw = roomKw - (direction === 'production' ? 0 : tuning.peakLoadKw);
  const blind = {
    origin: limits.net,
    covers: () => true,
    kw: blindKw,
    blindKw,
    marginKw: 0,
    silentKw: (member: Member) => member.flowKw,
    surplusKw: 0,
  };
  if (!load) return blind;

  const takenUpKw = ownReversalKw(members, situation) + counterflowKw(situation, () => true);
  const likelyKw = roomKw - load.likelyKw + takenUpKw;
  if (stopping) return { ...blind, marginKw: Math.max(0, likelyKw - blindKw) };

  // Production that no asset reports is a silent one's, and must not be counted again beside its rating.
  const metered = tuning.silentAsset === 'metered';
  const reservedKw =
    metered || direction === 'consumption'
      ? 0
      : sumOf(members, (member) => (member.isHeard ? 0 : Math.max(0, member.flowKw - lastKw(member))));
  const countedTwiceKw = Math.min(reservedKw, Math.max(0, load.likelyKw));
  const offeredKw = sumOf(members, (member) => (member.isHeard ? offerKw(member) : lastKw(member)));
  return {
    ...blind,
    kw: roomKw - load.plannedKw + takenUpKw + countedTwiceKw,
    marginKw: Math.max(0, load.plannedKw - load.likelyKw),
    silentKw: metered ? lastKw : blind.silentKw,
    surplusKw: offeredKw + load.plannedKw - takenUpKw - Math.min(0, roomKw),
  };
}

function offerKw({ estimate, flowKw, wantsKw, mostKw, probeKw }: Member): number {
  return estimate.asset.category === 'storage'
    ? 0
    : Math.max(flowKw, Math.min(wantsKw, mostKw, flowKw > 0 ? Infinity : probeKw));
}

/** What storage takes up of its own accord, beyond what it could be made to. It counts as load. */
function ownReversalKw(members: readonly Member[], { opposite: other, stopping }: Situation): number {
  return sumOf(members, ({ estimate, index, isHeard, held, flowKw, leastKw }) => {
    if (estimate.asset.category !== 'storage' || !isHeard || held || stopping) return 0;
    return Math.max(0, leastKw + Math.min(-flowKw, other.caps[index]?.kw ?? Infinity));
  });
}

/** What the assets that only flow the other way take up, as far as their own limits will let them go on. */
function counterflowKw(
  { direction, site, opposite: other }: Situation,
  counts: (estimate: AssetEstimate) => boolean,
): number {
  let sumKw = 0;
  site.assets.forEach((estimate, index) => {
    if (flowsIn[direction](estimate.asset) || !counts(estimate)) return;
    const capKw = estimate.reading.quality === 'good' ? other.caps[index]?.kw : undefined;
    sumKw += Math.min(flowKw(estimate, opposite(direction)), capKw ?? Infinity);
  });
  return sumKw;
}
