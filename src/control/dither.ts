// An asset below its limit is either shaded or smaller than was thought. Only in the second case does it follow a small change.
import type { Direction } from './constraint.ts';
import { capacityKw, flowKw, isCalm, limitKw, openKw, type AssetEstimate } from './estimator/asset-estimate.ts';
import { GAIN, TOLERANCE } from './estimator/assumptions.ts';
import { isInDoubt } from './estimator/gain.ts';
import { usualDelayMs } from './estimator/response.ts';
import { valueOf } from './reading.ts';

/** In fractions of the asset's rating. */
const UP = 0.008;
const DOWN = 0.03;
const PERIOD_MS = 45_000;
/** In steady weather a limit stands at least this long. */
const SHORTEST_MS = 10_000;
/** Above this fraction of its capacity a limit can only go down. */
const NEAR_TOP = 0.93;

/** Its gain is in doubt and its last change has yet to show. It keeps its limit meanwhile, or it would follow that down without end. */
export function awaitsRest(estimate: AssetEstimate, direction: Direction): boolean {
  const { gain, asset, commands } = estimate;
  const awayKw = gain.rest
    ? Math.abs(gain.rest.commandKw - commands[direction].value) +
      Math.abs(gain.rest.flowKw - flowKw(estimate, direction))
    : Infinity;
  return mayBeHeld(estimate, direction) && awayKw > TOLERANCE * asset.ratedKw;
}

/** The limit of an asset that seems to run free. Every other period it is a little off its allotment. */
export function dithered(estimate: AssetEstimate, direction: Direction, allottedKw: number, nowMs: number): number {
  const { asset, commands, reading, gain, response, power } = estimate;
  const [commandKw, kw, presentKw] = [
    commands[direction].value,
    flowKw(estimate, direction),
    limitKw(estimate, direction),
  ];
  if (commandKw >= openKw(estimate) || allottedKw >= capacityKw(estimate) || allottedKw <= kw || kw <= 0)
    return allottedKw;
  const stepKw = valueOf(reading)?.stepKw ?? 0;
  const [upKw, downKw] = [UP * asset.ratedKw + stepKw, gain.value * (DOWN * asset.ratedKw + stepKw)];
  const isFresh = isCalm(estimate) && nowMs - commands[direction].atMs < SHORTEST_MS;
  if (isFresh || awaitsRest(estimate, direction))
    return presentKw <= allottedKw + 2 * upKw && presentKw >= allottedKw - 2 * downKw ? presentKw : allottedKw;

  const isUnsure = mayBeHeld(estimate, direction);
  const periodMs = PERIOD_MS * Math.ceil((1.5 * usualDelayMs(response, asset, power)) / PERIOD_MS);
  if (Math.floor(nowMs / periodMs) % 2 === 0 || kw < (GAIN.low * allottedKw) / gain.value - downKw) return allottedKw;
  // Down costs nothing where there is room. Up lets returning sun pass the limit by that much.
  if (allottedKw - kw > 2.5 * upKw) return allottedKw - Math.min(downKw, (allottedKw - kw) / 2);
  if (isUnsure && kw > NEAR_TOP * capacityKw(estimate)) return allottedKw - downKw;
  const fits = allottedKw + upKw < gain.value * openKw(estimate) - stepKw;
  return fits && (isUnsure || isCalm(estimate)) ? allottedKw + upKw : allottedKw;
}

function mayBeHeld(estimate: AssetEstimate, direction: Direction): boolean {
  const commandKw = estimate.commands[direction].value;
  return (
    commandKw < openKw(estimate) &&
    isInDoubt(estimate.gain, commandKw, flowKw(estimate, direction), estimate.asset.ratedKw)
  );
}
