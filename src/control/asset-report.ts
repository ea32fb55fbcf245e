import type { Allotment } from './allocation/allotment.ts';
import { roomPercent } from './allocation/storage-room.ts';
import type { AssetCommand } from './command.ts';
import type { Direction, Origin } from './constraint.ts';
import { flowKw, leadingDirection, limitKw, openKw, type AssetEstimate } from './estimator/asset-estimate.ts';
import { isHeld } from './estimator/asset-state.ts';
import type { DataAge } from './estimator/data-age.ts';
import { flowsIn, opposite } from './flow.ts';
import type { AssetSnapshot } from './snapshot.ts';

/** This near to full or empty, storage may give less than it is told. */
const TAPER_PERCENT = 10;

/** Its commands as the band that the device is sent. No limit is the rating in the site file. */
export function bandOf(estimate: AssetEstimate): Pick<AssetCommand, 'minKw' | 'maxKw'> {
  const { asset, commands } = estimate;
  const edgeKw = (direction: Direction): number => {
    if (!flowsIn[direction](asset)) return 0;
    return commands[direction].value >= openKw(estimate) ? asset.ratedKw : commands[direction].value;
  };
  const [minKw, maxKw] = [0 - edgeKw('production'), edgeKw('consumption')];
  // Storage that is larger than the site file says can be driven beyond its open edge.
  return minKw <= maxKw ? { minKw, maxKw } : minKw > 0 ? { minKw, maxKw: minKw } : { minKw: maxKw, maxKw };
}

/** What holds an asset back. While it ramps back after a release, that is still the limit that held it. */
export function causeOf(
  estimate: AssetEstimate,
  allotment: Allotment | undefined,
  earlier: Origin | undefined,
): Origin | undefined {
  const direction = leadingDirection(estimate);
  if (!allotment || estimate.reading.quality !== 'good') return undefined;
  const { origin, kw, member } = allotment;
  const isAtLimit =
    estimate.commands[direction].value < openKw(estimate) &&
    member.flowKw >= kw - (member.held ? member.probeKw : member.toleranceKw);
  const cause = isAtLimit ? origin : isHeld(estimate.tracking[direction]) ? (earlier ?? origin) : undefined;
  if (!cause) return undefined;
  return cause.source === earlier?.source && cause.reason === earlier.reason
    ? earlier
    : { source: cause.source, reason: cause.reason };
}

export function conditionOf(
  estimate: AssetEstimate,
  age: DataAge | undefined,
): Pick<AssetSnapshot, 'state' | 'overrunKw' | 'learned'> {
  const direction = leadingDirection(estimate);
  const { response, tracking, commands } = estimate;
  const tapers = commands[direction].value < 0 && roomPercent(estimate, opposite(direction)) < TAPER_PERCENT;
  const state = tracking[direction].state === 'not-following' && tapers ? 'limited' : tracking[direction].state;
  return {
    state,
    overrunKw: state === 'not-following' ? Math.max(0, flowKw(estimate, direction) - limitKw(estimate, direction)) : 0,
    learned: {
      delayMs: response.delayMs,
      rampKwPerS: response.ramp ? 1000 * response.ramp.kwPerMs : undefined,
      dataAgeMs: age?.bestMs,
    },
  };
}
