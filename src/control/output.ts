// The output stage: turns allotments into commands that a device can take, and no more of them than are worth sending.
import type { Allotment } from './allocation/allotment.ts';
import { WISH } from './allocation/ems-limits.ts';
import type { Direction } from './constraint.ts';
import { capacityKw, openKw } from './estimator/asset-estimate.ts';
import { TOLERANCE } from './estimator/assumptions.ts';
import { holdMs } from './estimator/signal.ts';
import { valueOf } from './reading.ts';

export interface Pace {
  readonly direction: Direction;
  readonly nowMs: number;
  /** An operator's limit has just got tighter. */
  readonly isNewCut: boolean;
  /** Small changes are real: the load wanders slowly enough to be followed. */
  readonly isTracking: boolean;
  /** The change that the meter's noise can cause, as a fraction of the site's rating. */
  readonly noise: number;
}

// In fractions of the asset's rating.
const DEADBAND = 0.0005;
/** A change is sent once its size times the time since the last one exceeds this: 0.5 % after a second. */
const WORTH_A_WRITE_MS = 5;
const WORTH_A_WRITE_TRACKING_MS = 0.5;
const SHORTEST_INTERVAL_MS = 200;
const SHORTEST_CUT_MS = 1000;
/** Between two changes that noise can explain, or that are one step each. */
const TRIM_INTERVAL_MS = 10_000;

/** A command for each allotment, in the device's own kW. What rounding takes from one held asset goes to the next. */
export function commandsFor(allotments: readonly Allotment[], pace: Pace): number[] {
  let carriedKw = 0;
  return allotments.map((allotment) => {
    const { estimate, held, flowKw, probeKw, leastKw, mostKw, ditherKw } = allotment.member;
    const { asset, gain, commands } = estimate;
    const takesCarry = held && allotment.kw > leastKw && allotment.kw >= flowKw - probeKw && !allotment.isHandingOver;
    const kw = takesCarry ? Math.min(allotment.kw + carriedKw, mostKw) : allotment.kw;
    const exactKw = (kw + (kw > flowKw ? ditherKw : 0)) / gain.value;
    const isOpen = commands[pace.direction].value >= openKw(estimate);
    // Between its rating and its overload an inverter takes no limit. It stays open as long as it does not need one.
    if (kw >= capacityKw(estimate) || (exactKw >= openKw(estimate) && isOpen && flowKw <= kw)) return openKw(estimate);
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
  { member: { estimate, floorKw, mostKw }, origin }: Allotment,
  kw: number,
  exactKw: number,
  pace: Pace,
): boolean {
  const { asset, commands, reading, gain } = estimate;
  const { value: presentKw, atMs, earlier } = commands[pace.direction];
  const isCut = kw < presentKw;
  const isOutOfBounds = gain.value * presentKw < floorKw || (isCut && mostKw <= 0);
  // A cut stands until a reading can show it. A dip that only the meter saw would pass for load.
  const followsCut = !isCut && presentKw < (earlier?.value ?? -Infinity) - TOLERANCE * asset.ratedKw;
  if (followsCut && !isOutOfBounds && pace.nowMs - atMs < Math.max(SHORTEST_CUT_MS, holdMs(estimate.power)))
    return false;
  if (origin === WISH || isOutOfBounds || (isCut && pace.isNewCut) || reading.quality !== 'good') return true;

  const size = (isCut ? presentKw - exactKw : kw - presentKw) / asset.ratedKw;
  const sinceMs = pace.nowMs - atMs;
  if (isCut && size > 2 * TOLERANCE) return true;
  if (size < DEADBAND || sinceMs < SHORTEST_INTERVAL_MS) return false;
  if (pace.isTracking) return size * sinceMs >= WORTH_A_WRITE_TRACKING_MS;
  const trim = Math.max(Math.min(TOLERANCE, pace.noise), (1.5 * (reading.value.stepKw ?? 0)) / asset.ratedKw);
  const followsTrim = size <= trim && Math.abs(presentKw - (earlier?.value ?? Infinity)) <= trim * asset.ratedKw;
  return followsTrim ? sinceMs >= TRIM_INTERVAL_MS : size * sinceMs >= WORTH_A_WRITE_MS;
}
