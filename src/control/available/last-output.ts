import { HOUR_MS } from '../time.ts';

/** What a generator gave when it last ran free. For solar, each figure is for a unit of sun. */
export interface LastOutput {
  readonly latest: number;
  readonly mean: number;
  /** The highest of late: what a clear sky gives. */
  readonly bright: number;
  /** The one of these that is carried along under a limit. */
  readonly carried: number;
  /** The sine of the sun's height at the time. It is 1 for all but solar. */
  readonly sun: number;
}

/** Below this the sun's height says little about the light. */
const LOW_SUN = 0.15;
/** The most of its rating that solar gives with the sun below the horizon. */
const TWILIGHT = 0.02;
const MEAN_MEMORY_MS = 180_000;
/** A bright spell is forgotten over about this much time under cloud. */
const BRIGHTNESS_MEMORY_MS = HOUR_MS;

/** In restless weather the last moment says less than the last minutes. */
export function noteFreeOutput(
  earlier: LastOutput | undefined,
  kw: number,
  sun: number,
  elapsedMs: number,
  isCalm: boolean,
): LastOutput {
  const latest = kw / Math.max(sun, LOW_SUN);
  const mean = earlier && !isCalm ? latest + (earlier.mean - latest) * Math.exp(-elapsedMs / MEAN_MEMORY_MS) : latest;
  const bright = Math.max(latest, (earlier?.bright ?? 0) * Math.exp(-elapsedMs / BRIGHTNESS_MEMORY_MS));
  return { latest, mean, bright, carried: mean, sun };
}

/** Under a limit its output is a lower bound.
 * `clearing` is how much of the way to a clear sky the sun is taken to go: all of it when it has climbed into the limit. */
export function noteHeldOutput(earlier: LastOutput | undefined, kw: number, sun: number, clearing: number): LastOutput {
  const seen = kw / Math.max(sun, LOW_SUN);
  if (!earlier) return { latest: seen, mean: seen, bright: seen, carried: seen, sun };
  const carried = Math.max(seen, earlier.carried + clearing * (earlier.bright - earlier.carried));
  return carried === earlier.carried ? earlier : { ...earlier, carried, bright: Math.max(carried, earlier.bright) };
}

/** What was seen under a low sun is scaled up with caution, but falls no faster than the sun does. */
export function carriedKw({ sun: thenSun }: LastOutput, carried: number, sun: number, ratedKw: number): number {
  const thenKw = carried * Math.max(thenSun, LOW_SUN);
  // Real output in the dark means that the clock is wrong, so the sun's height cannot be used.
  if (sun === 0) return thenSun === 0 && thenKw > TWILIGHT * ratedKw ? thenKw : 0;
  return Math.max(carried * sun, (thenKw * sun) / Math.max(sun, thenSun));
}
