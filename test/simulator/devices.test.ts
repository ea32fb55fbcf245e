import { expect, test } from 'vitest';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { startSimulatedPlant } from '../../src/simulator/simulated-plant.ts';

const HOST = '10.0.0.2';

/** One device named `it`. Points are found by their model and their published offset. */
async function deviceWith(asset, options) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const assets = [{ name: 'it', category: 'solar', ratedKw: 1000, deadTimeMs: 0, lagMs: 0, ...asset }];
  const plant = await clock.until(
    startSimulatedPlant({ clock, network: network.host(HOST), host: HOST, assets, ...options }),
  );
  const device = plant.device(options?.sensors?.[0].name ?? 'it');
  const starts = new Map();
  for (let address = 40_002; !starts.has(0xffff);) {
    const [id, length] = device.read('holding', address, 2);
    starts.set(id, address);
    address += 2 + length;
  }
  const read = (model, offset) => (device.read('holding', starts.get(model) + offset, 1)[0] << 16) >> 16;
  const write = (model, offset, ...counts) =>
    device.write(
      starts.get(model) + offset,
      counts.map((count) => count & 0xffff),
    );
  return {
    ...{ clock, network, plant, device, read, write, models: [...starts.keys()].slice(1, -1) },
    kilo: (model, offset, factor) => read(model, offset) * 10 ** (read(model, factor) - 3),
    limit: (counts) => write(123, 5, counts, 0, 0, 0, 1),
    async kwAfter(ms) {
      await clock.advance(ms);
      return plant.physics.machine('it').pKw;
    },
  };
}

test.each([
  ['latched', 'written', -200],
  ['busy', 'busy', -500],
  ['lost', 'written', -500],
])('a write within the spacing is %s', async (earlyWrite, answer, laterKw) => {
  const { limit, kwAfter } = await deviceWith({ writeSpacingMs: 1000, earlyWrite });
  limit(5000);
  expect(await kwAfter(300)).toBe(-500);
  expect(limit(2000)).toBe(answer);
  expect(await kwAfter(500)).toBe(-500);
  expect(await kwAfter(2000)).toBe(laterKw);
  limit(1000);
  expect(await kwAfter(100)).toBe(-100);
});

test('a slow device answers one request at a time, also one that comes in pieces', async () => {
  const { clock, network, plant } = await deviceWith({ replyMs: 2000 });
  const endpoint = { host: HOST, port: Number(new URL(plant.siteFile.assets[0].modbus).port), timeoutMs: 1000 };
  const request = Buffer.from('00010000000601039c400002', 'hex');
  const answeredS = [];
  for (const cut of [4, 12]) {
    const connection = await clock.until(network.host('10.0.0.1').connect(endpoint));
    connection.receive({ data: () => answeredS.push(Math.round(clock.monotonicMs() / 1000)), closed() {} });
    connection.write(request.subarray(0, cut));
    clock.after(10, () => cut < request.length && connection.write(request.subarray(cut)));
  }
  await clock.advance(10_000);
  expect(answeredS).toEqual([2, 4]);
});

test("a logger's registers show old values", async () => {
  const { limit, kwAfter, kilo } = await deviceWith({ dataAgeMs: 5000, refreshMs: 1000 });
  limit(4000);
  expect(await kwAfter(4900)).toBe(-400);
  expect(kilo(103, 14, 15)).toBeNear(1000, 0.01);
  await kwAfter(1300);
  expect(kilo(103, 14, 15)).toBeNear(400, 0.01);
});

test('a coarse device counts in whole percent', async () => {
  const { limit, kwAfter, read } = await deviceWith({ resolutionPercent: 1 });
  expect([read(123, 23), limit(101), limit(37)]).toEqual([0, 'illegal-value', 'written']);
  expect(await kwAfter(100)).toBe(-370);
  await expect(deviceWith({ resolutionPercent: 0.5 })).rejects.toThrow('not 0.01, 0.1 or 1');
});

test('a device states its true ratings, or none, whatever the site file says', async () => {
  const { plant, kilo } = await deviceWith({ siteFileKw: 700, ratedKva: 1050 });
  expect(plant.siteFile.assets[0].rated_kw).toBe(700);
  expect([kilo(120, 3, 4), kilo(120, 5, 6)].map(Math.round)).toEqual([1000, 1050]);
  expect((await deviceWith({ nameplate: false })).models).toEqual([103, 123]);
});

test('a limited inverter states what it could produce, and a battery what its taper leaves', async () => {
  const roof = await deviceWith({ reportsAvailable: true }, { sun: 0.8 });
  roof.limit(1000);
  expect(await roof.kwAfter(100)).toBe(-100);
  expect(roof.kilo(122, 31, 32)).toBeNear(800, 0.01);
  const { read } = await deviceWith({ category: 'storage', reportsAvailable: true, taperPercent: 10, socPercent: 96 });
  expect((read(802, 34) * read(802, 45) * 10 ** read(802, 62)) / 1000).toBeNear(400, 0.01);
});

test('an inverter that sleeps answers nobody in the dark, and wakes with no limit', async () => {
  const { plant, device, limit, kwAfter, read } = await deviceWith({ sleeps: true });
  limit(1000);
  plant.physics.sky.sun = 0;
  await kwAfter(100);
  expect(device.admits()).toBe(false);
  plant.physics.sky.sun = 1;
  expect(await kwAfter(100)).toBe(-1000);
  expect([device.admits(), read(123, 9)]).toEqual([true, 0]);
});

test('a limit on a load bounds what it draws', async () => {
  const { limit, kwAfter, kilo } = await deviceWith({ category: 'ev' });
  limit(2500);
  expect(await kwAfter(100)).toBe(250);
  expect(kilo(103, 14, 15)).toBeNear(-250, 0.01);
});

test('a battery with model 704 follows its own controller under the limit, and a setpoint over both', async () => {
  const { models, write, kwAfter } = await deviceWith({ category: 'storage', hasFallback: true, controller: -600 });
  expect(models).toEqual([103, 120, 121, 704, 713]);
  expect(await kwAfter(100)).toBe(-600);
  write(704, 14, 1, 4000);
  expect(await kwAfter(100)).toBe(-400);
  write(704, 28, -3000);
  write(704, 22, 1);
  expect(await kwAfter(100)).toBe(300);
});

test('model 704 reverts to its stored value, and takes a time only as a whole', async () => {
  const { write, kwAfter } = await deviceWith({ hasFallback: true });
  expect([write(704, 18, 0), write(704, 19, 60)]).toEqual(['illegal-address', 'illegal-address']);
  write(704, 14, 1, 8000, 3000, 1, 0, 60);
  expect(await kwAfter(59_000)).toBe(-800);
  expect(await kwAfter(2000)).toBe(-300);
});

test('a sensor serves the light on its array in model 302', async () => {
  const { plant, models, read } = await deviceWith({}, { sun: 0.62, sensors: [{ name: 'light' }] });
  expect(plant.siteFile.sensors).toMatchObject([{ name: 'light', profile: 'sunspec' }]);
  expect([models, read(302, 2), read(302, 3)]).toEqual([[302], -1, 620]);
});
