import type { AssetTuning } from '../tuning.ts';
import { LONGEST_DELAY_MS, TOLERANCE } from './assumptions.ts';
import { holdMs, slopeSpanMs, type Signal } from './signal.ts';

/** How an asset answers a command, as seen in its own readings. */
export interface Response {
  /** From a command to the first reading that shows it. */
  readonly delayMs?: number;
  /** The fastest that it came down in a cut, and the size of that cut. Null when it was there at once. */
  readonly ramp?: { readonly kwPerMs: number; readonly cutKw: number } | null;
  readonly step?: Step;
}

/** A command whose answer is being timed. */
interface Step {
  readonly kind: 'cut' | 'raise';
  readonly atMs: number;
  readonly fromKw: number;
  readonly toKw: number;
  /** How far earlier commands may yet move it. */
  readonly doubtKw?: number;
  readonly onsetMs?: number;
  readonly fastestKwPerMs: number;
}

/** In fractions of the rating. A smaller step drowns in noise. */
const SMALLEST_STEP = 0.015;
const DELAY_MARGIN = 1.2;
/** Covers a write that has to be repeated. */
const DELAY_MARGIN_MS = 1500;
const RAMP_MARGIN = 1.5;

/** What holds for any device, or for this one if `response_s` says that it is slower still. */
export function assumedDelayMs(asset: AssetTuning, power: Signal): number {
  return Math.max(LONGEST_DELAY_MS + holdMs(power) + power.pollMs, asset.responseMs);
}

/** A command older than this has begun to show in the readings, if it ever will. */
export function delayBoundMs(response: Response, asset: AssetTuning, power: Signal): number {
  const { step, delayMs } = response;
  const usualMs = usualDelayMs(response, asset, power);
  const isOverdue = delayMs !== undefined && step?.kind === 'cut' && step.onsetMs === undefined;
  return isOverdue ? Math.max(usualMs, power.sampledAtMs - step.atMs + 1) : usualMs;
}

/** The same, without patience for a cut that is later than any before it. */
export function usualDelayMs({ delayMs }: Response, asset: AssetTuning, power: Signal): number {
  return delayMs === undefined
    ? assumedDelayMs(asset, power)
    : DELAY_MARGIN * delayMs + holdMs(power) + power.pollMs + DELAY_MARGIN_MS;
}

/** The fastest that it can come down. A lag, unlike a ramp, moves faster in a deeper cut. */
export function rampBoundKwPerMs({ ramp }: Response, cutKw: number): number {
  return ramp ? RAMP_MARGIN * ramp.kwPerMs * Math.max(1, cutKw / ramp.cutKw) : Infinity;
}

/** How long its deepest cut took once it had begun. */
export function travelMs({ ramp }: Response): number {
  return ramp ? ramp.cutKw / ramp.kwPerMs : 0;
}

/** Starts to time a command that should move an asset at rest from one power to another. One that reverses the last takes its place. */
export function timeStep(response: Response, step: Omit<Step, 'fastestKwPerMs'>, ratedKw: number): Response {
  const { step: timed } = response;
  const isReversal =
    timed && timed.onsetMs === undefined && (timed.toKw - timed.fromKw) * (step.toKw - step.fromKw) < 0;
  if ((timed && !isReversal) || Math.abs(step.toKw - step.fromKw) < SMALLEST_STEP * ratedKw + 2 * (step.doubtKw ?? 0))
    return response;
  return { ...response, step: { ...step, fastestKwPerMs: 0 } };
}

/** A step that is taken back before it has begun to show may never show. */
export function withoutRetracted(response: Response, toKw: number | undefined): Response {
  const { step } = response;
  if (!step || step.onsetMs !== undefined || toKw === undefined) return response;
  return (toKw - step.fromKw) / (step.toKw - step.fromKw) < 0.5 ? { ...response, step: undefined } : response;
}

/** `isCalm` is false when weather may have moved the asset before the command did. */
export function learnResponse(response: Response, asset: AssetTuning, power: Signal, isCalm: boolean): Response {
  const { step, delayMs } = response;
  if (!step) return response;
  const sign = Math.sign(step.toKw - step.fromKw);
  const sizeKw = Math.abs(step.toKw - step.fromKw);
  const movedKw = sign * (power.samples.value - step.fromKw);
  const toleranceKw = TOLERANCE * asset.ratedKw;

  if (step.onsetMs === undefined) {
    const seenMs = power.sampledAtMs - step.atMs;
    const onsetKw = toleranceKw + (step.doubtKw ?? 0);
    if (movedKw < -onsetKw || seenMs > assumedDelayMs(asset, power)) return { ...response, step: undefined };
    if (movedKw < onsetKw) return response;
    // Weather can come before a cut, and can keep a raise waiting. Otherwise a longer delay is believed at once, and a shorter one by halves.
    const isLonger = seenMs > (delayMs ?? Infinity);
    const isSure = isCalm || isLonger === (step.kind === 'cut');
    const knownMs = delayMs ?? seenMs;
    return {
      ...response,
      delayMs: isSure ? Math.max(seenMs, (knownMs + seenMs) / 2) : delayMs,
      // A raise can run out of sun, so only a cut shows the ramp.
      step: step.kind === 'cut' ? { ...step, onsetMs: power.sampledAtMs } : undefined,
    };
  }

  const kwPerMs = Math.max(step.fastestKwPerMs, sign * power.slope);
  const isMeasurable = power.sampledAtMs - step.onsetMs >= 1.5 * slopeSpanMs(power);
  const isOver = movedKw > 0.8 * sizeKw || (isMeasurable && sign * power.slope < kwPerMs / 2);
  const overrules =
    !response.ramp || sizeKw >= response.ramp.cutKw / 2 || (isCalm && kwPerMs > rampBoundKwPerMs(response, sizeKw));
  const seen = isMeasurable && kwPerMs > 0 ? { kwPerMs, cutKw: sizeKw } : isOver ? null : undefined;
  return {
    // In restless weather only the end of a cut is sure to be the command's doing.
    delayMs:
      delayMs ?? (movedKw > 0.8 * sizeKw ? Math.min(power.sampledAtMs - step.atMs, LONGEST_DELAY_MS) : undefined),
    ramp: seen !== undefined && overrules ? seen : response.ramp,
    step: isOver || (isMeasurable && kwPerMs === 0) ? undefined : { ...step, fastestKwPerMs: kwPerMs },
  };
}
