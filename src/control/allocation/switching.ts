import { AWAITED_MS } from '../estimator/estimator.ts';
import { sumOf } from '../range.ts';
import type { Budget } from './budget.ts';
import type { Member } from './claim.ts';
import type { Situation } from './situation.ts';

/** Whether an asset with a minimum power runs. A passing dip does not stop it, and one that the load stopped waits for a lasting gap. */
export type Switch =
  | {
      readonly state: 'on';
      readonly sinceMs: number;
      /** The energy by which its minimum has been too much, less what has been spare since. */
      readonly excessKwMs: number;
      readonly dwellMs: number;
    }
  | {
      readonly state: 'off';
      readonly sinceMs: number;
      /** How long its minimum must fit without a break, as long as the limits stay as they were at the stop. */
      readonly dwellMs: number;
      readonly limitsKw: number;
      readonly fitsSinceMs?: number;
    };

/** It is stopped once the excess equals its rating for this long: 1 % for 20 s, or 20 % for a second. */
const EXCESS_MS = 200;
/** It starts only with this many standard deviations of the load to spare. */
const START_DEVIATIONS = 2;
/** A new limit stops it at once when its minimum is too much by this fraction of its rating. */
const CLEARLY_SHORT = 0.01;
const FIRST_DWELL_MS = 60_000;
const LONGEST_DWELL_MS = 900_000;
/** After a run this long, earlier stops are forgiven. */
const GOOD_RUN_MS = 1_800_000;
/** Limits that open by this fraction of its rating end the dwell. */
const OPENED = 0.05;

export function minimumKw({ estimate: { asset, gain, statedKw }, mostKw, origin }: Member): number {
  const isOnOff = asset.minRunKw >= asset.ratedKw;
  if (isOnOff) return origin ? Math.max(mostKw, statedKw ?? gain.value * asset.ratedKw) : mostKw;
  return gain.value * asset.minRunKw;
}

/** By the asset's index. The highest priority is served first, and within it those that already run. */
export function switchAssets(
  earlier: readonly (Switch | undefined)[],
  members: readonly Member[],
  budgets: readonly Budget[],
  situation: Situation,
  elapsedMs: number,
): Map<number, Switch> {
  const switches = new Map<number, Switch>();
  if (!members.some(hasMinimum)) return switches;
  const rooms = budgets.map((budget) => ({
    budget,
    kw:
      budget.kw +
      (situation.stopping ? 0 : budget.marginKw) -
      sumOf(members.filter(budget.covers), (member) => fixedKw(member, budget, situation)),
  }));
  const take = (member: Member, kw: number): void => {
    for (const room of rooms)
      if (room.budget.covers(member) && !isBeyondControl(member, situation)) room.kw -= Math.max(0, kw);
  };
  const isLoadAwaited =
    situation.nowMs - (situation.site.awaitedSinceMs ?? -Infinity) < AWAITED_MS && !situation.stopping;
  const runs = (member: Member): number =>
    Number(earlier[member.index]?.state !== 'off') + Number(member.flowKw > member.toleranceKw);

  for (const priority of [...new Set(members.map((member) => member.priority))].sort((a, b) => b - a)) {
    const tier = members.filter((member) => member.priority === priority);
    for (const member of tier.filter(hasMinimum).sort((a, b) => runs(b) - runs(a))) {
      const roomKw = (room: (typeof rooms)[number]): number =>
        room.kw + (isBeyondControl(member, situation) ? fixedKw(member, room.budget, situation) : 0);
      const was = earlier[member.index];
      const isOn = was ? was.state === 'on' : member.isHeard ? member.flowKw > minimumKw(member) / 2 : isLoadAwaited;
      // Just after a start the load is about to be known, and nothing is stopped for the lack of it.
      const binding = rooms.filter(
        ({ budget }) => budget.covers(member) && !(isOn && isLoadAwaited && budget.origin === situation.limits.net),
      );
      const shortKw = minimumKw(member) - Math.min(...binding.map(roomKw));
      const next = isOn
        ? whileOn(was, member, shortKw, situation, elapsedMs)
        : whileOff(was, member, shortKw, situation);
      switches.set(member.index, next);
      if (next.state === 'on') take(member, minimumKw(member));
    }
    for (const member of tier) {
      const state = switches.get(member.index)?.state;
      if (state !== 'off')
        take(member, Math.min(member.needsKw, member.mostKw) - (state ? minimumKw(member) : member.leastKw));
    }
  }
  return switches;
}

function hasMinimum({ estimate: { asset } }: Member): boolean {
  return asset.minRunKw > 0 && asset.category !== 'storage';
}

function isBeyondControl({ isHeard, estimate }: Member, { direction }: Situation): boolean {
  return estimate.reading.quality === 'lost' || (isHeard && estimate.tracking[direction].state === 'not-following');
}

function fixedKw(member: Member, budget: Budget, situation: Situation): number {
  if (!isBeyondControl(member, situation)) return member.leastKw;
  return member.isHeard ? member.flowKw : budget.silentKw(member);
}

function limitsKwOf({ limits, tuning }: Situation): number {
  return limits.net.kw + (limits.flexible?.kw ?? tuning.totalRatedKw);
}

function whileOff(earlier: Switch | undefined, member: Member, shortKw: number, situation: Situation): Switch {
  const { nowMs } = situation;
  const spareKw = START_DEVIATIONS * (situation.site.residual?.scatter.deviation ?? 0);
  const { ratedKw, minOffMs } = member.estimate.asset;
  const off =
    earlier?.state === 'off'
      ? earlier
      : ({ state: 'off', sinceMs: -Infinity, dwellMs: 0, limitsKw: 0, fitsSinceMs: undefined } as const);
  if (member.mostKw < minimumKw(member) || shortKw + spareKw > 0)
    return off.fitsSinceMs === undefined ? off : { ...off, fitsSinceMs: undefined };
  const fitsSinceMs = off.fitsSinceMs ?? nowMs;
  const dwellMs = limitsKwOf(situation) > off.limitsKw + OPENED * ratedKw ? 0 : off.dwellMs;
  const mayStart = nowMs - off.sinceMs >= minOffMs && nowMs - fitsSinceMs >= dwellMs;
  return mayStart ? { state: 'on', sinceMs: nowMs, excessKwMs: 0, dwellMs } : { ...off, fitsSinceMs };
}

function whileOn(
  earlier: Switch | undefined,
  member: Member,
  shortKw: number,
  situation: Situation,
  elapsedMs: number,
): Switch {
  const { nowMs, isNewCut, stopping, load } = situation;
  const on = earlier?.state === 'on' ? earlier : ({ state: 'on', sinceMs: nowMs, excessKwMs: 0, dwellMs: 0 } as const);
  const excessKwMs = shortKw === -Infinity ? 0 : Math.max(0, on.excessKwMs + shortKw * elapsedMs);
  const isOrdered =
    member.mostKw < minimumKw(member) ||
    (shortKw > 0 && (stopping || !load)) ||
    (isNewCut && shortKw > CLEARLY_SHORT * member.ratedKw);
  if (!isOrdered && excessKwMs <= EXCESS_MS * member.ratedKw)
    return excessKwMs === on.excessKwMs ? on : { ...on, excessKwMs };
  const doubledMs = nowMs - on.sinceMs < GOOD_RUN_MS ? Math.min(2 * on.dwellMs, LONGEST_DWELL_MS) : 0;
  const dwellMs = isOrdered ? 0 : Math.max(FIRST_DWELL_MS, doubledMs);
  return { state: 'off', sinceMs: nowMs, dwellMs, limitsKw: limitsKwOf(situation), fitsSinceMs: undefined };
}
