import type { Direction } from '../constraint.ts';
import { directionsOf, signOf } from '../flow.ts';
import { valueOf, type AssetSample, type Reading } from '../reading.ts';
import type { AssetTuning } from '../tuning.ts';
import { nextTracking, UNKNOWN, type Tracking } from './asset-state.ts';
import { MOST_OVERLOAD, SLOWEST_RAMP_PER_MS, STILL_PER_MS, TOLERANCE } from './assumptions.ts';
import { knownGain, learnGain, UNKNOWN_GAIN, type Gain } from './gain.ts';
import { historyFrom, movesSince, record, type History, type Moves } from './history.ts';
import {
  assumedDelayMs,
  delayBoundMs,
  learnResponse,
  timeStep,
  usualDelayMs,
  withoutRetracted,
  type Response,
} from './response.ts';
import { resumed, signalFrom, slopeSpanMs, withSample, type Signal } from './signal.ts';
import { learnStorageSize, type StorageSize } from './storage-size.ts';

/** What the estimator knows of one asset. */
export interface AssetEstimate {
  readonly asset: AssetTuning;
  readonly reading: Reading<AssetSample>;
  /** While an asset is silent this keeps its last value, and the residual load takes up any difference. */
  readonly power: Signal;
  /** The limits that it was sent, each positive in its own direction. */
  readonly commands: Readonly<Record<Direction, History>>;
  readonly tracking: Readonly<Record<Direction, Tracking>>;
  readonly response: Response;
  readonly gain: Gain;
  /** What its device states as its rating. */
  readonly statedKw?: number;
  /** The most that it has been seen to do. */
  readonly peakKw: number;
  /** The fastest that weather, or a controller of its own, has moved it of late. */
  readonly ownKwPerMs: number;
  /** Its power when it last ran free. */
  readonly freeKw: number;
  readonly storageSize?: StorageSize;
}

/** A move of its own is forgotten over about this time. */
const OWN_MOVE_MEMORY_MS = 180_000;
/** Below this fraction of its rating, an asset's own moves leave the cause of a step beyond doubt. */
const CALM_PER_MS = 4 * STILL_PER_MS;

export function newEstimate(asset: AssetTuning, nowMs: number): AssetEstimate {
  const open = historyFrom(asset.ratedKw, nowMs);
  return {
    asset,
    reading: { quality: 'awaited' },
    power: signalFrom(0, nowMs),
    commands: { production: open, consumption: open },
    tracking: { production: UNKNOWN, consumption: UNKNOWN },
    response: {},
    gain: UNKNOWN_GAIN,
    peakKw: 0,
    ownKwPerMs: 0,
    freeKw: 0,
  };
}

/** The command that means no limit. */
export function openKw({ asset, statedKw = 0 }: AssetEstimate): number {
  return Math.max(asset.ratedKw, statedKw);
}

/** What it can do with no limit, as far as is known. */
export function capacityKw({ asset, statedKw, gain, peakKw }: AssetEstimate): number {
  return Math.max(statedKw ?? gain.value * asset.ratedKw, peakKw);
}

export function flowKw({ power }: AssetEstimate, direction: Direction): number {
  return signOf(direction) * power.samples.value;
}

/** The most that its present command lets flow. */
export function limitKw(estimate: AssetEstimate, direction: Direction): number {
  const commandKw = estimate.commands[direction].value;
  return commandKw >= openKw(estimate) ? capacityKw(estimate) : estimate.gain.value * commandKw;
}

export function isCalm({ ownKwPerMs, asset }: AssetEstimate): boolean {
  return ownKwPerMs < CALM_PER_MS * asset.ratedKw;
}

/** Above its limit, it has not come down for longer than an answer takes. */
export function isStalled({ tracking, power, response, asset }: AssetEstimate, direction: Direction): boolean {
  const state = tracking[direction];
  const progressMs = 'progress' in state ? state.progress?.atMs : undefined;
  const slowestStepMs = TOLERANCE / SLOWEST_RAMP_PER_MS;
  return (
    progressMs !== undefined && power.sampledAtMs - progressMs > usualDelayMs(response, asset, power) + slowestStepMs
  );
}

/** The commands that may not have begun to show in its latest reading, with the one in force before them. */
export function commandsUnderWay(estimate: AssetEstimate, direction: Direction): Moves {
  const { commands, power, response, asset } = estimate;
  return movesSince(commands[direction], power.sampledAtMs - delayBoundMs(response, asset, power));
}

export interface Conditions {
  /** How long samples are kept. */
  readonly keptMs: number;
  /** The grid's frequency moves the assets, so their moves teach nothing. */
  readonly isDisturbed: boolean;
}

export function observeAsset(
  earlier: AssetEstimate,
  reading: Reading<AssetSample>,
  { keptMs, isDisturbed }: Conditions,
): AssetEstimate {
  if (reading === earlier.reading) return earlier;
  if (reading.quality !== 'good') {
    return { ...earlier, reading, tracking: { production: UNKNOWN, consumption: UNKNOWN } };
  }
  const { value: sample, sampledAtMs } = reading;
  const wasGood = earlier.reading.quality === 'good';
  if (wasGood && sampledAtMs <= earlier.power.sampledAtMs) return earlier;

  const { asset } = earlier;
  const power = wasGood
    ? withSample(earlier.power, sample.pKw, sampledAtMs, asset.ratedKw, keptMs)
    : powerAtFirstReading(earlier, sample, sampledAtMs);
  const isNewRating = sample.ratedKw !== undefined && sample.ratedKw !== earlier.statedKw;
  const sampled: AssetEstimate = {
    asset,
    reading,
    power,
    commands: wasGood ? earlier.commands : commandsAtFirstReading(earlier, sample, sampledAtMs),
    tracking: earlier.tracking,
    response:
      wasGood && !isDisturbed
        ? learnResponse(earlier.response, asset, power, isCalm(earlier))
        : responseAtFirstReading(earlier, sample, sampledAtMs, wasGood),
    gain: isNewRating ? knownGain(1) : earlier.gain,
    statedKw: sample.ratedKw ?? earlier.statedKw,
    peakKw: Math.min(
      Math.max(earlier.peakKw, Math.abs(sample.pKw)),
      MOST_OVERLOAD * (sample.ratedKw ?? earlier.gain.high * asset.ratedKw),
    ),
    ownKwPerMs: earlier.ownKwPerMs * Math.exp((earlier.power.sampledAtMs - sampledAtMs) / OWN_MOVE_MEMORY_MS),
    freeKw: wasGood || earlier.peakKw > 0 ? earlier.freeKw : sample.pKw,
    storageSize: learnStorageSize(
      wasGood ? earlier.storageSize : earlier.storageSize && { kwh: earlier.storageSize.kwh },
      sample,
      sampledAtMs - earlier.power.sampledAtMs,
    ),
  };
  const { tracking, gain, ownKwPerMs, freeKw } = followLimits(
    sampled,
    wasGood ? sampledAtMs - earlier.power.sampledAtMs : 0,
  );
  return isDisturbed ? { ...sampled, tracking } : { ...sampled, tracking, gain, ownKwPerMs, freeKw };
}

/**
 * Nobody knows what it was told before. Where it is beyond its command, that cut is taken as just sent;
 * and storage that runs one way is taken as driven, so that it is let go no faster than the others allow.
 */
function commandsAtFirstReading(estimate: AssetEstimate, sample: AssetSample, atMs: number): AssetEstimate['commands'] {
  const from = (direction: Direction): History => {
    const commandKw = estimate.commands[direction].value;
    const seenKw = (signOf(direction) * sample.pKw) / estimate.gain.value;
    const isDriven = estimate.asset.category === 'storage' && seenKw < -TOLERANCE * estimate.asset.ratedKw;
    if (isDriven) return historyFrom(Math.max(Math.min(seenKw, commandKw), -openKw(estimate)), atMs);
    return record(historyFrom(Math.max(seenKw, commandKw), atMs), commandKw, atMs, Infinity);
  };
  return { production: from('production'), consumption: from('consumption') };
}

function powerAtFirstReading({ asset, power, peakKw }: AssetEstimate, { pKw }: AssetSample, atMs: number): Signal {
  if (peakKw === 0) return signalFrom(pKw, atMs, power.refreshMs);
  return resumed(power, asset.category === 'storage' ? [-asset.ratedKw, asset.ratedKw] : [0], pKw, atMs);
}

/** The cut that a start makes is the first chance to time an asset. */
function responseAtFirstReading(
  estimate: AssetEstimate,
  { pKw }: AssetSample,
  atMs: number,
  wasGood: boolean,
): Response {
  const { asset, response, commands, gain } = estimate;
  const untimed = { delayMs: response.delayMs, ramp: response.ramp };
  const direction = pKw > 0 ? 'consumption' : 'production';
  const toKw = signOf(direction) * gain.value * commands[direction].value;
  const isCut = commands[direction].value < openKw(estimate) && signOf(direction) * (pKw - toKw) > 0;
  // One that returns may be on its way from an earlier command.
  if (wasGood || estimate.peakKw > 0 || !isCut || response.delayMs !== undefined || asset.category === 'storage')
    return untimed;
  return timeStep(untimed, { kind: 'cut', atMs, fromKw: pKw, toKw }, asset.ratedKw);
}

function followLimits(
  estimate: AssetEstimate,
  elapsedMs: number,
): Pick<AssetEstimate, 'tracking' | 'gain' | 'ownKwPerMs' | 'freeKw'> {
  const { asset, power, statedKw } = estimate;
  const tracking = { production: estimate.tracking.production, consumption: estimate.tracking.consumption };
  let { gain } = estimate;
  let [isFree, hasLasted] = [true, true];
  for (const direction of directionsOf(asset)) {
    const inputs = {
      atMs: power.sampledAtMs,
      ratedKw: asset.ratedKw,
      flowKw: flowKw(estimate, direction),
      speedKwPerMs: signOf(direction) * power.slope,
      commandKw: estimate.commands[direction].value,
      commands: commandsUnderWay(estimate, direction),
      openKw: openKw(estimate),
      isRatingStated: statedKw !== undefined,
      isCalm: isCalm(estimate),
      ofLate: () => movesSince(estimate.commands[direction], power.sampledAtMs - assumedDelayMs(asset, power)),
      elapsedMs,
      isSwitchedOff: asset.minRunKw > 0 && estimate.commands[direction].value <= 0,
      // Without a stated rating it takes a second cut to tell a wrong rating from a deaf device.
      patienceMs: (statedKw === undefined ? 2 : 1) * assumedDelayMs(asset, power),
    };
    if (direction === leadingDirection(estimate)) gain = learnGain(gain, inputs);
    const earlier = tracking[direction];
    tracking[direction] = nextTracking(earlier, inputs, gain);
    // The slope must not reach back to a move that was ours.
    const now = tracking[direction];
    isFree &&= now.state === 'free';
    hasLasted &&=
      now.state === 'free' && power.sampledAtMs - now.sinceMs >= (earlier.state === 'limited' ? 0 : slopeSpanMs(power));
  }
  const ownKwPerMs = Math.max(estimate.ownKwPerMs, hasLasted ? Math.abs(power.slope) : 0);
  return { tracking, gain, ownKwPerMs, freeKw: isFree ? power.samples.value : estimate.freeKw };
}

/** For storage, the direction whose limit it is nearest to. */
export function leadingDirection(estimate: AssetEstimate): Direction {
  const [first, second] = directionsOf(estimate.asset);
  if (!second) return first;
  const roomKw = (direction: Direction): number => estimate.commands[direction].value - flowKw(estimate, direction);
  return roomKw(first) <= roomKw(second) ? first : second;
}

/** Enters a command in the history, and times the answer if it should move an asset that is at rest. */
export function recordCommand(
  estimate: AssetEstimate,
  direction: Direction,
  commandKw: number,
  nowMs: number,
): AssetEstimate {
  const { asset, power, commands, gain } = estimate;
  if (commandKw === commands[direction].value) return estimate;
  const history = record(commands[direction], commandKw, nowMs, 3 * assumedDelayMs(asset, power));
  const toKw = gain.value * commandKw;
  const response = withoutRetracted(
    estimate.response,
    direction === leadingDirection(estimate) ? signOf(direction) * toKw : undefined,
  );
  const next = { ...estimate, response, commands: { ...commands, [direction]: history } };

  const { state } = estimate.tracking[direction];
  const isCut = toKw < flowKw(estimate, direction);
  const isAtRest =
    state === 'limited' || (state === 'free' && isCut && Math.abs(power.slope) < CALM_PER_MS * asset.ratedKw);
  if (!valueOf(estimate.reading) || !isAtRest) return next;
  const earlier = movesSince(
    commands[direction],
    nowMs - Math.min(assumedDelayMs(asset, power), 2 * usualDelayMs(response, asset, power)),
  );
  const step = {
    kind: isCut ? 'cut' : 'raise',
    atMs: nowMs,
    fromKw: power.samples.value,
    toKw: signOf(direction) * toKw,
    doubtKw: state === 'free' ? 0 : gain.value * (earlier.high - earlier.low),
  } as const;
  return { ...next, response: timeStep(response, step, asset.ratedKw) };
}
