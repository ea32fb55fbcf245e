import type { Direction, Origin } from '../constraint.ts';
import { capacityKw, flowKw, type AssetEstimate } from '../estimator/asset-estimate.ts';
import { isHeld } from '../estimator/asset-state.ts';
import { TOLERANCE } from '../estimator/assumptions.ts';
import { canProduce } from '../site.ts';
import type { Wishes } from '../wish.ts';
import { drivableKw } from './storage-room.ts';

export const WISH: Origin = { source: 'ems', reason: 'wish' };

/** For each asset by name, the most that the wishes let flow. Negative for storage that is wished the other way. */
export type WishedLimits = Record<Direction, Map<string, number>>;

/**
 * A wish is one more limit, so it cannot loosen anything. Only a wish for less production can harm a constraint,
 * by raising the offtake: it is granted as far as `neededKw` of production is still covered.
 */
export function grantWishes(wishes: Wishes, assets: readonly AssetEstimate[], neededKw: () => number): WishedLimits {
  const limits: WishedLimits = { production: new Map(), consumption: new Map() };
  for (const [name, { maxProductionKw, maxConsumptionKw, powerKw }] of wishes) {
    const productionKw = Math.min(maxProductionKw ?? Infinity, powerKw === undefined ? Infinity : -powerKw);
    const consumptionKw = Math.min(maxConsumptionKw ?? Infinity, powerKw ?? Infinity);
    if (productionKw < Infinity) limits.production.set(name, productionKw);
    if (consumptionKw < Infinity) limits.consumption.set(name, consumptionKw);
  }
  if (limits.production.size === 0) return limits;

  const producers = assets.filter(({ asset }) => canProduce(asset));
  let shortKw = neededKw();
  for (const estimate of producers) {
    const wishedKw = limits.production.get(estimate.asset.name);
    const counted = wishedKw !== undefined || estimate.asset.category === 'storage';
    shortKw -= counted ? Math.min(wishedKw ?? Infinity, couldGiveKw(estimate)) : flowKw(estimate, 'production');
  }
  const generatorsFirst = producers.toSorted(
    (a, b) => Number(a.asset.category === 'storage') - Number(b.asset.category === 'storage'),
  );
  for (const estimate of generatorsFirst) {
    const wishedKw = limits.production.get(estimate.asset.name);
    if (wishedKw === undefined || shortKw <= 0) continue;
    const extraKw = Math.max(0, Math.min(shortKw, couldGiveKw(estimate) - wishedKw));
    // Room beyond what a shaded generator gives costs nothing, and shows when the sun returns.
    const roomKw = extraKw < shortKw ? 4 * TOLERANCE * estimate.asset.ratedKw : 0;
    limits.production.set(estimate.asset.name, wishedKw + extraKw + roomKw);
    shortKw -= extraKw;
  }
  return limits;
}

function couldGiveKw(estimate: AssetEstimate): number {
  if (estimate.asset.category === 'storage') return drivableKw(estimate, 'production');
  return isHeld(estimate.tracking.production) ? capacityKw(estimate) : flowKw(estimate, 'production');
}
