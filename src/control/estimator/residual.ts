import { clamp, spanning, type Range } from '../range.ts';
import { holdMs, signalFrom, withSample, type Signal } from './signal.ts';
import { learnScatter, type Scatter } from './scatter.ts';

/**
 * The residual load: what the meter shows beyond the assets' own sum, so the site's other load and its losses.
 * It is the only way in which the meter steers the plant. The same estimator serves P and Q.
 */
export interface Residual {
  readonly meter: Signal;
  readonly openedAtMs: number;
  /** From the samples that are old enough for every asset to have shown their time. */
  readonly settled: Level;
  /** The last of those samples, beside the assets' most likely sum. */
  readonly paired: { readonly atMs: number; readonly value: number };
  /** The samples after those, oldest first, each with what was known when it came. */
  readonly pending: readonly Observation[];
  /** `settled`, brought up to date with `pending`. */
  readonly level: Level;
  /** At first the two directions go on from their own worst case, until the meter has brought them together. */
  readonly opening?: Range;
  /** A meter may come back frozen. Until its value has changed, only this much of it is believed. */
  readonly unproven?: Range;
  /** Where the assets can have been all the time that the meter has shown its present value. */
  readonly standing: Range;
  /** By how much they have since left that range. */
  readonly unseenKw: number;
  readonly scatter: Scatter;
}

export interface Level {
  /** The mean since the last step. */
  readonly mean: number;
  readonly samples: number;
  readonly latest: number;
  /** The assets' sum beside that mean. The losses in it belong to this power. */
  readonly assets: number;
  /** Counts the steps. */
  readonly steps: number;
}

/** Where the assets' sum can have been when the meter measured, and where it most likely was. */
export interface AssetSum extends Range {
  readonly likely: number;
}

interface Observation {
  readonly atMs: number;
  readonly metered: number;
  readonly assets: AssetSum;
  /** The meter showed this value before, so it may date from any time since. */
  readonly isRepeat: boolean;
  /** The assets' latest readings at the time. A meter that agrees with these is not stuck, whatever was learned of ages. */
  readonly read: Range;
  /** The part of the step from the sample before that the assets cannot have made. */
  readonly jump?: number;
}

export interface ResidualInputs {
  readonly metered: number;
  readonly sampledAtMs: number;
  /** The sum of the assets' latest readings. */
  readonly assetsRead: number;
  /** For a meter sample from any time in this span. */
  readonly assetSum: (fromMs: number, toMs: number) => AssetSum;
  /** The most that the assets can have moved the meter over a span of time. Absent when that is not known. */
  readonly assetMove?: (fromMs: number, toMs: number) => number;
  /** No weather moves the assets. */
  readonly isCalm: boolean;
  /** After this time every asset has shown what the meter saw. */
  readonly settlesMs: number;
  /** From a decision to its effect at the meter. */
  readonly horizonMs: number;
  readonly ratedKw: number;
}

/** A sample further than this many standard deviations from the mean is a step. */
const STEP = 4;
const MEAN_SPAN_MS = 20_000;
const LEAST_MEAN_SAMPLES = 12;
/** In standard deviations: how well the assets' sum must be known for a sample to teach the scatter. */
const CLEAN = 4;
/** In fractions of the site's rating: a move that a living meter must show. */
const PROOF = 0.03;
const LOSSES = 0.01;
const LATEST_SPAN_MS = 80;
const REPEAT_EVERY_MS = 1000;

/** `worstCase` is what each direction assumed while there was no meter. */
export function openResidual(
  inputs: ResidualInputs,
  worstCase: Range,
  known: { scatter: Scatter; refreshMs?: number; isAlive: boolean },
): Residual {
  const { metered, sampledAtMs } = inputs;
  const assets = inputs.assetSum(sampledAtMs, sampledAtMs);
  const value = metered - assets.likely;
  const level = { mean: value, samples: 1, latest: value, assets: assets.likely, steps: 0 };
  const first = {
    atMs: sampledAtMs,
    metered,
    assets,
    read: { low: inputs.assetsRead, high: inputs.assetsRead },
    isRepeat: false,
  };
  return {
    meter: signalFrom(metered, sampledAtMs, known.refreshMs),
    openedAtMs: sampledAtMs,
    settled: level,
    paired: { atMs: sampledAtMs, value },
    pending: [first],
    level,
    opening: narrowed(worstCase, first, known.scatter),
    unproven: known.isAlive
      ? undefined
      : { low: worstCase.low + PROOF * inputs.ratedKw, high: worstCase.high - PROOF * inputs.ratedKw },
    standing: assets,
    unseenKw: 0,
    scatter: known.scatter,
  };
}

export function observeResidual(earlier: Residual, inputs: ResidualInputs): Residual {
  const { metered, sampledAtMs, assetSum } = inputs;
  if (sampledAtMs <= earlier.meter.sampledAtMs) return earlier;
  const meter = withSample(earlier.meter, metered, sampledAtMs, inputs.ratedKw);
  const shownAtMs = meter.samples.atMs;
  let { settled, paired, scatter, standing, unseenKw, opening } = earlier;

  const due = earlier.pending.filter(({ atMs }) => atMs + inputs.settlesMs <= sampledAtMs);
  for (const observation of due) {
    const assets = inHindsight(observation, settled, scatter, inputs);
    if (observation.atMs === shownAtMs) standing = spanning(assets, observation.read);
    const next = withObservation(settled, { ...observation, assets }, scatter, meter);
    const { atMs, metered } = observation;
    paired = { atMs, value: metered - assets.likely };
    if (assets.high - assets.low <= CLEAN * scatter.deviation) {
      scatter = learnScatter(
        scatter,
        { atMs, value: paired.value, doubt: (assets.high - assets.low) / 2, before: settled, after: next },
        inputs,
      );
    }
    settled = next;
    opening &&= narrowed(opening, { ...observation, assets }, scatter);
  }

  let newest: Observation | undefined;
  const read = { low: inputs.assetsRead, high: inputs.assetsRead };
  const stoodMs = sampledAtMs - shownAtMs;
  if (stoodMs === 0) {
    const assets = assetSum(sampledAtMs, sampledAtMs);
    newest = { atMs: sampledAtMs, metered, assets, read, isRepeat: false, jump: jumpOf(meter, scatter, inputs) };
    [standing, unseenKw] = [spanning(assets, read), 0];
  } else if (stoodMs > 1.5 * holdMs(meter) && crosses(earlier.meter.sampledAtMs, sampledAtMs, REPEAT_EVERY_MS)) {
    // The meter may be stuck, so a repeat counts only where the assets have stood still too.
    const assets = assetSum(sampledAtMs - holdMs(meter), sampledAtMs);
    const possible = spanning(assets, read);
    const [low, high] = [Math.max(standing.low, possible.low), Math.min(standing.high, possible.high)];
    unseenKw = Math.max(unseenKw, low - high);
    if (low <= high) {
      standing = { low, high };
      newest = {
        atMs: sampledAtMs,
        metered,
        assets: { low, high, likely: clamp(assets.likely, low, high) },
        read,
        isRepeat: true,
      };
    }
  }
  if (!newest && due.length === 0) return { ...earlier, meter, unseenKw };

  const pending = earlier.pending.slice(due.length);
  if (newest) pending.push(newest);
  let level = settled;
  for (const observation of pending) level = withObservation(level, observation, scatter, meter);
  if (opening && newest) opening = narrowed(opening, newest, scatter);
  return {
    meter,
    openedAtMs: earlier.openedAtMs,
    settled,
    paired,
    pending,
    level,
    opening,
    unproven: meter.samples.earlier ? undefined : earlier.unproven,
    standing,
    unseenKw,
    scatter,
  };
}

/**
 * What the assets have shown since replaces what was expected of them. But their readings around that time also hold
 * our answer to the sample, which cannot have been in it. So where no weather has moved them, the expectation still binds.
 */
function inHindsight(
  observation: Observation,
  settled: Level,
  scatter: Scatter,
  { assetSum, isCalm }: ResidualInputs,
): AssetSum {
  const { atMs, metered, assets: expected, isRepeat } = observation;
  if (isRepeat) return expected;
  const seen = assetSum(atMs, atMs);
  const [low, high] = [Math.max(seen.low, expected.low), Math.min(seen.high, expected.high)];
  const isConfirmed =
    isSharp(expected, scatter) && Math.abs(metered - expected.likely - settled.mean) <= scatter.deviation;
  return low <= high && (isCalm || isConfirmed) ? { low, high, likely: clamp(seen.likely, low, high) } : seen;
}

/** Long before old readings show that the assets have come to rest, the meter does. A step after that is the load's. */
function jumpOf(meter: Signal, { deviation }: Scatter, { assetMove }: ResidualInputs): number {
  const { value, atMs, earlier } = meter.samples;
  const step = value - (earlier?.value ?? value);
  if (!assetMove || Math.abs(step) <= 2 * STEP * deviation) return 0;
  return Math.sign(step) * Math.max(0, Math.abs(step) - assetMove(atMs - 1.5 * holdMs(meter), atMs));
}

/** The residual load when a command takes effect. */
export function expectedLoad({ level, scatter }: Residual): number {
  return level.mean + scatter.persistence * (level.latest - level.mean);
}

/** The least and the most that the residual load is taken to be. */
export function residualRange(residual: Residual): Range {
  const value = expectedLoad(residual);
  const point = { low: value, high: value };
  return spanning(spanning(residual.opening ?? point, residual.unproven ?? point), point);
}

/**
 * The estimate moves no further than the meter forces it to, so a command that is still on its way is never taken
 * for a change of load. Only where the assets' sum is known to within the noise does a sample count as it stands.
 */
function withObservation(
  level: Level,
  { metered, assets, jump = 0 }: Observation,
  scatter: Scatter,
  meter: Signal,
): Level {
  const { mean, latest, steps } = level;
  const noise = scatter.deviation;
  const sharp = isSharp(assets, scatter);
  const value = sharp ? metered - assets.likely : clamp(mean + jump, metered - assets.high, metered - assets.low);
  if (Math.abs(value - mean) > STEP * noise)
    return { mean: value, samples: 1, latest: value, assets: assets.likely, steps: steps + 1 };
  if (!sharp && Math.abs(value - mean) <= noise) return latest === mean ? level : { ...level, latest: mean };
  const periodMs = Math.max(holdMs(meter), 1);
  // The losses have changed with the assets' power, so the earlier samples count for less.
  const stillValid = (noise / (LOSSES * (assets.likely - level.assets))) ** 2;
  const samples = Math.min(
    1 + Math.min(level.samples, stillValid),
    Math.max(LEAST_MEAN_SAMPLES, MEAN_SPAN_MS / periodMs),
  );
  return {
    mean: mean + (value - mean) / samples,
    samples,
    assets: level.assets + (assets.likely - level.assets) / samples,
    latest: latest + ((value - latest) * periodMs) / (periodMs + LATEST_SPAN_MS),
    steps,
  };
}

function isSharp({ low, high }: Range, { deviation }: Scatter): boolean {
  return high - low <= 2 * STEP * deviation;
}

/** Undefined once the two ends have met. */
function narrowed(range: Range, { metered, assets }: Observation, scatter: Scatter): Range | undefined {
  const within = (value: number): number => clamp(value, metered - assets.high, metered - assets.low);
  const next = { low: within(range.low), high: within(range.high) };
  return next.high - next.low > scatter.deviation ? next : undefined;
}

function crosses(fromMs: number, toMs: number, periodMs: number): boolean {
  return Math.floor(toMs / periodMs) > Math.floor(fromMs / periodMs);
}
