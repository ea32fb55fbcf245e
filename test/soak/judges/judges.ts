import { HistoryJudge } from './history.ts';
import { LimitJudge } from './limits.ts';
import { SampleLedger } from './sample-ledger.ts';

const ELIA_SERIES = { name: 'Elia', periodMs: 4000, readingAgeMs: 4000, unwrittenMs: 1000 };
const WATCHDOG_MS = 10_000;

/** Starts the judges that watch all the time, and gives the world those that are asked for a verdict later. */
export function startJudges(world) {
  const { clock, faults, physics } = world;
  world.eliaSamples = new SampleLedger(world, ELIA_SERIES);
  world.history = new HistoryJudge(world);
  world.limits = new LimitJudge(world);
  const observeMeter = () => {
    world.eliaSamples.observe();
    world.history.observe();
  };

  faults.onChange = observeMeter;
  clock.every(world.pace.stepMs, () => {
    observeMeter();
    world.limits.step();
  });
  clock.every(WATCHDOG_MS, () => {
    world.note(`  the plant exports ${-physics.netKw.toFixed(3)} kW`);
    judgeWatchdog(world);
  });
}

function judgeWatchdog(world) {
  const { machine, startedAtMs } = world.controller;
  const hungryMs = world.clock.monotonicMs() - (machine.watchdog.lastFedMs ?? startedAtMs);
  if (machine.running && hungryMs > WATCHDOG_MS) world.fail('crash', `the watchdog was not fed for ${hungryMs} ms`);
}
