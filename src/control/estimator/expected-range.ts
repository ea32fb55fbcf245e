import type { Direction } from '../constraint.ts';
import { directionsOf, signOf } from '../flow.ts';
import type { Range } from '../range.ts';
import { capacityKw, commandsUnderWay, flowKw, openKw, type AssetEstimate } from './asset-estimate.ts';
import { isHeld } from './asset-state.ts';
import { isInDoubt } from './gain.ts';
import { movesSince } from './history.ts';
import { rampBoundKwPerMs, travelMs } from './response.ts';
import { holdMs, seenOver, slopeSpanMs } from './signal.ts';

/** A move that the readings already show goes on at most this much faster. */
export const TREND_MARGIN = 1.5;

/** A cloud's edge takes about this long to gather speed, and until then the trend covers it. */
const ONSET_MS = 1000;

/** What an asset's readings show over a span of time, and for the part still to come, what they can show. */
export function expectedPower(estimate: AssetEstimate, fromMs: number, toMs: number): Range {
  const seen = seenOver(estimate.power, fromMs, toMs);
  const aheadMs = toMs - estimate.power.sampledAtMs;
  if (aheadMs <= 0 || estimate.reading.quality !== 'good') return seen;
  let { low, high } = seen;
  for (const direction of directionsOf(estimate.asset)) {
    const flow = reachableFlow(estimate, direction, aheadMs);
    low = Math.min(low, direction === 'consumption' ? flow.low : -flow.high);
    high = Math.max(high, direction === 'consumption' ? flow.high : -flow.low);
  }
  return { low, high };
}

/** The most that it can move the meter over a span of time, if a command takes `delayMs` to begin to show there. */
export function possibleMoveKw(
  estimate: AssetEstimate,
  fromMs: number,
  toMs: number,
  delayMs: number | undefined,
): number {
  const { asset, commands, response, power, gain, reading } = estimate;
  if (reading.quality !== 'good') return Infinity;
  const isTimed = delayMs !== undefined && response.ramp !== undefined;
  const overMs = isTimed
    ? delayMs + holdMs(power) / 2 + Math.max(3 * travelMs(response), 1.5 * slopeSpanMs(power))
    : Infinity;
  let kw = estimate.ownKwPerMs * (toMs - fromMs);
  for (const direction of directionsOf(asset)) {
    const { low, high } = movesSince(commands[direction], fromMs - overMs);
    kw += gain.high * (high - low);
  }
  return kw;
}

/**
 * Where its flow can be, a time after its latest reading. Three things move it: a command that does not show yet,
 * a move that already shows, and weather or a controller of its own. None takes it past its limit.
 */
export function reachableFlow(
  estimate: AssetEstimate,
  direction: Direction,
  aheadMs: number,
  by: 'commands' | 'anything' = 'anything',
): Range {
  const { gain, power, response, asset } = estimate;
  const fromKw = flowKw(estimate, direction);
  const commands = commandsUnderWay(estimate, direction);
  const trendKw = (by === 'anything' ? TREND_MARGIN : 1) * signOf(direction) * power.slope * aheadMs;
  const ownKw = by === 'anything' ? estimate.ownKwPerMs * Math.max(0, aheadMs - ONSET_MS) : 0;

  const lowestLimitKw = Math.min(gain.low * commands.low, gain.high * commands.low);
  const cutKw = Math.min(gain.high * commands.fall, Math.max(0, fromKw - lowestLimitKw));
  const fallKw = Math.max(0, -trendKw) + (cutKw > 0 ? Math.min(cutKw, rampBoundKwPerMs(response, cutKw) * aheadMs) : 0);
  const lowKw = Math.max(fromKw - fallKw, Math.min(fromKw, lowestLimitKw));

  const highestLimitKw =
    commands.high >= openKw(estimate)
      ? Math.max(capacityKw(estimate), gain.high * asset.ratedKw)
      : Math.max(gain.low * commands.high, gain.high * commands.high);
  const mayBeHeld = isHeld(estimate.tracking[direction]) || isInDoubt(gain, commands.low, fromKw, asset.ratedKw);
  const raiseKw = mayBeHeld ? gain.high * commands.rise : 0;
  // At its limit, more sun adds nothing.
  const sunKw = Math.min(ownKw, Math.max(0, Math.min(highestLimitKw, gain.value * commands.high) - fromKw));
  const highKw = Math.min(fromKw + raiseKw + Math.max(trendKw, sunKw), Math.max(fromKw, highestLimitKw));

  // What storage does of its own accord the other way is that direction's rise.
  return { low: asset.category === 'storage' ? lowKw : Math.min(lowKw, Math.max(0, fromKw - ownKw)), high: highKw };
}
