import { expect, test } from 'vitest';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { startPlant } from '../../src/plant/plant.ts';
import { disturbedDevices } from '../../src/plant/roster.ts';
import { meterSettings } from '../../src/plant/settings.ts';
import { recordedDiagnostics } from '../support/diagnostics.ts';
import { bench, inverter, limit, meter } from './bench.ts';

const found = (site) => site.lines.filter(({ message }) => message === 'device found').map(({ device }) => device);

test('renamed and reordered assets keep their connection, sample and command', async () => {
  const assets = [inverter({ W: 1000 }), inverter({ W: 2000 })];
  const site = await bench({ assets });
  site.plant.apply([limit(30), limit(60)]);
  await site.clock.advance(3000);
  const [first, second] = site.settings.assets;
  const before = { samples: site.plant.readings().assets, writes: assets.map(({ writes }) => writes.length) };
  const next = {
    ...site.settings,
    assets: [
      { ...second, name: 'asset 0', poll_ms: 500 },
      { ...first, name: 'roof' },
    ],
  };

  expect(disturbedDevices(site.settings, next)).toEqual([]);
  site.plant.reconfigure(next);
  expect(site.plant.readings().assets).toEqual(before.samples.toReversed());
  site.plant.apply([limit(60), limit(30)]);
  await site.clock.advance(3000);
  expect(assets.map(({ writes }) => writes.length)).toEqual(before.writes);
  expect([site.connections, found(site).length]).toEqual([1, 3]);
});

test('only a changed asset is found anew, and a removed one is left alone without its alarms', async () => {
  const assets = [inverter(), inverter(), inverter()];
  const site = await bench({ assets });
  assets[2].unwritable.add('WMaxLimPct');
  await site.hold(limit(30), 3000);
  expect(site.alarmCodes()).toEqual(['asset-write-refused']);
  const [first, second] = site.settings.assets;
  const next = { ...site.settings, assets: [first, { ...second, invert_q: true }] };

  expect(disturbedDevices(site.settings, next)).toEqual([
    { role: 'asset', name: 'asset 1', effect: 'restarted' },
    { role: 'asset', name: 'asset 2', effect: 'dropped' },
  ]);
  site.plant.reconfigure(next);
  await site.clock.advance(100);
  const reads = assets[2].reads.length;
  await site.clock.advance(6000);
  expect(found(site).slice(4)).toEqual(['asset 1']);
  expect(site.plant.readings().assets.map(({ quality }) => quality)).toEqual(['good', 'good']);
  expect([site.alarmCodes(), site.connections, assets[2].reads.length]).toEqual([[], 1, reads]);
});

test('an alarm follows its asset to the new name', async () => {
  const assets = [inverter()];
  const site = await bench({ assets });
  assets[0].silent = true;
  await site.clock.advance(6000);
  site.plant.reconfigure({ ...site.settings, assets: [{ ...site.settings.assets[0], name: 'roof' }] });
  await site.clock.advance(300);
  expect(site.alarms.active().map(({ code, subject }) => [code, subject])).toEqual([['asset-silent', 'roof']]);
});

test('a larger plant widens what the running meter may read', async () => {
  const site = await bench({ meter: meter({ W: -15_000, W_SF: 3 }) });
  expect(site.meter().quality).toBe('awaited');
  site.plant.reconfigure({ ...site.settings, maxMeterKw: 20_000 });
  await site.clock.advance(300);
  expect([site.meter().value.pKw, found(site)]).toEqual([-15_000, ['meter']]);
});

test('a bus is opened anew for other line settings, and closed when nobody is left on it', async () => {
  const clock = new VirtualClock();
  const events = [];
  const open = async (port, { baud }) => {
    events.push(`open ${port} ${baud}`);
    return { receive() {}, write() {}, close: () => events.push(`close ${port}`) };
  };
  const hal = { ...new VirtualMachine(clock, new VirtualNetwork(clock), '10.0.0.1').boot(), serial: { open } };
  const on = (port, baud) => ({
    meter: meterSettings.parse({ profile: 'sunspec', modbus: `rtu://${port}/1` }),
    assets: [],
    serial: { a: { baud, parity: 'none', stop_bits: 1 } },
    maxMeterKw: 1000,
  });
  const { log, alarms } = recordedDiagnostics(clock);
  const plant = startPlant(on('a', 9600), { hal, log, alarms, sampled() {} });
  for (const next of [on('a', 9600), on('a', 19_200), on('b', 19_200)]) {
    await clock.advance(1000);
    plant.reconfigure(next);
  }
  await clock.advance(1000);
  expect(events).toEqual(['open a 9600', 'close a', 'open a 19200', 'close a', 'open b 9600']);
  expect(disturbedDevices(on('a', 9600), on('a', 19_200))).toEqual([
    { role: 'meter', name: 'meter', effect: 'restarted' },
  ]);
});
