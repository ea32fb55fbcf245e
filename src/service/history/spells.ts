import type { ReadableStorage } from '../../../hal/storage.ts';
import { HOUR_MS, QUARTER_MS } from '../../../hal/time-units.ts';
import { HISTORY_BOUNDS as BOUNDS } from '../../bounds/history.ts';
import type { Range } from './journals.ts';
import { storedParts, withLoss, type Loss } from './quarters.ts';
import { storedSeconds } from './seconds.ts';

/** The spells of curtailment that a moment lies in: one for each source and reason. */
export async function spellsAt(
  storage: ReadableStorage,
  wallMs: number,
  onDamage: Range['onDamage'],
): Promise<readonly Loss[]> {
  const found: Loss[] = [];
  const covers = ({ firstMs, lastMs }: Loss): boolean => firstMs < wallMs + 1000 && lastMs >= wallMs;
  let open: readonly Loss[] = [];
  const range = { fromMs: wallMs - BOUNDS.spellMs, toMs: wallMs + BOUNDS.spellMs, onDamage };
  for await (const loss of lossesIn(storage, range, wallMs)) {
    const isOver = ({ firstMs, lastMs }: Loss): boolean =>
      loss.firstMs - lastMs >= BOUNDS.spellPauseMs || loss.lastMs < firstMs - BOUNDS.partMs;
    found.push(...open.filter(isOver).filter(covers));
    open = withLoss(
      open.filter((spell) => !isOver(spell)),
      loss,
    );
  }
  return [...found, ...open.filter(covers)];
}

/** The last minutes are in no quarter yet, so they come from the seconds. */
async function* lossesIn(storage: ReadableStorage, range: Range, askedMs: number): AsyncGenerator<Loss> {
  let endMs: number | undefined;
  for await (const part of storedParts(storage, range)) {
    endMs = part.lastMs;
    // A damaged part may name any time, even one that no calendar has.
    const isNear = (ms: number): boolean => Math.abs(ms - part.firstMs) <= QUARTER_MS;
    yield* part.curtailed.filter(({ firstMs, lastMs }) => isNear(firstMs) && isNear(lastMs));
  }
  const fromMs = Math.max((endMs ?? -Infinity) + 1, askedMs - BOUNDS.partMs);
  const tail = { ...range, fromMs, toMs: fromMs + 2 * BOUNDS.partMs };
  let previousMs: number | undefined;
  for await (const { wallMs, assets } of storedSeconds(storage, tail, 'with assets')) {
    if (!assets) continue;
    const sinceMs = wallMs - (previousMs ?? wallMs);
    const countedMs =
      sinceMs > 0 && sinceMs <= 1000 * Math.ceil(assets.length / BOUNDS.assetsPerSecond) ? sinceMs : 1000;
    previousMs = wallMs;
    for (const { heldBy, availableKw, availability, pKw } of assets) {
      if (!heldBy || !availability || availableKw === undefined || pKw === undefined) continue;
      const kwh = ((availableKw - Math.max(0, -pKw)) * countedMs) / HOUR_MS;
      if (kwh > 0) yield { ...heldBy, kwh, parts: [{ ...availability, kwh }], firstMs: wallMs, lastMs: wallMs };
    }
  }
}
