import type { Direction } from '../constraint.ts';
import { directionsOf, signOf } from '../flow.ts';
import type { AssetSample, Reading } from '../reading.ts';
import type { AssetTuning } from '../tuning.ts';
import { UNKNOWN, type Tracking } from './asset-state.ts';
import { SLOWEST_RAMP_PER_MS, STILL_PER_MS, TOLERANCE } from './assumptions.ts';
import { UNKNOWN_GAIN, type Gain } from './gain.ts';
import { historyFrom, movesSince, type History, type Moves } from './history.ts';
import { delayBoundMs, usualDelayMs, type Response } from './response.ts';
import { signalFrom, type Signal } from './signal.ts';
import type { StorageSize } from './storage-size.ts';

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

/** Below this fraction of its rating, an asset's own moves leave the cause of a step beyond doubt. */
export const CALM_PER_MS = 4 * STILL_PER_MS;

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

/** For storage, the direction whose limit it is nearest to. */
export function leadingDirection(estimate: AssetEstimate): Direction {
  const [first, second] = directionsOf(estimate.asset);
  if (!second) return first;
  const roomKw = (direction: Direction): number => estimate.commands[direction].value - flowKw(estimate, direction);
  return roomKw(first) <= roomKw(second) ? first : second;
}
