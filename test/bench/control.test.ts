import { expect, test } from 'vitest';
import { asset, ClosedLoop } from '../support/closed-loop.ts';
import { PiLoop, SteppingLoop } from './control/days/baselines.ts';
import { verdicts } from './control/days/report.ts';
import { score } from './control/days/score.ts';

const dayWith = (...assets) => ({
  durationMs: 200_000,
  plant: { assets },
  orders: [
    { atMs: 0, limitKw: 2000 },
    { atMs: 100_000, limitKw: 1000, qKvar: 100 },
  ],
});
const day = dayWith(asset('solar', 2000, { deadTimeMs: 1000, lagMs: 0 }));

class Scripted extends ClosedLoop {
  control() {
    return [{ minKw: this.nowMs < 103_000 ? -2000 : -900, maxKw: 0, qKvar: 60 }];
  }
}

test('a controller that cuts 3 s late and 100 kW too deep gets the figures worked out by hand', () => {
  const result = score(day, new Scripted(day.plant));
  expect(result.cuts).toEqual([{ atMs: 100_000, tookMs: 4100, allowanceMs: 1100 + 200 + 500 }]);
  expect(result.steadyPPercent).toBeNear(5, 0.001);
  expect(result.steadyQPercent).toBeNear(2, 0.001);
  expect(result.overPercent).toBeNear((100 * 4 * 1000) / (100 * 1000), 0.001);
  expect(result.lostPercent).toBeNear((100 * 96 * 100) / 300_000, 0.001);
  const missed = verdicts([{ name: 'day', koppel: result, baselines: [{ overPercent: 1, lostPercent: 1 }] }]);
  expect(missed.map((verdict) => verdict.missed)).toEqual(Array(6).fill(true));
});

test.each([
  ['stepping', (plant) => new SteppingLoop(plant)],
  ['PI', (plant) => new PiLoop(plant, { kp: 0.2, kiPerS: 0.5, feedForward: 0.5, headroom: 0.02, shareBy: 'output' })],
])('the %s baseline settles on the limit and the Q target, and charges before it curtails', (_name, build) => {
  const stored = dayWith(asset('solar', 2000), asset('storage', 600));
  const loop = build(stored.plant);
  const result = score(stored, loop);
  expect(loop.kw('storage')).toBeNear(600, 1);
  expect(result.steadyPPercent).toBeLessThan(0.1);
  expect(result.steadyQPercent).toBeLessThan(0.1);
  expect(result.lostPercent).toBeNear(0, 0.5);
});
