import { HOUR_MS } from '../time.ts';

/** What a generator gave when it last ran free. For solar, each figure is for a unit of sun. */
export interface LastOutput {
  /** Its last value, or in restless weather the mean of its last minutes. This is carried along under a limit. */
  readonly usual: number;
  /** The highest of late: what a clear sky gives. */
  readonly bright: number;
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

/** `weather` is `passing` while only a cloud keeps it below its limit: that says nothing of what it gives at the limit. */
export function noteFreeOutput(
  earlier: LastOutput | undefined,
  kw: number,
  sun: number,
  elapsedMs: number,
  weather: 'calm' | 'restless' | 'passing',
): LastOutput {
  const seen = kw / Math.max(sun, LOW_SUN);
  if (!earlier) return { usual: seen, bright: seen, sun };
  const kept = weather === 'calm' ? 0 : weather === 'passing' ? 1 : Math.exp(-elapsedMs / MEAN_MEMORY_MS);
  const bright = Math.max(seen, earlier.bright * Math.exp(-elapsedMs / BRIGHTNESS_MEMORY_MS));
  return { usual: seen + kept * (earlier.usual - seen), bright, sun };
}

/** Under a limit its output is a lower bound. */
export function noteHeldOutput(earlier: LastOutput | undefined, kw: number, sun: number): LastOutput {
  const seen = kw / Math.max(sun, LOW_SUN);
  if (!earlier) return { usual: seen, bright: seen, sun };
  return seen <= earlier.usual ? earlier : { usual: seen, bright: Math.max(seen, earlier.bright), sun: earlier.sun };
}

/** What was seen under a low sun is scaled up with caution, but falls no faster than the sun does. */
export function carriedKw({ sun: thenSun }: LastOutput, perSun: number, sun: number, ratedKw: number): number {
  const thenKw = perSun * Math.max(thenSun, LOW_SUN);
  // Real output in the dark means that the clock is wrong, so the sun's height cannot be used.
  if (sun === 0) return thenSun === 0 && thenKw > TWILIGHT * ratedKw ? thenKw : 0;
  return Math.max(perSun * sun, (thenKw * sun) / Math.max(sun, thenSun));
}
