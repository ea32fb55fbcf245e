import { expect, test } from 'vitest';
import { CurtailmentCounter } from '../../../src/runtime/curtailment-counter.ts';
import { SHEETS } from '../../../src/service/history/export.ts';
import { FOLDERS } from '../../../src/service/history/journals.ts';
import { explain } from '../../../src/service/history/read.ts';
import { HistoryRecorder } from '../../../src/service/history/recorder.ts';
import { diskWith } from '../../fuzz/targets/storage.ts';
import { commandLine } from '../../release/offline.ts';
import { filesIn } from '../../release/stored.ts';
import { builtBundle } from '../../support/bundle.ts';
import {
  BY_LAST_OUTPUT,
  BY_SENSOR,
  CONGESTION,
  curtailedSnapshot,
  generator,
  rampingBack,
  UNRECORDED,
} from '../../support/snapshots.ts';

const NOON = Date.parse('2027-06-14T12:00:00Z');
const ALL = { fromMs: 0, toMs: NOON + 3_600_000 };
const PINNED = 'test/release/972e5cb/state';
const LIMIT = [{ kind: 'net-p', minKw: -300, ...CONGESTION }];
const near = (kwh) => expect.closeTo(kwh, 0);
const bySensor = () => generator();
const byLastOutput = () => generator({ availability: BY_LAST_OUTPUT });
const free = () => generator({ givesKw: 900, state: 'free', heldBy: undefined });

/** The counter and the history, fed a cycle a second. The roof loses 10 kWh a minute. */
async function recording(files = []) {
  const disk = diskWith(files);
  const { clock, storage } = disk;
  const counter = await clock.until(CurtailmentCounter.open(disk));
  clock.stepWall(NOON - clock.wallMs());
  const recorder = new HistoryRecorder(disk);
  recorder.started('first-start');
  return {
    ...disk,
    async run(seconds, assetAt, constraints = LIMIT) {
      for (let second = 0; second < seconds; second++) {
        const assets = [assetAt(second)];
        const curtailed = counter.count(assets, clock.monotonicMs());
        recorder.observe(curtailedSnapshot(clock, assets, curtailed, constraints), { kind: 'run' });
        await clock.advance(1000);
      }
    },
    close: () => clock.until(recorder.close(false)),
    explained: (wallMs) => clock.until(explain(storage, wallMs)),
    async sheet(kind, range = ALL) {
      const names = SHEETS[kind].header.split(' ');
      const rows = [];
      const read = async () => {
        for await (const row of SHEETS[kind].rows(storage, range)) {
          rows.push(Object.fromEntries(names.map((name, place) => [name, row[place]])));
        }
      };
      await clock.until(read());
      return rows;
    },
  };
}

test('each sheet and the explanation say what the energy rests on', async () => {
  const { run, close, sheet, explained } = await recording();
  await run(1080, bySensor);
  await run(120, byLastOutput);
  await close();
  const quarters = [
    { curtailed_kwh: near(150), ...BY_SENSOR, measured_kwh: 0, referenced_kwh: near(150), rough_kwh: 0 },
    { curtailed_kwh: near(50), ...BY_LAST_OUTPUT, measured_kwh: 0, referenced_kwh: near(30), rough_kwh: near(20) },
  ];
  expect(await sheet('quarters')).toMatchObject(quarters);
  expect(await sheet('curtailment')).toMatchObject(quarters);
  expect(await sheet('seconds', { fromMs: NOON + 1_079_000, toMs: NOON + 1_081_000 })).toMatchObject([
    { asset: '', quality: '' },
    { asset: 'roof', available_kw: 900, ...CONGESTION, ...BY_SENSOR },
    { asset: '', quality: '' },
    { asset: 'roof', available_kw: 900, ...CONGESTION, ...BY_LAST_OUTPUT },
  ]);
  const text = (await explained(NOON + 60_000)).lines.join('\n');
  expect(text).toMatch(
    /figure is rough:\s+179.8 kWh referenced, from the irradiance sensor\s+20.0 kWh rough, from its/,
  );
  expect(text).toContain('gave 300 kW of an estimated 900 kW (referenced, from the irradiance sensor)');
});

test('the last minutes, which are in no quarter yet, have their basis too', async () => {
  const { run, explained } = await recording();
  await run(301, bySensor);
  await run(140, byLastOutput);
  const [{ parts }] = (await explained(NOON + 400_000)).spells;
  expect(parts).toEqual([
    { ...BY_SENSOR, kwh: near(50) },
    { ...BY_LAST_OUTPUT, kwh: near(20) },
  ]);
});

test('a curtailment period lasts until the asset has ramped back', async () => {
  const { run, close, explained, sheet } = await recording();
  await run(60, bySensor);
  await run(600, (second) => rampingBack(300 + second), []);
  await run(60, free, []);
  await close();
  const period = { ...CONGESTION, kwh: near(10 + 50), lastMs: NOON + 659_000 };
  expect((await explained(NOON + 30_000)).spells).toMatchObject([period]);
  expect(await explained(NOON + 400_000)).toMatchObject({ limits: [], heldBy: [CONGESTION], spells: [period] });
  expect((await explained(NOON + 700_000)).spells).toEqual([]);
  expect(await sheet('curtailment')).toMatchObject([{ ...CONGESTION, referenced_kwh: near(60) }]);
});

test('a quarter keeps its own basis when the clock goes back over it', async () => {
  const { clock, run, close, sheet } = await recording();
  await run(1020, bySensor);
  clock.stepWall(-1_020_000);
  await run(120, byLastOutput);
  await close();
  expect(await sheet('curtailment')).toMatchObject([BY_SENSOR, BY_SENSOR, { ...BY_LAST_OUTPUT, referenced_kwh: 0 }]);
});

test('energy whose basis is lost stays, as rough', async () => {
  const { clock, storage, run, close, sheet } = await recording();
  await run(61, bySensor);
  await close();
  await clock.until(storage.remove(`${FOLDERS.estimates}/000000001.jnl`));
  expect(await sheet('curtailment')).toMatchObject([{ ...UNRECORDED, curtailed_kwh: 10, rough_kwh: 10 }]);
});

test('the history of release 972e5cb is rough, and what follows it is not', async () => {
  const { run, close, sheet } = await recording(filesIn(PINNED));
  await run(61, bySensor);
  await close();
  const rows = await sheet('curtailment');
  expect(rows.pop()).toMatchObject({ ...BY_SENSOR, curtailed_kwh: 10 });
  const earlier = rows.filter((row) => row.curtailed_kwh > 0);
  expect(earlier.length).toBeGreaterThan(3);
  for (const row of earlier) expect(row).toMatchObject({ ...UNRECORDED, rough_kwh: row.curtailed_kwh });
  const held = (await sheet('seconds', { fromMs: 0, toMs: NOON })).filter((row) => row.available_kw);
  expect(new Set(held.map(({ quality, basis }) => `${quality} ${basis}`))).toEqual(new Set(['rough unknown']));
});

test('`explain --json` gives the quality of a curtailment period', async () => {
  const koppel = commandLine(await builtBundle());
  const { spells } = JSON.parse(await koppel('explain', '2026-06-15 12:01', '--json', '--state', PINNED));
  expect(spells).toMatchObject([{ ...UNRECORDED, parts: [{ ...UNRECORDED, kwh: expect.closeTo(spells[0].kwh) }] }]);
});
