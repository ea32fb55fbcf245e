import { TOLERANCE } from '../estimator/assumptions.ts';
import { horizonMs, keptMs, pairing, siteScaleKw, witnessOf, type SiteEstimate } from '../estimator/estimator.ts';
import { learnAges, type Fitted, type Witness } from '../estimator/learn-ages.ts';
import { middleOf, observeLoad, type LoadFloor } from '../estimator/load-floor.ts';
import { expectedLoad, observeResidual, openResidual, type Residual } from '../estimator/residual.ts';
import { newScatter } from '../estimator/scatter.ts';
import { isWorthSending, paceOf } from '../pacing.ts';
import { clamp, sumOf } from '../range.ts';
import type { Tuning } from '../tuning.ts';
import { expectedKvar, isStuck, observeSource, recordAsked, type ReactiveSource } from './reactive-source.ts';

export interface ReactiveState extends Fitted {
  /** By asset. Absent for one that is silent or takes no such command. */
  readonly sources: readonly (ReactiveSource | undefined)[];
  readonly residual?: Residual;
  readonly floor?: LoadFloor;
  /** The last that was known of the residual load's Q. */
  readonly loadKvar: number;
  readonly targetKvar: number;
}

/** Asks of every asset the same fraction of its range, so that the meter shows the target. */
export function regulateReactive(
  earlier: ReactiveState | undefined,
  site: SiteEstimate,
  targetKvar: number,
  nowMs: number,
  tuning: Tuning,
): ReactiveState {
  const spanMs = keptMs(site, tuning);
  const observed = site.assets.map((estimate, index) => observeSource(earlier?.sources[index], estimate, spanMs));
  // When an asset comes or goes, the assets' sum jumps without anything having moved.
  const isSameSum = observed.every((source, index) => source?.reportsQ === earlier?.sources[index]?.reportsQ);
  const residual = residualOf(isSameSum ? earlier?.residual : undefined, observed, site, tuning);
  const floor = residual && observeLoad(earlier?.floor, residual, nowMs, () => horizonMs(site, tuning));
  const loadKvar = residual ? ((floor && middleOf(floor)) ?? expectedLoad(residual)) : (earlier?.loadKvar ?? 0);

  const shareOf = shareOut(
    observed.filter((source) => source !== undefined),
    targetKvar - loadKvar,
  );
  const isNewTarget = Math.abs(targetKvar - (earlier?.targetKvar ?? Infinity)) > TOLERANCE * tuning.totalRatedKw;
  const pace = paceOf('Q', residual?.scatter, siteScaleKw(tuning), nowMs);
  const sources = observed.map((source) => {
    if (!source) return undefined;
    const shareKvar = shareOf(source);
    const kvar = askedFor(source, shareKvar);
    const isDue =
      isNewTarget || isWorthSending(Math.abs(kvar - source.asked.value), source.asked, source.estimate.asset, pace);
    return isDue ? recordAsked(source, kvar, shareKvar, nowMs, spanMs) : source;
  });
  const known = { ages: site.learned.ages, fittedAtMs: isSameSum ? earlier?.fittedAtMs : undefined };
  const { ages, fittedAtMs } =
    residual && residual !== earlier?.residual
      ? learnAges(known, residual, () => witnessesOf(observed, site, tuning))
      : known;
  return { sources, residual, floor, loadKvar, targetKvar, ages, fittedAtMs };
}

function witnessesOf(sources: ReactiveState['sources'], site: SiteEstimate, tuning: Tuning): Witness[] {
  return sources.flatMap((source) => {
    if (!source?.reportsQ) return [];
    const { estimate, given, response } = source;
    return [witnessOf(site, estimate.asset, given, estimate.response.delayMs ?? response.delayMs, tuning)];
  });
}

/** In the device's own kvar. */
export function commandKvar({ asked, estimate }: ReactiveSource): number {
  return clamp(asked.value / estimate.gain.value, -estimate.asset.ratedKvar, estimate.asset.ratedKvar);
}

function residualOf(
  earlier: Residual | undefined,
  sources: ReactiveState['sources'],
  site: SiteEstimate,
  tuning: Tuning,
): Residual | undefined {
  const { meter, learned } = site;
  if (meter.quality !== 'good' || meter.value.qKvar === undefined) return undefined;
  if (earlier && meter.sampledAtMs <= earlier.meter.sampledAtMs) return earlier;
  // Until its P has been timed, the answer of its Q bounds the age of its readings.
  const assets = site.assets.map((estimate, index) => {
    const response = sources[index]?.response;
    return response && estimate.response.delayMs === undefined ? { ...estimate, response } : estimate;
  });
  const inputs = {
    metered: meter.value.qKvar,
    sampledAtMs: meter.sampledAtMs,
    ratedKw: siteScaleKw(tuning),
    isCalm: true,
    ...pairing(
      { assets, learned, residual: site.residual },
      tuning,
      (index) => sources[index]?.given,
      (index, fromMs, toMs) => sources[index] && expectedKvar(sources[index], fromMs, toMs),
    ),
  };
  if (earlier) return observeResidual(earlier, inputs);
  return openResidual(
    inputs,
    { low: 0, high: 0 },
    { scatter: newScatter(inputs.ratedKw), refreshMs: learned.meterRefreshMs, isAlive: true },
  );
}

function askedFor(source: ReactiveSource, shareKvar: number): number {
  return clamp(shareKvar - (isStuck(source) ? 0 : source.offsetKvar), -source.rangeKvar, source.rangeKvar);
}

/** Everyone gets a fair share. Then those that can make up for those that are stuck or at their end. */
function shareOut(sources: readonly ReactiveSource[], neededKvar: number): (source: ReactiveSource) => number {
  const fraction = (kvar: number, among: readonly ReactiveSource[]): number =>
    clamp(kvar / sumOf(among, ({ rangeKvar }) => rangeKvar), -1, 1);
  const fair = fraction(neededKvar, sources);
  let leftKvar = neededKvar;
  const able = new Set(sources);
  for (const source of sources) {
    const askedKvar = askedFor(source, fair * source.rangeKvar);
    if (!isStuck(source) && Math.abs(askedKvar) < source.rangeKvar) continue;
    able.delete(source);
    leftKvar -= isStuck(source) ? source.given.samples.value : askedKvar + source.offsetKvar;
  }
  const raised = fraction(leftKvar, [...able]);
  return (source) => (able.has(source) ? raised : fair) * source.rangeKvar;
}
