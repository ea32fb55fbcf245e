import type { Range } from '../range.ts';
import { GAIN, LONGEST_LAG_MS, MOST_OVERLOAD, STILL_PER_MS, TOLERANCE } from './assumptions.ts';
import type { Moves } from './history.ts';

/**
 * Power delivered over power commanded. It is not 1 when percentages rest on a wrong rating.
 * Power above the limit proves a higher gain. Power below it may be lack of sun, so a lower gain needs a move as proof.
 */
export interface Gain extends Range {
  readonly value: number;
  /** Where the asset last stood still. */
  readonly rest?: { readonly commandKw: number; readonly flowKw: number; readonly isCalm: boolean };
}

export const UNKNOWN_GAIN: Gain = { value: 1, low: GAIN.low, high: GAIN.high, rest: undefined };
/** How far a gain can be off once it is known. */
const SPREAD = 0.035;

export function knownGain(value: number): Gain {
  return { value, low: value * (1 - SPREAD), high: value * (1 + SPREAD), rest: undefined };
}

/** All power here counts positive in the direction of the limit. */
export interface GainEvidence {
  readonly ratedKw: number;
  readonly flowKw: number;
  readonly speedKwPerMs: number;
  readonly commandKw: number;
  /** The commands that it may still be acting on. */
  readonly commands: Moves;
  /** The command that means no limit. */
  readonly openKw: number;
  readonly isRatingStated: boolean;
  readonly isCalm: boolean;
  /** The commands within the longest delay that there is. */
  readonly ofLate: () => Range;
  readonly elapsedMs: number;
}

/** Below this fraction of the rating, a ratio is mostly noise. */
const SMALLEST_COMMAND = 0.04;
/** Over a rating that is stated or has been learned. Beyond this it is not following. */
const HIGHEST_WITH_RATING = 1.12;
const FADES_FROM = 0.85;
const FADE_PER_MS = 0.002 / 1000;

export function learnGain(gain: Gain, evidence: GainEvidence): Gain {
  const rest = restOf(gain, evidence);
  const { value, low, high } = boundsOf(gain, evidence, rest !== gain.rest && rest !== undefined);
  return value === gain.value && low === gain.low && high === gain.high && rest === gain.rest
    ? gain
    : { value, low, high, rest };
}

function restOf(
  { rest }: Gain,
  { ratedKw, flowKw, speedKwPerMs, commandKw, commands, isCalm, ofLate }: GainEvidence,
): Gain['rest'] {
  const toleranceKw = TOLERANCE * ratedKw;
  const isToldOtherwise = rest !== undefined && Math.abs(commandKw - rest.commandKw) >= toleranceKw;
  const hasMoved = rest !== undefined && Math.abs(flowKw - rest.flowKw) > toleranceKw / 2;
  if (Math.abs(speedKwPerMs) < (STILL_PER_MS * ratedKw) / 2 && commands.high - commands.low < toleranceKw) {
    // That it ignores a command is believed only after the longest delay, in case the learned one is too short.
    const late = isToldOtherwise && !hasMoved ? ofLate() : undefined;
    return late && late.high - late.low >= toleranceKw
      ? rest
      : { commandKw: (commands.low + commands.high) / 2, flowKw, isCalm };
  }
  // A move that comes before the command's is the weather's.
  return !isToldOtherwise && rest && Math.abs(flowKw - rest.flowKw) > toleranceKw ? undefined : rest;
}

function boundsOf(gain: Gain, evidence: GainEvidence, isAtRest: boolean): Gain {
  const { ratedKw, flowKw, speedKwPerMs, commands, isRatingStated } = evidence;
  const toleranceKw = TOLERANCE * ratedKw;
  const commandKw = (commands.low + commands.high) / 2;
  const isOpen = commands.high >= evidence.openKw;
  // With no limit, what goes beyond a known rating is overload.
  if (Math.abs(commandKw) < SMALLEST_COMMAND * ratedKw || (isOpen && isKnown(gain))) return gain;
  const highest = isRatingStated ? HIGHEST_WITH_RATING : GAIN.high;

  const ratio = flowKw / commandKw;
  if (isAtRest && !isOpen && ratio >= GAIN.low && ratio <= highest && followed(gain, evidence, commandKw)) {
    return knownGain(Math.abs(ratio - gain.value) * Math.abs(commandKw) < toleranceKw / 5 ? gain.value : ratio);
  }
  if (commands.low <= 0 || speedKwPerMs <= -4 * STILL_PER_MS * ratedKw) return gain;

  // The tail of a lag has at most its speed times the longest lag to go. A ramp is faster than any such tail.
  const leastKw = flowKw + Math.min(0, speedKwPerMs) * LONGEST_LAG_MS;
  const least = Math.min(highest, leastKw / commands.high);
  if (leastKw <= gain.value * commands.high + toleranceKw / 2) {
    const low = (least * (1 - SPREAD)) / (isOpen ? MOST_OVERLOAD : 1);
    const isProof = low > gain.low + SPREAD / 4 && evidence.ofLate().high <= (1 + SPREAD / 2) * commands.high;
    if (isProof) return { value: gain.value, low, high: gain.high };
    // A gain a little above what was proven came from an overload or a late write, and fades while the asset stays short of it.
    const proven = Math.max(gain.low / (1 - SPREAD), flowKw / commands.low);
    const fades =
      !isOpen && proven < gain.value && gain.low > FADES_FROM * gain.value && flowKw >= gain.low * commands.low;
    return fades
      ? { value: Math.max(proven, gain.value - FADE_PER_MS * evidence.elapsedMs), low: gain.low, high: gain.high }
      : gain;
  }
  // What is known is not given up for a write that came late.
  if (isKnown(gain) && leastKw <= gain.value * evidence.ofLate().high + toleranceKw / 2) return gain;
  // One that a cut has not moved at all shows no gain. The highest there is will find it.
  const { rest } = gain;
  const isUnmoved =
    !isOpen &&
    rest &&
    rest.commandKw > commands.high + toleranceKw &&
    flowKw > rest.flowKw - toleranceKw &&
    flowKw > gain.high * commands.high;
  const ceiling = isKnown(gain) ? Math.min(highest, (HIGHEST_WITH_RATING * gain.low) / (1 - SPREAD)) : highest;
  const value = Math.max(gain.value, isUnmoved ? ceiling : Math.min(ceiling, least));
  return { value, low: gain.low, high: Math.max(gain.high, value) };
}

/** Whether the move from its last rest to this one was the command's doing. */
function followed({ rest, low, value }: Gain, { ratedKw, flowKw, openKw }: GainEvidence, commandKw: number): boolean {
  const toleranceKw = TOLERANCE * ratedKw;
  if (!rest || Math.abs(commandKw - rest.commandKw) < toleranceKw) return false;
  const ratio = flowKw / commandKw;
  const errorKw = Math.abs(ratio * rest.commandKw - rest.flowKw);
  const isProportional =
    rest.commandKw < openKw && errorKw <= Math.min(toleranceKw, (ratio * Math.abs(commandKw - rest.commandKw)) / 4);
  const wasFree = rest.commandKw >= openKw || rest.flowKw < value * rest.commandKw - toleranceKw;
  const cameDown = wasFree && commandKw > 0 && commandKw < rest.commandKw && flowKw < rest.flowKw - 4 * toleranceKw;
  return isProportional || (cameDown && rest.isCalm && ratio >= low);
}

function isKnown({ low, high }: Gain): boolean {
  return high < (1 + 6 * SPREAD) * low;
}

/** True when it stands below its limit by an amount that a wrong rating could explain. */
export function isInDoubt({ value, low }: Gain, commandKw: number, flowKw: number, ratedKw: number): boolean {
  if (Math.abs(commandKw) < SMALLEST_COMMAND * ratedKw || low > (1 - 1.5 * SPREAD) * value) return false;
  const ratio = flowKw / commandKw;
  return ratio >= low && (value - ratio) * Math.abs(commandKw) > TOLERANCE * ratedKw;
}
