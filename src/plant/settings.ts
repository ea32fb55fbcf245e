import * as z from 'zod';
import { PLANT_BOUNDS } from '../bounds/plant.ts';
import { CATEGORIES } from '../control/site.ts';
import { modbusAddress } from './modbus-address.ts';
import { isProfilePath, PROFILE_NAMES } from './profiles/built-in.ts';

const deviceKeys = {
  profile: z
    .string()
    .refine(
      (text) => isProfilePath(text) || PROFILE_NAMES.includes(text.toLowerCase()),
      `a built-in profile (${PROFILE_NAMES.join(', ')}) or the path of a profile file, such as my-device.yaml`,
    )
    .describe('The register map that the device follows: a built-in name, or the path of your own profile file.'),
  modbus: modbusAddress.describe(
    'Where the device is: tcp://host:port/unit (port 502 when left out), or rtu://serial-port/unit.',
  ),
  poll_ms: z
    .int()
    .min(PLANT_BOUNDS.minPollMs)
    .max(PLANT_BOUNDS.maxPollMs)
    .default(200)
    .describe('Time between two readings, in milliseconds.'),
  timeout_ms: z
    .int()
    .min(PLANT_BOUNDS.minPollMs)
    .max(PLANT_BOUNDS.maxTimeoutMs)
    .default(1000)
    .describe('Time that the device gets to answer one request, in milliseconds. It grows for a slower device.'),
};

export const meterSettings = z.strictObject({
  ...deviceKeys,
  invert: z
    .boolean()
    .default(false)
    .describe('True for a meter that reads active and reactive power positive on export.'),
  invert_q: z
    .boolean()
    .default(false)
    .describe('Turns the sign of reactive power alone. It applies on top of `invert`.'),
});

const deviceName = z
  .string()
  .refine(
    (text) => text.trim() !== '' && text.length <= PLANT_BOUNDS.nameLength && !/[\p{Cc}\p{Zl}\p{Zp}]/u.test(text),
    `a name of 1 to ${PLANT_BOUNDS.nameLength} characters, with no control characters`,
  );

export const namedMeterSettings = z.strictObject({
  name: deviceName.describe('What delivery points, logs and alarms call this meter.'),
  ...meterSettings.shape,
});

export const assetSettings = z.strictObject({
  name: deviceName.describe('What logs and alarms call this asset.'),
  category: z.enum(CATEGORIES).describe('The kind of machine.'),
  rated_kw: z.number().positive().max(PLANT_BOUNDS.ratedKw).describe('Rated active power, in kW.'),
  ...deviceKeys,
  invert_q: z
    .boolean()
    .default(false)
    .describe('True for a device that reads and takes reactive power positive when it absorbs it.'),
});

export const sensorSettings = z.strictObject({
  name: deviceName.describe('What logs and alarms call this sensor.'),
  ...deviceKeys,
  poll_ms: deviceKeys.poll_ms.unwrap().default(1000).describe('Time between two readings, in milliseconds.'),
});

export type SensorSettings = z.output<typeof sensorSettings>;
export type MeterSettings = z.output<typeof meterSettings>;
export type AssetSettings = z.output<typeof assetSettings>;
export type NamedMeterSettings = z.output<typeof namedMeterSettings>;
