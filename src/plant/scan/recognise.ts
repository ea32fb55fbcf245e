import type { Clock } from '../../../hal/clock.ts';
import { PLANT_BOUNDS } from '../../bounds/plant.ts';
import type { AssetSample, MeterSample, SensorSample } from '../../control/reading.ts';
import { causeOf } from '../../diagnostics/log.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import { type Device, WrongDevice } from '../driver.ts';
import { assetDriver, meterDriver, sensorDriver } from '../drivers.ts';
import type { OwnSettings } from '../own-settings.ts';
import type { Profiles } from '../profiles/catalogue.ts';
import { PointReader } from '../profiles/points.ts';
import type { Profile } from '../profiles/schema.ts';
import { assetSettings, meterSettings } from '../settings.ts';
import { Discovery, identityOf, type ModelPlace, placeOf } from '../sunspec/discovery.ts';
import { loadImages } from '../sunspec/images.ts';
import { BATTERY, DER_STORAGE, STORAGE } from '../sunspec/models.ts';
import { ratingsOf } from '../sunspec/ratings.ts';
import { positive } from '../sunspec/values.ts';
import { failedWith, insist, PASSING } from './insist.ts';

const NO_OWN_SETTINGS: OwnSettings = { loaded: Promise.resolve(), get: () => undefined, set: () => undefined };

interface Match {
  readonly profile: string;
  readonly description: string;
  /** SunSpec devices say what they are. Of the others, we only see registers with plausible values. */
  readonly certainty: 'stated' | 'guess';
  /** Why there are no live values. */
  readonly problem?: string;
}

export interface MeterFit extends Match {
  readonly role: 'meter';
  readonly values?: MeterSample;
}

export interface AssetFit extends Match {
  readonly role: 'asset';
  readonly values?: AssetSample;
  readonly category: 'solar' | 'storage';
  readonly ratedKw?: number;
  /** Why active power cannot be controlled. */
  readonly uncontrollable?: string;
  readonly ownLimiter?: string;
}

export interface SensorFit extends Match {
  readonly role: 'sensor';
  readonly values?: SensorSample;
}

export type Fit = MeterFit | AssetFit | SensorFit;

export const ROLES = ['meter', 'asset', 'sensor'] as const;
const AS_ROLE = { meter: asMeter, asset: asAsset, sensor: asSensor };

export interface Recognised {
  readonly address: string;
  readonly sunspec?: { readonly manufacturer?: string; readonly model?: string; readonly models: readonly number[] };
  /** For each role, the likeliest comes first. */
  readonly fits: readonly Fit[];
  /** Why each profile that was tried does not fit. */
  readonly misfits: readonly { readonly profile: string; readonly cause: string }[];
}

interface Subject {
  readonly clock: Clock;
  readonly unit: ModbusUnit;
  readonly address: string;
  readonly models: readonly ModelPlace[];
}

/** Runs the plant's own drivers, so what fits here also works in the site file. */
export async function recognise(
  clock: Clock,
  unit: ModbusUnit,
  address: string,
  profiles: Profiles,
): Promise<Recognised> {
  const bySunspec = [...profiles].filter(([, { sunspec }]) => sunspec);
  const byRegisters = [...profiles].filter(([, { sunspec }]) => !sunspec);
  const models = bySunspec.length > 0 ? await sunspecModels(clock, unit) : [];
  const subject = { clock, unit, address, models };
  const fits: Fit[] = [];
  const misfits: Recognised['misfits'][number][] = [];

  async function attempt(name: string, profile: Profile): Promise<void> {
    for (const role of profile.kind === 'both' ? ROLES : [profile.kind]) {
      // A make's own profile knows its quirks, and takes the place of plain SunSpec.
      if (profile.sunspec && fits.some((fit) => fit.role === role)) continue;
      try {
        if (profile.sunspec && models.length === 0) throw new WrongDevice('the device has no SunSpec models');
        fits.push(await insist<Fit>(clock, () => AS_ROLE[role](subject, name, profile)));
      } catch (error) {
        if (!meansMisfit(error)) throw error;
        misfits.push({ profile: name, cause: causeOf(error) });
      }
    }
  }

  const plainLast = bySunspec.toSorted(
    ([, a], [, b]) => Number(!a.sunspec_manufacturer) - Number(!b.sunspec_manufacturer),
  );
  for (const [name, profile] of plainLast) await attempt(name, profile);
  if (fits.length === 0) for (const [name, profile] of byRegisters) await attempt(name, profile);
  // A guess that gives values is better than one that does not.
  fits.sort((a, b) => Number(!a.values) - Number(!b.values));
  if (models.length === 0) return { address, fits, misfits };
  const identity = await insist(clock, () => identityOf(unit, models));
  return { address, sunspec: { ...identity, models: models.map(({ id }) => id) }, fits, misfits };
}

/** Some devices ignore a read of registers that they lack. */
function meansMisfit(error: unknown): boolean {
  return error instanceof WrongDevice || failedWith(error, ['refused', 'timeout', 'bad-reply']);
}

async function sunspecModels(clock: Clock, unit: ModbusUnit): Promise<readonly ModelPlace[]> {
  const discovery = new Discovery(unit);
  try {
    return await insist(clock, () => discovery.models(), [...PASSING, 'timeout']);
  } catch (error) {
    if (meansMisfit(error) || failedWith(error, PASSING)) return [];
    throw error;
  }
}

async function asMeter({ unit, address }: Subject, name: string, profile: Profile): Promise<MeterFit> {
  const settings = meterSettings.parse({ profile: name, modbus: address });
  const device = await meterDriver(unit, profile, settings, () => PLANT_BOUNDS.ratedKw).identify();
  return { role: 'meter', ...matchOf(name, profile), ...(await sampleOf(device)) };
}

async function asSensor({ unit }: Subject, name: string, profile: Profile): Promise<SensorFit> {
  const device = await sensorDriver(unit, profile).identify();
  return { role: 'sensor', ...matchOf(name, profile), ...(await sampleOf(device)) };
}

async function asAsset(subject: Subject, name: string, profile: Profile): Promise<AssetFit> {
  const { clock, unit, address, models } = subject;
  const stores = profile.sunspec
    ? !profile.sunspec.measure_only && [STORAGE, BATTERY, DER_STORAGE].some((model) => placeOf(models, model))
    : profile.read.soc_percent !== undefined;
  const category = stores ? 'storage' : 'solar';
  const settings = assetSettings.parse({
    name: 'scan',
    category,
    rated_kw: PLANT_BOUNDS.ratedKw,
    profile: name,
    modbus: address,
  });
  const device = await assetDriver(unit, profile, settings, clock, NO_OWN_SETTINGS).identify();
  const sample = await sampleOf(device);
  const { uncontrollable, ownLimiter } = device.troubles();
  const ratedKw = await ratingOf(subject, profile, stores);
  return { role: 'asset', ...matchOf(name, profile), ...sample, category, ratedKw, uncontrollable, ownLimiter };
}

function matchOf(name: string, { manufacturer, model, sunspec, kind }: Profile): Match {
  const description = kind === 'both' ? model : `${manufacturer} ${model}`;
  return { profile: name, description, certainty: sunspec ? 'stated' : 'guess' };
}

async function sampleOf<Sample>(device: Device<Sample>): Promise<{ values: Sample } | { problem: string }> {
  try {
    return { values: await device.read() };
  } catch (error) {
    if (failedWith(error, PASSING)) throw error;
    return { problem: causeOf(error) };
  }
}

async function ratingOf(
  { clock, unit, models }: Subject,
  profile: Profile,
  storage: boolean,
): Promise<number | undefined> {
  const { max_kw: statedKw } = await new PointReader(unit, profile, { max_kw: profile.rating.max_kw }).read();
  const images = await loadImages(unit, clock, profile.sunspec ? models : [], { controls: false, storage });
  const { storageKw, maxKw } = ratingsOf(images, 0);
  const ratedKw = positive(statedKw) ?? storageKw ?? positive(maxKw);
  return ratedKw !== undefined && ratedKw <= PLANT_BOUNDS.ratedKw ? ratedKw : undefined;
}
