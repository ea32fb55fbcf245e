import type { AssetState } from '../snapshot.ts';
import { STILL_PER_MS, TOLERANCE } from './assumptions.ts';
import type { Gain } from './gain.ts';
import type { Moves } from './history.ts';

/** How an asset follows its limit in one direction. */
export type Tracking =
  | { readonly state: Exclude<AssetState, 'free' | 'ramping' | 'not-following'> }
  | { readonly state: 'free'; readonly sinceMs: number }
  /** Above its limit, it carries the last point at which it made progress. */
  | {
      readonly state: 'ramping' | 'not-following';
      readonly progress?: { readonly flowKw: number; readonly atMs: number };
    };

export const UNKNOWN: Tracking = { state: 'unknown' };
const LIMITED: Tracking = { state: 'limited' };
const OFF: Tracking = { state: 'off' };
const RAMPING: Tracking = { state: 'ramping' };

/** All power here counts positive in the direction of the limit. */
export interface TrackingInputs {
  readonly atMs: number;
  readonly ratedKw: number;
  readonly flowKw: number;
  readonly speedKwPerMs: number;
  readonly commandKw: number;
  /** The commands that it may still be acting on. */
  readonly commands: Moves;
  /** The command that means no limit. */
  readonly openKw: number;
  readonly isSwitchedOff: boolean;
  /** How long it may stay above its limit without coming down. */
  readonly patienceMs: number;
}

export function nextTracking(earlier: Tracking, inputs: TrackingInputs, gain: Gain): Tracking {
  const { flowKw, commandKw, commands, openKw } = inputs;
  const wasHeld = isHeld(earlier);
  // Hysteresis: it takes twice as much to leave a limit as to reach it.
  const toleranceKw = (earlier.state === 'limited' ? 2 : 1) * TOLERANCE * inputs.ratedKw;
  const hasReached = (kw: number): boolean => kw < openKw && flowKw >= gain.value * kw - toleranceKw;

  if (commandKw < openKw && flowKw > gain.value * commandKw + toleranceKw) return aboveLimit(earlier, inputs);
  const stillKwPerMs = STILL_PER_MS * inputs.ratedKw;
  // With a gain below the one assumed, a cut takes it past its limit.
  const isOnItsWayDown =
    earlier.state === 'ramping' &&
    inputs.speedKwPerMs < -stillKwPerMs / 2 &&
    commandKw < openKw &&
    flowKw >= Math.min(gain.low * commands.low, gain.value * commands.low) - toleranceKw;
  if (isOnItsWayDown) return RAMPING;
  if (hasReached(commandKw)) return inputs.isSwitchedOff ? OFF : LIMITED;
  const isOnItsWayUp = wasHeld && inputs.speedKwPerMs > stillKwPerMs;
  if (isOnItsWayUp || hasReached(commands.low)) return RAMPING;
  return earlier.state === 'free' ? earlier : { state: 'free', sinceMs: inputs.atMs };
}

/** Any progress is a ramp, however slow. */
function aboveLimit(earlier: Tracking, { atMs, flowKw, ratedKw, patienceMs }: TrackingInputs): Tracking {
  const progress = 'progress' in earlier ? earlier.progress : undefined;
  if (!progress || flowKw < progress.flowKw - TOLERANCE * ratedKw)
    return { state: 'ramping', progress: { flowKw, atMs } };
  const state =
    atMs - progress.atMs > patienceMs ? 'not-following' : earlier.state === 'not-following' ? earlier.state : 'ramping';
  if (state === earlier.state && flowKw <= progress.flowKw) return earlier;
  return { state, progress: { flowKw: Math.max(flowKw, progress.flowKw), atMs: progress.atMs } };
}

/** True when a limit of ours, the present one or a recent one, is what keeps it from doing more. */
export function isHeld({ state }: Tracking): boolean {
  return state !== 'free' && state !== 'unknown';
}
