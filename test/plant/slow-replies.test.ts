import { expect, test } from 'vitest';
import { battery, bench, derInverter, inverter, limit } from './bench.ts';
import { sun2000, sungrow } from './profiles/rig.ts';

const slowAsset = (ms) => (unit) => (unit === 1 ? 0 : ms);

/** Runs the main loop, and gives the qualities that the readings went through. */
async function watch(site, command, ms) {
  const seen = { meter: [], asset: [] };
  for (let passed = 0; passed < ms; passed += 500) {
    site.plant.apply(site.settings.assets.map(() => command));
    await site.clock.advance(500);
    for (const [key, qualities] of Object.entries(seen)) {
      if (qualities.at(-1) !== site[key]().quality) qualities.push(site[key]().quality);
    }
  }
  return seen;
}

async function msUntil(site, done) {
  const startMs = site.clock.monotonicMs();
  while (!done() && site.clock.monotonicMs() - startMs < 60_000) await site.clock.advance(50);
  return site.clock.monotonicMs() - startMs;
}

test.each([
  [400, inverter(), 'solar'],
  [1200, inverter(), 'solar'],
  [3000, inverter(), 'solar'],
  [3000, derInverter(), 'solar'],
  [3000, battery(), 'storage'],
])('a device that takes %i ms is never silent, and a cut waits for one request only', async (ms, device, category) => {
  const site = await bench({ assets: [device], asset: { category }, replyMs: slowAsset(ms), meterApart: true });
  expect((await watch(site, { ...limit(90), fallbackKw: 5 }, 150_000)).asset).toEqual(['awaited', 'good']);
  const counts = () => (category === 'storage' ? 10 * device.get('OutWRte') : device.get('WMaxLimPct'));
  for (const kw of [70, 50, 30, 10]) {
    const command = { ...limit(kw), fallbackKw: 5 };
    site.plant.apply([command]);
    expect(await msUntil(site, () => counts() === 10 * kw)).toBeLessThanOrEqual(2 * ms + 100);
    expect((await watch(site, command, 20_000 + 100 * kw)).asset).toEqual(['good']);
  }
  expect(site.alarmCodes()).toEqual([]);
});

test.each([
  ['huawei-sun2000', sun2000(), 40127],
  ['sungrow-sg', sungrow(), 5007],
])('a %s that takes 3 s is never silent under six commands a minute', async (profile, device, address) => {
  const site = await bench({ assets: [device], asset: { profile }, replyMs: slowAsset(3000), meterApart: true });
  expect((await watch(site, limit(60), 90_000)).asset).toEqual(['awaited', 'good']);
  for (let turn = 0; turn < 30; turn++) {
    const before = device.tables[3].get(address);
    expect((await watch(site, limit(59 - turn), 10_000)).asset).toEqual(['good']);
    expect(device.tables[3].get(address)).not.toBe(before);
  }
});

test('a device that turns slow is found again, and is silent within 15 s once it stops', async () => {
  const device = inverter();
  let ms = 0;
  const site = await bench({ assets: [device], replyMs: (unit) => slowAsset(ms)(unit), meterApart: true });
  ms = 2500;
  await watch(site, limit(40), 80_000);
  expect([(await watch(site, limit(30), 60_000)).asset, device.get('WMaxLimPct')]).toEqual([['good'], 300]);
  device.silent = true;
  expect(await msUntil(site, () => site.asset().quality === 'lost')).toBeLessThanOrEqual(15_000);
});

test('a slow device of the wrong kind is reported as soon as that is known', async () => {
  const site = await bench({ assets: [inverter({}, [1, 120])], replyMs: slowAsset(2000), meterApart: true });
  await site.clock.advance(25_000);
  expect(site.asset()).toEqual({ quality: 'lost', cause: expect.stringContaining('none of the SunSpec models') });
});

test.each([
  ['all its units', () => 1200],
  ['its assets', slowAsset(1200)],
])('behind a logger that is slow for %s, all are read and cuts go before the polls', async (_, replyMs) => {
  const devices = [inverter(), inverter(), inverter()];
  const site = await bench({ assets: devices, replyMs });
  await watch(site, limit(90), 150_000);
  expect(await watch(site, limit(90), 60_000)).toEqual({ meter: ['good'], asset: ['good'] });
  site.plant.apply(devices.map(() => limit(20)));
  const allCut = () => devices.every((device) => device.get('WMaxLimPct') === 200);
  expect(await msUntil(site, allCut)).toBeLessThanOrEqual(7 * 1200);
});
