import { expect, test } from 'vitest';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { SIMULATOR_BOUNDS } from '../../src/bounds/simulator.ts';
import { startSimulatedPlant } from '../../src/simulator/simulated-plant.ts';

// Wire addresses, from each model's start and the published offsets.
const [INVERTER, CONTROLS, STORAGE, METER] = [40_070, 40_182, 40_208, 40_070];
const LIMIT = CONTROLS + 5;
const limitTo = (percent, revertS = 0) => [LIMIT, [percent * 100, 0, revertS, 0, 1]];

async function site() {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const assets = [
    { name: 'roof', category: 'solar', ratedKw: 3_000 },
    { name: 'battery', category: 'storage', ratedKw: 1_000 },
    { name: 'cars', category: 'ev', ratedKw: 100, availableKw: 0 },
  ];
  const host = '10.0.0.2';
  const plant = await clock.until(
    startSimulatedPlant({ clock, network: network.host(host), host, assets, loadKw: 500 }),
  );
  const scaled = (name, address, scaleAddress) => {
    const signed = (at) => (plant.device(name).read('holding', at, 1)[0] << 16) >> 16;
    return signed(address) * 10 ** signed(scaleAddress);
  };
  return { clock, network, plant, scaled, physics: plant.physics, roof: plant.device('roof') };
}

test('a device answers at the address in the site file, and hangs up when it is switched off', async () => {
  const { clock, network, plant, roof } = await site();
  expect(plant.siteFile.assets.map(({ name }) => name)).toEqual(['roof', 'battery', 'cars']);
  const { hostname, port } = new URL(plant.siteFile.assets[0].modbus);
  const master = network.host('10.0.0.1');
  const connection = await clock.until(master.connect({ host: hostname, port: Number(port), timeoutMs: 1_000 }));
  const heard = [];
  connection.receive({ data: (bytes) => heard.push(bytes.subarray(9).toString()), closed: () => heard.push('closed') });
  connection.write(Buffer.from('00010000000601039c400002', 'hex'));
  await clock.advance(100);
  roof.switchOff();
  await clock.advance(100);
  expect(heard).toEqual(['SunS', 'closed']);
  expect(roof.admits()).toBe(false);
});

test.each([
  ['roof', [1, 103, 120, 121, 123]],
  ['battery', [1, 103, 120, 121, 123, 124]],
  ['meter', [1, 203]],
])('the %s chains the models %j', async (name, expected) => {
  const device = (await site()).plant.device(name);
  const ids = [];
  for (let address = 40_002; ;) {
    const [id, length] = device.read('holding', address, 2);
    if (id === 0xffff) break;
    ids.push(id);
    address += 2 + length;
  }
  expect(ids).toEqual(expected);
});

test('an inverter counts delivery as positive and the meter import, also beyond its usual scale', async () => {
  const { clock, physics, scaled } = await site();
  expect(scaled('roof', INVERTER + 14, INVERTER + 15)).toBe(3_000_000);
  expect(scaled('meter', METER + 18, METER + 22)).toBe(-2_500_000);
  physics.load.baseKw = 93_000;
  await clock.advance(1_000);
  expect(scaled('meter', METER + 18, METER + 22)).toBe(90_000_000);
});

test('a limit holds while it is renewed, and lapses when its revert timer runs out', async () => {
  const { clock, physics, roof } = await site();
  for (let renewal = 0; renewal < 2; renewal++) {
    roof.write(...limitTo(40, 10));
    await clock.advance(9_000);
    expect(physics.machine('roof').pKw).toBeCloseTo(-1_200);
  }
  await clock.advance(9_000);
  expect(physics.machine('roof').pKw).toBeCloseTo(-3_000);
  expect(roof.read('holding', CONTROLS + 9, 1)).toEqual([0]);
});

test('an unplugged inverter keeps its limit, and one that was switched off forgets it', async () => {
  const { clock, physics, roof } = await site();
  const kwAfter = async (action) => {
    action();
    await clock.advance(10_000);
    return physics.netKw;
  };
  roof.write(...limitTo(50));
  expect(await kwAfter(() => roof.unplug())).toBe(-1_000);
  expect(await kwAfter(() => roof.switchOff())).toBe(500);
  expect(await kwAfter(() => roof.switchOn())).toBe(-2_500);
});

test.each([
  ['the rating', [1_000, 0, 0, 0, 0, 0, 1, 1], -300],
  ['the reactive range', [0, 0x10000 - 5_000, 0, 0, 0, 0, 2, 1], 500],
])('reactive power goes by a percentage of %s', async (_, words, netKvar) => {
  const { clock, roof, scaled } = await site();
  roof.write(CONTROLS + 15, words);
  await clock.advance(10_000);
  expect(scaled('meter', METER + 28, METER + 32)).toBe(netKvar * 1_000);
  expect(scaled('roof', INVERTER + 20, INVERTER + 21)).toBe(netKvar * -1_000);
});

test.each([
  ['discharge rate forces charging', [0x10000 - 3_000, 10_000], 300],
  ['charge rate forces discharging', [10_000, 0x10000 - 2_000], -200],
])('a negative %s', async (_, rates, kw) => {
  const { clock, plant, physics } = await site();
  plant.device('battery').write(STORAGE + 12, rates);
  plant.device('battery').write(STORAGE + 5, [0b11]);
  await clock.advance(10_000);
  expect(physics.machine('battery').pKw).toBe(kw);
});

test('a write with one bad value or address changes nothing', async () => {
  const { roof } = await site();
  expect(roof.write(LIMIT, [4_000, 0, 0, 0, 2])).toBe('illegal-value');
  expect(roof.write(LIMIT, [4_000, 0, 0, 0, 1, 0])).toBe('illegal-address');
  expect(roof.read('holding', LIMIT, 1)).toEqual([10_000]);
  expect(roof.writes).toEqual([]);
});

test('the log keeps the latest writes', async () => {
  const { roof } = await site();
  for (let count = 0; count <= SIMULATOR_BOUNDS.loggedWrites; count++) roof.write(LIMIT, [count]);
  expect(roof.writes).toHaveLength(SIMULATOR_BOUNDS.loggedWrites);
  expect(roof.writes[0]).toMatchObject({ address: LIMIT, points: { WMaxLimPct: 1 } });
});

test('the meter gives currents and voltages per phase that agree with its power', async () => {
  const { physics, scaled } = await site();
  for (const phase of [0, 1, 2]) {
    const amperes = scaled('meter', METER + 3 + phase, METER + 6);
    const [phaseV, lineV] = [8, 12].map((first) => scaled('meter', METER + first + phase, METER + 15));
    expect(lineV).toBeNear(physics.voltageV, 1);
    expect(phaseV * Math.sqrt(3)).toBeNear(lineV, 2);
    expect((3 * phaseV * amperes) / 1_000).toBeNear(Math.hypot(2_500, physics.netKvar), 5);
  }
});
