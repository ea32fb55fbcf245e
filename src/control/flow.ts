import type { Direction } from './constraint.ts';
import { canConsume, canProduce, type AssetRating } from './site.ts';

// Limiting production and limiting consumption are one problem, mirrored.
// An asset's "flow" is its power counted positive in the direction at hand.

export function signOf(direction: Direction): 1 | -1 {
  return direction === 'consumption' ? 1 : -1;
}

export function opposite(direction: Direction): Direction {
  return direction === 'consumption' ? 'production' : 'consumption';
}

export const flowsIn = { production: canProduce, consumption: canConsume };

const BOTH = ['production', 'consumption'] as const;
const PRODUCTION = ['production'] as const;
const CONSUMPTION = ['consumption'] as const;

export function directionsOf(asset: AssetRating): readonly [Direction, Direction?] & readonly Direction[] {
  return !canConsume(asset) ? PRODUCTION : canProduce(asset) ? BOTH : CONSUMPTION;
}
