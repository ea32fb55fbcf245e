// The output stage: turns allotments into commands that a device can take, and no more of them than are worth sending.
import type { Allotment } from './allocation/allotment.ts';
import { WISH } from './allocation/ems-limits.ts';
import type { Direction } from './constraint.ts';
import { dithered } from './dither.ts';
import { capacityKw, openKw } from './estimator/asset-estimate.ts';
import { TOLERANCE } from './estimator/assumptions.ts';
import { holdMs } from './estimator/signal.ts';
import { signOf } from './flow.ts';
import { isWorthSending, type Pace } from './pacing.ts';
import { valueOf } from './reading.ts';

export interface Output extends Pace {
  readonly direction: Direction;
  /** An operator's limit has just got tighter. */
  readonly isNewCut: boolean;
}

const SHORTEST_CUT_MS = 1000;
/** For room that a shaded asset is not about to use. */
const IDLE_RAISE_MS = 5000;
// In fractions of the asset's rating.
const FAR = 0.04;
const ROUGH = 0.015;

/** A command for each allotment, in the device's own kW. What rounding takes from one held asset goes to the next. */
export function commandsFor(allotments: readonly Allotment[], pace: Output): number[] {
  let carriedKw = 0;
  return allotments.map((allotment) => {
    const { estimate, held, flowKw, probeKw, leastKw, mostKw, needsKw, mayDither } = allotment.member;
    const { asset, gain, commands } = estimate;
    const takesCarry = held && allotment.kw > leastKw && allotment.kw >= flowKw - probeKw && !allotment.isHandingOver;
    const kw = takesCarry ? Math.min(allotment.kw + carriedKw, mostKw) : allotment.kw;
    const exactKw = (mayDither ? dithered(estimate, pace.direction, kw, pace.nowMs) : kw) / gain.value;
    const isOpen = commands[pace.direction].value >= openKw(estimate);
    // Between its rating and its overload an inverter takes no limit. It is open as long as it is not known to need one.
    if (kw >= capacityKw(estimate) || (exactKw >= openKw(estimate) && (isOpen ? flowKw : needsKw - probeKw) <= kw))
      return openKw(estimate);
    if (asset.minRunKw >= asset.ratedKw && leastKw > 0) return kw > 0 ? openKw(estimate) : 0;

    const roundedKw = rounded(allotment, exactKw);
    if (takesCarry) carriedKw = Math.max(0, kw - gain.value * roundedKw);
    return isDue(allotment, roundedKw, exactKw, pace) ? roundedKw : commands[pace.direction].value;
  });
}

/** Down to the device's step, but not below a minimum power, and never onto a value that means no limit. */
function rounded({ member: { estimate, leastKw } }: Allotment, exactKw: number): number {
  const { asset, reading } = estimate;
  const stepKw = valueOf(reading)?.stepKw;
  const leastStepKw = stepKw ?? 1e-4 * asset.ratedKw;
  const boundedKw = Math.max(Math.min(exactKw, openKw(estimate) - leastStepKw), -openKw(estimate));
  // The small addend keeps an exact multiple from being rounded down a whole step.
  let kw = stepKw ? Math.floor(boundedKw / stepKw + 1e-6) * stepKw : boundedKw;
  if (leastKw > 0 && exactKw > 0 && kw < asset.minRunKw)
    kw = stepKw ? Math.ceil(asset.minRunKw / stepKw - 1e-6) * stepKw : asset.minRunKw;
  // Storage is not driven by rounding alone.
  if (exactKw < 0) kw = stepKw ? Math.min(0, Math.round(boundedKw / stepKw) * stepKw) : boundedKw;
  return kw === asset.ratedKw ? kw - leastStepKw : kw + 0;
}

function isDue(
  { member: { estimate, held, flowKw, floorKw, mostKw }, origin }: Allotment,
  kw: number,
  exactKw: number,
  pace: Output,
): boolean {
  const { asset, commands, reading, gain } = estimate;
  const { value: presentKw, atMs, earlier } = commands[pace.direction];
  const isCut = kw < presentKw;
  const isOutOfBounds = gain.value * presentKw < floorKw || (isCut && mostKw <= 0);
  // A cut stands until a reading can show it. A dip that only the meter saw would pass for load.
  const followsCut = !isCut && held && presentKw < (earlier?.value ?? -Infinity) - TOLERANCE * asset.ratedKw;
  if (followsCut && !isOutOfBounds && pace.nowMs - atMs < Math.max(SHORTEST_CUT_MS, holdMs(estimate.power)))
    return false;
  if (origin === WISH || isOutOfBounds || (isCut && pace.isNewCut) || reading.quality !== 'good') return true;

  const changeKw = isCut ? presentKw - exactKw : kw - presentKw;
  // Far above a shaded asset its limit need not be exact, and one that stands still lets its gain be tested.
  if (!held && gain.value * Math.min(kw, presentKw) - flowKw > FAR * asset.ratedKw) {
    const isRising = signOf(pace.direction) * estimate.power.slope > 0;
    return (
      changeKw > ROUGH * asset.ratedKw && (isCut || pace.nowMs - atMs >= (isRising ? SHORTEST_CUT_MS : IDLE_RAISE_MS))
    );
  }
  if (isCut && changeKw > 2 * TOLERANCE * asset.ratedKw) return true;
  return isWorthSending(
    changeKw,
    commands[pace.direction],
    { ratedKw: asset.ratedKw, stepKw: reading.value.stepKw },
    pace,
  );
}
