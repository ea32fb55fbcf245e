import type { Clock } from '../../hal/clock.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import { differsInKind, recall, rememberAssets, rememberRamps } from '../control/memory.ts';
import type { ControlState } from '../control/state.ts';
import type { Tuning } from '../control/tuning.ts';
import { DurableRecord, type StorageContext } from '../storage/durable-record.ts';
import { learnedFormat, RAMPS_FORMAT, type StoredAssets, type StoredRamps } from './control-memory-format.ts';

type Context = StorageContext & { readonly clock: Clock };

/** Keeps the controller's ramps, off timers and estimates across restarts. Without them it starts from its assumptions. */
export class ControlMemory {
  private latest?: ControlState;
  private saved?: ControlState;
  private rampsDueMs?: number;
  private rampsSavedMs = -Infinity;
  private learnedSavedMs = -Infinity;
  private learnedDueMs = Infinity;
  private saving = Promise.resolve();

  private constructor(
    private readonly context: Context,
    private readonly ramps: DurableRecord<StoredRamps>,
    private readonly parts: DurableRecord<StoredAssets>[],
  ) {}

  static async open(context: Context, assets: number): Promise<ControlMemory> {
    const count = Math.ceil(assets / RUNTIME_BOUNDS.assetsPerLearnedRecord);
    const parts = Array.from({ length: count }, (_, part) => DurableRecord.open(context, learnedFormat(part)));
    const [ramps, ...learned] = await Promise.all([DurableRecord.open(context, RAMPS_FORMAT), ...parts]);
    return new ControlMemory(context, ramps, learned);
  }

  recall(tuning: Tuning): ControlState {
    const { clock } = this.context;
    const ramps = this.ramps.found.kind === 'stored' ? this.ramps.found.value : undefined;
    const assets = this.parts.flatMap(({ found }) => (found.kind === 'stored' ? found.value : []));
    // With a clock in doubt the time that Koppel was down counts for nothing, so a rest is never cut short.
    const downMs =
      ramps?.wallMs !== undefined && clock.sync().synchronised ? Math.max(0, clock.wallMs() - ramps.wallMs) : 0;
    this.learnedDueMs = clock.monotonicMs() + RUNTIME_BOUNDS.unsavedLearnedMs;
    return recall(ramps, assets, tuning, { nowMs: clock.monotonicMs(), downMs });
  }

  /** Call after each cycle. */
  follow(state: ControlState, nowMs: number): void {
    this.latest = state;
    if (this.rampsDueMs === undefined && (!this.saved || differsInKind(this.saved, state))) {
      // The operator's own record goes to the disk first.
      this.rampsDueMs = Math.max(
        nowMs + RUNTIME_BOUNDS.rampsSaveAfterMs,
        this.rampsSavedMs + RUNTIME_BOUNDS.rampsSaveEveryMs,
      );
      // What ran free just before a limit is the basis of the energy that it curtails.
      if (this.saved)
        this.learnedDueMs = Math.min(
          this.learnedDueMs,
          Math.max(nowMs + RUNTIME_BOUNDS.rampsSaveAfterMs, this.learnedSavedMs + RUNTIME_BOUNDS.learnedSaveEveryMs),
        );
    }
    if (nowMs >= (this.rampsDueMs ?? Infinity)) this.saveRamps(state, nowMs);
    if (nowMs >= this.learnedDueMs) this.saveLearned(state, nowMs);
  }

  async close(): Promise<void> {
    if (this.latest) {
      this.saveRamps(this.latest, Infinity);
      this.saveLearned(this.latest, Infinity);
    }
    await this.saving;
    await Promise.all([this.ramps, ...this.parts].map((record) => record.idle()));
  }

  // A failed save has raised its own alarm, and the next one holds all that it did.

  private saveRamps(state: ControlState, nowMs: number): void {
    const { clock } = this.context;
    // The first save only clears what an earlier run left, and must not hold up the one for a real change.
    if (this.saved) this.rampsSavedMs = nowMs;
    [this.saved, this.rampsDueMs] = [state, undefined];
    const { stopped, ...rest } = rememberRamps(state);
    const wallMs = clock.sync().synchronised ? clock.wallMs() : undefined;
    this.ramps.save({ ...rest, stopped: [...stopped], wallMs }).catch(() => undefined);
  }

  private saveLearned(state: ControlState, nowMs: number): void {
    [this.learnedSavedMs, this.learnedDueMs] = [nowMs, nowMs + RUNTIME_BOUNDS.unsavedLearnedMs];
    const assets = shortened(rememberAssets(state));
    const size = RUNTIME_BOUNDS.assetsPerLearnedRecord;
    this.saving = this.saving.then(async () => {
      for (let part = 0; part * size < assets.length; part++) {
        const record = (this.parts[part] ??= await DurableRecord.open(this.context, learnedFormat(part)));
        await record.save(assets.slice(part * size, (part + 1) * size)).catch(() => undefined);
      }
    });
  }
}

/** Five digits are more than any estimate is good for, and halve the record. */
function shortened(assets: ReturnType<typeof rememberAssets>): StoredAssets {
  const short = (key: string, value: unknown): unknown =>
    typeof value === 'number' && key !== 'ratedKw' ? Number(value.toPrecision(5)) : value;
  return JSON.parse(JSON.stringify(assets, short)) as StoredAssets;
}
