import type { Direction } from '../constraint.ts';
import { signOf } from '../flow.ts';
import { valueOf } from '../reading.ts';
import { CALM_PER_MS, flowKw, leadingDirection, type AssetEstimate } from './asset-estimate.ts';
import { movesSince, record } from './history.ts';
import { assumedDelayMs, timeStep, usualDelayMs, withoutRetracted } from './response.ts';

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
