// What the curtailed energy of the quarters rests on. Earlier releases refuse a quarter's entry that has more in it, so
// this is a journal of its own, with an entry at the same time as each of theirs that has losses.

import * as z from 'zod';
import type { ReadableStorage } from '../../../hal/storage.ts';
import { rounded } from '../../control/rounding.ts';
import type { CurtailedEnergy } from '../../control/snapshot.ts';
import { partsToStore, restoredParts, storedPartsSchema } from '../curtailment.ts';
import { FOLDERS, readDecoded, type Range } from './journals.ts';

export const KWH_DECIMALS = 4;

/** The parts of each loss, in the order of the losses. */
const entrySchema = z.array(storedPartsSchema);

export function encodeEstimates(losses: readonly CurtailedEnergy[]): Buffer {
  const short = losses.map(({ parts }) => parts.map((part) => ({ ...part, kwh: rounded(part.kwh, KWH_DECIMALS) })));
  return Buffer.from(JSON.stringify(short.map(partsToStore)));
}

/** Reads both journals side by side, in the order of writing. A loss whose entry is missing stays as it came. */
export async function* withEstimates<Entry extends { firstMs: number; curtailed: readonly CurtailedEnergy[] }>(
  entries: AsyncIterable<Entry>,
  storage: ReadableStorage,
  range: Range,
): AsyncGenerator<Entry> {
  const estimates = readDecoded(storage, FOLDERS.estimates, range, ({ wallMs, bytes }) => ({
    wallMs,
    losses: entrySchema.parse(JSON.parse(bytes.toString())),
  }));
  let next = await estimates.next();
  for await (const entry of entries) {
    while (entry.curtailed.length > 0 && !next.done && next.value.wallMs < entry.firstMs) next = await estimates.next();
    if (entry.curtailed.length === 0 || next.done || next.value.wallMs !== entry.firstMs) {
      yield entry;
      continue;
    }
    const { losses } = next.value;
    const curtailed = entry.curtailed.map((loss, index) => ({
      ...loss,
      parts: restoredParts(loss.kwh, losses[index]),
    }));
    yield { ...entry, curtailed };
    next = await estimates.next();
  }
}
