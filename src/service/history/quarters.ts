import * as z from 'zod';
import type { ReadableStorage } from '../../../hal/storage.ts';
import { QUARTER_MS } from '../../../hal/time-units.ts';
import { HISTORY_BOUNDS as BOUNDS } from '../../bounds/history.ts';
import { valueOf } from '../../control/reading.ts';
import { rounded } from '../../control/rounding.ts';
import type { CurtailedEnergy, Snapshot } from '../../control/snapshot.ts';
import { restoredParts, withPart } from '../curtailment.ts';
import { encodeEstimates, KWH_DECIMALS, withEstimates } from './estimates.ts';
import { FOLDERS, readDecoded, type Journals, type Range } from './journals.ts';

/** With the first and the last moment at which energy was lost. */
export interface Loss extends CurtailedEnergy {
  readonly firstMs: number;
  readonly lastMs: number;
}

/** A quarter hour, or a part of one. Power is positive when drawn from the grid. What was not known is absent. */
export interface Quarter {
  readonly startMs: number;
  /** The first and the last cycle in it. */
  readonly firstMs: number;
  readonly lastMs: number;
  /** How long control ran, and how long of that the meter answered. */
  readonly runningMs: number;
  readonly measuredMs: number;
  readonly clockSynchronised: boolean;
  readonly meanKw?: number;
  readonly minKw?: number;
  readonly maxKw?: number;
  /** The tightest band at the connection point. */
  readonly limitMinKw?: number;
  readonly limitMaxKw?: number;
  readonly curtailed: readonly Loss[];
}

const count = z.number();
const kw = z
  .number()
  .nullable()
  .transform((value) => value ?? undefined);
const lossSchema = z.tuple([z.string(), z.string(), count, count, count]);
const partSchema = z.tuple([count, count, count, count, kw, kw, kw, kw, kw, z.array(lossSchema)]);

/** Adds up cycles, and writes them in parts so that a power cut costs little. */
export class QuartersRecorder {
  private part: Quarter | undefined;
  private previous: Pick<Snapshot, 'monotonicMs' | 'curtailed'> | undefined;

  constructor(private readonly journals: Pick<Journals, 'quarters' | 'estimates'>) {}

  add(snapshot: Snapshot): void {
    const { monotonicMs, curtailed, clockSynchronised, envelope } = snapshot;
    const wallMs = Math.floor(snapshot.wallMs);
    const before = this.previous ?? snapshot;
    this.previous = { monotonicMs, curtailed };
    if (this.part && (wallMs < this.part.lastMs || partOf(wallMs) !== partOf(this.part.firstMs))) this.store();
    const elapsedMs = monotonicMs - before.monotonicMs;
    const runningMs = elapsedMs > BOUNDS.cycleGapMs ? 0 : elapsedMs;
    const pKw = valueOf(snapshot.meter)?.pKw;
    const cycle: Quarter = {
      startMs: quarterOf(wallMs),
      firstMs: wallMs,
      lastMs: wallMs,
      runningMs,
      measuredMs: pKw === undefined ? 0 : runningMs,
      clockSynchronised,
      meanKw: pKw,
      minKw: pKw,
      maxKw: pKw,
      limitMinKw: envelope.netP.min?.kw,
      limitMaxKw: envelope.netP.max?.kw,
      // The counter only adds at the end of its lists, so places match.
      curtailed: curtailed.flatMap((total, index) => {
        const earlier = before.curtailed[index];
        const kwh = total.kwh - (earlier?.kwh ?? 0);
        if (kwh <= 0) return [];
        const parts = total.parts
          .map((part, place) => ({ ...part, kwh: part.kwh - (earlier?.parts[place]?.kwh ?? 0) }))
          .filter((part) => part.kwh > 0);
        return [{ ...total, kwh, parts, firstMs: wallMs, lastMs: wallMs }];
      }),
    };
    this.part = this.part ? joined(this.part, cycle) : cycle;
  }

  store(): void {
    const { part } = this;
    this.part = undefined;
    if (!part) return;
    const { firstMs } = part;
    const cells = [
      ...[part.lastMs - firstMs, part.runningMs, part.measuredMs, Number(part.clockSynchronised)].map(Math.round),
      ...[part.meanKw, part.minKw, part.maxKw, part.limitMinKw, part.limitMaxKw].map(
        (each) => each && rounded(each, 2),
      ),
      part.curtailed.map((loss) => [
        loss.source,
        loss.reason,
        rounded(loss.kwh, KWH_DECIMALS),
        loss.firstMs - firstMs,
        loss.lastMs - firstMs,
      ]),
    ];
    void this.journals.quarters.append(Buffer.from(JSON.stringify(cells)), firstMs);
    if (part.curtailed.length > 0) void this.journals.estimates.append(encodeEstimates(part.curtailed), firstMs);
  }
}

/** The parts that begin in the range, in the order of writing. */
export function storedParts(storage: ReadableStorage, range: Range): AsyncGenerator<Quarter> {
  return withEstimates(storedPowers(storage, range), storage, range);
}

/** As `storedParts`, for a reader that needs no losses: they all count as rough. */
export function storedPowers(storage: ReadableStorage, range: Range): AsyncGenerator<Quarter> {
  return readDecoded(storage, FOLDERS.quarters, range, ({ wallMs, bytes }) => {
    const [spanMs, runningMs, measuredMs, synchronised, meanKw, minKw, maxKw, limitMinKw, limitMaxKw, losses] =
      partSchema.parse(JSON.parse(bytes.toString()));
    const curtailed = losses.map(([source, reason, kwh, first, last]) => ({
      source,
      reason,
      kwh,
      parts: restoredParts(kwh),
      firstMs: wallMs + first,
      lastMs: wallMs + last,
    }));
    const times = { startMs: quarterOf(wallMs), firstMs: wallMs, lastMs: wallMs + spanMs, runningMs, measuredMs };
    return { ...times, clockSynchronised: synchronised === 1, meanKw, minKw, maxKw, limitMinKw, limitMaxKw, curtailed };
  });
}

/** The quarters that the range touches, whole. One that the clock went back to comes twice. */
export async function* storedQuarters(storage: ReadableStorage, range: Range): AsyncGenerator<Quarter> {
  const whole = { ...range, fromMs: quarterOf(range.fromMs), toMs: Math.ceil(range.toMs / QUARTER_MS) * QUARTER_MS };
  let quarter: Quarter | undefined;
  for await (const part of storedParts(storage, whole)) {
    if (quarter && quarter.startMs !== part.startMs) yield quarter;
    quarter = quarter?.startMs === part.startMs ? joined(quarter, part) : part;
  }
  if (quarter) yield quarter;
}

export function joined(one: Quarter, other: Quarter): Quarter {
  const measuredMs = one.measuredMs + other.measuredMs;
  const share = measuredMs > 0 ? other.measuredMs / measuredMs : 1;
  return {
    startMs: one.startMs,
    firstMs: Math.min(one.firstMs, other.firstMs),
    lastMs: Math.max(one.lastMs, other.lastMs),
    runningMs: one.runningMs + other.runningMs,
    measuredMs,
    clockSynchronised: one.clockSynchronised && other.clockSynchronised,
    meanKw: ofKnown(one.meanKw, other.meanKw, (a, b) => a + (b - a) * share),
    minKw: ofKnown(one.minKw, other.minKw, Math.min),
    maxKw: ofKnown(one.maxKw, other.maxKw, Math.max),
    limitMinKw: ofKnown(one.limitMinKw, other.limitMinKw, Math.max),
    limitMaxKw: ofKnown(one.limitMaxKw, other.limitMaxKw, Math.min),
    curtailed: other.curtailed.reduce(withLoss, one.curtailed),
  };
}

export function withLoss(losses: readonly Loss[], loss: Loss): readonly Loss[] {
  const index = losses.findIndex(({ source, reason }) => source === loss.source && reason === loss.reason);
  const same = losses[index];
  if (!same) return [...losses, loss];
  const [firstMs, lastMs] = [Math.min(same.firstMs, loss.firstMs), Math.max(same.lastMs, loss.lastMs)];
  const parts = loss.parts.reduce(withPart, same.parts);
  return losses.with(index, { ...same, kwh: same.kwh + loss.kwh, parts, firstMs, lastMs });
}

/** Combines two values, or gives the one that is known. */
export function ofKnown(
  one: number | undefined,
  other: number | undefined,
  combine: (one: number, other: number) => number,
): number | undefined {
  return one === undefined || other === undefined ? (one ?? other) : combine(one, other);
}

function quarterOf(wallMs: number): number {
  return Math.floor(wallMs / QUARTER_MS) * QUARTER_MS;
}

function partOf(wallMs: number): number {
  return Math.floor(wallMs / BOUNDS.partMs);
}
