import type { ReadableStorage } from '../../../hal/storage.ts';
import { QUARTER_MS } from '../../../hal/time-units.ts';
import { HISTORY_BOUNDS as BOUNDS } from '../../bounds/history.ts';
import { storedEvents, type StoredEvent } from './events.ts';
import { explain as explainMoment, type Explanation } from './explain.ts';
import { explanationInWords } from './explanation-text.ts';
import type { Range } from './journals.ts';
import { joined, ofKnown, storedPowers, storedQuarters, type Quarter } from './quarters.ts';
import { storedSeconds } from './seconds.ts';
import { sentenceOf } from './sentences.ts';

/** One step of a chart. Power is positive when drawn from the grid, and absent while the meter was lost. */
export interface PowerPoint {
  readonly wallMs: number;
  readonly meanKw?: number;
  readonly minKw?: number;
  readonly maxKw?: number;
  /** The tightest band within the step. */
  readonly limitMinKw?: number;
  readonly limitMaxKw?: number;
}

export interface PowerSeries {
  readonly from: 'seconds' | 'quarters';
  /** Points that lie further apart than this have a gap between them. */
  readonly stepMs: number;
  readonly points: readonly PowerPoint[];
}

export type HistoryEvent = StoredEvent & { readonly sentence: string };

/** At most `maxPoints`, oldest first. Thinning keeps the extremes. */
export async function readPower(storage: ReadableStorage, range: Range, maxPoints: number): Promise<PowerSeries> {
  if (range.toMs - range.fromMs <= BOUNDS.chartSecondsMs) {
    const steps = new Steps(range, 1000, maxPoints);
    for await (const { pKw, ...rest } of storedSeconds(storage, range, 'site')) {
      steps.add({ ...rest, meanKw: pKw, minKw: pKw, maxKw: pKw }, pKw === undefined ? 0 : 1);
    }
    const series = steps.series('seconds');
    if (series.points.length > 0) return series;
  }
  const steps = new Steps(range, BOUNDS.partMs, maxPoints);
  for await (const part of storedPowers(storage, range)) steps.add({ ...part, wallMs: part.firstMs }, part.measuredMs);
  return steps.series('quarters');
}

/** Oldest first. Of too many, the latest. */
export async function readEvents(storage: ReadableStorage, range: Range): Promise<HistoryEvent[]> {
  const events: HistoryEvent[] = [];
  for await (const event of eventsIn(storage, range)) if (events.push(event) > BOUNDS.eventsRead) events.shift();
  return events.sort((one, other) => one.wallMs - other.wallMs);
}

/** All of them, in the order of writing. */
export async function* eventsIn(storage: ReadableStorage, range: Range): AsyncGenerator<HistoryEvent> {
  for await (const event of storedEvents(storage, range)) {
    if (event.sinceMs === undefined) yield { ...event, sentence: sentenceOf(event) };
  }
}

/** Oldest first. A quarter in which Koppel did not run is left out. */
export async function readQuarters(storage: ReadableStorage, range: Range): Promise<Quarter[]> {
  const quarters = new Map<number, Quarter>();
  for await (const quarter of storedQuarters(storage, range)) {
    const earlier = quarters.get(quarter.startMs / QUARTER_MS);
    quarters.set(quarter.startMs / QUARTER_MS, earlier ? joined(earlier, quarter) : quarter);
  }
  return [...quarters.values()].sort((one, other) => one.startMs - other.startMs);
}

/** What held at a moment, as facts and as `lines` for people. */
export async function explain(
  storage: ReadableStorage,
  wallMs: number,
  eurosPerMwh?: number,
): Promise<Explanation & { readonly lines: readonly string[] }> {
  const explanation = await explainMoment(storage, wallMs);
  return { ...explanation, lines: explanationInWords(explanation, eurosPerMwh) };
}

class Steps {
  private readonly steps = new Map<number, { point: PowerPoint; weight: number }>();
  private readonly startMs: number;
  private readonly stepMs: number;

  constructor({ fromMs, toMs }: Range, unitMs: number, maxPoints: number) {
    this.startMs = Math.floor(fromMs / unitMs) * unitMs;
    this.stepMs = unitMs * Math.max(1, Math.ceil((toMs - this.startMs) / unitMs / Math.max(1, maxPoints)));
  }

  add(next: PowerPoint, nextWeight: number): void {
    const wallMs = next.wallMs - ((next.wallMs - this.startMs) % this.stepMs);
    const earlier = this.steps.get(wallMs);
    const weight = (earlier?.weight ?? 0) + nextWeight;
    const point = {
      wallMs,
      meanKw: ofKnown(earlier?.point.meanKw, next.meanKw, (a, b) => a + ((b - a) * nextWeight) / (weight || 1)),
      minKw: ofKnown(earlier?.point.minKw, next.minKw, Math.min),
      maxKw: ofKnown(earlier?.point.maxKw, next.maxKw, Math.max),
      limitMinKw: ofKnown(earlier?.point.limitMinKw, next.limitMinKw, Math.max),
      limitMaxKw: ofKnown(earlier?.point.limitMaxKw, next.limitMaxKw, Math.min),
    };
    this.steps.set(wallMs, { point, weight });
  }

  series(from: PowerSeries['from']): PowerSeries {
    const points = [...this.steps.values()].map(({ point }) => point);
    return { from, stepMs: this.stepMs, points: points.sort((one, other) => one.wallMs - other.wallMs) };
  }
}
