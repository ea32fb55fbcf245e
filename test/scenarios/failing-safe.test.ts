import { expect, test } from 'vitest';
import { minutes, netflexSite, seconds } from '../support/simulated-site.ts';

const assets = ['roof', 'field'].map((name) => ({ name, category: 'solar', ratedKw: 1000 }));

async function limitedSite(percent, plant) {
  const site = await netflexSite({ plant: { assets, ...plant } });
  await site.clock.until(site.rtu.limit('net-injection', percent));
  await site.clock.advance(seconds(15));
  return site;
}

test.each([
  ['silent', ({ plant }) => plant.device('meter').unplug(), 'meter-silent'],
  ['implausible', ({ physics }) => Object.assign(physics.meter.sample, { pKw: 7000 }), 'meter-silent'],
])('a meter that is %s for 5 s leaves limits that hold with no load', async (_, spoil, alarm) => {
  const site = await limitedSite(30, { loadKw: 400 });
  site.physics.meter.frozen = true;
  spoil(site);
  await site.clock.advance(seconds(5.5));
  expect([site.runtime.status().mode.kind, site.alarmCodes()]).toEqual(['safe', [alarm]]);
  site.physics.load.baseKw = 0;
  await site.clock.advance(seconds(3));
  expect(site.exportKw()).toBeNear(600, 5);
});

test('a frozen meter raises its alarm', async () => {
  const { physics, clock, rtu, alarmCodes } = await limitedSite(60, { loadKw: 400 });
  physics.meter.frozen = true;
  await clock.until(rtu.limit('net-injection', 30));
  await clock.advance(seconds(7));
  expect(alarmCodes()).toEqual(['meter-frozen']);
});

test('a silent asset tightens the other', async () => {
  const { plant, physics, clock, alarmCodes } = await limitedSite(60);
  plant.device('roof').unplug();
  await clock.advance(seconds(11));
  expect([Math.round(-physics.machine('field').pKw / 10), alarmCodes()]).toEqual([20, ['asset-silent']]);
});

test('an asset that accepts its limit and does not follow is made up for, and named', async () => {
  const { physics, clock, rtu, exportKw, runtime } = await netflexSite({ plant: { assets } });
  physics.machine('roof').deaf = true;
  await clock.until(rtu.limit('net-injection', 60));
  await clock.advance(seconds(60));
  expect(exportKw()).toBeNear(1200, 10);
  expect(runtime.status().alarms).toMatchObject([{ code: 'asset-not-following', subject: 'roof' }]);
});

test('curtailed energy is counted by source and reason, and kept across a restart', async () => {
  const site = await netflexSite({ plant: { assets: [{ name: 'turbine', category: 'wind', ratedKw: 1000 }] } });
  await site.clock.until(site.rtu.limit('net-injection', 40, 'congestion'));
  await site.clock.advance(minutes(6));
  await site.clock.until(site.rtu.limit('net-injection', 20, 'test'));
  await site.clock.advance(minutes(3));
  await site.stop();
  await site.start();
  const [congestion, tested] = site.runtime.snapshot().curtailed;
  expect([congestion, tested]).toMatchObject([{ source: 'netflex', reason: 'congestion' }, { reason: 'test' }]);
  expect(congestion.kwh).toBeNear(60, 1);
  expect(tested.kwh).toBeNear(40, 1);
});
