import { afterEach, expect, test, vi } from 'vitest';
import { HISTORY_BOUNDS } from '../../src/bounds/history.ts';
import { JournalOutbox } from '../../src/grid/elia/backlog/journal-outbox.ts';
import { Commander } from '../../src/plant/commander.ts';
import { Cycle } from '../../src/runtime/cycle.ts';
import { SecondsRecorder } from '../../src/service/history/seconds.ts';
import { DurableRecord } from '../../src/storage/durable-record.ts';
import { GrowthJudge, liveHeapBytes } from './judges/growth.ts';
import { HistoryJudge } from './judges/history.ts';
import { runSeed } from './run.ts';
import { leanSite } from './sites.ts';

const SEED = 1;
const times = { stormMs: 45_000, recoveryMs: 70_000, catchUpMs: 20_000 };

function site(dice) {
  const lean = leanSite(dice);
  return { ...lean, pace: { ...lean.pace, openadrPollS: 10 } };
}

afterEach(() => vi.restoreAllMocks());

/** Puts `defect` in the place of one of the product's methods. It gets the sound method first, then the arguments. */
function plant(type, method, defect) {
  const sound = type.prototype[method];
  vi.spyOn(type.prototype, method).mockImplementation(function (...all) {
    return defect.call(this, sound.bind(this), ...all);
  });
}

function plantInCommander(changed) {
  const previous = new WeakMap();
  plant(Commander, 'want', function (want, command) {
    previous.set(this, changed(command, previous.get(this) ?? command));
    want(previous.get(this));
  });
}

const PLANTED = [
  ['nothing', undefined, () => undefined],
  [
    'a record that is confirmed and never written',
    'command-lost',
    ({ clock, faults }) => {
      plant(DurableRecord, 'save', () => Promise.resolve());
      clock.after(30_000, () => faults.start('power cut', 1000));
    },
  ],
  [
    'limits that are written 1 MW too high',
    'limit-exceeded',
    () => plantInCommander((command) => ({ ...command, minKw: command.minKw - 1000 })),
  ],
  [
    'a limit that is ignored for 11 s in every 14',
    'limit-exceeded',
    ({ clock }) =>
      plantInCommander((command) => (clock.monotonicMs() % 14_000 < 11_000 ? { ...command, minKw: -1000 } : command)),
  ],
  [
    'a limit that is never raised again',
    'no-recovery',
    () => plantInCommander((command, before) => ({ ...command, minKw: Math.max(command.minKw, before.minKw) })),
  ],
  [
    "one of Elia's samples in five dropped",
    'sample-lost',
    () => plant(JournalOutbox, 'taken', (taken, sample) => sample.wallMs % 20_000 === 0 || taken(sample)),
  ],
  [
    "Elia's samples with the wrong sign",
    'sample-invented',
    () => plant(JournalOutbox, 'taken', (taken, sample) => taken({ ...sample, measuredKw: -sample.measuredKw })),
  ],
  [
    'one second of history in ten dropped',
    'sample-lost',
    () =>
      plant(SecondsRecorder, 'add', (add, snapshot) => Math.floor(snapshot.wallMs / 1000) % 10 === 0 || add(snapshot)),
  ],
  [
    'a lost meter recorded as zero',
    'sample-invented',
    ({ clock, faults }) => {
      const zero = { quality: 'good', value: { pKw: 0 } };
      plant(SecondsRecorder, 'add', (add, each) =>
        add(each.meter.quality === 'lost' ? { ...each, meter: zero } : each),
      );
      clock.after(20_000, () => faults.start('dead meter', 10_000));
    },
  ],
  [
    'a timer left behind by each cycle',
    'growth',
    () =>
      plant(Cycle, 'run', function (run) {
        this.parts.clock.after(1e9, () => undefined);
        run();
      }),
  ],
  ['a cycle that throws', 'crash', () => plant(Cycle, 'run', () => JSON.parse('{'))],
];

test.each(PLANTED)('planting %s breaks: %s', async (_, invariant, prepare) => {
  const { failure } = await runSeed(SEED, { site, times, faults: ['split frames'], prepare });
  expect(failure?.invariant, failure?.detail).toBe(invariant);
});

/** For the judges of a long run, which no test has the time for. */
function bareWorld() {
  const world = {
    nowMs: 0,
    broken: [],
    clock: { monotonicMs: () => world.nowMs, wallMs: () => world.nowMs },
    controller: { held: () => ({}) },
    disk: { files: new Map() },
    faults: { suffered: () => false },
    fail: (invariant) => world.broken.push(invariant),
  };
  return world;
}

test('memory that is kept counts as growth, and a disk that fills does not', () => {
  const world = bareWorld();
  const judge = new GrowthJudge(world);
  judge.checkHeap(liveHeapBytes(world.disk));
  world.disk.files.set('history-seconds/000000001.jnl', Buffer.alloc(20e6));
  judge.checkHeap(liveHeapBytes(world.disk));
  expect(world.broken).toEqual([]);
  world.kept = Buffer.alloc(20e6);
  judge.checkHeap(liveHeapBytes(world.disk));
  expect(world.broken).toEqual(['growth']);
});

test.each([
  ['is deleted early', 0.5, true, ['sample-lost']],
  ['is deleted in time', 1, true, []],
  ['outstays its time', 1.5, false, ['growth']],
])('a file of history that %s', async (_, shareOfRetention, isDeleted, broken) => {
  const name = 'history-seconds/000000001.jnl';
  const world = bareWorld();
  const judge = new HistoryJudge(world);
  world.controller.onDiskChange('append', name);
  world.nowMs = shareOfRetention * HISTORY_BOUNDS.secondsKeepMs;
  if (isDeleted) world.controller.onDiskChange('remove', name);
  else world.disk.files.set(name, Buffer.alloc(1));
  await judge.audit();
  expect(world.broken).toEqual(broken);
});
