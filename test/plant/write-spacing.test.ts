import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { battery, bench, derInverter, inverter, limit } from './bench.ts';
import { ownDevice, ownProfile, rig } from './profiles/rig.ts';

/** Has the device take one write a second. Counts the write requests that reach it. */
function spaced(device, clock, mode) {
  const answer = device.answer.bind(device);
  const seen = { requests: 0, takenAtMs: -Infinity, mode };
  device.answer = (pdu) => {
    if (pdu[0] !== 6 && pdu[0] !== 16) return answer(pdu);
    seen.requests += 1;
    if (seen.mode && clock.monotonicMs() - seen.takenAtMs < 1000)
      return seen.mode === 'busy' ? Buffer.of(pdu[0] | 0x80, 6) : pdu.subarray(0, 5);
    seen.takenAtMs = clock.monotonicMs();
    return answer(pdu);
  };
  return seen;
}

async function spacedBench(device, mode, asset = {}) {
  const site = await bench({ assets: [device], asset });
  return { site, seen: spaced(device, site.clock, mode) };
}

const valuesOf = (device, ...names) => names.map((name) => device.get(name));

describe.each(['busy', 'lost'])('when early writes are %s', (mode) => {
  test('a cut arrives as soon as the device takes a write, whatever went before it', async () => {
    const steps = fc.array(
      fc.record({ kw: fc.integer({ min: 30, max: 100 }), ms: fc.integer({ min: 1, max: 1500 }) }),
      {
        minLength: 1,
        maxLength: 6,
      },
    );
    await fc.assert(
      fc.asyncProperty(steps, async (before) => {
        const device = derInverter();
        const { site, seen } = await spacedBench(device, mode);
        for (const { kw, ms } of before) {
          site.plant.apply([{ ...limit(kw, kw / 4), fallbackKw: 20 }]);
          await site.clock.advance(ms);
        }
        site.plant.apply([{ ...limit(10, 5), fallbackKw: 20 }]);
        await site.clock.advance(5);
        const waitMs = Math.max(0, seen.takenAtMs + 1000 - site.clock.monotonicMs());
        if (device.get('WMaxLimPct') !== 100) await site.clock.advance(waitMs + 50);
        expect(valuesOf(device, 'WMaxLimPct', 'WMaxLimPctEna')).toEqual([100, 1]);
        await site.clock.advance(12_000);
        const rest = valuesOf(device, 'WMaxLimPctRvrt', 'WMaxLimPctRvrtTms', 'VarSetPct', 'VarSetEna');
        expect([rest, site.asset().value.hasFallback, site.alarmCodes()]).toEqual([[100, 60, -50, 1], true, []]);
      }),
      { numRuns: 40 },
    );
  });

  test('a limit that falls in every cycle is enabled after one pause', async () => {
    const device = inverter();
    const { site } = await spacedBench(device, mode);
    for (let kw = 90; kw > 78; kw--) await site.hold(limit(kw));
    expect(device.get('WMaxLim_Ena')).toBe(1);
  });

  test('a limit that rises in every cycle leaves room for reactive power, and sends nothing early', async () => {
    const device = inverter({ WMaxLim_Ena: 1, VArPct_Mod: 1, VArPct_Ena: 1 });
    const { site, seen } = await spacedBench(device, mode);
    for (let kw = 10; kw < 60; kw++) await site.hold(limit(kw, -20));
    expect(device.get('VArWMaxPct')).toBe(200);
    expect(seen.requests - device.writeRequests).toBe(1);
  });

  test('a battery gets its band', async () => {
    const device = battery();
    const { site } = await spacedBench(device, mode, { category: 'storage' });
    await site.hold({ minKw: 20, maxKw: 60 }, 300);
    await site.hold({ minKw: 40, maxKw: 50 }, 1900);
    expect(valuesOf(device, 'OutWRte', 'InWRte', 'StorCtl_Mod')).toEqual([-40, 50, 3]);
  });

  test("a profile's registers all arrive", async () => {
    const device = ownDevice();
    const profile = `write:
  setup:
    - { address: 9, type: uint16, value: 1 }
  power:
    - { address: 10, type: uint16, from: limit_kw }
    - { address: 11, type: uint16, value: 1 }`;
    const site = await rig(ownProfile(profile), device);
    spaced(device, site.clock, mode);
    await site.command(limit(50), 100);
    await site.command(limit(30), 2100);
    expect(device.writes).toEqual([
      [9, 1],
      [10, 30],
      [11, 1],
    ]);
  });

  test('only for a while, cuts stop waiting', async () => {
    const device = inverter();
    const { site, seen } = await spacedBench(device, mode);
    await site.hold(limit(90), 3000);
    seen.mode = undefined;
    for (const kw of [80, 70, 75]) {
      await site.hold(limit(kw));
      expect(device.get('WMaxLimPct')).toBe(10 * kw);
    }
  });
});

test('a device that is busy for good raises an alarm, and is asked about once a second', async () => {
  const { site, seen } = await spacedBench(inverter(), 'busy');
  seen.takenAtMs = Infinity;
  await site.hold(limit(40), 20_000);
  expect(site.alarms.active()).toMatchObject([{ code: 'asset-write-refused', cause: expect.stringContaining('busy') }]);
  expect(seen.requests).toBeLessThan(25);
});

test.each([
  ['model 123', inverter(), 'solar', (kw) => limit(kw)],
  ['model 704 with a fallback that follows', derInverter(), 'solar', (kw) => ({ ...limit(kw), fallbackKw: 80 })],
  ['model 124', battery(), 'storage', (kw) => ({ minKw: kw, maxKw: kw })],
  ['model 704 as storage', derInverter(), 'storage', (kw) => ({ minKw: -kw, maxKw: -kw, fallbackKw: -kw })],
])('%s gets at most 8 writes a minute for up to 6 commands', async (_, device, category, commandOf) => {
  const site = await bench({ assets: [device], asset: { category, poll_ms: 1000 }, meterKeys: { poll_ms: 2000 } });
  await site.hold(commandOf(60), 2000);
  for (const everyMs of [10_000, 16_000, 120_000]) {
    device.writeRequests = 0;
    let turns = 0;
    for (; turns * everyMs < 120_000; turns++) {
      site.plant.apply([commandOf(40 + turns)]);
      await site.clock.advance(everyMs);
    }
    expect(device.writeRequests).toBeGreaterThanOrEqual(turns - 1);
    expect(device.writeRequests / ((turns * everyMs) / 60_000)).toBeLessThanOrEqual(8);
  }
});
