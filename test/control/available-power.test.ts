import { describe, expect, test } from 'vitest';
import { learnRelation, ratioAt } from '../../src/control/available/relation.ts';
import { asset, ClosedLoop, exportLimit, settledLoop } from '../support/closed-loop.ts';

/** A lone solar plant that gives 100 kW is cut to zero, at an hour (UTC) of the shortest day. */
function cutAt(hour) {
  const loop = new ClosedLoop({ assets: [asset('solar', 1000, { availableKw: 100 })] });
  const setHour = (to) =>
    Object.defineProperty(loop, 'wallMs', { value: Date.UTC(2026, 11, 21) + to * 3_600_000, configurable: true });
  setHour(hour);
  loop.run(60);
  loop.constraints = [exportLimit(0)];
  loop.run(60);
  return (later = hour) => {
    setHour(later);
    loop.run(1);
    return loop.of('solar').availableKw;
  };
}

test.each([8.5, 12, 15])('a cut at hour %d leaves what solar could produce as it was, also under a low sun', (hour) => {
  expect(cutAt(hour)()).toBeNear(100, 1);
});

test('the estimate sets with the sun, and is back the next day', () => {
  const availableKwAt = cutAt(15);
  expect(availableKwAt(15.25)).toBeNear(50, 20);
  expect(availableKwAt(18)).toBeNear(0, 1);
  expect(availableKwAt(36)).toBeGreaterThan(100);
});

describe('under a limit', () => {
  const roof = (name, azimuthDeg, more) => asset('solar', 1000, { name, azimuthDeg, ...more });
  const errorPercent = (loop, name) => 100 * (loop.of(name).availableKw / loop.physics.machine(name).availableKw - 1);

  test('a roof is compared with a free one by their own relation, not by their ratings', () => {
    const loop = settledLoop({ assets: [roof('east', -90), roof('west', 90)], sun: 'clear-day', startHour: 9 });
    loop.constraints = [exportLimit(loop.physics.machine('west').availableKw + 400)];
    loop.run(60);
    expect(loop.of('west').availability).toEqual({ basis: 'own-output', quality: 'measured' });
    expect(loop.of('east').availability).toEqual({ basis: 'peers', quality: 'referenced' });
    expect(errorPercent(loop, 'east')).toBeNear(0, 3);
  });

  test('an irradiance sensor carries the figure through clouds', () => {
    const sensors = [{ name: 'mast', azimuthDeg: 0 }];
    const loop = settledLoop({
      assets: [roof('south', 0, { siteFileKw: 1200 })],
      sensors,
      sun: 'broken-cloud',
      startHour: 11,
    });
    loop.run(120);
    loop.constraints = [exportLimit(100)];
    loop.run(10);
    const sumsKw = { said: 0, true: 0 };
    const { lowest, highest } = loop.run(600, () => {
      sumsKw.said += loop.of('south').availableKw;
      sumsKw.true += loop.physics.machine('south').availableKw;
      return loop.of('south').availableKw;
    });
    expect(lowest).toBeLessThan(0.7 * highest);
    expect(sumsKw.said / sumsKw.true).toBeNear(1, 0.01);
    expect(loop.of('south').availability).toEqual({ basis: 'sensor', quality: 'referenced' });
  });

  test('with no reference the figure is called rough', () => {
    const loop = settledLoop({ assets: [roof('south', 0)] }, [exportLimit(100)]);
    expect(loop.of('south').availability).toEqual({ basis: 'last-output', quality: 'rough' });
  });

  test('what ramps back after a release is still held by that limit', () => {
    const loop = settledLoop({ assets: [asset('solar', 1000, { rampPercentPerS: 0.5 })] });
    loop.constraints = [exportLimit(500)];
    loop.run(150);
    loop.constraints = [];
    loop.run(60);
    expect(loop.of('solar')).toMatchObject({
      state: 'ramping',
      heldBy: { source: 'operator' },
      availableKw: expect.closeTo(1000, -1),
    });
    loop.run(60);
    expect(loop.of('solar')).toMatchObject({ state: 'free', heldBy: undefined });
  });
});

test('a relation changes through the day as it did on other days', () => {
  const eastOverSensor = (hour) => 2 - hour / 10;
  let relation;
  for (let hour = 7; hour < 17; hour += 1 / 60)
    relation = learnRelation(relation, 500 * eastOverSensor(hour), 500, hour, 60_000);
  for (let hour = 8.5; hour < 9; hour += 1 / 60)
    relation = learnRelation(relation, 300 * eastOverSensor(hour), 300, hour, 60_000);
  expect(ratioAt(relation, 15)).toBeNear(eastOverSensor(15), 0.03);
});
