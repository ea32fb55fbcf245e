import { expect, test } from 'vitest';
import { VirtualClock } from '../../../hal/virtual/clock.ts';
import { AlarmList } from '../../../src/diagnostics/alarm-list.ts';
import { SHEETS } from '../../../src/service/history/export.ts';
import { readMoment } from '../../../src/service/history/moment.ts';
import { explain, readEvents, readPower, readQuarters } from '../../../src/service/history/read.ts';
import { HistoryRecorder } from '../../../src/service/history/recorder.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';

const START = Date.parse('2027-06-14T12:00:00Z');
const ALL = { fromMs: START, toMs: START + 3_600_000 };
const CONGESTION = { source: 'netflex', reason: 'congestion' };
const BY_PEERS = { basis: 'peers', quality: 'referenced' };
const LOST = { code: 'asset-lost', severity: 'fault', meaning: '', remedy: '' };

/** A recorder on a disk that counts the 4 kB blocks that it writes. Each asset loses 36 kW, with noise on every value. */
function bench(assetCount = 1) {
  const clock = new VirtualClock({ wallMs: START });
  const { log } = recordedDiagnostics(clock);
  const alarms = new AlarmList(clock, log);
  const files = new Map();
  const disk = {
    blocks: 0,
    roomBytes: Infinity,
    usedBytes: () => [...files.values()].reduce((sum, file) => sum + file.length, 0),
  };
  const storage = {
    read: async (name, max, offset = 0) => files.get(name)?.subarray(offset, offset + max),
    list: async (folder) =>
      [...files].filter(([name]) => name.startsWith(folder)).map(([name, file]) => ({ name, sizeBytes: file.length })),
    remove: async (name) => void files.delete(name),
    async append(name, bytes) {
      if (disk.usedBytes() + bytes.length > disk.roomBytes) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
      const before = files.get(name) ?? Buffer.alloc(0);
      disk.blocks += Math.ceil(((before.length % 4096) + bytes.length) / 4096);
      files.set(name, Buffer.concat([before, bytes]));
    },
  };
  const recorder = new HistoryRecorder({ storage, clock, log, alarms });
  recorder.started('first-start');
  let seed = 1;
  let kwh = 0;
  const noise = (kw) => ((seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5) * kw;
  async function run(seconds, { pKw = () => -300, min = () => ({ kw: -300, ...CONGESTION }) } = {}) {
    for (let second = 0; second < seconds; second++) {
      const assets = Array.from({ length: assetCount }, (_, index) => ({
        asset: { name: `inverter-${index}` },
        reading: { quality: 'good', value: { pKw: -100 + noise(5) } },
        command: { minKw: -100 + noise(5), maxKw: 0 },
        heldBy: CONGESTION,
        availableKw: 136 + noise(5),
        availability: BY_PEERS,
      }));
      const meter = pKw(second) === undefined ? { quality: 'lost' } : { quality: 'good', value: { pKw: pKw(second) } };
      const times = { wallMs: clock.wallMs(), monotonicMs: clock.monotonicMs(), clockSynchronised: true };
      const envelope = { netP: { min: min(second) }, assetP: {}, stops: {} };
      kwh += 0.01 * assetCount;
      const curtailed = [{ ...CONGESTION, kwh, parts: [{ ...BY_PEERS, kwh }] }];
      recorder.observe({ ...times, meter, assets, envelope, curtailed }, { kind: 'run' });
      await clock.advance(1000);
    }
  }
  const events = async (kind) => (await readEvents(storage, ALL)).filter((event) => event.kind === kind);
  return {
    clock,
    alarms,
    storage,
    files,
    disk,
    recorder,
    run,
    events,
    close: () => clock.until(recorder.close(false)),
  };
}

test('a chart keeps a spike of one second, and a lost meter is no zero', async () => {
  const { run, close, storage } = bench();
  await run(120, { pKw: (second) => (second === 7 ? -900 : second < 60 ? -300 : undefined) });
  await close();
  const { points } = await readPower(storage, { fromMs: START, toMs: START + 600_000 }, 10);
  expect(points).toMatchObject([{ minKw: -900, maxKw: -300 }, { meanKw: undefined }]);
  expect(points[0].meanKw).toBeNear(-310, 0.01);
  expect(await readQuarters(storage, ALL)).toMatchObject([{ runningMs: 119_000, measuredMs: 59_000, minKw: -900 }]);
  expect((await SHEETS.curtailment.rows(storage, ALL, 100).next()).value).toEqual([
    { timeMs: START },
    'netflex',
    'congestion',
    1.19,
    0.12,
    'referenced',
    'peers',
    0,
    1.19,
    0,
  ]);
  for (const { header, rows } of Object.values(SHEETS)) {
    for await (const row of rows(storage, ALL)) expect(row).toHaveLength(header.split(' ').length);
  }
});

test('a flood of commands is bounded and ends on the last one, and a repeat is recorded once', async () => {
  const { recorder, close, events } = bench();
  for (let n = 1; n <= 1000; n++) recorder.command('ems', { name: 'wishes', value: `${n}` });
  for (let n = 1; n <= 1000; n++) recorder.command('enexis', { name: 'setpoint', value: '30 %' });
  await close();
  const commands = await events('command');
  expect(commands).toHaveLength(62);
  expect(commands.at(-1)).toMatchObject({ value: '1000', leftOut: 939 });
});

test('the wobble of the kVA bound is no event, and a real move is', async () => {
  const { run, close, events } = bench();
  await run(20, {
    min: (second) => ({ kw: second < 15 ? -990 - second : -800, source: 'contract', reason: 'contracted kVA' }),
  });
  await close();
  expect((await events('limit')).map(({ value }) => value)).toEqual([-990, -800]);
});

test('an alarm is recorded however brief, and a changed cause now and then', async () => {
  const { alarms, clock, close, events } = bench();
  alarms.raise(LOST, 'roof', 'no answer');
  alarms.raise(LOST, 'roof', 'refused');
  await clock.advance(600_000);
  alarms.raise(LOST, 'roof', 'refused');
  alarms.clear(LOST, 'roof');
  await close();
  expect((await events('alarm')).map(({ cause }) => cause)).toEqual(['no answer', 'refused']);
  expect(await events('alarm-cleared')).toHaveLength(1);
});

test('while Koppel runs, now is the last second on the disk, with the cost so far', async () => {
  const { run, storage, clock } = bench();
  await run(450);
  const answer = await explain(storage, clock.wallMs());
  expect(answer).toMatchObject({ kind: 'running', wallMs: START + 419_000, limits: [{ binding: true }] });
  expect(answer.spells[0].kwh).toBeNear(4.2, 0.05);
  expect((await explain(storage, clock.wallMs() + 600_000)).kind).toBe('not-running');
});

test('without the seconds, a quarter still says who curtailed', async () => {
  const { run, close, storage, files } = bench();
  await run(60);
  await close();
  files.delete('history-seconds/000000001.jnl');
  expect(await explain(storage, START + 30_000)).toMatchObject({ second: undefined, heldBy: [CONGESTION] });
});

test('on a full disk, old seconds make room for events', async () => {
  const { files, disk, clock, events } = bench();
  for (const number of [1, 2]) files.set(`history-seconds/00000000${number}.jnl`, Buffer.alloc(5000));
  disk.roomBytes = disk.usedBytes();
  await clock.advance(21_000);
  expect(await events('started')).toHaveLength(1);
  expect(files.has('history-seconds/000000001.jnl')).toBe(false);
});

test.each([1, 50, 500])('%i noisy assets write less than 40 MB a day', async (assetCount) => {
  const { run, disk } = bench(assetCount);
  await run(601);
  expect(disk.blocks * 4096 * 144).toBeLessThan(40e6);
});

test('yesterday goes by the local calendar, also after the change to summer time', () => {
  const nowMs = Date.parse('2027-03-29T00:30:00+02:00');
  expect(readMoment('time', 'Yesterday 14:30', nowMs)).toBe(Date.parse('2027-03-28T14:30:00+02:00'));
  expect(readMoment('--to', 'yesterday', nowMs, 'end')).toBe(Date.parse('2027-03-29T00:00:00+02:00'));
  expect(readMoment('time', '0:15', nowMs)).toBe(nowMs - 900_000);
  expect(() => readMoment('time', 'teatime', nowMs)).toThrow(/teatime/);
});
