import { expect, test } from 'vitest';
import { readMessage, statusMessage } from '../../../src/service/fleet/messages.ts';
import { BY_SENSOR, CONGESTION, generator } from '../../support/snapshots.ts';
import { bench } from './bench.ts';

const [STATUS, COMMAND] = ['koppel/fleet/s1/status', 'koppel/fleet/s1/command'];

test('reports changes at a pace, and power only with the interval', async () => {
  const { clock, broker, sites } = await bench();
  expect(JSON.parse(broker.retained.get(STATUS))).toMatchObject({
    version: 1,
    site: 'Park s1',
    release: '1.0.0',
    arch: 'arm64',
    mode: 'run',
    p_kw: -450,
    limits: [{ name: 'max_export_kw', value: 500, source: 'netflex', reason: 'congestion' }],
    links: [{ name: 'netflex', up: true }],
    update: { state: 'idle', last: null },
  });
  const wandering = clock.every(100, () => sites[0].pKw++);
  await clock.advance(120_000);
  expect(broker.messages(STATUS)).toHaveLength(3);
  wandering.cancel();
  clock.every(100, () => sites[0].limitKw++);
  await clock.advance(50_000);
  expect(broker.messages(STATUS)).toHaveLength(13);
});

test('reports its estimates with what they rest on, and only with the interval', async () => {
  const { clock, broker, roster, sites } = await bench();
  let kwh = 0;
  clock.every(100, () => {
    kwh += 1;
    sites[0].assets = [generator({ availableKw: 900 + (kwh % 2) / 100 })];
    sites[0].curtailed = [{ ...CONGESTION, kwh, parts: [{ ...BY_SENSOR, kwh }] }];
  });
  await clock.advance(120_000);
  expect(broker.messages(STATUS)).toHaveLength(3);
  const { available, curtailed } = roster.site('s1').status;
  expect([available, curtailed]).toMatchObject([BY_SENSOR, BY_SENSOR]);
  expect(available.kw).toBeNear(900, 0.1);
  expect(curtailed.kwh).toBeNear(1200, 20);
});

test('a status without estimates, as an earlier release sends it, is read', async () => {
  const { broker } = await bench();
  const earlier = { ...JSON.parse(broker.retained.get(STATUS)), available: undefined, curtailed: undefined };
  expect(readMessage(statusMessage, Buffer.from(JSON.stringify(earlier))).kind).toBe('read');
});

test('lists faults first, within bounds that the manager accepts', async () => {
  const { clock, roster, sites } = await bench();
  const warning = { code: 'slow', severity: 'warning' };
  for (let index = 0; index < 50; index++) sites[0].alarms.raise(warning, `asset ${index}`, 'x'.repeat(5000));
  sites[0].alarms.raise({ code: 'meter-lost', severity: 'fault' }, 'meter', 'silent');
  await clock.advance(6000);
  const { count, alarms } = roster.site('s1').alarms;
  expect([count, alarms.length, alarms[0].code]).toEqual([51, 20, 'meter-lost']);
});

test('follows commits, and raises an alarm while the broker turns it away', async () => {
  const { clock, broker, roster, sites } = await bench();
  const [site] = sites;
  broker.returnCode = 5;
  site.settings = { ...site.settings, id: 'renamed' };
  await clock.advance(3000);
  expect(site.alarms.active()).toMatchObject([{ code: 'fleet-unreachable' }]);
  broker.returnCode = 0;
  await clock.advance(10_000);
  expect([roster.site('s1').state, roster.site('renamed').state]).toEqual(['offline', 'online']);
  site.settings = undefined;
  await clock.advance(2000);
  expect([roster.site('renamed').state, site.alarms.active()]).toEqual(['offline', []]);
});

test('follows a command once, and three in ten minutes', async () => {
  const { clock, broker, roster, command, looks } = await bench();
  const ask = async () => {
    const text = JSON.stringify(command(roster.site('s1').status.update.ticket, '9.0.0'));
    broker.publish(COMMAND, text);
    broker.publish(COMMAND, text);
    await clock.advance(5000);
    return [looks()[0], roster.site('s1').status.update.command.refused];
  };
  for (const count of [1, 2, 3]) expect(await ask()).toEqual([count, 'the update server has 1.1.0, not 9.0.0']);
  expect(await ask()).toEqual([3, 'more than 3 commands within 10 minutes']);
  await clock.advance(600_000);
  expect((await ask())[0]).toBe(4);
});

test('ignores a retained command and everything else, and logs that once', async () => {
  const { clock, broker, roster, command, looks, sites } = await bench();
  const good = command(roster.site('s1').status.update.ticket);
  broker.retained.set(COMMAND, JSON.stringify(good));
  broker.dropClients();
  await clock.advance(3000);
  const faults = [
    { url: 'https://a.example/' },
    { command: 'reboot' },
    { version: 2 },
    { ticket: '' },
    { release: '/a' },
  ];
  for (const fault of faults) broker.publish(COMMAND, JSON.stringify({ ...good, ...fault }));
  for (const text of ['null', '{', JSON.stringify(good).padEnd(513), 'x'.repeat(70_000)]) broker.publish(COMMAND, text);
  await clock.advance(2000);
  expect(looks()).toEqual([0]);
  expect(sites[0].lines.filter(({ message }) => message.includes('command'))).toMatchObject([
    { cause: 'it is retained' },
  ]);
  broker.publish(COMMAND, JSON.stringify(good));
  await clock.advance(100);
  expect(looks()).toEqual([1]);
});
