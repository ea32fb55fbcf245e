import { invariant } from '../invariant.ts';
import { sumOf } from '../range.ts';
import { lowerTo, lowerToShares, type Allotment } from './allotment.ts';
import { budgetsOf, type Budget } from './budget.ts';
import { membersOf, type Member } from './claim.ts';
import { makeUpForLateAssets, raiseAsOthersComeDown } from './hand-over.ts';
import type { Situation } from './situation.ts';
import { minimumKw, switchAssets, type Switch } from './switching.ts';

export interface Allocation {
  readonly allotments: readonly Allotment[];
  /** By the asset's index, for those with a minimum power. */
  readonly switches: ReadonlyMap<number, Switch>;
}

/** Limits every asset that can flow in one direction so that all of that direction's bounds hold. */
export function allocate(
  situation: Situation,
  earlier: readonly (Switch | undefined)[],
  elapsedMs: number,
): Allocation {
  const members = membersOf(situation);
  const budgets = budgetsOf(situation, members);
  const switches = switchAssets(earlier, members, budgets, situation, elapsedMs);
  const allotments = members.map((unswitched): Allotment => {
    const member = switched(unswitched, switches.get(unswitched.index), budgets);
    return { member, kw: member.mostKw, origin: member.origin };
  });
  for (const budget of budgets) {
    applyBudget(
      allotments.filter(({ member }) => budget.covers(member)),
      budget,
      situation,
    );
  }
  for (const { member, kw } of allotments) {
    invariant(
      kw <= member.mostKw && kw >= Math.min(member.floorKw, member.leastKw) - 1e-6,
      'an allotment lies within what its asset may do',
    );
  }
  return { allotments, switches };
}

function switched(member: Member, state: Switch | undefined, budgets: readonly Budget[]): Member {
  if (!state) return member;
  if (state.state === 'on') return { ...member, leastKw: minimumKw(member) };
  const tightest = budgets.filter(({ covers }) => covers(member)).reduce((a, b) => (b.kw < a.kw ? b : a));
  return { ...member, mostKw: 0, origin: member.origin ?? tightest.origin };
}

/** Everyone is told a fair share. Then those that answer make up for those that are silent or late. */
function applyBudget(allotments: readonly Allotment[], budget: Budget, situation: Situation): void {
  lowerToShares(allotments, budget.kw, budget);
  // At a start nothing is known of anyone, and the fair shares stand.
  const isSilent = ({ member }: Allotment): boolean =>
    member.estimate.reading.quality === 'lost' || (!member.isHeard && situation.load !== undefined);
  const answering = allotments.filter((allotment) => !isSilent(allotment));
  const leftKw = budget.kw - sumOf(allotments.filter(isSilent), ({ member }) => budget.silentKw(member));
  if (answering.length < allotments.length) {
    lowerToShares(answering, leftKw, budget);
    // What a silent asset stops doing looks like load, so the meter may win it no room.
    const blindPart = Math.max(0, budget.blindKw) / sumOf(allotments, ({ member }) => member.ratedKw);
    for (const allotment of allotments.filter(isSilent)) {
      const { limitKw, ratedKw, leastKw } = allotment.member;
      if (blindPart < 1) lowerTo(allotment, Math.max(limitKw, blindPart * ratedKw, leastKw), budget);
    }
  }

  const heard = answering.filter(({ member }) => member.isHeard);
  const unheardKw = sumOf(answering, ({ member, kw }) => (member.isHeard ? 0 : kw));
  const allowedKw = Math.max(
    leftKw - unheardKw + (situation.stopping ? budget.marginKw : 0),
    sumOf(heard, ({ kw }) => kw),
  );
  makeUpForLateAssets(heard, leftKw - unheardKw, budget, situation);
  raiseAsOthersComeDown(allotments, allowedKw, budget, situation);
}
