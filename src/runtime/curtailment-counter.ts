import * as z from 'zod';
import { HOUR_MS } from '../../hal/time-units.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import type { Origin } from '../control/constraint.ts';
import type { AssetSnapshot, CurtailedEnergy, EnergyPart } from '../control/snapshot.ts';
import {
  curtailedKwOf,
  estimateOf,
  kwhOf,
  partsToStore,
  restoredParts,
  storedPartsSchema,
  withPart,
} from '../service/curtailment.ts';
import { DurableRecord, type StorageContext } from '../storage/durable-record.ts';

const OTHER_REASONS = 'other reasons';

// The version stays, so that a rollback keeps the totals: an earlier release ignores `parts`, and saves without it.
const schema = z.array(
  z.object({ source: z.string(), reason: z.string(), kwh: z.number().min(0), parts: storedPartsSchema.optional() }),
);
const FORMAT = { name: 'curtailed-energy', version: 1, schema };

/** Adds up what generators were kept from producing, for each source and reason, across restarts. */
export class CurtailmentCounter {
  private counted: CurtailedEnergy[];
  private countedAtMs?: number;
  private unsavedSinceMs?: number;

  private constructor(private readonly record: DurableRecord<z.output<typeof schema>>) {
    const stored = record.found.kind === 'stored' ? record.found.value : [];
    this.counted = stored.map((total) => ({ ...total, parts: restoredParts(total.kwh, total.parts) }));
  }

  static async open(context: StorageContext): Promise<CurtailmentCounter> {
    return new CurtailmentCounter(await DurableRecord.open(context, FORMAT));
  }

  /** Returns the totals with this cycle in them. An array that it has returned never changes. */
  count(assets: readonly AssetSnapshot[], nowMs: number): readonly CurtailedEnergy[] {
    const hours = (nowMs - (this.countedAtMs ?? nowMs)) / HOUR_MS;
    this.countedAtMs = nowMs;
    for (const asset of assets) {
      const kwh = curtailedKwOf(asset) * hours;
      const estimate = estimateOf(asset);
      if (!asset.heldBy || !estimate || kwh <= 0) continue;
      this.add(asset.heldBy, { ...estimate, kwh });
      this.unsavedSinceMs ??= nowMs;
    }
    if (nowMs - (this.unsavedSinceMs ?? nowMs) >= RUNTIME_BOUNDS.unsavedEnergyMs) void this.save();
    return this.counted;
  }

  async close(): Promise<void> {
    if (this.unsavedSinceMs !== undefined) await this.save();
    await this.record.idle();
  }

  private add({ source, reason }: Origin, part: EnergyPart): void {
    const index = this.counted.findIndex((entry) => entry.source === source && entry.reason === reason);
    const entry = this.counted[index];
    if (entry) {
      // A total that ran beside its parts would drift away from them over the years.
      const parts = withPart(entry.parts, part);
      this.counted = this.counted.with(index, { source, reason, kwh: kwhOf(parts), parts });
    } else if (this.counted.length < RUNTIME_BOUNDS.curtailmentReasons || reason === OTHER_REASONS) {
      this.counted = [...this.counted, { source, reason, kwh: part.kwh, parts: [part] }];
    } else this.add({ source, reason: OTHER_REASONS }, part);
  }

  private async save(): Promise<void> {
    this.unsavedSinceMs = undefined;
    const totals = this.counted.map((total) => ({ ...total, parts: partsToStore(total.parts) }));
    // A failed save has raised its own alarm, and the next one holds the same totals and more.
    await this.record.save(totals).catch(() => undefined);
  }
}
