import { describe, expect, test } from 'vitest';
import { EMS_BOUNDS } from '../../../src/bounds/ems.ts';
import { storedSeconds } from '../../../src/service/history/seconds.ts';
import { CREDENTIAL_FILES, CREDENTIAL_KEYS } from '../../soak/operators/addresses.ts';
import { keepServingTcp } from '../../../src/protocols/modbus/slave/keep-serving-tcp.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';
import { minutes, PLANT_IP, seconds } from '../../support/simulated-site.ts';
import { listening, netflexOn, operatedSite, OPERATOR_NAMES, roof } from './operated-sites.ts';
import { simulatedSupervisedSite, supervisedSite } from './supervised-site.ts';

/** The site file after `change` has worked on a copy of it. */
function edited(site, change) {
  const file = structuredClone(site.siteFile);
  change(file);
  return JSON.stringify(file);
}

/** Commits, and gives the lowest and highest of `measure` until well after the trial. */
async function across(site, text, measure = site.exportKw, { forMs = seconds(20), kind = 'kept' } = {}) {
  const outcome = site.appliance.siteFile.commit(text);
  const seen = await site.watch(forMs, measure);
  expect(await site.clock.until(outcome)).toMatchObject({ kind });
  return seen;
}

/** Commits, and gives each different thing that the plant was told or showed, and each connection that was used. */
async function traceOf(site, text, trial) {
  const streams = new Set();
  const watch = site.appliance.watchWire(({ owner, stream }) => owner === 'plant' && streams.add(stream));
  const [told, modes, links] = [new Set(), new Set(), new Set()];
  const look = () => {
    const { snapshot, mode, interfaces } = site.status();
    told.add(JSON.stringify(snapshot?.assets.map(({ command }) => command)));
    modes.add(mode.kind);
    links.add([...interfaces.values()].every(({ linkUp }) => linkUp));
    return Math.hypot(site.physics.netKw, site.physics.netKvar);
  };
  look();
  await site.clock.advance(seconds(1));
  const { lowest, highest } = await across(site, text, look, trial);
  watch.cancel();
  return {
    commands: told.size,
    modes: [...modes],
    links: [...links],
    movedKva: highest - lowest,
    plantLinks: streams.size,
  };
}

const disturbances = (site, text) => site.clock.until(site.appliance.siteFile.disturbances(text));
const linkChanges = (site) => site.lines.filter(({ message }) => message === 'link changes');

const STILL = { commands: 1, modes: ['run'], movedKva: expect.closeTo(0, 1), plantLinks: 2 };

/** For each operator, a change to its own section that asks nothing new of the plant. */
const OWN_CHANGES = {
  netflex: ({ interfaces }) => interfaces.netflex.allow.push('192.0.2.99'),
  rti: ({ interfaces }) => interfaces.rti.allow.push('192.0.2.99'),
  'enexis by Modbus': ({ interfaces }) => interfaces.enexis.modbus.allow.push('192.0.2.99'),
  'enexis by wires': ({ interfaces }) => (interfaces.enexis.wired.rise_after_s = 4),
  openadr: ({ interfaces }) => (interfaces.openadr.poll_s = 30),
  reactive({ interfaces }) {
    interfaces.reactive.feedback_when_unavailable = 'zero';
    interfaces.netflex.allow.push('192.0.2.99');
  },
  elia: ({ interfaces }) => (interfaces.elia.delivery_points[0].endpoint_id = 'EP2'),
  ems: ({ ems }) => ems.modbus.allow.push('192.0.2.99'),
};

describe.each(OPERATOR_NAMES)('under %s', (operator) => {
  test('a commit that changes nothing electrical moves no asset, also when the link itself restarts', async () => {
    const site = await operatedSite(operator);
    const free = operator === 'reactive' || operator === 'elia';
    expect(site.exportKw()).toBeNear(free ? 1000 : 600, 20);
    expect(site.physics.netKvar).toBeNear(operator === 'reactive' ? 100 : 0, 10);
    const { cycles } = site.status().loop;

    const renamed = edited(site, (file) => {
      Object.assign(file, { log: { level: 'warn' }, web: { listen: '127.0.0.1:8080' } });
      Object.assign(file, { fleet: { broker: '192.0.2.9:1883', id: 'north', tls: {} } });
      file.site.name = 'Renamed';
    });
    expect(await disturbances(site, renamed)).toEqual([]);
    expect(await traceOf(site, renamed)).toEqual({ ...STILL, links: [true] });
    expect(site.status().loop.cycles).toBeGreaterThan(cycles + 200);
    expect(linkChanges(site)).toEqual([]);

    const restarting = edited(site, OWN_CHANGES[operator]);
    expect((await disturbances(site, restarting))[0]).toContain('drops and starts again');
    expect(await traceOf(site, restarting)).toMatchObject(STILL);
    expect(linkChanges(site)).not.toEqual([]);
  });

  test.each([
    ['restarts', OWN_CHANGES[operator]],
    ['removes', (file) => Object.assign(file, { interfaces: {}, ems: undefined })],
  ])('a trial that %s the link and is rolled back moves no asset', async (_, change) => {
    const site = await operatedSite(operator);
    const text = edited(site, (file) => {
      change(file);
      // The trial fails on a port at an address that is not this controller's.
      file.ems = { ...file.ems, modbus: { ...listening(502), listen: '192.0.2.99:502' } };
    });
    const trace = await traceOf(site, text, { forMs: seconds(50), kind: 'rolled-back' });
    expect(trace).toMatchObject(STILL);
    expect(site.alarmCodes()).not.toContain('ems-unreachable');
  });
});

describe('a changed rating', () => {
  const halveExport = ({ site }) => (site.export_kw = 500);
  const halveRoof = ({ assets }) => (assets[0].rated_kw = 500);

  test.each([
    ['netflex', halveExport, 'netP'],
    ['enexis by Modbus', halveExport, 'netP'],
    ['rti', halveRoof, 'netP'],
    ['openadr', halveRoof, 'assetP'],
  ])('moves the limit of %s, and leaves its link alone', async (operator, change, band) => {
    const site = await operatedSite(operator);
    const text = edited(site, change);
    expect(await disturbances(site, text)).toContainEqual(expect.stringContaining('Limits that refer to it move'));
    expect((await traceOf(site, text)).links).toEqual([true]);
    expect(site.status().snapshot.envelope[band].min.kw).toBeNear(-300, 0.001);
  });
});

test.each([
  ['a margin', (file) => (file.control = { margin_kw: 50 })],
  ['a priority', ({ assets }) => (assets[0].priority = 5)],
])('a change of %s is announced, and touches no link', async (_, change) => {
  const site = await operatedSite('netflex');
  const text = edited(site, change);
  expect(await disturbances(site, text)).toEqual([expect.stringContaining('settings that steer the assets')]);
  expect(await traceOf(site, text)).toMatchObject({ links: [true], plantLinks: 2 });
});

test('a commit that ends safe mode is announced', async () => {
  const site = await supervisedSite();
  await site.crash(3);
  expect(await disturbances(site, site.textWith())).toEqual([expect.stringContaining('Safe mode ends')]);
});

test('a stop during a trial leaves the plant to the site that is in the file', async () => {
  const site = await operatedSite('netflex');
  const outcome = site.appliance.siteFile.commit(edited(site, (file) => (file.site.export_kw = 2000)));
  await site.clock.advance(seconds(2));
  expect(site.exportKw()).toBeGreaterThan(620);
  await site.stop();
  expect(await outcome).toMatchObject({ kind: 'rolled-back' });
  await site.clock.advance(seconds(10));
  expect(site.exportKw()).toBeLessThanOrEqual(600);
});

describe('an asset', () => {
  async function siteWithShed() {
    const site = await netflexOn({ plant: { assets: [roof, { ...roof, name: 'shed', deaf: true }] } });
    await site.clock.until(site.rtu.limit('net-injection', 60));
    await site.clock.advance(minutes(3));
    return site;
  }

  test('that leaves takes its alarms along, and the history keeps each name with its own power', async () => {
    const site = await siteWithShed();
    const about = (name) => site.status().alarms.filter(({ subject }) => subject === name);
    expect(about('shed')).not.toEqual([]);
    const without = edited(site, ({ assets }) => assets.pop());
    expect((await disturbances(site, without))[0]).toContain('Asset shed is no longer steered');
    expect((await traceOf(site, without)).links).toEqual([true]);
    expect(about('shed')).toEqual([]);

    const shedFirst = edited(site, ({ assets }) => assets.reverse());
    expect((await disturbances(site, shedFirst))[0]).toContain('Asset shed is new');
    expect((await traceOf(site, shedFirst)).links).toEqual([true]);
    await site.clock.advance(minutes(2));
    const range = { fromMs: site.clock.wallMs() - minutes(3), toMs: site.clock.wallMs() };
    const shedKw = [];
    async function readHistory() {
      for await (const { assets } of storedSeconds(site.appliance.hal().storage, range, 'with assets')) {
        shedKw.push(...assets.flatMap(({ name, pKw }) => (name === 'shed' && pKw !== undefined ? pKw : [])));
      }
    }
    await site.clock.until(readHistory());
    expect(new Set(shedKw)).toEqual(new Set([-1000]));
  });

  test('that changes places is named as a danger to an EMS on Modbus', async () => {
    const settings = { ems: { modbus: listening(502) } };
    const site = await simulatedSupervisedSite({ plant: { assets: [roof, { ...roof, name: 'shed' }] }, settings });
    const swapped = edited(site, ({ assets }) => assets.reverse());
    expect(await disturbances(site, swapped)).toEqual([expect.stringContaining("places in the EMS's Modbus map")]);
  });
});

describe('an interface', () => {
  test('goes on as it was when a commit of its own section rolls back', async () => {
    const site = await operatedSite('rti');
    const outcome = site.appliance.siteFile.commit(
      edited(site, ({ interfaces }) => (interfaces.rti.listen = '192.0.2.99:102')),
    );
    const { lowest, highest } = await site.watch(seconds(60));
    expect(await outcome).toMatchObject({ kind: 'rolled-back' });
    expect(highest - lowest).toBeLessThan(1);
    expect(await site.clock.until(site.operator.state())).toBe(6);
    expect(site.alarmCodes()).toEqual([]);
  });

  test('that restarts as the RTI still falls back when its operator stays away', async () => {
    const site = await operatedSite('rti');
    await across(
      site,
      edited(site, ({ interfaces }) => (interfaces.rti.allow = ['192.0.2.99'])),
      site.exportKw,
      { forMs: seconds(140) },
    );
    expect(site.exportKw()).toBeNear(200, 20);
  });

  test('that leaves takes its limit and its alarms along', async () => {
    const site = await operatedSite('netflex');
    site.rtu.stop();
    await site.clock.advance(seconds(5));
    expect(site.alarmCodes()).not.toEqual([]);
    const text = site.textWith({ interfaces: {} });
    expect(await disturbances(site, text)).toEqual([expect.stringContaining('Netflex ends, and with it any limit')]);
    await across(site, text);
    expect(site.exportKw()).toBeNear(1000, 20);
    expect(site.alarmCodes()).toEqual([]);
  });

  test('that takes long to restart keeps its limit, and starves the watchdog if it hangs', async () => {
    const site = await supervisedSite();
    await site.stop();
    let hangs = false;
    const hanging = (storage) => ({
      ...storage,
      read: (...what) => (hangs ? new Promise(() => 0) : storage.read(...what)),
    });
    await site.start({}, (host) => ({ ...host, storage: hanging(host.storage) }));
    await site.clock.advance(seconds(30));
    hangs = true;
    void site.appliance.siteFile.commit(edited(site, OWN_CHANGES.netflex));
    const unfedMs = () => site.clock.monotonicMs() - site.machine.watchdog.lastFedMs;
    expect((await site.watch(seconds(25), unfedMs)).highest).toBeLessThanOrEqual(100);
    expect((await site.watch(seconds(15))).highest).toBeLessThanOrEqual(300);
    expect(unfedMs()).toBeGreaterThan(seconds(9));
  });

  test('that reads its certificate only at its start restarts for a new one', async () => {
    const rti = { ...listening(102), tls: CREDENTIAL_KEYS };
    const site = await simulatedSupervisedSite({ files: CREDENTIAL_FILES, settings: { interfaces: { rti } } });
    expect(await disturbances(site, site.textWith())).toEqual([]);
    site.machine.files.set(CREDENTIAL_KEYS.ca, CREDENTIAL_FILES[CREDENTIAL_KEYS.cert]);
    expect(await disturbances(site, site.textWith())).toEqual([expect.stringContaining('Realtime Interface drops')]);
  });

  test('that is the reactive power service restarts under a Netflex that stays', async () => {
    const site = await operatedSite('reactive');
    const text = edited(site, ({ interfaces }) => (interfaces.reactive.feedback_when_unavailable = 'zero'));
    expect(await traceOf(site, text)).toEqual({ ...STILL, links: [true] });
    await site.clock.until(site.rtu.reactiveBand(10, 10, 'none'));
    await site.clock.advance(seconds(30));
    expect(site.physics.netKvar).toBeNear(50, 5);
  });
});

describe('the board', () => {
  const boardWith = (...names) =>
    JSON.stringify({
      name: 'test',
      contact_outputs: Object.fromEntries(names.map((name) => [name, { driver: 'file', path: `/${name}` }])),
    });

  test('can change under an operator that does not use it', async () => {
    const site = await operatedSite('rti');
    site.machine.files.set('/other.yaml', boardWith('K1'));
    const text = site.textWith({ board: '/other.yaml', breakers: { production: 'K1' } });
    expect(await disturbances(site, text)).toEqual([
      expect.stringContaining('The board changes'),
      expect.stringContaining("production breaker's contact"),
    ]);
    expect((await traceOf(site, text)).links).toEqual([true]);
    expect(site.exportKw()).toBeNear(600, 20);
    expect(site.machine.io.contacts.get('K1')).toBe(true);
  });

  test('does not close a new breaker against a stop that is stored for a new interface', async () => {
    const site = await netflexOn({ files: { '/board.yaml': boardWith('K1') }, settings: { board: '/board.yaml' } });
    await site.clock.until(site.rtu.emergencyStop('production', true));
    await site.commit(site.textWith({ interfaces: {} }));
    const closed = () => Number(site.machine.io.contacts.get('K1') ?? false);
    expect((await across(site, site.textWith({ breakers: { production: 'K1' } }), closed)).highest).toBe(0);
    expect(site.machine.io.contacts.get('K1')).toBe(false);
  });
});

describe('renaming the site', () => {
  test('leaves a CHP running that holds an offtake limit', async () => {
    const site = await netflexOn({
      plant: { assets: [{ name: 'chp', category: 'chp', ratedKw: 1000, availableKw: 1000 }], loadKw: 900 },
      settings: { site: { export_kw: 0 } },
      prepare: ({ siteFile }) => (siteFile.assets[0].min_kw = 400),
    });
    await site.clock.until(site.rtu.limit('net-consumption', 30));
    await site.clock.advance(seconds(180));
    const offtake = await across(site, site.named('New'), () => site.physics.netKw, { forMs: seconds(70) });
    expect(offtake.highest).toBeLessThan(300);
  });

  test('skips no release ramp', async () => {
    const site = await netflexOn({ plant: { assets: [roof] }, settings: { control: { release_percent_per_s: 0.5 } } });
    await site.clock.until(site.rtu.limit('net-injection', 0));
    await site.clock.advance(seconds(30));
    await site.clock.until(site.rtu.limit('net-injection', 100));
    await site.clock.advance(seconds(10));
    const { highest } = await across(site, site.named('New'));
    expect(highest).toBeGreaterThan(100);
    expect(highest).toBeLessThanOrEqual(30 * 5 + 1);
  });

  test('stops no car', async () => {
    const limitsKw = [];
    const prepare = (world) => addCarPark(world, limitsKw);
    const site = await netflexOn({ plant: { assets: [] }, settings: { site: { import_kw: 500 } }, prepare });
    await site.clock.advance(seconds(60));
    limitsKw.length = 0;
    expect((await across(site, site.named('New'), () => site.physics.netKw)).lowest).toBeNear(200, 1);
    expect(limitsKw.filter((kw) => kw < 200)).toEqual([]);
  });

  test('leaves the RTI operational, and shows it the new name', async () => {
    const site = await operatedSite('rti');
    expect((await across(site, site.named('New'))).lowest).toBeNear(600, 20);
    expect(await site.clock.until(site.operator.state())).toBe(6);
    expect(await site.clock.until(site.operator.read('LPHD1$DC$PhyNam$location'))).toBe('New');
  });
});

/** Cars that draw 200 kW, or their limit. */
function addCarPark({ clock, network, machine, physics, siteFile }, limitsKw) {
  const registers = [7, 0, 200];
  clock.every(100, () => (physics.load.baseKw = registers[1] = Math.min(200, registers[2])));
  keepServingTcp({
    clock,
    network: network.host(PLANT_IP),
    log: recordedDiagnostics(clock).log,
    endpoint: { host: PLANT_IP, port: 502 },
    bounds: EMS_BOUNDS,
    bankOfUnit: () => ({
      read: (_, address, count) => registers.slice(address, address + count),
      write: (_, words) => (limitsKw.push((registers[2] = words[0])), 'written'),
    }),
    failed: expect.unreachable,
    opened: () => undefined,
  });
  const profile = {
    format: 1,
    kind: 'asset',
    manufacturer: 'Test',
    model: 'Car park',
    enable_modbus: 'Nothing.',
    identify: [{ address: 0, type: 'uint16', one_of: [7] }],
    read: { power_kw: { address: 1, type: 'uint16', invert: true } },
    write: { power: [{ address: 2, type: 'uint16', from: 'limit_kw' }] },
  };
  machine.files.set('/cars.yaml', JSON.stringify(profile));
  const modbus = `tcp://${PLANT_IP}:502/1`;
  siteFile.assets = [{ name: 'cars', category: 'ev', rated_kw: 200, profile: '/cars.yaml', modbus }];
}
