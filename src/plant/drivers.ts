import type { Clock } from '../../hal/clock.ts';
import { quote } from '../config/problem.ts';
import type { ModbusUnit } from '../protocols/modbus/master/unit.ts';
import {
  type AssetDriver,
  type Driver,
  type Identity,
  type MeterDriver,
  type SensorDriver,
  WrongDevice,
} from './driver.ts';
import type { OwnSettings } from './own-settings.ts';
import { ProfileAsset } from './profiles/asset.ts';
import { FlashWear } from './profiles/flash-wear.ts';
import { profileMeter } from './profiles/meter.ts';
import { checkIdentity } from './profiles/points.ts';
import type { Profile } from './profiles/schema.ts';
import { profileSensor } from './profiles/sensor.ts';
import type { AssetSettings, MeterSettings } from './settings.ts';
import { sunspecAsset } from './sunspec/asset.ts';
import { sunspecMeter } from './sunspec/meter.ts';
import { sunspecSensor } from './sunspec/sensor.ts';

// A driver's `identify` only reads, and rejects with WrongDevice when the device does not fit the profile.

export interface Pace {
  readonly connectDelayMs: number;
  readonly requestGapMs: number;
  readonly maxWords: number;
}

/** What the line to a device must respect. */
export function paceOf({ link }: Profile): Pace {
  return { connectDelayMs: link.connect_delay_ms, requestGapMs: link.request_gap_ms, maxWords: link.max_words };
}

export function meterDriver(
  unit: ModbusUnit,
  profile: Profile,
  settings: MeterSettings,
  maxKw: () => number,
): MeterDriver {
  const sunspec = profile.sunspec && sunspecMeter(unit, settings, maxKw);
  return {
    identify: async () => (await recognise(unit, profile, sunspec)) ?? profileMeter(unit, profile, settings, maxKw),
  };
}

export function sensorDriver(unit: ModbusUnit, profile: Profile): SensorDriver {
  const sunspec = profile.sunspec && sunspecSensor(unit);
  return { identify: async () => (await recognise(unit, profile, sunspec)) ?? profileSensor(unit, profile) };
}

export function assetDriver(
  unit: ModbusUnit,
  profile: Profile,
  settings: AssetSettings,
  clock: Clock,
  own: OwnSettings,
): AssetDriver {
  const sunspec = profile.sunspec && sunspecAsset(unit, settings, clock, own, profile.sunspec);
  const wear = new FlashWear(clock, profile.write);
  return {
    async identify() {
      const found = await recognise(unit, profile, sunspec);
      if (found && !profile.sunspec?.measure_only) return found;
      const asset = new ProfileAsset({ unit, profile, clock, wear }, settings, own, found);
      await asset.prepare();
      return asset;
    },
  };
}

/** Makes all the checks of a profile. Gives the SunSpec device, if the profile has one. */
async function recognise<Found extends { readonly identity: Identity }>(
  unit: ModbusUnit,
  profile: Profile,
  sunspec: Driver<Found> | undefined,
): Promise<Found | undefined> {
  await checkIdentity(unit, profile);
  const found = await sunspec?.identify();
  const expected = profile.sunspec_manufacturer;
  const make = found?.identity.manufacturer ?? '';
  if (expected !== undefined && !make.toLowerCase().startsWith(expected.toLowerCase())) {
    throw new WrongDevice(`the device names its make as ${quote(make)}, not ${expected}`);
  }
  return found;
}
