import { expect, test } from 'vitest';
import { parseProfile } from '../../src/plant/profiles/catalogue.ts';
import { disturbedDevices } from '../../src/plant/roster.ts';
import { sensorSettings } from '../../src/plant/settings.ts';
import { parseSiteText } from '../../src/site/load-site.ts';
import { bench, GATEWAY_IP, inverter, MockDevice } from './bench.ts';
import { RawDevice } from './profiles/rig.ts';

const OWN = `format: 1
kind: sensor
manufacturer: Example
model: Pyranometer
identify:
  - { address: 0, type: uint16, one_of: [7] }
read:
  irradiance_w_per_m2: { address: 1, type: int16, step: 0.1 }
`;
const NONE = 0xffff;
const station = (values) =>
  new MockDevice([1, 302], { GHI: NONE, POAI: NONE, DFI: 90, DNI: 700, OTI: NONE, ...values });

async function withSensor(device, profile = 'sunspec') {
  const site = await bench({ others: [device] });
  expect(site.plant.readings().sensors).toBeUndefined();
  const sensors = [sensorSettings.parse({ name: 'roof', profile, modbus: `tcp://${GATEWAY_IP}/2` })];
  site.settings = { ...site.settings, sensors, profiles: new Map([['own.yaml', parseProfile(OWN, 'own.yaml')]]) };
  site.plant.reconfigure(site.settings);
  await site.clock.advance(100);
  return Object.assign(site, { sensor: (name = 'roof') => site.plant.readings().sensors.get(name) });
}

test.each([
  [{ GHI: 600, POAI: 750 }, 750],
  [{ GHI: 600 }, 600],
  [{ GHI: 600, POAI: 0 }, 600],
  [{ OTI: 400 }, 400],
  [{ GHI: 0 }, 0],
])('model 302 with %o reads %i W/m²', async (values, irradianceWPerM2) => {
  expect((await withSensor(station(values))).sensor().value).toEqual({ irradianceWPerM2 });
});

test.each([
  ['fails in its plane', (device) => device.set({ POAI: NONE }), 'not available'],
  ['reads beyond any sun', (device) => device.set({ POAI: 7500 }), '2000 W/m²'],
  ['stops answering', (device) => (device.silent = true), 'did not answer'],
])('a sensor that %s is lost, with an alarm', async (_, fail, cause) => {
  const device = station({ GHI: 600, POAI: 750 });
  const site = await withSensor(device);
  fail(device);
  await site.clock.advance(6500);
  expect(site.sensor()).toEqual({ quality: 'lost', cause: expect.stringContaining(cause) });
  expect(site.alarms.active()).toMatchObject([{ code: 'sensor-silent', subject: 'sensor roof' }]);
});

test('an inverter in the place of a sensor is named as such', async () => {
  const site = await withSensor(inverter());
  await site.clock.advance(5000);
  expect(site.sensor().cause).toContain('none of the SunSpec models 302; it has 1, 103');
});

test("a profile's sensor is scaled, and its offset at night is zero", async () => {
  const device = new RawDevice({ holding: { 0: [7, 8125] } });
  const site = await withSensor(device, 'own.yaml');
  expect(site.sensor().value.irradianceWPerM2).toBe(812.5);
  device.set({ 1: [0x10000 - 30] });
  await site.clock.advance(1500);
  expect([site.sensor().value.irradianceWPerM2, device.writes]).toEqual([0, []]);
});

test('a renamed sensor keeps its sample, and a removed one is no longer read', async () => {
  const device = station({ POAI: 750 });
  const site = await withSensor(device);
  const before = site.sensor();
  const renamed = { ...site.settings, sensors: [{ ...site.settings.sensors[0], name: 'east' }] };
  expect(disturbedDevices(site.settings, renamed)).toEqual([]);
  site.plant.reconfigure(renamed);
  expect(site.sensor('east')).toBe(before);
  site.plant.reconfigure({ ...renamed, sensors: [] });
  device.reads = [];
  await site.clock.advance(6000);
  expect([site.plant.readings().sensors, device.reads, site.alarmCodes()]).toEqual([undefined, [], []]);
});

test.each([
  ['name: b, profile: sma, modbus: tcp://127.0.0.1/3', 'a profile of kind sensor'],
  ['name: A, profile: sunspec, modbus: tcp://127.0.0.1/3', 'a name of its own for each sensor'],
  ['name: b, profile: sunspec, modbus: tcp://127.0.0.1/2', 'unit of its own for each sensor'],
])('a second sensor with %s is refused', async (keys, expected) => {
  const text = `site: { name: x, import_kw: 1, export_kw: 1 }
meter: { profile: sunspec, modbus: tcp://127.0.0.1/1 }
sensors:
  - { name: a, profile: sunspec, modbus: tcp://127.0.0.1/2 }
  - { ${keys} }`;
  await expect(parseSiteText(text, { path: '/site.yaml', files: {} })).rejects.toThrow(expected);
});

test.each([
  [OWN.replace('irradiance_w_per_m2', 'power_kw'), 'the register of the irradiance'],
  [OWN.replace('sensor', 'meter'), 'no such key in a profile of kind meter'],
  [`${OWN}write: { power: [{ address: 2, type: uint16, from: limit_kw }] }`, 'a sensor is only read'],
])('a profile that mixes kinds is refused (%#)', (text, expected) => {
  expect(() => parseProfile(text, 'own.yaml')).toThrow(expected);
});
