import type { AssetCommand } from './command.ts';
import type { Origin } from './constraint.ts';
import type { Envelope } from './envelope.ts';
import type { AssetSample, MeterSample, Reading } from './reading.ts';
import type { AssetRating } from './site.ts';

export type AssetState = 'unknown' | 'free' | 'limited' | 'ramping' | 'not-following' | 'off';

/** What a figure of available power rests on. */
export const BASES = ['own-output', 'device', 'sensor', 'peers', 'last-output'] as const;
export type Basis = (typeof BASES)[number];
/** From best to worst. */
export const QUALITIES = ['measured', 'referenced', 'rough'] as const;
export type Quality = (typeof QUALITIES)[number];

/** What the estimator has learned of a device. Each figure is absent until it has been seen. */
export interface LearnedResponse {
  /** From a command to the first reading that shows it. */
  readonly delayMs?: number;
  /** Absent also for a device that has no ramp. */
  readonly rampKwPerS?: number;
  /** How much older its readings are than the meter's. Negative when the meter's are older. */
  readonly dataAgeMs?: number;
}

export interface AssetSnapshot {
  readonly asset: AssetRating;
  readonly state: AssetState;
  readonly learned: LearnedResponse;
  readonly reading: Reading<AssetSample>;
  readonly command: AssetCommand;
  /** The constraint that holds this asset back now, if one does. */
  readonly heldBy?: Origin;
  /** How far it stays beyond its limit after having had the time to follow. */
  readonly overrunKw: number;
  /** What a generator could produce without our limit: its own power, or an estimate while it is held back. */
  readonly availableKw?: number;
  /** Present with `availableKw`. */
  readonly availability?: { readonly basis: Basis; readonly quality: Quality };
}

/** What a reported figure rests on. The basis is unknown for one that was stored without it. */
export interface Estimate {
  readonly basis: Basis | 'unknown';
  readonly quality: Quality;
}

export interface EnergyPart extends Estimate {
  readonly kwh: number;
}

/** The energy that generators were kept from producing by one source for one reason, since the first start. */
export interface CurtailedEnergy extends Origin {
  readonly kwh: number;
  /** They add up to `kwh`. */
  readonly parts: readonly EnergyPart[];
}

export interface ServiceDelivery {
  readonly active: boolean;
  readonly suppliedKw: number;
}

/** What a balancing provider says of one delivery point. */
export interface ProviderValues {
  readonly baselineKw?: number;
  readonly afrr: ServiceDelivery;
  readonly fcr: ServiceDelivery;
}

/** What one cycle saw and decided. It never changes afterwards. */
export interface Snapshot {
  readonly monotonicMs: number;
  readonly wallMs: number;
  readonly clockSynchronised: boolean;
  readonly meter: Reading<MeterSample>;
  /** The further meters, by name. Control does not use them. */
  readonly meters: ReadonlyMap<string, Reading<MeterSample>>;
  /** By EAN, for the delivery points whose provider is alive. */
  readonly balancing: ReadonlyMap<string, ProviderValues>;
  readonly assets: readonly AssetSnapshot[];
  readonly envelope: Envelope;
  readonly curtailed: readonly CurtailedEnergy[];
}
