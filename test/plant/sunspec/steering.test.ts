import { describe, expect, test } from 'vitest';
import { battery, bench, derInverter, inverter, limit } from '../bench.ts';
import { driven, GENERATIONS } from './driven.ts';

const valuesOf = (device, ...names) => names.map((name) => device.get(name));
const writesTo = (device, point) => device.writes.filter(([name]) => name === point).length;

describe.each(GENERATIONS)('with models $models', ({ make, enable, timer }) => {
  /** Model 704 has its enable point just before the limit, and gets both in one request. */
  const enabled = (counts) =>
    make === derInverter
      ? [
          [enable, 1],
          ['WMaxLimPct', counts],
        ]
      : [
          ['WMaxLimPct', counts],
          [enable, 1],
        ];

  test.each([
    [0, 33],
    [-2, 3339],
  ])('a limit is written with the scale factor %i of the device', async (factor, counts) => {
    const device = make({ WMaxLimPct_SF: factor });
    await (await driven(device)).hold(limit(33.399));
    expect(device.writes).toEqual(enabled(counts));
    expect(device.writeRequests).toBe(make === derInverter ? 1 : 2);
  });

  test('an armed revert timer is stopped by the one request that goes before the cut', async () => {
    const device = make({ [timer]: 3600 });
    await (await driven(device)).hold(limit(40), 5);
    expect(device.writes).toEqual([[timer, 0], ...enabled(400)]);
  });

  test('a revert timer that stays is held off by writing the limit, not by polling', async () => {
    const device = make({ [timer]: 8 });
    device.deaf.add(timer);
    const { asset, hold } = await driven(device);
    for (let period = 0; period < 10; period++) {
      device.writes = [];
      await hold(limit(40), 2);
      expect(device.writes).toContainEqual(['WMaxLimPct', 400]);
    }
    expect(asset.troubles().revertTimer).toBe('the revert time stays at 8 s');
  });

  test('a device that keeps its old limit until it is enabled again is enabled after each new one', async () => {
    const device = make({ [enable]: 1 });
    const { hold } = await driven(device, { enable: 'after-each-value' });
    await hold(limit(40), 3);
    await hold(limit(30), 3);
    expect(device.writes).toEqual([
      ['WMaxLimPct', 400],
      [enable, 1],
      ['WMaxLimPct', 300],
      [enable, 1],
    ]);
  });

  test('an enable point that must not be cycled is written once, even under a timer', async () => {
    const device = make({ [timer]: 8 });
    device.deaf.add(timer);
    await (await driven(device, { enable: 'once' })).hold(limit(40), 100);
    expect(writesTo(device, enable)).toBe(1);
    expect(writesTo(device, 'WMaxLimPct')).toBeGreaterThan(40);
  });

  test('a stored limit that the device never shows is written only on change', async () => {
    const device = make({ WMaxLimPct: -1, [timer]: -1, [enable]: 1 });
    device.deaf.add('WMaxLimPct');
    const { hold } = await driven(device, { enable: 'once', stored: true });
    await hold({ ...limit(40), fallbackKw: 10 }, 100);
    await hold(limit(30), 100);
    expect(device.writes).toEqual([
      ['WMaxLimPct', 400],
      ['WMaxLimPct', 300],
    ]);
  });

  test('a stored limit is repeated no more often than its timer needs', async () => {
    const device = make({ [timer]: 400 });
    device.deaf.add(timer);
    await (await driven(device, { stored: true })).hold(limit(40), 250);
    expect([writesTo(device, 'WMaxLimPct'), writesTo(device, timer)]).toEqual([3, 1]);
  });

  test('a device that is only measured is never written to, and lacks nothing', async () => {
    const device = make({ WMaxLimPct_SF: 0x8000 });
    const { asset, hold } = await driven(device, { measure_only: true });
    await hold(limit(40, 10), 70);
    expect([device.writes, asset.troubles().uncontrollable]).toEqual([[], undefined]);
  });
});

describe("a device's own fallback", () => {
  const FALLBACK = ['WMaxLimPctRvrt', 'WMaxLimPctEnaRvrt', 'WMaxLimPctRvrtTms'];
  const guarded = (kw, fallbackKw = 25) => ({ ...limit(kw), fallbackKw });

  test('is armed after the cut, and its timer only once its value is safe', async () => {
    const device = derInverter();
    await (await driven(device)).hold(guarded(40), 5);
    expect(device.writes).toEqual([
      ['WMaxLimPctEna', 1],
      ['WMaxLimPct', 400],
      ['WMaxLimPctRvrt', 250],
      ['WMaxLimPctEnaRvrt', 1],
      ['WMaxLimPctRvrtTms', 60],
      ['WMaxLimPctEna', 1],
      ['WMaxLimPct', 400],
    ]);
  });

  test('is held off by a write every 15 s, with no alarm', async () => {
    const device = derInverter();
    const { asset, hold } = await driven(device);
    await hold(guarded(40));
    device.writes = [];
    await hold(guarded(40), 60);
    expect([writesTo(device, 'WMaxLimPct'), writesTo(device, 'WMaxLimPctRvrtTms')]).toEqual([4, 0]);
    expect(asset.troubles().revertTimer).toBeUndefined();
  });

  test('is never above the limit, and is disarmed when the constraint ends', async () => {
    const device = derInverter();
    const { hold } = await driven(device);
    await hold(guarded(40));
    await hold(guarded(10));
    expect(valuesOf(device, ...FALLBACK)).toEqual([100, 1, 60]);
    await hold(guarded(100, 100));
    expect(valuesOf(device, 'WMaxLimPct', 'WMaxLimPctRvrtTms')).toEqual([1000, 0]);
  });

  test.each([
    ['deaf', 'WMaxLimPctRvrt'],
    ['deaf', 'WMaxLimPctEnaRvrt'],
    ['unwritable', 'WMaxLimPctRvrt'],
  ])('is not armed, nor tried over and over, on a device that is %s at %s', async (quirk, point) => {
    const device = derInverter();
    device[quirk].add(point);
    const { asset, hold } = await driven(device);
    await hold(guarded(40), 20);
    expect((await asset.read()).hasFallback).toBe(false);
    expect([device.get('WMaxLimPct'), writesTo(device, 'WMaxLimPctRvrtTms')]).toEqual([400, 0]);
    expect(writesTo(device, point)).toBeLessThanOrEqual(1);
  });

  test('is disarmed when the device stops keeping its value', async () => {
    const device = derInverter();
    const { hold } = await driven(device);
    await hold(guarded(40));
    device.set({ WMaxLimPctRvrt: 1000 });
    device.deaf.add('WMaxLimPctRvrt');
    await hold(guarded(40), 3);
    expect(device.get('WMaxLimPctRvrtTms')).toBe(0);
  });

  test('is armed on a device that only takes function 6', async () => {
    const device = Object.assign(derInverter(), { functions: [3, 6] });
    await (await bench({ assets: [device] })).hold(guarded(40), 500);
    expect(valuesOf(device, ...FALLBACK)).toEqual([250, 1, 60]);
  });

  test.each([
    ['123', inverter(), 'solar', guarded(40), 'WMaxLimPct_RvrtTms'],
    ['124', battery({ InOutWRte_RvrtTms: 3600 }), 'storage', { minKw: 30, maxKw: 100 }, 'InOutWRte_RvrtTms'],
  ])('is not used in model %s, whose timer releases', async (_, device, category, command, timer) => {
    await (await bench({ assets: [device], asset: { category } })).hold(command, 2000);
    expect(device.writes).not.toEqual([]);
    expect(device.get(timer)).toBe(0);
  });
});

describe('storage with model 704', () => {
  const asset = { category: 'storage' };

  test.each([
    ['free', -100, 100, [1000, 0, 0]],
    ['limited in discharging', -20, 100, [200, 0, 0]],
    ['limited in charging', -100, 20, [1000, 0, 0]],
    ['made to charge', 70, 100, [0, 1, -70_000]],
    ['made to discharge', -100, -70, [1000, 1, 70_000]],
  ])('%s', async (_, minKw, maxKw, expected) => {
    const device = derInverter({ SoC: 555, Pct_SF: -1 });
    const site = await bench({ assets: [device], asset });
    await site.hold({ minKw, maxKw }, 500);
    expect(valuesOf(device, 'WMaxLimPct', 'WSetEna', 'WSet')).toEqual(expected);
    expect([site.asset().value.socPercent, site.alarmCodes()]).toEqual([55.5, []]);
  });
});

test.each([
  ['as a share of WMax', {}, 'VarSetPct', [400, 0, 1]],
  ['in var where that is all the device has', { VarSetPct: 0x8000 }, 'VarSet', [40_000, 4, 1]],
])("model 704's reactive power is given %s, within range, and handed back", async (_, values, point, expected) => {
  const device = derInverter({ VarSetMod: 1, ...values });
  const site = await bench({ assets: [device] });
  await site.hold(limit(100, -45), 300);
  expect(valuesOf(device, point, 'VarSetMod', 'VarSetEna')).toEqual(expected);
  await site.hold(limit(100), 300);
  expect(device.get('VarSetEna')).toBe(0);
});
