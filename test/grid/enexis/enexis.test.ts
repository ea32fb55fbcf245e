import { describe, expect, test } from 'vitest';
import { VirtualClock } from '../../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../../hal/virtual/network.ts';
import { enexis } from '../../../src/grid/enexis/enexis.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';

const ENDPOINT = { host: '192.0.2.2', port: 503 };
const MASTER_IP = '192.0.2.1';
const MODBUS = { listen: '192.0.2.2:503', allow: [MASTER_IP], registers: { qact: 0x3c, setpoint: 0x70 } };
const FIELD = { name: 'field', category: 'solar', ratedKw: 2500 };

const READ_SETPOINT = '03 0070 0001';
const READ_FEEDBACK = '03 0072 0001';
const READ_PACT = '03 0038 0002';
const READ_IN_OPERATION = '03 0120 0001';
const WRITE = { 0: '06 0070 0000', 30: '06 0070 001e', 60: '06 0070 003c', 100: '06 0070 0064' };
const ILLEGAL_ADDRESS = '02';
const ILLEGAL_VALUE = '03';
const DEVICE_FAILURE = '04';
const bare = (hex) => hex.replaceAll(' ', '');

/** The interface alone. `ask` sends one PDU over a connection of its own, and gives the answer's. */
async function enexisSite({ modbus = {}, prepare } = {}) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const machine = new VirtualMachine(clock, network, ENDPOINT.host);
  const site = {
    clock,
    machine,
    /** What the plant was last told it may feed in. */
    limitKw: undefined,
    async boot() {
      const { log, alarms, alarmCodes, lines } = recordedDiagnostics(clock);
      const constraintsChanged = () => (site.limitKw = 0 - (site.grid.constraints()[0]?.minKw ?? -Infinity));
      const ratings = { name: 'Testpark', importKw: 100, exportKw: 2000, assets: [FIELD] };
      const context = { hal: machine.boot(), site: ratings, log, alarms, constraintsChanged };
      const settings = enexis.settings.parse({ modbus: { ...MODBUS, ...modbus } });
      Object.assign(site, { alarmCodes, lines, grid: await clock.until(enexis.start(settings, context)) });
      constraintsChanged();
      await clock.advance(100);
    },
    async powerCycle(whileOff) {
      await clock.advance(100);
      machine.cutPower();
      whileOff?.();
      await site.boot();
    },
    async send(hex, unit = 100) {
      const pdu = Buffer.from(bare(hex), 'hex');
      const connection = await network.host(MASTER_IP).connect({ ...ENDPOINT, timeoutMs: 1000 });
      const answer = await new Promise((data) => {
        connection.receive({ data, closed() {} });
        connection.write(Buffer.concat([Buffer.of(0, 1, 0, 0, 0, pdu.length + 1, unit), pdu]));
      });
      connection.close();
      return answer.subarray(7).toString('hex');
    },
    ask: (hex, unit) => clock.until(site.send(hex, unit)),
    observe(value, availableKw) {
      const reading = { quality: 'good', value };
      const assets = [{ asset: FIELD, reading, availableKw, heldBy: { source: 'enexis', reason: 'setpoint' } }];
      site.grid.observe({ monotonicMs: clock.monotonicMs(), meter: reading, assets });
    },
  };
  prepare?.(site);
  await site.boot();
  return site;
}

describe('the registers', () => {
  test.each(['03', '04'])('function %s gives the powers in one block, with zero in the gaps', async (code) => {
    const site = await enexisSite();
    site.observe({ pKw: -1250, qKvar: -100 }, 2000);
    const [pAct, qAct, pMax, gap] = ['449c4000', '42c80000', '44fa0000', '00000000'];
    expect(await site.ask(`${code} 0038 000a`)).toBe(`${code}14${pAct}${gap}${qAct}${gap}${pMax}`);
    expect(await site.ask(READ_IN_OPERATION)).toBe('03020001');
  });

  test('addresses and word order can be changed', async () => {
    const registers = { ...MODBUS.registers, pact: 0 };
    const site = await enexisSite({ modbus: { registers, word_order: 'low-first' } });
    site.observe({ pKw: -1250 });
    expect(await site.ask('03 0000 0002')).toBe('03044000449c');
  });

  test('what is not known never reads as zero', async () => {
    const site = await enexisSite();
    expect([await site.ask(READ_PACT), await site.ask(READ_IN_OPERATION)]).toEqual(['03047fc00000', '0302ffff']);
  });

  test('function 16 writes any whole percentage', async () => {
    const site = await enexisSite();
    expect(await site.ask('10 0070 0001 02 002d')).toBe('1000700001');
    expect([site.limitKw, await site.ask(READ_FEEDBACK)]).toEqual([900, '0302002d']);
  });

  test.each([
    ['a setpoint of 101', '06 0070 0065', `86${ILLEGAL_VALUE}`, { percent: 101 }],
    ['a write to the feedback', '06 0072 0000', `86${ILLEGAL_ADDRESS}`, { address: '0x72', setpoint: '0x70' }],
    ['a write beyond the setpoint', '10 0070 0002 04 0000 0000', `90${ILLEGAL_ADDRESS}`, { count: 2 }],
    ['a read before the map', '03 0037 0002', `83${ILLEGAL_ADDRESS}`, { address: '0x37', map: '0x38 to 0x120' }],
    ['a read past the map', '03 0120 0002', `83${ILLEGAL_ADDRESS}`, { address: '0x120', count: 2 }],
  ])('%s is refused and logged, and changes nothing', async (_, request, answer, logged) => {
    const site = await enexisSite();
    await site.ask(WRITE[60]);
    expect([await site.ask(request), site.limitKw]).toEqual([answer, 1200]);
    expect(site.lines.at(-1)).toMatchObject({ level: 'warn', ...logged });
  });

  test("another unit's setpoint is not ours", async () => {
    const site = await enexisSite();
    expect([await site.ask(WRITE[0], 1), site.limitKw]).toEqual(['860b', Infinity]);
    expect([await site.ask(WRITE[0], 255), site.limitKw]).toEqual([bare(WRITE[0]), 0]);
  });
});

describe('starting', () => {
  test('only the first start goes without a limit, even when no setpoint ever came', async () => {
    const site = await enexisSite();
    expect([site.limitKw, await site.ask(READ_FEEDBACK), site.alarmCodes()]).toEqual([Infinity, '03020064', []]);
    await site.powerCycle();
    expect([site.limitKw, site.alarmCodes()]).toEqual([0, ['safe-values-held']]);
  });

  test('after a restart the registers differ from what was written, and writing it again ends the block', async () => {
    const site = await enexisSite();
    await site.ask(WRITE[100]);
    await site.powerCycle();
    expect([await site.ask(READ_FEEDBACK), await site.ask(READ_SETPOINT)]).toEqual(['03020000', '0302ffff']);
    expect([site.limitKw, site.grid.status().linkUp]).toEqual([0, true]);
    await site.ask(WRITE[100]);
    expect([site.limitKw, site.alarmCodes()]).toEqual([Infinity, []]);
  });

  test('damaged storage counts as a restart, at every start until a setpoint comes', async () => {
    const site = await enexisSite();
    const { disk } = site.machine;
    await site.powerCycle(() => [...disk.files.keys()].forEach((name) => disk.truncate(name, 5)));
    expect([site.limitKw, site.grid.status().safeBecause]).toEqual([0, expect.stringContaining('storage failed')]);
    await site.powerCycle();
    expect(site.limitKw).toBe(0);
    await site.ask(WRITE[60]);
    expect([site.limitKw, site.alarmCodes()]).toEqual([1200, []]);
  });

  test('a first start that cannot be recorded counts as a restart', async () => {
    const site = await enexisSite({ prepare: ({ machine }) => (machine.disk.capacityBytes = 0) });
    expect(site.limitKw).toBe(0);
  });
});

describe('the disk', () => {
  test('a cut does not wait for it, though its confirmation does', async () => {
    const site = await enexisSite();
    site.machine.disk.writeMs = 1000;
    let answer;
    void site.send(WRITE[30]).then((given) => (answer = given));
    await site.clock.advance(100);
    expect([site.limitKw, answer]).toEqual([600, undefined]);
    await site.clock.advance(2500);
    expect(answer).toBe(bare(WRITE[30]));
  });

  test('a release waits for it, and never undoes a later cut', async () => {
    const site = await enexisSite();
    await site.ask(WRITE[30]);
    await site.clock.advance(100);
    site.machine.disk.writeMs = 500;
    for (const percent of [100, 0, 60]) {
      void site.send(WRITE[percent]);
      await site.clock.advance(50);
    }
    const limits = new Set();
    site.clock.every(10, () => limits.add(site.limitKw));
    await site.clock.advance(6000);
    expect([...limits]).toEqual([0, 1200]);
  });

  test('when it hangs both are refused, but the cut is obeyed', async () => {
    const site = await enexisSite();
    site.machine.disk.writeMs = 60_000;
    expect([await site.ask(WRITE[30]), site.limitKw]).toEqual([`86${DEVICE_FAILURE}`, 600]);
    expect([await site.ask(WRITE[60]), site.limitKw]).toEqual([`86${DEVICE_FAILURE}`, 600]);
  });

  test('a repeated setpoint costs no write', async () => {
    const site = await enexisSite();
    await site.ask(WRITE[60]);
    await site.clock.advance(100);
    const before = site.machine.disk.bytesWritten;
    expect(await site.ask(WRITE[60])).toBe(bare(WRITE[60]));
    await site.clock.advance(100);
    expect(site.machine.disk.bytesWritten).toBe(before);
  });
});

test.each([
  [{}, 'either `modbus` or `wired`'],
  [{ modbus: { ...MODBUS, listen: undefined } }, 'either `listen` or `serial`'],
  [{ modbus: { ...MODBUS, serial: 'rs485-1' } }, 'either `listen` or `serial`'],
  [{ modbus: { ...MODBUS, listen: undefined, serial: 'rs485-1' } }, 'no allow-list with `serial`'],
  [
    { modbus: { ...MODBUS, registers: { qact: 0x39, setpoint: 0x70 } } },
    'an address clear of `pact` (two registers from 0x38)',
  ],
  [
    { modbus: { ...MODBUS, registers: { qact: 0x3c, setpoint: 0x72 } } },
    'an address clear of `feedback` (one register at 0x72)',
  ],
])('the settings %j are refused', (settings, message) => {
  expect(enexis.settings.safeParse(settings).error.issues[0].message).toBe(message);
});
