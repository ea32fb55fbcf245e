import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { builtInProfiles } from '../../../src/plant/profiles/catalogue.ts';
import { inverter } from '../bench.ts';
import { limit, madeBy, RawDevice, rig, sun2000, sungrow } from './rig.ts';

// IEEE 754 single precision, high word first.
const F = { 230: [0x4366, 0], 50: [0x4248, 0], '-50000': [0xc743, 0x5000], 12000: [0x463b, 0x8000] };
const floats = (p, q, v, hz) => ({ [p]: F[-50000], [q]: F[12000], [v]: F[230], ...(hz && { [hz]: F[50] }) });
const EM24 = { 0: [2300, 0], 40: [0x5ee0, 0xfff8] };

test('each profile file is built in, sound, documented, and says how to enable Modbus', () => {
  const profiles = builtInProfiles();
  expect([...profiles.keys()].map((name) => `${name}.yaml`).sort()).toEqual(readdirSync('profiles').sort());
  for (const [name, profile] of profiles) {
    expect(profile.enable_modbus, name).toBeDefined();
    expect(readFileSync('docs/devices.md', 'utf8')).toContain(`\`${name}\``);
  }
});

describe.each([
  ['janitza-umg96', { holding: floats(19026, 19042, 19000, 19050) }, 12, 50, 1],
  ['janitza-umg604', { holding: floats(1369, 1371, 1317, 1439) }, 12, 50, 1],
  ['eastron-sdm630', { input: floats(52, 60, 0, 70) }, 12, 50, 2],
  ['schneider-pm5100', { holding: { 3059: [0xc248, 0], 3067: [0x4140, 0], 3027: F[230], 3109: F[50] } }, 12, 50, 2],
  ['siemens-pac2200', { holding: floats(65, 67, 1) }, 12, undefined, 1],
  ['carlo-gavazzi-em24', { input: EM24 }, undefined, undefined, 3],
  ['carlo-gavazzi-em24-e1', { input: { ...EM24, 51: [500] } }, undefined, 50, 1],
  ['huawei-smartlogger-meter', { holding: { 32260: [0, 23000], 32278: [0xffff, 0x3cb0, 0, 12000] } }, 12, undefined, 1],
])('%s', (profile, registers, qKvar, frequencyHz, requests) => {
  test('reads an export of 50 kW at 230 V per phase, and is never written', async () => {
    const device = new RawDevice(registers);
    const site = await rig(profile, device, { as: 'meter' });
    expect(site.sample()).toMatchObject({ pKw: -50, qKvar, voltageV: expect.closeTo(398.4, 1), frequencyHz });
    device.reads.length = 0;
    await site.clock.advance(1000);
    expect(device.reads).toHaveLength(5 * requests);
    expect(device.writes).toEqual([]);
  });

  test('does not take a device full of zeros for a meter at 0 kW', async () => {
    const site = await rig(profile, new RawDevice({}), { as: 'meter' });
    await site.clock.advance(3000);
    expect(site.reading()).toEqual({ quality: 'lost', cause: expect.stringMatching(/^this is no .* holds 0/) });
  });
});

test("a meter's signs can be turned", async () => {
  const device = new RawDevice({ input: floats(52, 60, 0, 70) });
  const site = await rig('eastron-sdm630', device, { as: 'meter', invert: true, invert_q: true });
  expect(site.sample()).toMatchObject({ pKw: 50, qKvar: 12 });
});

test('a SmartLogger is read in W, told in 0.1 kW, and its shutdown watchdog is left alone', async () => {
  const device = new RawDevice({
    holding: { 41936: [1, 0x86a0], 40693: [0, 600], 40697: [0, 1000], 40525: [1, 0x3880], 40544: [0, 10000] },
  });
  const site = await rig('huawei-smartlogger', device);
  expect(site.sample()).toMatchObject({ pKw: -80, qKvar: -10, stepKw: 0.1, reactiveRangeKvar: 60 });
  expect(await site.command(limit(42.57, { fallbackKw: 20, qKvar: 15 }), 990)).toEqual([[40420, 0, 425]]);
  expect(await site.command(limit(42.57, { qKvar: 15 }), 1100)).toEqual([[40422, 0xffff, 0xff6a]]);
  expect(await site.command(limit(100), 1100)).toEqual([
    [40420, 0, 1000],
    [40422, 0, 0],
  ]);
  expect(await site.command(limit(100), 60_000)).toEqual([[40420, 0, 1000]]);
});

test('a SUN2000 is read and told in W', async () => {
  const site = await rig('huawei-sun2000', sun2000());
  expect(site.sample()).toMatchObject({ pKw: -80, qKvar: 10, stepKw: 0.001, reactiveRangeKvar: undefined });
  expect(await site.command(limit(70))).toEqual([[40126, 1, 0x1170]]);
});

test('a Sungrow is read low word first, and gets its switch before its limit', async () => {
  const site = await rig('sungrow-sg', sungrow());
  expect(site.sample()).toMatchObject({ pKw: -80, qKvar: -10, stepKw: 0.1, reactiveRangeKvar: 60 });
  expect(await site.command(limit(29))).toEqual([
    [5006, 0xaa],
    [5007, 290],
  ]);
});

test('a Sungrow gets its own reactive mode back, also after a restart', async () => {
  const site = await rig('sungrow-sg', sungrow({ 5006: [0xaa, 1000] }));
  expect(await site.command(limit(100, { qKvar: -15 }))).toEqual([
    [5036, 250],
    [5035, 0xa2],
  ]);
  await site.restart();
  expect(await site.command(limit(100))).toEqual([[5035, 0xa1]]);
});

test('invert_q turns reactive power in readings and commands', async () => {
  const site = await rig('sungrow-sg', sungrow(), { invert_q: true });
  expect(site.sample().qKvar).toBe(10);
  expect(await site.command(limit(100, { qKvar: -15 }))).toContainEqual([5036, 0xff06]);
});

describe('a SolarEdge', () => {
  const solarEdge = (make = 'SolarEdge ', maxW = [0x5000, 0x47c3]) =>
    Object.assign(new RawDevice({ holding: { 0xf304: maxW } }), { sunspec: madeBy(make, inverter({}, [1, 103])) });

  test('is measured by SunSpec, and gets ramps, fallback, timeout and enable before its limit', async () => {
    const device = solarEdge();
    const site = await rig('solaredge', device);
    expect(site.sample().pKw).toBe(-80);
    expect(await site.command(limit(50, { fallbackKw: 25 }))).toEqual([
      [0xf318, 0, 0xbf80],
      [0xf31a, 0, 0xbf80],
      [0xf312, 0, 0x41c8],
      [0xf310, 60, 0],
      [0xf300, 1],
      [0xf322, 0, 0x4248],
    ]);
    expect(new Set(device.writeFunctions)).toEqual(new Set([16]));
    expect(await site.command(limit(50, { fallbackKw: 10 }))).toEqual([[0xf312, 0, 0x4120]]);
    expect(await site.command(limit(50, { fallbackKw: 10 }), 30_000)).toEqual(Array(2).fill([0xf322, 0, 0x4248]));
    expect(site.codes()).toEqual([]);
  });

  test('is not armed with a fallback that it refused', async () => {
    const device = solarEdge();
    device.unwritable.add(0xf312);
    const site = await rig('solaredge', device);
    const writes = await site.command(limit(50, { fallbackKw: 25 }));
    expect(writes.map(([address]) => address)).toEqual([0xf318, 0xf31a, 0xf322]);
    expect(site.codes()).toEqual(['asset-write-refused']);
  });

  test('whose maximum is a huge float is scaled by the site file', async () => {
    const site = await rig('solaredge', solarEdge('SolarEdge', [0xffff, 0x7f7f]));
    expect(await site.command(limit(50))).toContainEqual([0xf322, 0, 0x4248]);
  });

  test('profile writes nothing to another make', async () => {
    const site = await rig('solaredge', solarEdge('Fronius'));
    expect(await site.command(limit(50), 3000)).toEqual([]);
    expect(site.reading().cause).toBe('the device names its make as "Fronius", not SolarEdge');
  });
});

test.each([
  ['fronius', 'Fronius', 'gets enable again after each limit', [['WMaxLim_Ena', 1]]],
  ['sma', 'SMA', 'never has enable cycled', []],
])('%s (%s) %s', async (profile, make, _, after) => {
  const site = await rig(profile, madeBy(make, inverter()));
  expect(site.sample().pKw).toBe(-80);
  expect(await site.command(limit(50))).toEqual([
    ['WMaxLimPct', 500],
    ['WMaxLim_Ena', 1],
  ]);
  expect(await site.command(limit(30))).toEqual([['WMaxLimPct', 300], ...after]);
});
