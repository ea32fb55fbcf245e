import type { Cap } from './allocation/situation.ts';
import type { Switch } from './allocation/switching.ts';
import type { Potential } from './available/available-power.ts';
import type { Direction, Origin } from './constraint.ts';
import { newEstimate, type AssetEstimate } from './estimator/asset-estimate.ts';
import { ageKeyOf, type SiteEstimate } from './estimator/estimator.ts';
import type { LoadCourse } from './estimator/forecast.ts';
import { knownGain, UNKNOWN_GAIN } from './estimator/gain.ts';
import type { Fallbacks } from './fallback.ts';
import type { FrequencyEvent } from './frequency.ts';
import type { RampedLimits } from './ramped-limit.ts';
import type { LocalState } from './reactive/local-curve.ts';
import type { ReactiveState } from './reactive/reactive-power.ts';
import type { AssetTuning, Tuning } from './tuning.ts';

/** All that one cycle hands to the next. Lists go by asset. */
export interface ControlState {
  readonly atMs?: number;
  /** The settings that the lists follow. */
  readonly tuning?: Tuning;
  readonly site: SiteEstimate;
  readonly course: LoadCourse;
  readonly limits?: Readonly<Record<Direction, RampedLimits>>;
  readonly frequency?: FrequencyEvent;
  readonly local?: LocalState;
  readonly reactive?: ReactiveState;
  readonly fallbacks?: Fallbacks;
  readonly potentials: readonly (Potential | undefined)[];
  readonly switches: readonly (Switch | undefined)[];
  /** The last allotments of production. */
  readonly caps: readonly (Cap | undefined)[];
  /** What held each asset back in the last cycle. */
  readonly causes: readonly (Origin | undefined)[];
}

export const INITIAL_STATE: ControlState = {
  site: { assets: [], meter: { quality: 'awaited' }, learned: { ages: new Map(), slackMs: 0, meterResponse: {} } },
  course: {},
  potentials: [],
  switches: [],
  caps: [],
  causes: [],
};

type Identity = Pick<AssetTuning, 'name' | 'category' | 'device'>;

/** For each asset, its place among the earlier ones, or -1. It may have changed its name or its address, but not both. */
export function placesAmong(earlier: readonly Identity[], assets: readonly Identity[]): number[] {
  const taken = new Set<number>();
  const places = assets.map(() => -1);
  for (const keys of [['name', 'device'], ['device'], ['name']] as const) {
    const keyOf = (asset: Identity): string => JSON.stringify([asset.category, ...keys.map((key) => asset[key])]);
    const byKey = new Map(
      earlier.flatMap((asset, place) => (taken.has(place) ? [] : [[keyOf(asset), place] as const])),
    );
    assets.forEach((asset, index) => {
      const place = places[index] === -1 ? byKey.get(keyOf(asset)) : undefined;
      if (place === undefined || taken.has(place)) return;
      taken.add(place);
      places[index] = place;
    });
  }
  return places;
}

/** Carries the state over to other settings. An asset that is still there goes on as it was. */
export function retuned(state: ControlState, tuning: Tuning, nowMs: number): ControlState {
  if (state.tuning === tuning) return state;
  const { site, reactive, frequency, tuning: before = tuning } = state;
  const places = placesAmong(
    site.assets.map(({ asset }) => asset),
    tuning.assets,
  );
  const moved = <Item>(items: readonly Item[]): (Item | undefined)[] => places.map((place) => items[place]);
  const earlier = moved(site.assets);
  const assets = tuning.assets.map((asset, index) => carriedOver(earlier[index], asset, nowMs));

  const ages = new Map(
    tuning.assets.flatMap((asset, index) => {
      const was = earlier[index]?.asset;
      const fit = was?.device === asset.device ? site.learned.ages.get(ageKeyOf(was, before)) : undefined;
      return fit ? [[ageKeyOf(asset, tuning), fit] as const] : [];
    }),
  );
  // An asset that has left is now part of the residual load.
  const hasAll = places.filter((place) => place >= 0).length === site.assets.length;
  const ceilings = tuning.assets.flatMap(({ name }, index) => {
    const kw = frequency?.ceilingsKw.get(earlier[index]?.asset.name ?? name);
    return kw === undefined ? [] : [[name, kw] as const];
  });
  return {
    ...state,
    tuning,
    site: {
      ...site,
      assets,
      residual: hasAll ? site.residual : undefined,
      learned: tuning.meterDevice === before.meterDevice ? { ...site.learned, ages } : INITIAL_STATE.site.learned,
    },
    course: hasAll ? state.course : {},
    frequency: frequency && { ...frequency, ceilingsKw: new Map(ceilings) },
    reactive: reactive && {
      ...reactive,
      sources: moved(reactive.sources),
      residual: hasAll ? reactive.residual : undefined,
    },
    potentials: moved(state.potentials),
    switches: moved(state.switches),
    caps: moved(state.caps),
    causes: moved(state.causes),
  };
}

function carriedOver(estimate: AssetEstimate | undefined, asset: AssetTuning, nowMs: number): AssetEstimate {
  if (!estimate) return newEstimate(asset, nowMs);
  const was = estimate.asset;
  if (was.device !== asset.device)
    return { ...newEstimate(asset, nowMs), power: estimate.power, commands: estimate.commands };
  if (was.ratedKw === asset.ratedKw) return { ...estimate, asset };
  return { ...estimate, asset, gain: estimate.statedKw === undefined ? UNKNOWN_GAIN : knownGain(1) };
}
