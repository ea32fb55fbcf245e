import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/grid/netflex/data-model.ts';
import { readLedger } from '../../src/grid/reactive/ledger/reader.ts';
import { FluviusRtu } from '../../src/simulator/operators/fluvius-rtu.ts';
import { KOPPEL_IP, minutes, OPERATOR_IP, PLANT_IP, seconds, simulatedSite } from '../support/simulated-site.ts';

// The cabinet gets the addresses of Netflex's lower bound and mode, so that one stand-in RTU drives both channels.
const FEEDBACK = COMMANDS['q-min'].feedbackAddress;
const addresses = {
  setpoint: COMMANDS['q-min'].address,
  setpoint_feedback: FEEDBACK,
  mode: COMMANDS['q-mode'].address,
  mode_feedback: COMMANDS['q-mode'].feedbackAddress,
  p: 1,
  v: 2,
  q: 3,
};
const link = { listen: `${KOPPEL_IP}:2404`, allow: [OPERATOR_IP] };
const WITHHELD = { value: 0, invalid: true };
const echo = (value) => ({ value, invalid: false });

/** 1500 kW of sun that can give 495 kvar, beside a load of 50 kvar. P_ref is 1 MW, so Netflex's own reference differs. */
async function marketSite(channel, { contract, site, files } = {}) {
  const reactive = { direction: 'inductive', q_range_kvar: 450, p_ref_kw: 1000, channel, ...contract };
  const interfaces =
    channel === 'netflex'
      ? { netflex: link, reactive }
      : { reactive: { ...reactive, cabinet: { ...link, common_address: 100, addresses } } };
  const world = await simulatedSite({
    plant: { assets: [{ name: 'roof', category: 'solar', ratedKw: 1500 }], loadKvar: 50 },
    settings: { interfaces, site },
    files,
    wallMs: Date.parse('2027-06-01T12:00+02:00'),
  });
  const { clock, network, physics } = world;
  const connect = async () => {
    world.rtu?.stop();
    world.rtu = new FluviusRtu({
      clock,
      network: network.host(OPERATOR_IP),
      endpoint: { host: KOPPEL_IP, port: 2404 },
      // The cabinet's link has the standard's timeouts, which are shorter than Netflex's.
      parameters: channel === 'cabinet' ? { t1Ms: 15_000, t2Ms: 10_000, t3Ms: 20_000, k: 12, w: 8 } : undefined,
    });
    await clock.until(world.rtu.connected());
  };
  await connect();
  await clock.advance(seconds(15));
  await clock.until(world.rtu.reactiveMode('remote'));
  return Object.assign(world, {
    connect,
    netKvar: () => physics.netKvar,
    feedback: () => world.rtu.point(FEEDBACK),
    async ask(percent, reason = 'none') {
      const { rtu } = world;
      const sent = channel === 'netflex' ? rtu.reactiveBand(percent, percent, reason) : rtu.command('q-min', percent);
      const confirmed = await clock.until(sent);
      await clock.advance(seconds(15));
      return confirmed;
    },
  });
}

describe.each(['netflex', 'cabinet'])('by the %s channel', (channel) => {
  test('+40 % of 1 MW gives 370 to 430 kvar at the meter while the reactive load swings', async () => {
    const { clock, physics, ask, watch, netKvar, feedback, alarmCodes } = await marketSite(channel);
    expect(await ask(40)).toBe(true);
    const startMs = clock.monotonicMs();
    clock.every(100, () => {
      physics.load.baseKvar = 150 - 100 * Math.cos((2 * Math.PI * (clock.monotonicMs() - startMs)) / minutes(2));
    });
    const { lowest, highest } = await watch(minutes(4), netKvar);
    expect(lowest).toBeGreaterThan(370);
    expect(highest).toBeLessThan(430);
    expect(feedback()).toEqual(echo(40));
    expect(alarmCodes()).toEqual([]);
  });

  test('a setpoint beyond the range is held to it, and one in the wrong direction is ignored', async () => {
    const { ask, netKvar, feedback, alarmCodes } = await marketSite(channel);
    await ask(90);
    expect(netKvar()).toBeNear(450, 5);
    expect(alarmCodes()).toEqual(['reactive-setpoint-outside-contract']);
    await ask(-30);
    expect(netKvar()).toBeNear(50, 5);
    expect(feedback()).toEqual(WITHHELD);
    await ask(20);
    expect(netKvar()).toBeNear(200, 5);
    expect(alarmCodes()).toEqual([]);
  });

  test('short of P_threshold there is no service and no feedback, and both return unasked', async () => {
    const { clock, physics, ask, netKvar, feedback } = await marketSite(channel, {
      contract: { p_threshold_kw: -500 },
    });
    await ask(40);
    physics.load.baseKw = 1200;
    await clock.advance(seconds(15));
    expect(netKvar()).toBeNear(50, 5);
    expect(feedback()).toEqual(WITHHELD);
    physics.load.baseKw = 0;
    await clock.advance(seconds(15));
    expect(netKvar()).toBeNear(400, 5);
    expect(feedback()).toEqual(echo(40));
  });

  test('a confirmed setpoint outlives a power cut', async () => {
    const world = await marketSite(channel);
    await world.ask(40);
    world.machine.cutPower();
    world.physics.load.baseKvar = 200;
    await world.start();
    await world.connect();
    await world.clock.advance(seconds(20));
    expect(world.netKvar()).toBeNear(400, 5);
    expect(world.feedback()).toEqual(echo(40));
  });
});

test('a band for congestion is followed in full, whatever the market contract says', async () => {
  const contract = { unavailable: [{ from: '2027-06-01', until: '2027-06-01' }] };
  const { ask, netKvar, feedback } = await marketSite('netflex', { contract });
  await ask(20);
  expect(netKvar()).toBeNear(50, 5);
  await ask(-20, 'congestion');
  expect(netKvar()).toBeNear(-300, 5);
  expect(feedback()).toEqual(echo(-20));
});

test('unavailability is entered without a restart, and a typing error does not undo it', async () => {
  const { clock, machine, ask, netKvar, feedback, alarmCodes } = await marketSite('cabinet', {
    contract: { unavailable_file: 'off.csv' },
    files: { '/off.csv': 'from;until\n' },
  });
  await ask(40);
  machine.files.set('/off.csv', 'from;until\n01/06/2027 12:00;01/06/2027 12:03\n');
  await clock.advance(minutes(1));
  expect(netKvar()).toBeNear(50, 5);
  machine.files.set('/off.csv', 'from;until\n01/06/2027 12:00;noon\n');
  await clock.advance(minutes(1));
  expect(alarmCodes()).toEqual(['announcements-unreadable']);
  expect(feedback()).toEqual(WITHHELD);
  await clock.advance(minutes(1));
  expect(netKvar()).toBeNear(400, 5);
});

test('the cabinet gets P, V and Q, marked invalid with the feedback when the meter is lost', async () => {
  const { clock, network, rtu, ask, feedback, runtime } = await marketSite('cabinet');
  await ask(40);
  expect(rtu.point(addresses.p).value).toBeNear(-1.5, 0.02);
  expect(rtu.point(addresses.q).value).toBeNear(0.4, 0.01);
  expect(rtu.point(addresses.v).value).toBeNear(runtime.snapshot().meter.value.voltageV / 1000, 0.01);
  expect([await ask(101), await ask(NaN)]).toEqual([false, false]);
  expect(feedback()).toEqual(echo(40));
  network.pullCable(PLANT_IP);
  await clock.advance(seconds(10));
  expect([addresses.p, addresses.v, addresses.q, FEEDBACK].map((each) => rtu.point(each).invalid)).not.toContain(false);
});

test('a setpoint that the cabinet channel cannot store is refused and not followed', async () => {
  const { machine, ask, netKvar, feedback } = await marketSite('cabinet');
  await ask(20);
  machine.disk.failWith = 'EIO';
  expect(await ask(40)).toBe(false);
  expect(netKvar()).toBeNear(200, 5);
  expect(feedback()).toEqual(echo(20));
});

test('the ledger gets the setpoint as it was asked, the meter and the announced time', async () => {
  const contract = { unavailable: [{ from: '2027-06-01 12:01', until: '2027-06-01 12:02' }] };
  const { clock, machine, ask, stop } = await marketSite('netflex', { contract });
  await ask(60);
  await clock.advance(minutes(2));
  await stop();
  const quarters = [];
  const read = async () => {
    const query = { fromMs: 0, toMs: clock.wallMs() };
    for await (const quarter of readLedger(machine.boot().storage, query)) quarters.push(quarter);
  };
  await clock.until(read());
  expect(quarters).toMatchObject([{ closingSetpointKvar: 600 }]);
  expect(quarters[0].p.meanKw).toBeNear(-1500, 20);
  expect(quarters[0].unavailableMs.announced).toBeNear(minutes(1), seconds(1));
  expect(quarters[0].availableMs).toBeNear(seconds(90), seconds(3));
});

test('a target out of reach is still pursued, but after the reaction time no longer echoed', async () => {
  const { clock, physics, ask, netKvar, feedback, alarmCodes } = await marketSite('cabinet');
  physics.load.baseKvar = -200;
  await ask(40);
  await clock.advance(minutes(12));
  expect(feedback()).toEqual(echo(40));
  await clock.advance(minutes(1));
  expect(feedback()).toEqual(WITHHELD);
  expect(alarmCodes()).toEqual(['reactive-target-missed']);
  expect(netKvar()).toBeNear(295, 10);
});

test.each([
  ['active-power', 1485, 445],
  ['reactive-power', 1500, 250],
])('inside the contracted kVA, %s gives way', async (gives_way, kw, kvar) => {
  const world = await marketSite('cabinet', { contract: { gives_way }, site: { capacity_kva: 1550 } });
  await world.ask(45);
  await world.clock.advance(seconds(20));
  expect(world.exportKw()).toBeNear(kw, 5);
  expect(world.netKvar()).toBeNear(kvar, 20);
  expect(Math.hypot(world.exportKw(), world.netKvar())).toBeLessThan(1551);
});
