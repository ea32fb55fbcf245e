import { describe, expect, test } from 'vitest';
import { minutes, netflexSite, seconds } from '../support/simulated-site.ts';

const roof = { name: 'roof', category: 'solar', ratedKw: 1000, availableKw: 900 };
const assetOf = (site, name) => site.runtime.snapshot().assets.find(({ asset }) => asset.name === name);

describe.each([
  ['an orderly stop', (site) => site.stop()],
  ['a power cut', (site) => site.machine.cutPower()],
])('after %s', (_, end) => {
  async function restart(site) {
    await end(site);
    await site.start();
    site.rtu = await site.connectRtu();
  }

  test('the available power of a curtailed plant is still known', async () => {
    const site = await netflexSite({ plant: { assets: [roof] } });
    await site.clock.until(site.rtu.limit('net-injection', 20));
    await site.clock.advance(seconds(10));
    await restart(site);
    await site.clock.advance(seconds(10));
    expect(assetOf(site, 'roof')).toMatchObject({
      availableKw: expect.closeTo(900, -1.5),
      heldBy: { source: 'netflex' },
    });
  });

  test('a release ramp goes on', async () => {
    const site = await netflexSite({
      plant: { assets: [roof] },
      settings: { control: { release_percent_per_s: 0.2 } },
    });
    await site.clock.until(site.rtu.limit('net-injection', 10));
    await site.clock.advance(seconds(40));
    await site.clock.until(site.rtu.limit('net-injection', 100));
    await site.clock.advance(seconds(50));
    await restart(site);
    expect((await site.watch(seconds(20))).highest).toBeLessThan(260);
    await site.clock.advance(minutes(7));
    expect(site.exportKw()).toBeNear(900, 5);
  });

  test('a stopped engine rests for its whole time', async () => {
    const engine = { name: 'engine', category: 'chp', ratedKw: 1000, lagMs: 500 };
    const site = await netflexSite({
      plant: { assets: [engine] },
      prepare: ({ siteFile }) => Object.assign(siteFile.assets[0], { min_kw: 400, min_off_s: 300 }),
    });
    await site.clock.until(site.rtu.limit('net-injection', 10));
    await site.clock.advance(seconds(40));
    await restart(site);
    await site.clock.until(site.rtu.limit('net-injection', 100));
    expect((await site.watch(minutes(4))).highest).toBeLessThan(5);
    await site.clock.advance(minutes(2));
    expect(site.exportKw()).toBeNear(1000, 5);
  });
});

test('what was learned of a device outlasts a stop', async () => {
  const site = await netflexSite({ plant: { assets: [{ ...roof, deadTimeMs: 3000, dataAgeMs: 4000 }] } });
  await site.clock.until(site.rtu.limit('net-injection', 20));
  await site.clock.advance(minutes(1));
  const { delayMs, dataAgeMs } = assetOf(site, 'roof').learned;
  expect([delayMs > 7000, dataAgeMs > 2000]).toEqual([true, true]);
  await site.stop();
  await site.start();
  await site.clock.advance(seconds(1));
  expect(assetOf(site, 'roof').learned).toMatchObject({ delayMs: expect.closeTo(delayMs, -1), dataAgeMs });
});

test('an orderly stop leaves no moment over the limit while a battery holds it', async () => {
  const assets = [
    { ...roof, rampPercentPerS: 0.5 },
    { name: 'battery', category: 'storage', ratedKw: 500 },
  ];
  const site = await netflexSite({ plant: { assets } });
  await site.clock.until(site.rtu.limit('net-injection', 30));
  await site.clock.advance(seconds(20));
  expect(site.physics.machine('battery').pKw).toBeGreaterThan(400);
  let highest = 0;
  site.clock.every(100, () => (highest = Math.max(highest, site.exportKw())));
  await site.clock.until(site.runtime.stop(), minutes(6));
  await site.clock.advance(seconds(30));
  expect(highest).toBeLessThan(465);
  expect(site.physics.machine('battery').pKw).toBeLessThan(15);
});
