import { describe, expect, test } from 'vitest';
import { minutes, PLANT_IP, seconds } from '../../support/simulated-site.ts';
import { SITE_PATH, supervisedSite } from './supervised-site.ts';

const LIMIT_KW = 300;
const band = (minKw) => [{ kind: 'net-p', minKw, source: 'console', reason: 'test' }];
const STOP = [{ kind: 'emergency-stop', direction: 'production', source: 'console', reason: 'test' }];
const expectLimited = (site) => expect(site.exportKw()).toBeNear(LIMIT_KW - 10, 12);

describe('a start', () => {
  test('without a site file is safe, feeds the watchdog, and notices the file when it comes', async () => {
    const site = await supervisedSite({ file: false });
    expect(site.status().mode).toEqual({ kind: 'safe', cause: 'no usable site file' });
    expect(site.clock.monotonicMs() - site.machine.watchdog.lastFedMs).toBeLessThan(500);

    site.machine.files.set(SITE_PATH, site.textWith({ colour: 'red' }));
    await site.clock.advance(seconds(5));
    expect(site.status().alarms).toMatchObject([{ code: 'no-usable-site', cause: expect.stringContaining('colour') }]);

    site.machine.files.set(SITE_PATH, site.textWith());
    await site.clock.advance(seconds(15));
    expect(site.alarmCodes()).not.toContain('no-usable-site');
    expectLimited(site);
  });

  test('on a broken file runs the last good one, and leaves the file for its author', async () => {
    const site = await supervisedSite();
    site.machine.files.set(SITE_PATH, 'site: [');
    await site.cutPower();
    await site.clock.advance(seconds(15));
    expect(site.alarmCodes()).toContain('last-good-site');
    expect(site.fileText()).toBe('site: [');
    expectLimited(site);
  });

  test('on a board without its watchdog controls all the same, under an alarm', async () => {
    const site = await supervisedSite();
    site.machine.boardProblem = 'Cannot open the watchdog';
    await site.cutPower();
    await site.clock.advance(seconds(15));
    expect(site.alarmCodes()).toContain('board-incomplete');
    expectLimited(site);
  });
});

describe('a commit', () => {
  test('holds the limit, the breaker and the watchdog throughout', async () => {
    const site = await supervisedSite();
    const { clock, machine } = site;
    const states = [];
    const set = machine.io.contacts.set.bind(machine.io.contacts);
    machine.io.contacts.set = (name, closed) => (states.push(closed), set(name, closed));
    const outcome = site.appliance.siteFile.commit(site.named('New'));
    expect((await site.watch(seconds(15))).highest).toBeLessThanOrEqual(LIMIT_KW);
    expect(await outcome).toEqual({ kind: 'kept' });
    expect(new Set(states)).toEqual(new Set([true]));
    expect(machine.watchdog.released).toBe(false);
    expect(site.fileText()).toBe(site.named('New'));
    expect(await clock.until(site.appliance.siteFile.previous())).toBe(site.textWith());
  });

  test.each([
    [
      'loses the meter',
      ({ meter }) => ({ meter: { ...meter, modbus: `tcp://${PLANT_IP}:9/1` } }),
      'the meter no longer',
    ],
    ['loses an asset', ({ assets }) => ({ assets: [{ ...assets[0], modbus: `tcp://${PLANT_IP}:9/1` }] }), 'asset roof'],
    [
      'cannot open its port',
      ({ interfaces }) => ({ interfaces: { netflex: { ...interfaces.netflex, listen: '192.0.2.99:2404' } } }),
      'netflex: ',
    ],
  ])('that %s rolls back', async (_, spoil, cause) => {
    const site = await supervisedSite();
    const outcome = await site.commit(site.textWith(spoil(site.siteFile)));
    expect(outcome).toEqual({ kind: 'rolled-back', cause: expect.stringContaining(cause) });
    await site.clock.advance(seconds(20));
    expect(site.fileText()).toBe(site.textWith());
    expect(site.status().mode.kind).toBe('run');
    expectLimited(site);
  });

  test('that cannot be written rolls back', async () => {
    const site = await supervisedSite();
    await site.stop();
    const replace = () => Promise.reject(new Error('read-only'));
    await site.start({}, (host) => ({ ...host, files: { ...host.files, replace } }));
    expect(await site.commit(site.named('New'))).toEqual({ kind: 'rolled-back', cause: 'read-only' });
    expect(site.status().siteName).toBe('Testpark');
  });

  test('of a first set-up is kept although nothing is wired yet', async () => {
    const site = await supervisedSite({ file: false });
    const text = site.textWith({ meter: { ...site.siteFile.meter, modbus: `tcp://${PLANT_IP}:9/1` } });
    expect(await site.commit(text)).toEqual({ kind: 'kept' });
    expect(site.alarmCodes()).not.toContain('no-usable-site');
  });

  test("of a wrong text, or of one that takes the console's port, does not disturb control", async () => {
    const site = await supervisedSite();
    const { cycles } = site.status().loop;
    await expect(site.commit('site: [')).rejects.toThrow(SITE_PATH);
    const meter = { ...site.siteFile.meter, modbus: 'rtu:///dev/ttyS0/1' };
    await expect(site.commit(site.textWith({ meter }))).rejects.toThrow('a port that the console does not use');
    expect(site.status().loop.cycles).toBeGreaterThanOrEqual(cycles);
  });

  test('waits for the one before it', async () => {
    const site = await supervisedSite();
    const { siteFile } = site.appliance;
    await site.clock.until(Promise.all([siteFile.commit(site.named('One')), siteFile.commit(site.named('Two'))]));
    expect([site.fileText(), await siteFile.previous()]).toEqual([site.named('Two'), site.named('One')]);
  });
});

describe('a power cut', () => {
  /** Cuts the power just before the nth change to a file or to the storage. */
  async function cutAtChange(site, nth, action) {
    let left = Infinity;
    const cutting = (target, verbs) => {
      const cut =
        (verb) =>
        (...args) => (left-- === 0 && site.machine.cutPower(), target[verb](...args));
      return { ...target, ...Object.fromEntries(verbs.map((verb) => [verb, cut(verb)])) };
    };
    await site.stop();
    await site.start({}, (host) => ({
      ...host,
      files: cutting(host.files, ['replace', 'remove']),
      storage: cutting(host.storage, ['replace', 'overwrite', 'append', 'rename', 'remove']),
    }));
    await site.clock.advance(seconds(1));
    left = nth;
    void action();
    await site.clock.advance(seconds(5));
    const wasCut = !site.machine.running;
    await site.cutPower();
    await site.clock.advance(seconds(8));
    return wasCut;
  }

  test('at every step of a commit leaves the old site or the new, with its limit', async () => {
    const names = new Set();
    for (let nth = 0, wasCut = true; wasCut; nth++) {
      const site = await supervisedSite();
      wasCut = await cutAtChange(site, nth, () => site.appliance.siteFile.commit(site.named('New')));
      if (wasCut) names.add(site.status().siteName);
      expect(site.fileText()).toBe(site.named(site.status().siteName));
      expectLimited(site);
    }
    expect(names).toEqual(new Set(['Testpark', 'New']));
  });

  test('at every step of a factory reset leaves a limited site or none', { timeout: 30_000 }, async () => {
    const names = new Set();
    for (let nth = 0, wasCut = true; wasCut; nth++) {
      const site = await supervisedSite();
      wasCut = await cutAtChange(site, nth, () => site.appliance.factoryReset());
      names.add(site.status().siteName);
      if (site.status().siteName) expectLimited(site);
      if (!wasCut) expect([site.exits, site.status().bootCause]).toEqual([1, 'first-start']);
    }
    expect(names).toEqual(new Set(['Testpark', undefined]));
  });
});

describe('crashes', () => {
  test('end at zero with the breaker left alone, then in the console alone', async () => {
    const site = await supervisedSite();
    await site.crash(2);
    expect(site.alarmCodes()).not.toContain('repeated-crashes');

    await site.crash();
    await site.clock.advance(seconds(10));
    expect(site.status().mode).toEqual({ kind: 'safe', cause: '3 crashes in a row: plant at zero' });
    expect(site.status().interfaces.size).toBe(0);
    expect(site.exportKw()).toBeNear(0, 1);
    expect(site.machine.io.contacts.get('K1')).toBe(true);
    await expect(site.appliance.forceOutput('K1', true, 1000)).rejects.toThrow('breaker');

    await site.crash();
    expect(site.status()).toMatchObject({ mode: { kind: 'safe' }, snapshot: undefined });
    expect(site.machine.watchdog.feeds).toBeGreaterThan(1);
  });

  test.each([
    ['a commit', (site) => site.commit(site.textWith())],
    ['a restart', (site) => site.stop().then(() => site.start({ sameBoot: true }))],
    ['a quiet hour', (site) => site.clock.advance(minutes(60))],
  ])('are forgiven by %s', async (_, forgive) => {
    const site = await supervisedSite();
    await site.crash(4);
    await forgive(site);
    await site.clock.advance(seconds(20));
    expect(site.alarmCodes()).not.toContain('repeated-crashes');
    expectLimited(site);
  });

  test('do not add up across a steady run, and power cuts are none', { timeout: 30_000 }, async () => {
    const site = await supervisedSite();
    await site.crash(2);
    await site.clock.advance(minutes(10));
    await site.crash(2);
    for (let cut = 0; cut < 3; cut++) await site.cutPower();
    expect(site.alarmCodes()).not.toContain('repeated-crashes');
  });
});

describe("an installer's test", () => {
  test('can tighten a limit until it expires, and cannot loosen one', async () => {
    const site = await supervisedSite();
    site.appliance.simulate(band(-900), seconds(60));
    site.appliance.simulate(band(-100), seconds(15));
    await site.clock.advance(seconds(14));
    expect(site.exportKw()).toBeNear(90, 12);
    await site.clock.advance(seconds(30));
    expectLimited(site);
  });

  test('holds an output until it expires, and never a breaker against a stop', async () => {
    const { appliance, clock, machine } = await supervisedSite();
    const closed = () => [machine.io.contacts.get('K1'), machine.io.contacts.get('K2')];
    await appliance.forceOutput('K1', false, 1000);
    await appliance.forceOutput('K2', true, 1000);
    await clock.advance(900);
    expect(closed()).toEqual([false, true]);
    await clock.advance(200);
    expect(closed()).toEqual([true, false]);

    await appliance.forceOutput('K1', true, seconds(60));
    appliance.simulate(STOP, seconds(60));
    await clock.advance(200);
    expect(closed()).toEqual([false, false]);
    await expect(appliance.forceOutput('K1', true, 1000)).rejects.toThrow('breaker');
  });

  test('that holds a breaker open is a stop to the controller, so the plant comes back along its ramp', async () => {
    const site = await supervisedSite();
    await site.appliance.forceOutput('K1', false, seconds(10));
    await site.clock.advance(seconds(9));
    const { envelope, assets } = site.status().snapshot;
    expect(envelope.stops).toEqual({ production: { source: 'console', reason: 'breaker held open' } });
    expect(assets[0].command.minKw).toBeNear(0, 0.001);
    expect((await site.watch(seconds(2))).highest).toBeLessThan(LIMIT_KW / 2);
    await site.clock.advance(seconds(30));
    expectLimited(site);
  });

  test('sees the bytes of connections that were open already, until it cancels', async () => {
    const { appliance, clock } = await supervisedSite();
    const seen = [];
    const watch = appliance.watchWire(({ owner, direction }) => seen.push(`${owner} ${direction}`));
    await clock.advance(seconds(2));
    watch.cancel();
    const count = seen.length;
    await clock.advance(seconds(2));
    expect(seen).toEqual(expect.arrayContaining(['plant out', 'plant in']));
    expect(seen).toHaveLength(count);
  });
});
