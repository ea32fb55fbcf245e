import type { Direction } from '../constraint.ts';
import { signOf } from '../flow.ts';
import { sumOf } from '../range.ts';
import type { Tuning } from '../tuning.ts';
import { flowKw, limitKw } from './asset-estimate.ts';
import { isHeld } from './asset-state.ts';
import { LONGEST_DELAY_MS } from './assumptions.ts';
import { horizonMs, siteScaleKw, type SiteEstimate } from './estimator.ts';
import { floorKw, observeLoad, type LoadFloor } from './load-floor.ts';
import { watchOscillation, type Oscillation } from './oscillation.ts';
import { residualRange } from './residual.ts';

/** What the course of the residual load has shown. */
export interface LoadCourse {
  readonly floor?: LoadFloor;
  readonly oscillation?: Oscillation;
}

/** The residual load when a command takes effect, counted positive in one direction. */
export interface Forecast {
  readonly likelyKw: number;
  /** The same with a margin for what is not known. On a quiet, settled site there is no margin. */
  readonly plannedKw: number;
}

/** The margin, in standard deviations of the load beside its forecast. */
const MARGIN = 0.77;
/** Losses change by about this part of a move, and that shows only once the move is over. */
const HIDDEN_LOSSES = 0.015;
const MOST_SLACK_MS = 60_000;

/** Gives the site's estimate back with wider assumptions when it has oscillated. */
export function followLoad(
  earlier: LoadCourse,
  site: SiteEstimate,
  nowMs: number,
  tuning: Tuning,
): [LoadCourse, SiteEstimate] {
  const { residual, learned, assets } = site;
  // The first moves after a start or a return say nothing of the load's habits.
  if (!residual || nowMs - residual.openedAtMs < LONGEST_DELAY_MS)
    return [earlier.floor ? { oscillation: earlier.oscillation } : earlier, site];
  const loadKw = residual.level.mean;
  const floor = observeLoad(earlier.floor, residual, nowMs, () => horizonMs(site, tuning));
  if (floor === earlier.floor) return [earlier, site];
  const isRegulating = assets.some(({ tracking }) => isHeld(tracking.production) || isHeld(tracking.consumption));
  const oscillation = watchOscillation(earlier.oscillation, {
    nowMs,
    loadKw,
    meterKw: residual.meter.samples.value,
    ratedKw: siteScaleKw(tuning),
    isRegulating,
  });
  if (oscillation.found?.atMs !== nowMs) return [{ floor, oscillation }, site];
  const slackMs = Math.min(learned.slackMs + 2 * oscillation.found.halfPeriodMs, MOST_SLACK_MS);
  return [{ oscillation }, { ...site, learned: { ...learned, ages: new Map(), slackMs } }];
}

/** Undefined without a meter that can be trusted. */
export function forecast(
  site: SiteEstimate,
  { floor, oscillation }: LoadCourse,
  direction: Direction,
): Forecast | undefined {
  const { residual, assets } = site;
  if (!residual) return undefined;
  const sign = signOf(direction);
  const worse = direction === 'production' ? 'low' : 'high';
  const { level, scatter } = residual;
  const range = residualRange(residual);
  const comeDownKw =
    sign * level.assets -
    sumOf(assets, (estimate) => Math.min(flowKw(estimate, direction), limitKw(estimate, direction)));
  const marginKw =
    MARGIN * scatter.surprise +
    (direction === 'production' ? Math.max(0, Math.min(HIDDEN_LOSSES * comeDownKw, range.low)) : 0);
  const phase = oscillation?.phase;
  const heldKw = phase?.kind === 'holding' ? phase.loadKw[worse] : floor && floorKw(floor, direction);
  const plannedKw = sign * range[worse] + marginKw;
  return {
    likelyKw: sign * level.mean,
    plannedKw: heldKw === undefined ? plannedKw : Math.max(plannedKw, sign * heldKw),
  };
}
