// How the ideal controller and the PI divide a budget among the assets. Flows count in the limit's direction.
import { besides } from '../../../../src/simulator/plant/machine.ts';
import { clamp, PRIORITY } from './truth.ts';

/** An asset with a minimum starts only with this part of its rating to spare. */
const START_MARGIN = 0.05;

/** The caller keeps `leastKw`, `mostKw` and `wantsKw` up to date. Sharing sets `capKw`, and `kw` to the flow it expects. */
export function memberOf(index, category, ratedKw, minRunKw, minOffMs) {
  const figures = { leastKw: 0, mostKw: ratedKw, wantsKw: 0, kw: 0, capKw: ratedKw, floorKw: 0, topKw: 0 };
  return { index, category, ratedKw, minRunKw, minOffMs, ...figures, runs: true, stoppedAtMs: 0 };
}

/**
 * The highest priority is served first, and equal priorities get equal percentages. `headroom` says what becomes of
 * the room that an asset does not use:
 * - `reserved`: others get it, and the caps never add up to more than the budget;
 * - `level`: others get it, and the asset keeps the same percentage as they have;
 * - `rating`: only lower priorities get it.
 */
export class Sharing {
  constructor(members, headroom) {
    this.members = members;
    this.headroom = headroom;
    const priorities = [...new Set(members.map(({ category }) => PRIORITY[category]))].sort((a, b) => b - a);
    this.tiers = priorities.map((priority) => members.filter(({ category }) => PRIORITY[category] === priority));
  }

  /** Gives what nobody wants of the budget. */
  divide(budgetKw, nowMs) {
    let leftKw = budgetKw;
    for (const member of this.members) leftKw -= member.leastKw;
    for (const tier of this.tiers) leftKw = this.serve(tier, leftKw, nowMs);
    if (this.headroom === 'reserved' && leftKw > 0) this.spread(leftKw);
    return leftKw;
  }

  serve(tier, spareKw, nowMs) {
    let [tierKw, ratedKw] = [spareKw, 0];
    for (const member of tier) {
      tierKw += member.leastKw;
      if (member.minRunKw > 0) admit(member, spareKw, nowMs);
      const runsKw = member.runs ? member.minRunKw : 0;
      spareKw -= runsKw;
      member.floorKw = member.leastKw + runsKw;
      member.topKw = member.runs ? clamp(member.wantsKw, member.floorKw, member.mostKw) : 0;
      if (member.runs) ratedKw += member.ratedKw;
    }
    const evenLevel = ratedKw > 0 ? tierKw / ratedKw : 0;
    const level = this.headroom === 'rating' ? evenLevel : levelOf(tier, tierKw, evenLevel);
    for (const member of tier) {
      const levelKw = member.runs ? clamp(level * member.ratedKw, member.floorKw, member.mostKw) : 0;
      member.kw = Math.min(levelKw, member.topKw);
      member.capKw = this.headroom === 'reserved' ? member.kw : levelKw;
      tierKw -= member.kw;
    }
    return tierKw;
  }

  spread(leftKw) {
    let roomKw = 0;
    for (const { runs, mostKw, kw } of this.members) if (runs) roomKw += mostKw - kw;
    const part = Math.min(leftKw / roomKw, 1);
    for (const member of this.members) {
      if (member.runs) member.capKw = member.mostKw - (1 - part) * (member.mostKw - member.kw);
    }
  }
}

function admit(member, spareKw, nowMs) {
  if (member.runs) {
    member.runs = spareKw >= member.minRunKw;
    member.stoppedAtMs = nowMs;
  } else if (nowMs - member.stoppedAtMs >= member.minOffMs) {
    member.runs = spareKw >= member.minRunKw + START_MARGIN * member.ratedKw;
  }
}

/** Water-filling: the fraction of their ratings at which the members' flows add up to `tierKw`. */
function levelOf(tier, tierKw, evenLevel) {
  if (tier.length === 1) return evenLevel;
  let [low, high, wantedKw] = [0, 0, 0];
  for (const { topKw, ratedKw } of tier) {
    high = Math.max(high, topKw / ratedKw);
    wantedKw += topKw;
  }
  if (wantedKw <= tierKw) return Math.max(high, evenLevel);
  // The sum is straight between its corners, so Newton's method ends on it; halving keeps it in bounds.
  let level = clamp(evenLevel, low, high);
  for (let round = 0; round < 20; round++) {
    let [missingKw, slopeKw] = [tierKw, 0];
    for (const { ratedKw, floorKw, topKw } of tier) {
      const kw = level * ratedKw;
      missingKw -= clamp(kw, floorKw, topKw);
      if (kw >= floorKw && kw < topKw) slopeKw += ratedKw;
    }
    if (Math.abs(missingKw) < 1e-6 || low === high) return level;
    if (missingKw > 0) low = level;
    else high = level;
    const next = level + missingKw / slopeKw;
    level = next > low && next < high ? next : (low + high) / 2;
  }
  return low;
}

/** At an inverter's kVA limit, P gives way to Q. */
export const activeRoomKw = (ratedKva, qKvar) => (ratedKva && qKvar ? besides(ratedKva, qKvar) : Infinity);

/** Turns a cap into a band. The other direction stays open. */
export function commandOf({ unlimited }, sign, capKw, qKvar) {
  const [minKw, maxKw] = [unlimited.minKw && -Infinity, unlimited.maxKw && Infinity];
  return sign < 0 ? { minKw: -capKw, maxKw, qKvar } : { minKw, maxKw: capKw, qKvar };
}
