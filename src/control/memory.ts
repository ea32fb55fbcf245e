// What the controller keeps across a restart. Times are stored as ages, since the monotonic clock starts anew.
import type { Potential } from './available/available-power.ts';
import type { Direction } from './constraint.ts';
import { newEstimate, type AssetEstimate } from './estimator/asset-estimate.ts';
import type { DataAge } from './estimator/data-age.ts';
import { ageKeyOf, dataAgeOf } from './estimator/estimator.ts';
import type { Response } from './estimator/response.ts';
import { signalFrom } from './estimator/signal.ts';
import type { RampedLimits } from './ramped-limit.ts';
import type { Range } from './range.ts';
import { INITIAL_STATE, placesAmong, type ControlState } from './state.ts';
import { DAY_MS } from './time.ts';
import type { AssetTuning, Tuning } from './tuning.ts';

/** What changes with the limits. */
export interface RampMemory {
  readonly limits?: Readonly<Record<Direction, RampedLimits>>;
  /** The assets with a minimum power that Koppel has stopped. */
  readonly stopped: readonly {
    readonly name: string;
    readonly forMs: number;
    readonly dwellMs: number;
    readonly limitsKw: number;
  }[];
  /** The meter that the rest, and every data age, was learned with. */
  readonly meterDevice?: string;
  readonly slackMs: number;
  readonly meterRefreshMs?: number;
  readonly meterDelayMs?: number;
}

/** What was learned of one asset. */
export interface AssetMemory
  extends Pick<AssetTuning, 'name' | 'category' | 'device' | 'ratedKw'>, Pick<Response, 'delayMs' | 'ramp'> {
  readonly refreshMs: number;
  readonly age?: DataAge;
  readonly gain: Range & { readonly value: number };
  readonly storageKwh?: number;
  readonly potential?: Pick<Potential, 'relations' | 'last'>;
}

/** Longer than any time off. */
const LONG_AGO_MS = 7 * DAY_MS;

export function rememberRamps({ site, limits, switches, tuning, atMs = 0 }: ControlState): RampMemory {
  const stopped = site.assets.flatMap(({ asset: { name } }, index) => {
    const off = switches[index];
    return off?.state === 'off'
      ? [{ name, forMs: Math.min(atMs - off.sinceMs, LONG_AGO_MS), dwellMs: off.dwellMs, limitsKw: off.limitsKw }]
      : [];
  });
  return {
    limits,
    stopped,
    meterDevice: tuning?.meterDevice,
    slackMs: site.learned.slackMs,
    meterRefreshMs: site.learned.meterRefreshMs,
    meterDelayMs: site.learned.meterResponse.delayMs,
  };
}

export function rememberAssets({ site, potentials, tuning }: ControlState): AssetMemory[] {
  return site.assets.map(({ asset, response, power, gain, storageSize }, index) => {
    const potential = potentials[index];
    return {
      name: asset.name,
      category: asset.category,
      device: asset.device,
      ratedKw: asset.ratedKw,
      delayMs: response.delayMs,
      ramp: response.ramp,
      refreshMs: power.refreshMs,
      age: tuning && dataAgeOf(site, asset, tuning),
      gain: { value: gain.value, low: gain.low, high: gain.high },
      storageKwh: storageSize?.kwh,
      potential: potential && { relations: potential.relations, last: potential.last },
    };
  });
}

/** `downMs` counts for the time off of a stopped asset. A release ramp goes on from where it stood. */
export function recall(
  ramps: RampMemory | undefined,
  assets: readonly AssetMemory[],
  tuning: Tuning,
  { nowMs, downMs }: { nowMs: number; downMs: number },
): ControlState {
  const stored = placesAmong(assets, tuning.assets).map((place) => assets[place]);
  const ofSameDevice = tuning.assets.map(({ device }, index) =>
    stored[index]?.device === device ? stored[index] : undefined,
  );
  const ages = tuning.assets.flatMap((asset, index) => {
    const age = ofSameDevice[index]?.age;
    return age ? [[ageKeyOf(asset, tuning), { age, steps: 0 }] as const] : [];
  });
  const stopped = new Map(ramps?.stopped.map((off) => [off.name, off]));
  return {
    ...INITIAL_STATE,
    tuning,
    limits: ramps?.limits,
    site: {
      assets: tuning.assets.map((asset, index) => estimateFrom(ofSameDevice[index], asset, nowMs)),
      meter: { quality: 'awaited' },
      learned:
        ramps?.meterDevice === tuning.meterDevice
          ? {
              ages: new Map(ages),
              slackMs: ramps.slackMs,
              meterRefreshMs: ramps.meterRefreshMs,
              meterResponse: { delayMs: ramps.meterDelayMs },
            }
          : INITIAL_STATE.site.learned,
    },
    potentials: stored.map((asset) => asset?.potential),
    switches: tuning.assets.map(({ name }, index) => {
      const off = stopped.get(name) ?? stopped.get(stored[index]?.name ?? name);
      return off && { state: 'off', sinceMs: nowMs - downMs - off.forMs, dwellMs: off.dwellMs, limitsKw: off.limitsKw };
    }),
  };
}

function estimateFrom(memory: AssetMemory | undefined, asset: AssetTuning, nowMs: number): AssetEstimate {
  const fresh = newEstimate(asset, nowMs);
  if (!memory) return fresh;
  return {
    ...fresh,
    power: signalFrom(0, nowMs, memory.refreshMs),
    response: { delayMs: memory.delayMs, ramp: memory.ramp },
    gain: memory.ratedKw === asset.ratedKw ? memory.gain : fresh.gain,
    storageSize: { kwh: memory.storageKwh },
  };
}

/** True when a crash would now lose something that matters within seconds: a limit that has changed, or an asset that was stopped or started. */
export function differsInKind(a: ControlState, b: ControlState): boolean {
  const differ = (x?: RampedLimits, y?: RampedLimits): boolean =>
    (['net', 'flexible'] as const).some(
      (key) =>
        x?.[key]?.source !== y?.[key]?.source || (x?.[key]?.source !== 'contract' && x?.[key]?.kw !== y?.[key]?.kw),
    ) || x?.stop?.fraction !== y?.stop?.fraction;
  return (
    differ(a.limits?.production, b.limits?.production) ||
    differ(a.limits?.consumption, b.limits?.consumption) ||
    a.site.learned.slackMs !== b.site.learned.slackMs ||
    a.switches.some((state, index) => (state?.state === 'off') !== (b.switches[index]?.state === 'off'))
  );
}
