import { HOUR_MS } from '../time.ts';
import type { Direction } from '../constraint.ts';
import { capacityKw, type AssetEstimate } from '../estimator/asset-estimate.ts';
import { LONGEST_DELAY_MS, SLOWEST_RAMP_PER_MS } from '../estimator/assumptions.ts';
import { valueOf } from '../reading.ts';

/** How quickly the other assets can take over from storage. */
export interface Relief {
  readonly kwPerMs: number;
  readonly delayMs: number;
}

/** Until its size is learned, a battery is taken to be full after this time at its rating. */
const SHORTEST_STORAGE_MS = HOUR_MS / 2;
/** Even quick assets take over no faster than this part of their rating, so that small errors do not matter. */
const QUICKEST_RELIEF_PER_MS = 0.01 / 1000;

/** How hard an asset can be driven in a direction now. Only storage with a known charge can be driven at all. */
export function drivableKw(estimate: AssetEstimate, direction: Direction): number {
  const sample = valueOf(estimate.reading);
  if (roomPercent(estimate, direction) <= 0) return 0;
  return Math.min(
    capacityKw(estimate),
    (direction === 'consumption' ? sample?.maxChargeKw : sample?.maxDischargeKw) ?? Infinity,
  );
}

/**
 * How hard it may be planned to run, so that the others have taken over when it is full or empty.
 * Running at P, it takes P·T + P²/2r more until others that start after T and ramp at r have relieved it.
 */
export function plannableKw(estimate: AssetEstimate, direction: Direction, { kwPerMs, delayMs }: Relief): number {
  const kwh = estimate.storageSize?.kwh;
  const sizeKwMs = kwh === undefined ? estimate.asset.ratedKw * SHORTEST_STORAGE_MS : kwh * HOUR_MS;
  const roomKwMs = (Math.max(0, roomPercent(estimate, direction)) / 100) * sizeKwMs;
  const kw =
    kwPerMs > 0 ? kwPerMs * (Math.sqrt(delayMs ** 2 + (2 * roomKwMs) / kwPerMs) - delayMs) : roomKwMs / delayMs;
  return Math.min(kw, drivableKw(estimate, direction));
}

/** The slowest of the assets sets the pace. */
export function reliefBy(others: readonly AssetEstimate[]): Relief {
  let [ratedKw, perMs] = [0, QUICKEST_RELIEF_PER_MS];
  for (const { asset, response } of others) {
    ratedKw += asset.ratedKw;
    if (response.ramp !== null)
      perMs = Math.min(perMs, Math.max(SLOWEST_RAMP_PER_MS, (response.ramp?.kwPerMs ?? 0) / asset.ratedKw));
  }
  return { kwPerMs: perMs * ratedKw, delayMs: LONGEST_DELAY_MS };
}

/** How much of its charge is left to drive it in a direction. */
export function roomPercent({ asset, reading }: AssetEstimate, direction: Direction): number {
  const socPercent = asset.category === 'storage' ? valueOf(reading)?.socPercent : undefined;
  if (socPercent === undefined) return 0;
  return direction === 'consumption' ? asset.socMaxPercent - socPercent : socPercent - asset.socMinPercent;
}
