import { clamp } from '../range.ts';

/** One asset's stake in a budget. All power here counts positive in the budget's direction. */
export interface Claim {
  readonly priority: number;
  /** Equal priorities get equal fractions of this. */
  readonly weightKw: number;
  /** Negative for storage that may be driven the other way. */
  readonly leastKw: number;
  readonly mostKw: number;
  /** What it delivers now. */
  readonly usesKw: number;
  /** What it would probably deliver if it were let. */
  readonly wantsKw: number;
  /** What it would deliver under a clear sky. For storage, being let go. */
  readonly hopesKw: number;
}

interface Stake {
  readonly claim: Claim;
  kw: number;
}

/**
 * Divides a budget. Each priority in turn, the highest first, gets what it uses and then what it wants;
 * what nobody wants is spread over all as room to grow. The shares never add up to more than the budget,
 * unless the least of each already does, so returning sun cannot overshoot it.
 */
export function share(claims: readonly Claim[], budgetKw: number): number[] {
  if (claims.reduce((sum, claim) => sum + claim.mostKw, 0) <= budgetKw) return claims.map((claim) => claim.mostKw);

  const stakes = claims.map((claim): Stake => ({ claim, kw: claim.leastKw }));
  let leftKw = stakes.reduce((left, stake) => left - stake.kw, budgetKw);
  for (const priority of [...new Set(claims.map((claim) => claim.priority))].sort((a, b) => b - a)) {
    const tier = stakes.filter((stake) => stake.claim.priority === priority);
    leftKw = fill(tier, leftKw, 'to one level', (claim) => claim.usesKw);
    leftKw = fill(tier, leftKw, 'to one level', (claim) => claim.wantsKw);
  }
  leftKw = fill(stakes, leftKw, 'to one level', (claim) => claim.hopesKw);
  fill(stakes, leftKw, 'together', (claim) => claim.mostKw);
  return stakes.map((stake) => stake.kw);
}

/**
 * Water-filling: raises the stakes, each at most to its ceiling, until the power runs out, and returns what is left.
 * To one level, the lowest fraction of its weight rises first; together, all rise by their weight.
 */
function fill(
  stakes: readonly Stake[],
  leftKw: number,
  how: 'to one level' | 'together',
  ceilingOf: (claim: Claim) => number,
): number {
  if (leftKw <= 0) return leftKw;
  const shares = stakes.map((stake) => ({
    stake,
    ceilingKw: Math.max(stake.kw, Math.min(ceilingOf(stake.claim), stake.claim.mostKw)),
    bottomKw: how === 'together' ? stake.kw : 0,
  }));
  const roomKw = shares.reduce((sum, { stake, ceilingKw }) => sum + ceilingKw - stake.kw, 0);
  const level = roomKw <= leftKw ? Infinity : levelHolding(shares, leftKw);
  for (const { stake, ceilingKw, bottomKw } of shares) {
    stake.kw = clamp(bottomKw + level * stake.claim.weightKw, stake.kw, ceilingKw);
  }
  return Math.max(0, leftKw - roomKw);
}

/** The power taken up grows in straight pieces with the level, so walking their corners finds it exactly. */
function levelHolding(shares: readonly { stake: Stake; ceilingKw: number; bottomKw: number }[], kw: number): number {
  const corners: { level: number; slope: number }[] = [];
  for (const { stake, ceilingKw, bottomKw } of shares) {
    const { weightKw } = stake.claim;
    if (ceilingKw <= stake.kw) continue;
    corners.push({ level: (stake.kw - bottomKw) / weightKw, slope: weightKw });
    corners.push({ level: (ceilingKw - bottomKw) / weightKw, slope: -weightKw });
  }
  corners.sort((a, b) => a.level - b.level);
  let level = corners[0]?.level ?? 0;
  let slope = 0;
  for (const corner of corners) {
    const takenKw = slope * (corner.level - level);
    if (takenKw >= kw) return level + kw / slope;
    kw -= takenKw;
    level = corner.level;
    slope += corner.slope;
  }
  return level;
}
