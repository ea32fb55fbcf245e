import { minutes, seconds } from '../support/simulated-site.ts';
import { OUTAGES } from './faults.ts';
import { delaysOf } from './judges/delays.ts';
import { shortfallOf } from './judges/recovery.ts';

/** How long a storm lasts, and how long the plant and Elia may wait after it. */
export const TIMES = { stormMs: minutes(4), recoveryMs: minutes(5), catchUpMs: minutes(20) };
const HOUR_MS = minutes(60);

/** Random commands, weather and faults. Every fault is over at its end. */
export async function storm(world, faultNames, { stormMs }) {
  const { clock, dice, faults, operators } = world;
  world.physics.load.stepKw = world.site.plant.loadStepKw ?? 0;
  const endMs = clock.monotonicMs() + stormMs;
  const leftMs = () => endMs - clock.monotonicMs();
  const faultShare = dice.pick([0.1, 0.25, 0.6]);
  while (leftMs() > 0 && !world.failure) {
    if (dice.chance(0.6)) operators.oneActs();
    // Often in the very milliseconds in which that command is stored.
    await clock.advance(dice.between(0, 12));
    const lastingMs = Math.min(dice.between(100, dice.pick([5000, 40_000, 130_000])), leftMs());
    if (dice.chance(faultShare) && lastingMs > 0) faults.start(dice.pick(faultNames), lastingMs);
    if (dice.chance(0.06)) changeWeather(world, dice.pick(['full', 'broken-cloud', 0.3, 0]), dice.between(9, 14));
    await clock.advance(dice.between(1, 8000));
  }
}

/** All operators lift their limits. The plant must then give all it can, and Elia must get what it is owed. */
export async function calm(world, { recoveryMs, catchUpMs }) {
  const { clock, physics } = world;
  if (world.failure) return;
  world.tell('calm');
  physics.sky.sun = 'full';
  physics.windMPerS = 12;
  physics.turbulence = 0;
  physics.load.stepKw = 0;
  const waiting = world.operators.releaseAll();
  await expectWithin(world, recoveryMs + delaysOf(world).returnMs, 'no-recovery', () =>
    waiting.size > 0 ? `no release is confirmed to ${[...waiting].join(', ')}` : shortfallOf(world),
  );
  const recoveredMs = clock.monotonicMs();
  await expectWithin(world, catchUpMs, 'sample-lost', () => world.eliaSamples.complaint(recoveredMs));
}

/** What a storm leaves behind, such as a half-open connection, gets the time to time out. */
export function rest(world, growth, { recoveryMs }) {
  return expectWithin(world, recoveryMs, 'growth', () => growth.complaint());
}

/** Ordinary hours under the day's own sun, with one command. Sometimes an operator is away for all of them. */
export async function ordinaryHours(world, untilMs, cycleMs = world.controller.cycleMs) {
  const { clock, controller, dice } = world;
  const leftMs = () => untilMs - clock.monotonicMs();
  if (leftMs() <= 0) return;
  changeWeather(world, dice.pick(['clear-day', 'broken-cloud']), (clock.wallMs() / HOUR_MS) % 24);
  world.operators.oneActs();
  if (dice.chance(0.25)) world.faults.start(dice.pick(OUTAGES), leftMs());
  const usualCycleMs = controller.cycleMs;
  controller.cycleMs = cycleMs;
  while (leftMs() > 0 && !world.failure) await clock.advance(Math.min(leftMs(), minutes(5)));
  controller.cycleMs = usualCycleMs;
}

function changeWeather(world, sun, hour) {
  const { physics, dice } = world;
  Object.assign(physics.sky, { sun, hour });
  physics.windMPerS = dice.between(5, 14);
  physics.turbulence = dice.pick([0, 0.12]);
  world.tell(`weather: sun ${sun}, wind ${physics.windMPerS} m/s, turbulence ${physics.turbulence}`);
}

/** Lets time pass until `complaint` has nothing left to say, and breaks the invariant when that takes too long. */
async function expectWithin(world, limitMs, invariant, complaint) {
  for (let waitedMs = 0; !world.failure && complaint(); waitedMs += seconds(1)) {
    if (waitedMs >= limitMs) world.fail(invariant, complaint());
    await world.clock.advance(seconds(1));
  }
}
