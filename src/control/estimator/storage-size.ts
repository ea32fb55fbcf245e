import type { AssetSample } from '../reading.ts';
import { HOUR_MS } from '../time.ts';

/** How much a battery holds, learned from the energy that it takes to move its state of charge. */
export interface StorageSize {
  readonly kwh?: number;
  readonly count?: { readonly fromPercent: number; readonly kwh: number };
}

/** Two or three steps of the device's resolution. */
const SPAN_PERCENT = { whole: 2, fine: 0.3 };

export function learnStorageSize(
  earlier: StorageSize | undefined,
  { socPercent, pKw }: AssetSample,
  elapsedMs: number,
): StorageSize | undefined {
  if (socPercent === undefined) return earlier;
  const afresh = { fromPercent: socPercent, kwh: 0 };
  if (!earlier?.count) return { kwh: earlier?.kwh, count: afresh };
  const { fromPercent } = earlier.count;
  const kwh = earlier.count.kwh + (pKw * elapsedMs) / HOUR_MS;
  const isFine = !Number.isInteger(2 * socPercent) || !Number.isInteger(2 * fromPercent);
  if (Math.abs(socPercent - fromPercent) < SPAN_PERCENT[isFine ? 'fine' : 'whole'])
    return { kwh: earlier.kwh, count: { fromPercent, kwh } };
  const sizeKwh = (100 * kwh) / (socPercent - fromPercent);
  return { kwh: sizeKwh > 0 ? ((earlier.kwh ?? sizeKwh) + sizeKwh) / 2 : earlier.kwh, count: afresh };
}
