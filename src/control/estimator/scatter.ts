import { clamp } from '../range.ts';

/** How the residual load scatters about its mean between steps, and how much of that is worth following. */
export interface Scatter {
  /** The standard deviation of a sample, the meter's noise included. */
  readonly deviation: number;
  /** The part of a deviation that is still there when a command takes effect. It is 0 for a meter's noise. */
  readonly persistence: number;
  /** The standard deviation of what the load really does beside the forecast, without the meter's noise. */
  readonly surprise: number;
  readonly samples: number;
  /** The means behind the last two. */
  readonly moments: {
    readonly xx: number;
    readonly xy: number;
    readonly yy: number;
    readonly count: number;
    readonly errors: number;
    readonly lastError: number;
  };
  /** Forecasts that wait for their time, oldest first. */
  readonly forecasts: readonly Forecast[];
}

interface Level {
  readonly mean: number;
  readonly latest: number;
  readonly steps: number;
}

interface Forecast extends Level {
  readonly atMs: number;
}

/** In fractions of the site's rating. */
const FIRST_DEVIATION = 0.002;
const LEAST_DEVIATION = 0.0002;
const DEVIATION_SAMPLES = 60;
const MOMENT_SAMPLES = 400;
/** In standard errors of a correlation. */
const BEYOND_CHANCE = 4;
/** The mean size of a normal variable is this many standard deviations. */
const MEAN_SIZE = Math.sqrt(2 / Math.PI);

export function newScatter(ratedKw: number): Scatter {
  const moments = { xx: 0, xy: 0, yy: 0, count: 0, errors: 0, lastError: 0 };
  return { deviation: FIRST_DEVIATION * ratedKw, persistence: 0, surprise: 0, samples: 0, moments, forecasts: [] };
}

interface Sample {
  readonly atMs: number;
  readonly value: number;
  /** How far the value can be off because the assets moved. */
  readonly doubt: number;
  readonly before: Level;
  readonly after: Level;
}

export function learnScatter(
  earlier: Scatter,
  { atMs, value, doubt, before, after }: Sample,
  { horizonMs, ratedKw }: { readonly horizonMs: number; readonly ratedKw: number },
): Scatter {
  const samples = earlier.samples + 1;
  // Doubt must not pass for noise, or more noise would let more of it pass. A step counts for little, so that it leaves no lasting mark.
  const seen = Math.abs(value - before.mean) / MEAN_SIZE;
  const size = Math.min(Math.sqrt(Math.max(seen ** 2 - doubt ** 2, seen ** 2 / 4)), 4 * earlier.deviation);
  const deviation = Math.max(
    LEAST_DEVIATION * ratedKw,
    earlier.deviation + (size - earlier.deviation) / Math.min(samples + 3, DEVIATION_SAMPLES),
  );

  const due = earlier.forecasts.findLastIndex((forecast) => forecast.atMs + horizonMs <= atMs);
  const forecast = earlier.forecasts[due];
  const forecasts = [...earlier.forecasts.slice(Math.max(0, due)), { atMs, ...after }];
  if (forecast?.steps !== after.steps) return { ...earlier, deviation, samples, forecasts };

  // In standard deviations, so that a restless spell is soon forgotten.
  const scaled = (kw: number): number => clamp(kw / deviation, -4, 4);
  const [x, y] = [scaled(forecast.latest - forecast.mean), scaled(value - forecast.mean)];
  const error = y - earlier.persistence * x;
  const count = Math.min(earlier.moments.count + 1, MOMENT_SAMPLES);
  const mean = (old: number, added: number): number => old + (added - old) / count;
  const { xx, xy, yy, errors, lastError } = earlier.moments;
  // The meter's noise is new in each sample, so it drops out of the product of two errors in a row.
  const moments = {
    xx: mean(xx, x * x),
    xy: mean(xy, x * y),
    yy: mean(yy, y * y),
    count,
    errors: mean(errors, error * lastError),
    lastError: error,
  };
  // What chance alone could give is not believed.
  const chance = 1 / Math.sqrt(count);
  const persistence = moments.xx > 0 ? clamp(moments.xy / moments.xx, 0, 1) : 0;
  return {
    deviation,
    persistence: moments.xy > BEYOND_CHANCE * chance * Math.sqrt(moments.xx * moments.yy) ? persistence : 0,
    surprise: deviation * Math.sqrt(Math.max(0, moments.errors - 2 * chance)),
    samples,
    moments,
    forecasts,
  };
}
