import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { battery, bench, derInverter, inverter, limit, meter, MockDevice } from './bench.ts';

describe('reading', () => {
  test.each([201, 202, 203, 204])('meter model %i', async (id) => {
    const site = await bench({ meter: meter({}, id) });
    expect(site.meter().value).toEqual({ pKw: -50, qKvar: 12, voltageV: 400, frequencyHz: 50.01 });
  });

  test.each([
    [{ invert: true }, 50, -12],
    [{ invert_q: true }, -50, -12],
    [{ invert: true, invert_q: true }, 50, 12],
  ])('a meter with %o', async (meterKeys, pKw, qKvar) => {
    expect((await bench({ meterKeys })).meter().value).toMatchObject({ pKw, qKvar });
  });

  test.each([
    [101, 40000],
    [102, 50000],
    [103, 0],
  ])('inverter model %i at base %i', async (id, base) => {
    const site = await bench({ assets: [inverter({ VAr: 3000 }, [1, id, 120, 121, 123], base)] });
    expect(site.asset().value).toEqual({
      pKw: -80,
      qKvar: -3,
      stepKw: 0.1,
      reactiveRangeKvar: 50,
      ratedKw: 100,
      hasFallback: false,
    });
  });

  test.each([
    ['121', inverter({ WMax: 90, VAMax: 95, VAMax_SF: 3, VARtg: 110, VARtg_SF: 3 }), [90, 95, false]],
    ['120', inverter({ VARtg: 1100, VARtg_SF: 2 }, [1, 103, 120, 123]), [100, 110, false]],
    ['702', derInverter({ VAMaxRtg: 105, RatedVA_SF: 3 }), [100, 105, true]],
    ['none', inverter({}, [1, 103, 123]), [undefined, undefined, false]],
  ])('ratings from model %s', async (_, device, expected) => {
    const { ratedKw, ratedKva, hasFallback } = (await bench({ assets: [device] })).asset().value;
    expect([ratedKw, ratedKva, hasFallback]).toEqual(expected);
  });

  test('a device that ignores reads at the other bases is found', async () => {
    const device = Object.assign(inverter({}, undefined, 0), { ignoresUnknown: true });
    const site = await bench({ assets: [device] });
    await site.clock.advance(4000);
    expect(site.asset().quality).toBe('good');
  });

  test('the walk through an endless list of models ends', async () => {
    const device = new MockDevice(Array(500).fill(64001));
    const site = await bench({ assets: [device] });
    await site.clock.advance(500);
    expect(device.reads).toHaveLength(1 + 64);
  });

  test('a meter in the place of an inverter is named as such', async () => {
    const site = await bench({ assets: [meter()] });
    await site.clock.advance(5000);
    expect(site.asset().cause).toBe(
      'the device has none of the SunSpec models 101, 102, 103, 111, 112, 113, 701; it has 1, 203',
    );
  });

  test('a device that refuses some registers is read and steered around them', async () => {
    const device = inverter();
    const { W, VAr, WMax, WMaxLimPct, WMaxLimPct_RvrtTms } = device.addresses;
    device.unreadable = new Set([W - 3, VAr, WMax + 1, WMaxLimPct - 2, WMaxLimPct_RvrtTms]);
    device.unwritable.add('WMaxLimPct_RvrtTms');
    const site = await bench({ assets: [device] });
    await site.hold(limit(40), 2000);
    expect(site.asset().value).toMatchObject({ pKw: -80, qKvar: undefined });
    expect([device.get('WMaxLimPct'), device.get('WMaxLim_Ena'), site.alarmCodes()]).toEqual([400, 1, []]);
  });

  test('after stop nothing is asked and no alarm is raised', async () => {
    const device = inverter();
    const site = await bench({ assets: [device] });
    site.plant.stop();
    device.reads = [];
    await site.hold(limit(40), 6000);
    expect([device.reads, device.writes, site.alarmCodes()]).toEqual([[], [], []]);
  });
});

describe('a limit', () => {
  test('is written once, before it is enabled, and then only refreshed', async () => {
    const device = inverter();
    const site = await bench({ assets: [device] });
    expect(device.writes).toEqual([]);
    await site.hold(limit(29), 10_000);
    await site.hold(limit(29.05), 25_000);
    await site.hold(limit(100));
    expect(device.writes).toEqual([
      ['WMaxLimPct', 290],
      ['WMaxLim_Ena', 1],
      ['WMaxLimPct', 290],
      ['WMaxLimPct', 1000],
    ]);
  });

  test('that is overtaken is never sent, and settled waits for the last', async () => {
    const device = inverter({ WMaxLim_Ena: 1 });
    const site = await bench({ assets: [device] });
    const startMs = site.clock.monotonicMs();
    for (const kw of [50, 90, 10]) site.plant.apply([limit(kw)]);
    await site.clock.until(site.plant.settled(1000));
    expect(device.writes.map(([, value]) => value)).toEqual([500, 100]);
    expect(site.clock.monotonicMs() - startMs).toBe(6);
  });

  test('for an absent device keeps settled waiting until its time is up', async () => {
    const site = await bench({ assets: [inverter()], listening: false });
    const startMs = site.clock.monotonicMs();
    site.plant.apply([limit(0)]);
    await site.clock.until(site.plant.settled(700));
    expect(site.clock.monotonicMs() - startMs).toBe(700);
  });

  test.each([
    ['WMax', [1, 103, 120, 121, 123], 200, ['asset-rating-differs']],
    ['WRtg', [1, 103, 120, 123], 380, []],
    ['rated_kw', [1, 103, 123], 400, []],
  ])('is a share of %s, and 100 percent at rated_kw', async (_, ids, counts, alarms) => {
    const device = inverter({ WMax: 200, WRtg: 105 }, ids);
    const site = await bench({ assets: [device] });
    await site.hold(limit(40));
    expect([device.get('WMaxLimPct'), site.alarmCodes()]).toEqual([counts, alarms]);
    await site.hold(limit(100));
    expect(device.get('WMaxLimPct')).toBe(1000);
  });

  test.each([
    [125, 100, 1000],
    [125, 110, 880],
    [125, 125, 1000],
    [80, 90, 1000],
  ])('on a %i kW device listed as 100 kW, %i kW is %i counts', async (WMax, kw, counts) => {
    const device = inverter({ WMax, WMaxLimPct: 0 });
    await (await bench({ assets: [device] })).hold(limit(kw));
    expect(device.get('WMaxLimPct')).toBe(counts);
  });

  test.each([
    [6, false],
    [16, false],
    [6, true],
  ])('reaches a device that only takes function %i (silently: %s)', async (code, ignoresUnknown) => {
    const device = Object.assign(inverter(), { functions: [3, code], ignoresUnknown });
    const site = await bench({ assets: [device] });
    await site.hold(limit(40), 1200);
    await site.hold(limit(20));
    expect([device.get('WMaxLimPct'), device.get('WMaxLim_Ena')]).toEqual([200, 1]);
  });

  test('that the device silently lost is sent again', async () => {
    const device = inverter();
    const site = await bench({ assets: [device] });
    await site.hold(limit(40));
    device.set({ WMaxLimPct: 1000, WMaxLim_Ena: 0 });
    await site.clock.advance(1300);
    expect([device.get('WMaxLimPct'), device.get('WMaxLim_Ena'), site.alarmCodes()]).toEqual([400, 1, []]);
  });

  test('that the device never shows is not written over and over', async () => {
    const device = inverter({ WMaxLimPct: 0xffff, WMaxLim_Ena: 1 });
    device.deaf.add('WMaxLimPct');
    const site = await bench({ assets: [device] });
    await site.hold(limit(40), 10_000);
    expect([device.writes, site.alarmCodes()]).toEqual([[['WMaxLimPct', 400]], []]);
  });

  test.each(['unwritable', 'deaf'])('to a device that is %s raises an alarm until it is taken', async (quirk) => {
    const device = inverter();
    device[quirk].add('WMaxLimPct');
    const site = await bench({ assets: [device] });
    await site.hold(limit(40), 4000);
    expect(site.alarms.active()).toMatchObject([
      { code: 'asset-write-refused', cause: expect.stringContaining('WMaxLimPct') },
    ]);
    device[quirk].clear();
    await site.hold(limit(40), 2500);
    expect([device.get('WMaxLimPct'), site.alarmCodes()]).toEqual([400, []]);
  });

  test.each([
    ['no model 123', inverter({}, [1, 103])],
    ['no scale factor', inverter({ WMaxLimPct_SF: 0x8000 })],
  ])('cannot be given with %s', async (_, device) => {
    const site = await bench({ assets: [device] });
    await site.hold(limit(40));
    expect([site.asset().quality, device.writes, site.alarmCodes()]).toEqual(['good', [], ['asset-uncontrollable']]);
  });
});

describe('storage', () => {
  const asset = { category: 'storage' };

  test.each([
    ['free', -100, 100, 100, 100],
    ['limited', -30.9, 60.9, 30, 60],
    ['made to charge', 20.1, 100, -21, 100],
    ['made to discharge', -100, -20.1, 100, -21],
    ['held between two steps, charging', 20.5, 20.5, -20, 20],
    ['held between two steps, discharging', -20.5, -20.5, 20, -20],
  ])('%s', async (_, minKw, maxKw, out, into) => {
    const device = battery();
    const site = await bench({ assets: [device], asset });
    await site.hold({ minKw, maxKw });
    expect(['OutWRte', 'InWRte', 'StorCtl_Mod'].map((name) => device.get(name))).toEqual([out, into, 3]);
    expect(site.asset().value).toMatchObject({ socPercent: 55.5, stepKw: 1 });
  });

  test('a band written one register at a time is never empty, nor wider than the old and the new together', async () => {
    const device = Object.assign(battery(), { functions: [3, 6] });
    const site = await bench({ assets: [device], asset });
    const band = () => [0 - device.get('OutWRte'), device.get('InWRte')];
    const kw = fc.integer({ min: -100, max: 100 });
    await fc.assert(
      fc.asyncProperty(kw, kw, async (a, b) => {
        const [minKw, maxKw] = [Math.min(a, b), Math.max(a, b)];
        const [oldMin, oldMax] = band();
        const passed = [];
        device.written = () => passed.push(band());
        await site.hold({ minKw, maxKw });
        expect(band()).toEqual([minKw, maxKw]);
        for (const [min, max] of passed) {
          expect(min).toBeLessThanOrEqual(max);
          const inside = (low, high) => min >= low && max <= high;
          const between = inside(oldMax, maxKw) || inside(minKw, oldMin);
          const overlap = minKw <= oldMax && maxKw >= oldMin;
          expect(inside(oldMin, oldMax) || inside(minKw, maxKw) || (!overlap && between)).toBe(true);
        }
      }),
      { numRuns: 200 },
    );
  });
});

describe('reactive power', () => {
  const q = (device) => ['VArWMaxPct', 'VArPct_Mod', 'VArPct_Ena'].map((name) => device.get(name));

  test('is given as a share of WMax, positive on delivery, within the range of the device', async () => {
    const device = inverter();
    const site = await bench({ assets: [device] });
    await site.hold(limit(100, -20));
    expect(q(device)).toEqual([200, 1, 1]);
    await site.hold(limit(100, 80));
    expect(q(device)).toEqual([-500, 1, 1]);
  });

  test('is given as a share of VArMax where that is all the device has', async () => {
    const device = inverter({ VArWMaxPct: 0x8000 });
    const site = await bench({ assets: [device], asset: { invert_q: true } });
    await site.hold(limit(100, 20));
    expect([device.get('VArMaxPct'), device.get('VArPct_Mod')]).toEqual([400, 2]);
  });

  test("that is the installer's is left alone, and put back after ours", async () => {
    const device = inverter({ VArWMaxPct: 70, VArPct_Mod: 2, VArPct_Ena: 1 });
    const site = await bench({ assets: [device] });
    await site.hold(limit(100), 2000);
    expect(q(device)).toEqual([70, 2, 1]);
    await site.hold(limit(100, -20));
    expect(q(device)).toEqual([200, 1, 1]);
    await site.hold(limit(100));
    expect(q(device)).toEqual([70, 2, 1]);
  });

  test('that we asked before a power cut is undone after it', async () => {
    const device = inverter();
    const site = await bench({ assets: [device] });
    await site.hold(limit(100, -20), 500);
    site.restart();
    expect(device.get('VArPct_Ena')).toBe(1);
    await site.hold(limit(100), 500);
    expect(device.get('VArPct_Ena')).toBe(0);
  });

  test('that is refused does not hold back the limit', async () => {
    const device = inverter();
    device.unwritable.add('VArWMaxPct');
    const site = await bench({ assets: [device] });
    await site.hold(limit(60, 10), 300);
    await site.hold(limit(30, 10));
    expect([device.get('WMaxLimPct'), site.alarmCodes()]).toEqual([300, ['asset-write-refused']]);
  });
});
