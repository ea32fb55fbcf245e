import type { Origin } from '../../control/constraint.ts';
import type { Bound } from '../../control/envelope.ts';
import { valueOf } from '../../control/reading.ts';
import { rounded } from '../../control/rounding.ts';
import { canProduce, type Category } from '../../control/site.ts';
import type { AssetSnapshot, CurtailedEnergy, Estimate, Snapshot } from '../../control/snapshot.ts';
import { estimateOf, estimateOfEnergy, estimateOfPower } from '../curtailment.ts';

// These names are the keys of the `state` message. Null is missing.

const DECIMALS = 3;

export interface Limit extends Origin {
  readonly value: number;
}

/** In the order of their registers: only ever add at the end. */
export const LIMITS = [
  'max_export_kw',
  'max_import_kw',
  'max_production_kw',
  'max_consumption_kw',
  'q_target_kvar',
  'stop_production',
  'stop_consumption',
] as const;

export const METER_VALUES = ['p_kw', 'q_kvar', 'voltage_v', 'frequency_hz'] as const;

export const ASSET_VALUES = [
  'rated_kw',
  'p_kw',
  'q_kvar',
  'available_kw',
  'soc_percent',
  'max_charge_kw',
  'max_discharge_kw',
  'command_min_kw',
  'command_max_kw',
] as const;

type Values<Keys extends readonly string[]> = Readonly<Record<Keys[number], number | null>>;

/** What `available_kw` rests on. */
export interface Availability {
  readonly available_quality: Estimate['quality'] | null;
  readonly available_basis: Estimate['basis'] | null;
}

/** With the quality and basis of its sum. */
export interface Curtailed extends CurtailedEnergy {
  readonly quality: Estimate['quality'] | null;
  readonly basis: Estimate['basis'] | null;
}

export interface AssetState extends Values<typeof ASSET_VALUES>, Availability {
  readonly state: AssetSnapshot['state'];
  readonly category: Category;
  readonly online: boolean;
  readonly held_by: Origin | null;
}

/** What the EMS can read, by either transport. */
export interface SiteState extends Availability {
  readonly time: string;
  readonly clock_synchronised: boolean;
  readonly meter: Values<typeof METER_VALUES>;
  readonly available_kw: number | null;
  readonly limits: Readonly<Record<(typeof LIMITS)[number], Limit | null>>;
  readonly curtailed: readonly Curtailed[];
  readonly assets: Readonly<Record<string, AssetState>>;
}

export function siteStateOf(snapshot: Snapshot): SiteState {
  const { netP, assetP, netQ, stops } = snapshot.envelope;
  const meter = valueOf(snapshot.meter);
  const generators = snapshot.assets.filter(({ asset }) => canProduce(asset) && asset.category !== 'storage');
  const availableKw = shown(generators.reduce((sum, each) => sum + (each.availableKw ?? NaN), 0));
  return {
    time: new Date(snapshot.wallMs).toISOString(),
    clock_synchronised: snapshot.clockSynchronised,
    meter: {
      p_kw: shown(meter?.pKw),
      q_kvar: shown(meter?.qKvar),
      voltage_v: shown(meter?.voltageV),
      frequency_hz: shown(meter?.frequencyHz),
    },
    available_kw: availableKw,
    ...availabilityOf(availableKw === null ? undefined : estimateOfPower(generators)),
    limits: {
      max_export_kw: boundOf(netP.min, -1),
      max_import_kw: boundOf(netP.max, 1),
      max_production_kw: boundOf(assetP.min, -1),
      max_consumption_kw: boundOf(assetP.max, 1),
      q_target_kvar: limitOf(netQ?.kvar, netQ),
      stop_production: limitOf(1, stops.production),
      stop_consumption: limitOf(1, stops.consumption),
    },
    curtailed: snapshot.curtailed.map(curtailedOf),
    assets: Object.fromEntries(snapshot.assets.map((each) => [each.asset.name, assetStateOf(each)])),
  };
}

function availabilityOf(estimate: Estimate | undefined): Availability {
  return { available_quality: estimate?.quality ?? null, available_basis: estimate?.basis ?? null };
}

function curtailedOf({ source, reason, kwh, parts }: CurtailedEnergy): Curtailed {
  const { quality = null, basis = null } = estimateOfEnergy(parts) ?? {};
  const shownParts = parts.map((part) => ({ ...part, kwh: rounded(part.kwh, DECIMALS) }));
  return { source, reason, kwh: rounded(kwh, DECIMALS), quality, basis, parts: shownParts };
}

function assetStateOf(snapshot: AssetSnapshot): AssetState {
  const { asset, state, reading, command, heldBy, availableKw } = snapshot;
  const sample = valueOf(reading);
  return {
    category: asset.category,
    online: sample !== undefined,
    state,
    rated_kw: asset.ratedKw,
    p_kw: shown(sample?.pKw),
    q_kvar: shown(sample?.qKvar),
    available_kw: shown(availableKw),
    ...availabilityOf(estimateOf(snapshot)),
    soc_percent: shown(sample?.socPercent),
    max_charge_kw: shown(sample?.maxChargeKw),
    max_discharge_kw: shown(sample?.maxDischargeKw),
    command_min_kw: shown(command.minKw),
    command_max_kw: shown(command.maxKw),
    held_by: heldBy ? { source: heldBy.source, reason: heldBy.reason } : null,
  };
}

function boundOf(bound: Bound | undefined, sign: 1 | -1): Limit | null {
  return limitOf(bound && sign * bound.kw, bound);
}

function limitOf(value: number | undefined, origin: Origin | undefined): Limit | null {
  return origin && value !== undefined
    ? { value: rounded(value, DECIMALS), source: origin.source, reason: origin.reason }
    : null;
}

export function shown(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? rounded(value, DECIMALS) : null;
}
