import { expect, test } from 'vitest';
import * as z from 'zod';
import { RUNTIME_BOUNDS } from '../../src/bounds/runtime.ts';
import { BASES, QUALITIES } from '../../src/control/snapshot.ts';
import { CurtailmentCounter } from '../../src/runtime/curtailment-counter.ts';
import { DurableRecord } from '../../src/storage/durable-record.ts';
import { diskWith } from '../fuzz/targets/storage.ts';
import { filesIn } from '../release/stored.ts';
import { BY_LAST_OUTPUT, BY_SENSOR, CONGESTION, generator, rampingBack, UNRECORDED } from '../support/snapshots.ts';

const MINUTE_MS = 60_000;
const near = (kwh) => expect.closeTo(kwh, 3);

async function counting(disk = diskWith([])) {
  const counter = await disk.clock.until(CurtailmentCounter.open(disk));
  let nowMs = 0;
  const atStart = counter.count([], nowMs);
  const count = (minutes, ...assets) => counter.count(assets, (nowMs += minutes * MINUTE_MS));
  const restart = async () => (await disk.clock.until(counter.close()), counting(disk));
  return { disk, atStart, count, restart };
}

test('energy is counted by what its estimate rests on, and outlasts a restart', async () => {
  const { count, restart } = await counting();
  count(2, generator());
  count(1, generator({ availability: BY_LAST_OUTPUT }));
  const next = await restart();
  const parts = (sensorKwh) => [
    { ...BY_SENSOR, kwh: near(sensorKwh) },
    { ...BY_LAST_OUTPUT, kwh: near(10) },
  ];
  expect(next.atStart).toEqual([{ ...CONGESTION, kwh: near(30), parts: parts(20) }]);
  expect(next.count(1, generator())).toEqual([{ ...CONGESTION, kwh: near(40), parts: parts(30) }]);
});

test('without an orderly stop, what was saved along the way is there', async () => {
  const { disk, count } = await counting();
  for (let minute = 0; minute < 20; minute++) count(1, generator());
  await disk.clock.advance(1000);
  const [{ kwh, parts }] = (await counting(disk)).atStart;
  expect(kwh).toBeGreaterThanOrEqual((10 * RUNTIME_BOUNDS.unsavedEnergyMs) / MINUTE_MS);
  expect(parts).toEqual([{ ...BY_SENSOR, kwh }]);
});

test("what ramps back after a release is counted for that limit's cause", async () => {
  const { count } = await counting();
  expect(count(1, rampingBack(600))).toMatchObject([{ ...CONGESTION, kwh: near(5) }]);
});

test.each([
  ['free', { heldBy: undefined }],
  ['silent', { reading: { quality: 'lost', cause: 'silent' } }],
  ['without an estimate', { availableKw: undefined, availability: undefined }],
  ['above its estimate', { givesKw: 950 }],
])('nothing is counted for a generator that is %s', async (_, changes) => {
  expect((await counting()).count(1, generator(changes))).toEqual([]);
});

test('what release 972e5cb counted is rough, and later energy is counted beside it', async () => {
  const { disk, atStart, count, restart } = await counting(diskWith(filesIn('test/release/972e5cb/state')));
  expect(atStart).toHaveLength(5);
  for (const { kwh, parts } of atStart) expect(parts).toEqual([{ ...UNRECORDED, kwh }]);
  count(1, generator());
  expect((await restart()).atStart[2]).toEqual({
    ...CONGESTION,
    kwh: near(64.474),
    parts: [
      { ...UNRECORDED, kwh: near(54.474) },
      { ...BY_SENSOR, kwh: near(10) },
    ],
  });
  expect(disk.alarmCodes()).toEqual([]);
});

test('after a rollback, release 972e5cb reads the totals', async () => {
  const { disk, count, restart } = await counting();
  count(1, generator());
  await restart();
  const schema = z.array(z.object({ source: z.string(), reason: z.string(), kwh: z.number().min(0) }));
  const { found } = await disk.clock.until(DurableRecord.open(disk, { name: 'curtailed-energy', version: 1, schema }));
  expect(found).toEqual({ kind: 'stored', value: [{ ...CONGESTION, kwh: near(10) }] });
});

test('the fullest counter fits in its record', async () => {
  const { disk, count, restart } = await counting();
  const estimates = BASES.flatMap((basis) => QUALITIES.map((quality) => ({ basis, quality })));
  let counted;
  for (let index = 0; index < 2 * RUNTIME_BOUNDS.curtailmentReasons; index++) {
    const heldBy = { source: 'openadr', reason: `${index}`.padEnd(200, '.') };
    counted = count(1 / 7, ...estimates.map((availability) => generator({ heldBy, availability })));
  }
  expect(counted).toHaveLength(RUNTIME_BOUNDS.curtailmentReasons + 1);
  expect((await restart()).atStart).toEqual(counted);
  expect(disk.alarmCodes()).toEqual([]);
});
