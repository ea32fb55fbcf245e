import { minutes } from '../support/simulated-site.ts';
import { ALL_FAULTS, RESTARTS, usedBytes } from './faults.ts';
import { GrowthJudge, liveHeapBytes } from './judges/growth.ts';
import { startJudges } from './judges/judges.ts';
import { calm, ordinaryHours, rest, storm, TIMES } from './phases.ts';
import { anySite, leanSite } from './sites.ts';
import { World } from './world.ts';

export const DAY_MS = minutes(24 * 60);
const ROUND_MS = minutes(3 * 60);
/** A restart would hide a leak, and a full disk would delete history before it is old. */
const HIDING_GROWTH = [...RESTARTS, 'full disk'];

/**
 * One storm and the calm after it, or with `days` a long run. `onLine` gets the trace and `onDay` a long run's figures.
 * Tests may choose the `site`, narrow `faults`, shorten `times`, and plant a defect in `prepare(world)`.
 */
export async function runSeed(seed, { days = 0, quietCycleMs, site, faults, times, prepare, onLine, onDay } = {}) {
  const world = await World.create(seed, site ?? (days > 0 ? leanSite : anySite), onLine);
  const plan = {
    faults: faults ?? faultsOf(world, seed, days),
    times: { ...TIMES, ...times },
    days,
    quietCycleMs,
    onDay,
  };
  const crashed = (error) => world.fail('crash', error?.stack ?? String(error));
  process.on('unhandledRejection', crashed);
  try {
    startJudges(world);
    prepare?.(world);
    world.controller.switchOn();
    await calm(world, plan.times);
    await (days > 0 ? longRun : shortRun)(world, plan, new GrowthJudge(world));
    if (!world.failure) await stopAndAudit(world);
  } catch (error) {
    crashed(error);
  } finally {
    process.off('unhandledRejection', crashed);
  }
  return {
    failure: world.failure,
    story: world.story,
    digest: world.digest(),
    simulatedMs: world.clock.monotonicMs(),
    eliaSamples: world.eliaSamples.count,
    historySeconds: world.history.ledger.count,
    ...world.limits.totals,
  };
}

/** Even seeds have four kinds of fault, since a few kinds meet each other far more often than all kinds do. */
function faultsOf({ dice }, seed, days) {
  return days === 0 && seed % 2 === 0 ? Array.from({ length: 4 }, () => dice.pick(ALL_FAULTS)) : ALL_FAULTS;
}

async function shortRun(world, { faults, times }, growth) {
  await storm(world, faults, times);
  await calm(world, times);
  await rest(world, growth, times);
}

/** Rounds of a storm and ordinary hours. The last two thirds are one run of the process, whose heap is judged. */
async function longRun(world, { faults, times, days, quietCycleMs, onDay }, growth) {
  const rounds = Math.ceil((days * DAY_MS) / ROUND_MS);
  for (let round = 1; round <= rounds && !world.failure; round++) {
    const unbroken = round > rounds / 3;
    await storm(world, unbroken ? faults.filter((name) => !HIDING_GROWTH.includes(name)) : faults, times);
    await calm(world, times);
    await ordinaryHours(world, Math.min(round * ROUND_MS, days * DAY_MS), quietCycleMs);
    await calm(world, times);
    await world.history.audit();
    await rest(world, growth, times);
    for (const ledger of [world.eliaSamples, world.history.ledger]) ledger.forgetOld();

    const day = (round * ROUND_MS) / DAY_MS;
    if (world.failure || !Number.isInteger(day)) continue;
    const heapBytes = liveHeapBytes(world.disk);
    if (unbroken) growth.checkHeap(heapBytes);
    const { expiredFiles } = world.history;
    onDay?.({ day, heapBytes, diskBytes: usedBytes(world.disk), expiredFiles, ...world.controller.held() });
  }
}

/** An orderly stop writes the last minute of history too. */
async function stopAndAudit(world) {
  const lastOwedMs = world.clock.monotonicMs() - 1000;
  await world.clock.until(world.controller.stop(), minutes(6.5));
  await world.history.audit(lastOwedMs);
}
