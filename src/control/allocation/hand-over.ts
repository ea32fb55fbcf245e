// The shares say where the plant must end. These two rules keep the limit on the way there.
import { commandsUnderWay, isStalled } from '../estimator/asset-estimate.ts';
import { ageBoundsMs, meterDelayMs } from '../estimator/estimator.ts';
import { reachableFlow } from '../estimator/expected-range.ts';
import { recordCommand } from '../estimator/record-command.ts';
import { travelMs } from '../estimator/response.ts';
import { signOf } from '../flow.ts';
import { clamp, sumOf } from '../range.ts';
import { lowerTo, lowerToShares, type Allotment } from './allotment.ts';
import type { Budget } from './budget.ts';
import type { Member } from './claim.ts';
import type { Situation } from './situation.ts';

/** What is sure to be still there after such a time is made up for by the assets that are quicker than that. All can do the longest. */
const HORIZONS_MS = [60_000, 15_000, 5000] as const;
const AS_QUICK_MS = 3000;
/** What an asset is taken to need for a cut until it has shown otherwise. */
const UNTRIED_MS = { storage: 7000, other: 30_000 };

/** Quick assets make up for those that are slow to come down, or do not come down at all. */
export function makeUpForLateAssets(
  allotments: readonly Allotment[],
  budgetKw: number,
  budget: Budget,
  situation: Situation,
): void {
  const above = allotments.filter(({ member, kw }) => member.flowKw > kw + member.toleranceKw);
  if (above.length === 0 || allotments.length === 1) return;
  const outlooks = above.map((allotment) => ({
    allotment,
    shareKw: allotment.kw,
    after: remainingKw(allotment, situation),
  }));

  HORIZONS_MS.forEach((horizonMs, pass) => {
    const lateKw = new Map<Allotment, number>();
    for (const { allotment, shareKw, after } of outlooks) {
      const low = after(horizonMs);
      if (low > shareKw + allotment.member.toleranceKw) lateKw.set(allotment, low);
    }
    if (lateKw.size === 0) return;
    let leftKw = budgetKw;
    const quick = allotments.filter((allotment) => {
      const { member } = allotment;
      const needsMs =
        responseMs(member, situation) ?? UNTRIED_MS[member.estimate.asset.category === 'storage' ? 'storage' : 'other'];
      if (!lateKw.has(allotment) && (pass === 0 || needsMs <= horizonMs)) return true;
      leftKw -= lateKw.get(allotment) ?? Math.min(allotment.kw, allotment.member.wantsKw);
      return false;
    });
    lowerToShares(quick, leftKw, budget);
  });
}

/** From a command until most of it shows at the meter. Undefined until a cut has been timed. */
function responseMs({ estimate }: Member, { site, tuning }: Situation): number | undefined {
  const delayMs = meterDelayMs(site, estimate, tuning);
  return delayMs === undefined || estimate.response.ramp === undefined
    ? undefined
    : delayMs / 2 + travelMs(estimate.response);
}

/** Make before break: an asset is given more only as far as the others have really come down, or are known to be as quick. */
export function raiseAsOthersComeDown(
  allotments: readonly Allotment[],
  allowedKw: number,
  budget: Budget,
  situation: Situation,
): void {
  const stillKw = allotments.map(({ member }) =>
    member.isHeard ? mayStillFlowKw(member, situation) - member.toleranceKw : -Infinity,
  );
  const rising = allotments.filter(({ member, kw }, at) => kw > member.limitKw && kw > (stillKw[at] ?? 0));
  if (rising.length === 0) return;
  // Storage that holds a limit takes nothing on trust.
  const quickestMs = Math.min(
    ...rising.map(({ member }) => (member.limitKw < 0 ? -Infinity : (responseMs(member, situation) ?? -Infinity))),
  );
  let owedKw = -allowedKw;
  allotments.forEach((allotment, at) => {
    const { member, kw } = allotment;
    const lateKw = Math.max(kw, stillKw[at] ?? kw);
    const isAsQuick = lateKw > kw && (responseMs(member, situation) ?? Infinity) <= quickestMs + AS_QUICK_MS;
    if (member.isHeard)
      owedKw += isAsQuick
        ? clamp(remainingKw(allotment, situation)(HORIZONS_MS[1]) - member.toleranceKw, kw, lateKw)
        : lateKw;
  });
  if (owedKw <= 1e-6) return;
  const heldPart = Math.min(1, owedKw / sumOf(rising, ({ member, kw }) => kw - member.limitKw));
  for (const allotment of rising) {
    const { limitKw, floorKw, leastKw } = allotment.member;
    const kw = Math.max(floorKw, allotment.kw - heldPart * (allotment.kw - limitKw));
    if (kw < 0 && kw < allotment.kw) allotment.isHandingOver = true;
    // One with a minimum power starts when all of it is free.
    lowerTo(allotment, leastKw > 0 && kw < leastKw ? (limitKw > 0 ? leastKw : 0) : kw, budget);
  }
}

/** The least that can still flow a time after it has been told its allotment. */
function remainingKw(
  { member: { estimate, flowKw }, kw }: Allotment,
  { direction, nowMs, site, tuning }: Situation,
): (afterMs: number) => number {
  if (isStalled(estimate, direction)) return () => flowKw;
  const told = recordCommand(
    estimate,
    direction,
    Math.min(kw / estimate.gain.value, estimate.commands[direction].value),
    nowMs,
  );
  const ageMs = Math.max(0, ageBoundsMs(site, estimate, tuning).bestMs);
  return (afterMs) => reachableFlow(told, direction, afterMs + ageMs, 'commands').low;
}

/** Its reading, and what raises that do not show yet may add. */
function mayStillFlowKw({ estimate, flowKw, held }: Member, { direction, site, tuning }: Situation): number {
  if (!held || estimate.tracking[direction].state === 'limited') return flowKw;
  const { high, rise } = commandsUnderWay(estimate, direction);
  // A fall that shows in old readings has gone on since.
  const fallenKw =
    Math.min(0, signOf(direction) * estimate.power.slope) * Math.max(0, ageBoundsMs(site, estimate, tuning).low);
  return fallenKw + Math.max(flowKw, Math.min(flowKw + estimate.gain.value * rise, estimate.gain.value * high));
}
