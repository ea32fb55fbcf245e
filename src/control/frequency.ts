import type { Direction } from './constraint.ts';
import { openKw, type AssetEstimate } from './estimator/asset-estimate.ts';
import { LONGEST_DELAY_MS } from './estimator/assumptions.ts';
import { asAt } from './estimator/history.ts';

/**
 * Outside 49.8 to 50.2 Hz the machines answer the frequency by themselves, and so leave room under a limit.
 * That room is the grid's: no asset gets more than it had before.
 */
export interface FrequencyEvent {
  /** The direction in which the machines give way. */
  readonly direction: Direction;
  /** The last moment with the frequency outside its band. */
  readonly seenAtMs: number;
  /** By the asset's name. An asset that had no limit is absent. */
  readonly ceilingsKw: ReadonlyMap<string, number>;
}

const BAND_HZ = { low: 49.8, high: 50.2 };
/** No machine stays connected beyond these, so such a reading is the meter's fault. */
const PLAUSIBLE_HZ = { low: 47, high: 52.5 };
/** A late meter shows the frequency this long after the assets have shown their answer. */
const LOOK_BACK_MS = 10_000;

export function followFrequency(
  earlier: FrequencyEvent | undefined,
  frequencyHz: number | undefined,
  assets: readonly AssetEstimate[],
  nowMs: number,
): FrequencyEvent | undefined {
  const direction = frequencyHz === undefined ? undefined : givesWay(frequencyHz);
  // The event lasts until the assets' readings can show that they are back.
  if (!direction) return earlier && nowMs - earlier.seenAtMs < LONGEST_DELAY_MS ? earlier : undefined;
  if (earlier?.direction === direction) return { ...earlier, seenAtMs: nowMs };

  const ceilingsKw = new Map<string, number>();
  for (const estimate of assets) {
    const { value } = asAt(estimate.commands[direction], nowMs - LOOK_BACK_MS);
    if (value < openKw(estimate)) ceilingsKw.set(estimate.asset.name, estimate.gain.value * value);
  }
  return { direction, seenAtMs: nowMs, ceilingsKw };
}

function givesWay(frequencyHz: number): Direction | undefined {
  if (frequencyHz > BAND_HZ.high && frequencyHz <= PLAUSIBLE_HZ.high) return 'production';
  return frequencyHz < BAND_HZ.low && frequencyHz >= PLAUSIBLE_HZ.low ? 'consumption' : undefined;
}
