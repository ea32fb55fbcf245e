import type { AssetEstimate } from '../estimator/asset-estimate.ts';
import { GAIN, STILL_PER_MS, TOLERANCE } from '../estimator/assumptions.ts';
import { TREND_MARGIN } from '../estimator/expected-range.ts';
import { historyFrom, movesSince, rangeOver, record, withBriefValues, type History } from '../estimator/history.ts';
import { delayBoundMs, learnResponse, timeStep, type Response } from '../estimator/response.ts';
import { holdMs, seenOver, signalFrom, withSample, type Signal } from '../estimator/signal.ts';
import { clamp, type Range } from '../range.ts';

/** How one asset follows the reactive power that it is asked. */
export interface ReactiveSource {
  readonly estimate: AssetEstimate;
  readonly rangeKvar: number;
  /** What it was meant to give, before its offset and gain are corrected for. */
  readonly shareKvar: number;
  readonly asked: History;
  /** Its readings. For one that reports no Q, what it was asked. */
  readonly given: Signal;
  readonly reportsQ: boolean;
  /** How its Q answers. Until that has been timed, the answer of its P stands in. */
  readonly response: Response;
  /** How much more than asked it settles at. */
  readonly offsetKvar: number;
  /** The apparent power at which it was seen to put P first, and how short of Q it was then. */
  readonly seen?: { readonly kva: number; readonly shortKvar: number };
}

/** Only this near to the most that it has done can a lack of Q come from its apparent power. */
const NEAR_PEAK = 0.97;
const LEAST_KVA = 0.6;
/** 1 % a minute. */
const KVA_FADE_PER_MS = 0.01 / 60_000;

/** Undefined for an asset that is silent or takes no such command. */
export function observeSource(
  earlier: ReactiveSource | undefined,
  estimate: AssetEstimate,
  keptMs: number,
): ReactiveSource | undefined {
  const { asset, reading, power, gain } = estimate;
  if (reading.quality !== 'good') return undefined;
  const { value: sample, sampledAtMs } = reading;
  const rangeKvar = Math.min(asset.ratedKvar, sample.reactiveRangeKvar ?? 0) * gain.value;
  if (rangeKvar === 0) return undefined;
  const reportsQ = sample.qKvar !== undefined;
  if (earlier?.reportsQ !== reportsQ) {
    const kvar = sample.qKvar ?? 0;
    const given = signalFrom(kvar, sampledAtMs, power.refreshMs);
    return {
      estimate,
      rangeKvar,
      shareKvar: kvar,
      asked: historyFrom(kvar, sampledAtMs),
      given,
      reportsQ,
      response: {},
      offsetKvar: 0,
      seen: undefined,
    };
  }
  if (sampledAtMs <= earlier.given.sampledAtMs) return { ...earlier, estimate };

  const given = withSample(earlier.given, sample.qKvar ?? earlier.asked.value, sampledAtMs, asset.ratedKw, keptMs);
  if (!reportsQ) return { ...earlier, estimate, rangeKvar, given };
  const source = {
    ...earlier,
    estimate,
    rangeKvar,
    given,
    response: learnResponse(earlier.response, asset, given, true),
  };
  const asked = movesSince(earlier.asked, sampledAtMs - delayMs(source));
  const kvar = given.samples.value;
  // One that was stuck and moves has woken. Otherwise only a value at rest shows an offset.
  if (Math.abs(given.slope) > (STILL_PER_MS * asset.ratedKw) / 2)
    return isStuck(earlier) ? { ...source, offsetKvar: 0 } : source;
  const offsetKvar = clamp(earlier.offsetKvar, kvar - asked.high, kvar - asked.low);
  return withLimitSeen({ ...source, offsetKvar }, sampledAtMs - earlier.given.sampledAtMs);
}

/** A growing shortfall of Q at full power shows the limit. What was seen fades, so that a false one costs little. */
function withLimitSeen(source: ReactiveSource, elapsedMs: number): ReactiveSource {
  const { estimate, given, offsetKvar, asked, seen } = source;
  const { asset, power, peakKw } = estimate;
  const shortKvar = Math.max(0, -Math.sign(asked.value) * offsetKvar);
  const kva = Math.hypot(power.samples.value, given.samples.value);
  const isAtFullPower =
    Math.abs(power.slope) < STILL_PER_MS * asset.ratedKw &&
    kva >= Math.max(NEAR_PEAK * peakKw, LEAST_KVA * asset.ratedKw);
  if (isAtFullPower && shortKvar > (seen?.shortKvar ?? 0) + 2 * TOLERANCE * asset.ratedKw) {
    // Once the limit is known, less P makes up for a shortfall, and asking for more Q does not.
    return seen
      ? { ...source, offsetKvar: -Math.sign(asked.value) * seen.shortKvar, seen: { ...seen, kva } }
      : { ...source, seen: { kva, shortKvar } };
  }
  return !seen
    ? source
    : {
        ...source,
        seen: {
          kva: Math.max(kva, seen.kva * (1 + KVA_FADE_PER_MS * elapsedMs)),
          shortKvar: Math.min(seen.shortKvar, shortKvar),
        },
      };
}

/** One that gives less than half, as an inverter does at night, is not pushed harder: it would overshoot on waking. */
export function isStuck({ offsetKvar, asked, rangeKvar }: ReactiveSource): boolean {
  return Math.abs(offsetKvar) > Math.max(Math.abs(asked.value) / 2, rangeKvar / 10);
}

export function recordAsked(
  source: ReactiveSource,
  kvar: number,
  shareKvar: number,
  nowMs: number,
  keptMs: number,
): ReactiveSource {
  const { asked, given, estimate } = source;
  const { low, high } = movesSince(asked, nowMs - delayMs(source));
  const isAtRest =
    high - low < TOLERANCE * estimate.asset.ratedKw && Math.abs(given.slope) < STILL_PER_MS * estimate.asset.ratedKw;
  const step = { kind: 'raise', atMs: nowMs, fromKw: given.samples.value, toKw: kvar + source.offsetKvar } as const;
  const response =
    (isAtRest || source.response.step) && source.reportsQ
      ? timeStep(source.response, step, estimate.asset.ratedKw)
      : source.response;
  return { ...source, shareKvar, response, asked: record(asked, kvar, nowMs, keptMs) };
}

/** What its readings show over a span of time, and for the part still to come, what they can show. */
export function expectedKvar(source: ReactiveSource, fromMs: number, toMs: number): Range {
  const { given, asked } = source;
  if (!source.reportsQ) return rangeOver(asked, fromMs - delayMs(source), toMs);
  // An order that was soon replaced may have come and gone between two readings.
  const seen = withBriefValues(seenOver(given, fromMs, toMs), asked, {
    fromMs: fromMs - delayMs(source),
    toMs,
    briefMs: holdMs(given),
  });
  const aheadMs = toMs - given.sampledAtMs;
  if (aheadMs <= 0) return seen;
  const { rise, fall } = movesSince(asked, given.sampledAtMs - delayMs(source));
  const kvar = given.samples.value;
  const toGoKvar = asked.value - kvar;
  const trendKvar = clamp(
    TREND_MARGIN * given.slope * aheadMs,
    Math.min(0, GAIN.high * toGoKvar),
    Math.max(0, GAIN.high * toGoKvar),
  );
  return {
    low: Math.min(seen.low, kvar - GAIN.high * fall + Math.min(0, trendKvar)),
    high: Math.max(seen.high, kvar + GAIN.high * rise + Math.max(0, trendKvar)),
  };
}

function delayMs({ estimate, response, given }: ReactiveSource): number {
  return response.delayMs === undefined
    ? delayBoundMs(estimate.response, estimate.asset, estimate.power)
    : delayBoundMs(response, estimate.asset, given);
}

/** The active power that its apparent power leaves beside its share of Q. */
export function activeRoomKw({ estimate: { reading }, seen, shareKvar }: ReactiveSource): number {
  const kva = (reading.quality === 'good' ? reading.value.ratedKva : undefined) ?? seen?.kva ?? Infinity;
  return Math.sqrt(Math.max(0, kva ** 2 - shareKvar ** 2));
}
