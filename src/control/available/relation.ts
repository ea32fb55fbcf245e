import { DAY_MS, HOUR_MS } from '../time.ts';
import { clamp } from '../range.ts';

/** How an asset's free output relates to a reference, such as a sensor or its peers. */
export interface Relation {
  /** Weighted means of the two over its last minutes of free running. */
  readonly kw: number;
  readonly reference: number;
  /** The hour of the day (UTC) at which it last ran free. */
  readonly hour: number;
  /** The ratio in each hour of the day, or 0 if it has not been seen. Roofs that face different ways differ by the hour. */
  readonly byHour: readonly number[];
}

const MEMORY_MS = 60_000;
const HOURLY_MEMORY_MS = HOUR_MS;
const UNSEEN: readonly number[] = Array.from({ length: 24 }, () => 0);

export function hourOf(wallMs: number): number {
  return (((wallMs % DAY_MS) + DAY_MS) % DAY_MS) / HOUR_MS;
}

/** `weightMs` is how much time the pair counts for. */
export function learnRelation(
  earlier: Relation | undefined,
  kw: number,
  reference: number,
  hour: number,
  weightMs: number,
): Relation {
  const part = 1 - Math.exp(-weightMs / MEMORY_MS);
  // After a long time under a limit, what was learned is first brought to the present hour.
  const knownKw = earlier ? ratioAt(earlier, hour) * earlier.reference : 0;
  const knownReference = earlier?.reference ?? 0;
  const means = {
    kw: knownKw + part * (kw - knownKw),
    reference: knownReference + part * (reference - knownReference),
  };
  const ratio = means.kw / means.reference;
  const byHour = earlier?.byHour ?? UNSEEN;
  const usual = byHour[Math.floor(hour)] ?? 0;
  const learned = usual > 0 ? usual + (ratio - usual) * Math.min(1, weightMs / HOURLY_MEMORY_MS) * 3 : ratio;
  return { ...means, hour, byHour: byHour.with(Math.floor(hour), learned) };
}

/** The last ratio, changed as it has changed between these two hours on other days. */
export function ratioAt({ kw, reference, hour: thenHour, byHour }: Relation, hour: number): number {
  const [then, now] = [usualAt(byHour, thenHour), usualAt(byHour, hour)];
  return (kw / reference) * (then > 0 && now > 0 ? clamp(now / then, 0.1, 10) : 1);
}

/** Between the middles of two hours. 0 unless both have been seen. */
function usualAt(byHour: readonly number[], hour: number): number {
  const first = Math.floor(hour - 0.5);
  const [before, after] = [byHour.at(first) ?? 0, byHour[(first + 1) % 24] ?? 0];
  return before > 0 && after > 0 ? before + (after - before) * (hour - 0.5 - first) : 0;
}
