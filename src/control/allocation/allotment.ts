import type { Origin } from '../constraint.ts';
import { sumOf } from '../range.ts';
import type { Budget } from './budget.ts';
import type { Member } from './claim.ts';
import { share, type Claim } from './share.ts';

/** What one asset may deliver. Every step of the allocation can only lower it. */
export interface Allotment {
  readonly member: Member;
  kw: number;
  origin?: Origin;
  /** Storage that stays driven until the others have come down. */
  isHandingOver?: boolean;
}

export function lowerTo(allotment: Allotment, kw: number, { origin }: Budget): void {
  if (kw >= allotment.kw) return;
  allotment.kw = kw;
  allotment.origin = origin;
}

/** Lowers each to its share of `budgetKw`. */
export function lowerToShares(allotments: readonly Allotment[], budgetKw: number, budget: Budget): void {
  const sharesKw = share(
    withinSurplus(
      allotments.map(({ member }) => member),
      budget,
    ),
    budgetKw,
  );
  allotments.forEach((allotment, index) => {
    const { held, flowKw, usesKw, probeKw } = allotment.member;
    const kw = sharesKw[index] ?? 0;
    // An asset with nothing more to give keeps its probe, or we would never see the sun return.
    lowerTo(allotment, !held && kw >= Math.min(flowKw, usesKw) - 1e-6 ? Math.max(kw, flowKw + probeKw) : kw, budget);
  });
}

/** Storage takes up what really flows, never what a silent asset might do. */
function withinSurplus(claims: readonly Claim[], { surplusKw }: Budget): readonly Claim[] {
  const reversibleKw = sumOf(claims, ({ leastKw }) => Math.max(0, -leastKw));
  if (reversibleKw === 0 || reversibleKw <= surplusKw) return claims;
  const part = Math.max(0, surplusKw) / reversibleKw;
  return claims.map((claim) =>
    claim.leastKw < 0 ? { ...claim, leastKw: Math.min(claim.mostKw, part * claim.leastKw) } : claim,
  );
}
