import { describe, expect, test } from 'vitest';
import { asset, exportLimit, reactiveBand, settledLoop } from '../support/closed-loop.ts';

describe('the output stage', () => {
  const noisy = { meterPeriodMs: 500, meterNoisePercent: 0.5, meterNoiseKw: 0.5, loadKw: 100, loadKvar: 30 };

  test.each([0.01, 0.1, 1])(
    'writes at most 12 times a minute in steady state, in steps of %d %',
    (resolutionPercent) => {
      const assets = ['a', 'b', 'c'].map((name) => asset('solar', 700, { name, resolutionPercent, replyMs: 20 }));
      const loop = settledLoop({ assets, ...noisy }, [exportLimit(1234), reactiveBand(200)]);
      const before = assets.map(({ name }) => loop.writes(name));
      expect(loop.run(600).highest).toBeLessThan(1245);
      expect(Math.max(...assets.map(({ name }, index) => loop.writes(name) - before[index]))).toBeLessThanOrEqual(120);
    },
  );

  test('leaves an inverter alone that runs free just below its rating, beside a battery that holds the limit', () => {
    const assets = [asset('solar', 400, { resolutionPercent: 1, availableKw: 390 }), asset('storage', 400)];
    const loop = settledLoop({ assets }, [exportLimit(200)]);
    const before = loop.writes('solar');
    loop.run(300);
    expect(loop.writes('solar') - before).toBeLessThanOrEqual(10);
  });

  test.each([1, 300])('sends a new cut of %d kW in its own cycle, also just after another change', (kw) => {
    const loop = settledLoop({ assets: [asset('solar', 1000)] }, [exportLimit(700)]);
    loop.constraints = [exportLimit(650)];
    loop.step();
    loop.constraints = [exportLimit(650 - kw)];
    loop.step();
    expect(-loop.of('solar').command.minKw).toBeNear(650 - kw, 0.01);
  });

  test('passes a probe to the device as it is', () => {
    const loop = settledLoop({ assets: [asset('solar', 1000, { siteFileKw: 800, nameplate: false })] });
    loop.probe = { capsKw: new Map([['solar', 400]]), kvar: new Map([['solar', 50]]) };
    loop.run(60);
    expect(-loop.of('solar').command.minKw).toBeNear(400, 0.01);
    expect(loop.of('solar').command.qKvar).toBe(50);
  });
});

describe('an asset with a minimum power', () => {
  const chp = asset('chp', 800, { minRunKw: 400, minOffMs: 60_000, deadTimeMs: 2000, lagMs: 8000 });
  const stops = (load) => {
    const loop = settledLoop({ assets: [chp], meterPeriodMs: 1000, meterNoiseKw: 1, ...load }, [exportLimit(0)]);
    loop.run(3600);
    return loop.physics.machine('chp').stops;
  };

  test('runs on beside a load that wanders just above that', () => {
    expect(stops({ loadKw: 420, loadNoiseKw: 10 })).toBe(0);
  });

  test('is not started again and again by a load that comes and goes', () => {
    expect(stops({ loadKw: 300, loadStepKw: 200, loadStepEveryMs: 100_000 })).toBeLessThanOrEqual(3);
  });

  test('is off, by name, while its minimum does not fit', () => {
    const loop = settledLoop({ assets: [chp], loadKw: 300 }, [exportLimit(0)]);
    expect(loop.of('chp')).toMatchObject({ state: 'off', heldBy: { source: 'operator' } });
    loop.physics.load.baseKw = 500;
    loop.run(200);
    expect(loop.of('chp').state).toBe('limited');
  });
});
