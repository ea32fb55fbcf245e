import type { Direction } from '../constraint.ts';
import { directionsOf, signOf } from '../flow.ts';
import type { AssetSample, Reading } from '../reading.ts';
import { commandsUnderWay, flowKw, isCalm, leadingDirection, openKw, type AssetEstimate } from './asset-estimate.ts';
import { nextTracking, UNKNOWN } from './asset-state.ts';
import { MOST_OVERLOAD, TOLERANCE } from './assumptions.ts';
import { knownGain, learnGain } from './gain.ts';
import { historyFrom, movesSince, record, type History } from './history.ts';
import { assumedDelayMs, learnResponse, timeStep, type Response } from './response.ts';
import { resumed, signalFrom, slopeSpanMs, withSample, type Signal } from './signal.ts';
import { learnStorageSize } from './storage-size.ts';

/** A move of its own is forgotten over about this time. */
const OWN_MOVE_MEMORY_MS = 180_000;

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
  // A device that is booting may state a rating of zero.
  const statedKw = (sample.ratedKw ?? 0) > 0 ? sample.ratedKw : earlier.statedKw;
  const sampled: AssetEstimate = {
    asset,
    reading,
    power,
    commands: wasGood ? earlier.commands : commandsAtFirstReading(earlier, sample, sampledAtMs),
    tracking: earlier.tracking,
    response: !wasGood
      ? responseAtFirstReading(earlier, sample, sampledAtMs)
      : isDisturbed
        ? { ...earlier.response, step: undefined }
        : learnResponse(earlier.response, asset, power, isCalm(earlier)),
    gain: statedKw === earlier.statedKw ? earlier.gain : knownGain(1),
    statedKw,
    peakKw: Math.min(
      Math.max(earlier.peakKw, Math.abs(sample.pKw)),
      MOST_OVERLOAD * (statedKw ?? earlier.gain.high * asset.ratedKw),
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
function responseAtFirstReading(estimate: AssetEstimate, { pKw }: AssetSample, atMs: number): Response {
  const { asset, response, commands, gain } = estimate;
  const untimed = { delayMs: response.delayMs, ramp: response.ramp };
  const direction = pKw > 0 ? 'consumption' : 'production';
  const toKw = signOf(direction) * gain.value * commands[direction].value;
  const isCut = commands[direction].value < openKw(estimate) && signOf(direction) * (pKw - toKw) > 0;
  // One that returns may be on its way from an earlier command.
  if (estimate.peakKw > 0 || !isCut || response.delayMs !== undefined || asset.category === 'storage') return untimed;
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
