import { grantWishes, WISH } from './allocation/ems-limits.ts';
import type { Cap } from './allocation/situation.ts';
import { bandOf, causeOf, conditionOf } from './asset-report.ts';
import { estimateAvailable } from './available/available-power.ts';
import { sunHeight } from './available/sun.ts';
import type { Constraint, Direction, Origin } from './constraint.ts';
import { contractConstraints } from './contract.ts';
import { tightest, type Envelope } from './envelope.ts';
import { flowKw, leadingDirection } from './estimator/asset-estimate.ts';
import { dataAgeOf, horizonMs, observeSite, type SiteEstimate } from './estimator/estimator.ts';
import { followLoad, forecast } from './estimator/forecast.ts';
import { chooseFallbacks, fallbackKw } from './fallback.ts';
import { followFrequency } from './frequency.ts';
import { invariant } from './invariant.ts';
import { limitAssets } from './limit-assets.ts';
import { rampLimits, type RampedLimits } from './ramped-limit.ts';
import { sumOf } from './range.ts';
import { followLocalCurves } from './reactive/local-curve.ts';
import { commandKvar, regulateReactive, type ReactiveState } from './reactive/reactive-power.ts';
import { activeRoomKw } from './reactive/reactive-source.ts';
import { valueOf, type PlantReadings } from './reading.ts';
import { canConsume, canProduce } from './site.ts';
import type { AssetSnapshot, Snapshot } from './snapshot.ts';
import { retuned, type ControlState } from './state.ts';
import type { Tuning } from './tuning.ts';
import type { Wishes } from './wish.ts';

export { INITIAL_STATE, type ControlState } from './state.ts';

export interface ControlInputs extends PlantReadings {
  readonly nowMs: number;
  /** Only tells where the sun stands. */
  readonly wallMs: number;
  /** Then silent solar counts for its rating at night too. */
  readonly isClockInDoubt?: boolean;
  readonly constraints: readonly Constraint[];
  readonly wishes: Wishes;
  readonly probe?: Probe;
  /** Koppel is about to stop: the plant is taken to limits that hold with nobody watching. */
  readonly stopping?: boolean;
}

/** What a commissioning test asks of single assets, by name. It loosens no limit, and yields to an operator's Q. */
export interface Probe {
  readonly capsKw?: ReadonlyMap<string, number>;
  readonly kvar?: ReadonlyMap<string, number>;
}

export interface Decision extends Pick<Snapshot, 'meter' | 'assets' | 'envelope'> {
  /** Storage still holds a limit for assets that are on their way down. A stop waits for this to end. */
  readonly handingOver: boolean;
  /** The period of an oscillation that was found and damped within the last hour. */
  readonly oscillationMs?: number;
}

const OSCILLATION_REPORTED_MS = 3_600_000;
/** Q(U) follows a voltage that is smoothed over at least this many times the loop's delay. */
const VOLTAGE_SMOOTHING = 3;

/** One cycle's decision. Pure: the same state and inputs always give the same result. */
export function decide(earlier: ControlState, inputs: ControlInputs, tuning: Tuning): [ControlState, Decision] {
  const { nowMs, wallMs, stopping = false } = inputs;
  const state = retuned(earlier, tuning, nowMs);
  const elapsedMs = nowMs - (state.atMs ?? nowMs);

  const frequency = followFrequency(state.frequency, valueOf(inputs.meter)?.frequencyHz, state.site.assets, nowMs);
  const isDisturbed = frequency !== undefined;
  const [course, site] = followLoad(state.course, observeSite(state.site, inputs, tuning, isDisturbed), nowMs, tuning);
  const [potentials, available] = estimateAvailable(state.potentials, site.assets, {
    nowMs,
    wallMs,
    sensors: inputs.sensors,
    isDisturbed,
  });
  const meter = valueOf(site.meter);

  const asked = tightest(inputs.constraints);
  const local =
    tuning.localCurves &&
    followLocalCurves(state.local, tuning.localCurves, meter, elapsedMs, VOLTAGE_SMOOTHING * horizonMs(site, tuning));
  const netQ = asked.netQ ?? local?.target;
  const targetKvar = reachableKvar(netQ?.kvar ?? 0, tuning);
  const contract = contractConstraints(tuning, Math.max(Math.abs(meter?.qKvar ?? 0), Math.abs(targetKvar)));
  const envelope = { ...tightest(contract.concat(inputs.constraints)), netQ };
  const limits = {
    production: rampLimits(state.limits?.production, envelope, 'production', elapsedMs, tuning),
    consumption: rampLimits(state.limits?.consumption, envelope, 'consumption', elapsedMs, tuning),
  };

  const reactive = netQ && regulateReactive(state.reactive, site, targetKvar, nowMs, tuning);
  const caps = capsOf(inputs, { site, course, reactive }, asked.netQ, limits.consumption, tuning);
  const sun = inputs.isClockInDoubt ? undefined : sunHeight(wallMs);
  const terms = {
    nowMs,
    tuning,
    site,
    stopping,
    available,
    sun,
    course,
    frequency,
    limits,
    caps,
    forbidsAbsorbing: envelope.forbidsAbsorbing,
  };
  const { assets: estimates, allotments, switches } = limitAssets(state, terms);
  const told = {
    ...site,
    assets: estimates,
    learned: reactive ? { ...site.learned, ages: reactive.ages } : site.learned,
  };
  const fallbacks = chooseFallbacks(state.fallbacks, asked, told, tuning);

  const assets = estimates.map((estimate, index): AssetSnapshot => {
    const { asset, reading } = estimate;
    const source = reactive?.sources[index];
    const qKvar = (asked.netQ ? undefined : inputs.probe?.kvar?.get(asset.name)) ?? (source && commandKvar(source));
    const { minKw, maxKw } = bandOf(estimate);
    const { state: assetState, overrunKw, learned } = conditionOf(estimate, dataAgeOf(site, asset, tuning));
    const availability = available[index];
    return {
      asset,
      state: assetState,
      learned,
      reading,
      command: { minKw, maxKw, qKvar, fallbackKw: fallbackKw(estimate, fallbacks) },
      heldBy: causeOf(estimate, allotments[leadingDirection(estimate)][index], state.causes[index]),
      overrunKw,
      availableKw: availability?.kw,
      availability: availability && { basis: availability.basis, quality: availability.quality },
    };
  });
  for (const asset of assets) checkCommand(asset, envelope);

  const found = course.oscillation?.found;
  const productionCaps = allotments.production.map(
    (allotment) => allotment && { kw: allotment.kw, origin: allotment.origin },
  );
  const causes = assets.map(({ heldBy }) => heldBy);
  return [
    {
      atMs: nowMs,
      tuning,
      site: told,
      course,
      limits,
      frequency,
      local,
      reactive,
      fallbacks,
      potentials,
      switches,
      caps: productionCaps,
      causes,
    },
    {
      meter: site.meter,
      assets,
      envelope,
      handingOver: [...allotments.production, ...allotments.consumption].some(
        (allotment) => allotment?.isHandingOver === true,
      ),
      oscillationMs: found && nowMs - found.atMs < OSCILLATION_REPORTED_MS ? 2 * found.halfPeriodMs : undefined,
    },
  ];
}

/** A target beyond the contracted kVA is held to it. */
function reachableKvar(kvar: number, { capacityKva = Infinity }: Tuning): number {
  return Math.sign(kvar) * Math.min(Math.abs(kvar), capacityKva);
}

/** The limits on single assets: the EMS's, a probe's, and the P that gives way to an operator's Q. */
function capsOf(
  { wishes, probe }: ControlInputs,
  { site, course, reactive }: { site: SiteEstimate; course: ControlState['course']; reactive?: ReactiveState },
  operatorQ: Origin | undefined,
  offtake: RampedLimits,
  tuning: Tuning,
): Record<Direction, Map<string, Cap>> {
  const wished = grantWishes(wishes, site.assets, () => {
    const loadsKw = sumOf(site.assets, (estimate) =>
      canProduce(estimate.asset) ? 0 : flowKw(estimate, 'consumption'),
    );
    return (
      (forecast(site, course, 'consumption')?.plannedKw ?? tuning.peakLoadKw) +
      loadsKw +
      tuning.marginKw -
      offtake.net.kw
    );
  });
  const caps = { production: new Map<string, Cap>(), consumption: new Map<string, Cap>() };
  const lower = (direction: Direction, name: string, kw: number, origin?: Origin): void => {
    if (kw < (caps[direction].get(name)?.kw ?? Infinity)) caps[direction].set(name, { kw, origin });
  };
  for (const direction of ['production', 'consumption'] as const) {
    for (const [name, kw] of wished[direction]) lower(direction, name, kw, WISH);
    for (const source of operatorQ ? (reactive?.sources ?? []) : []) {
      if (source) lower(direction, source.estimate.asset.name, activeRoomKw(source), operatorQ);
    }
  }
  for (const { asset, gain } of probe?.capsKw ? site.assets : []) {
    // A probe tests the device's own scale, so it reaches the device as it is.
    if (!canConsume(asset)) lower('production', asset.name, gain.value * (probe?.capsKw?.get(asset.name) ?? Infinity));
  }
  return caps;
}

function checkCommand({ asset, command: { minKw, maxKw, qKvar = 0 } }: AssetSnapshot, { stops }: Envelope): void {
  invariant(Number.isFinite(minKw + maxKw + qKvar) && minKw <= maxKw, 'a command is a band of finite numbers');
  invariant(
    minKw >= 0 || (canProduce(asset) && !stops.production),
    'only a producer outside an emergency stop may produce',
  );
  invariant(
    maxKw <= 0 || (canConsume(asset) && !stops.consumption),
    'only a consumer outside an emergency stop may consume',
  );
}
