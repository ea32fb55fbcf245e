import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { asset, exportLimit, settledLoop } from '../support/closed-loop.ts';

const solar = (more) => asset('solar', 1000, more);
const noisyMeter = {
  meterPeriodMs: 1000,
  meterAverageMs: 500,
  meterNoisePercent: 0.3,
  meterNoiseKw: 0.2,
  lossPercent: 1,
};

describe('on default settings and from nothing learned', () => {
  test('any device behind any meter settles on a cut, and takes up a load step without swinging', () => {
    const device = fc.record({
      deadTimeMs: fc.integer({ min: 100, max: 4000 }),
      lagMs: fc.integer({ min: 200, max: 5000 }),
      rampPercentPerS: fc.constantFrom(undefined, 10, 0.5),
      dataAgeMs: fc.integer({ min: 0, max: 10_000 }),
      refreshMs: fc.integer({ min: 200, max: 5000 }),
    });
    const meter = fc.record({ meterPeriodMs: fc.integer({ min: 100, max: 5000 }), meterLateMs: fc.nat(5000) });
    fc.assert(
      fc.property(device, meter, (device, meter) => {
        const loop = settledLoop({ assets: [solar(device)], ...noisyMeter, ...meter, loadKw: 100 });
        loop.constraints = [exportLimit(600)];
        expect(loop.run(110).lowest).toBeGreaterThan(575);
        loop.physics.load.baseKw = 220;
        loop.run(1);
        expect(loop.run(70).highest).toBeLessThan(615);
        const { lowest, highest } = loop.run(60);
        expect([lowest > 588, highest < 608]).toEqual([true, true]);
      }),
      { numRuns: 30 },
    );
  });

  test('it learns the delay, the ramp and the age of the readings from one cut', () => {
    const loop = settledLoop({
      assets: [solar({ deadTimeMs: 2000, lagMs: 200, rampPercentPerS: 5, dataAgeMs: 6000, refreshMs: 400 })],
    });
    expect(loop.of('solar').learned).toEqual({});
    loop.constraints = [exportLimit(200)];
    loop.run(60);
    const { delayMs, rampKwPerS, dataAgeMs } = loop.of('solar').learned;
    expect(delayMs).toBeNear(8500, 700);
    expect(rampKwPerS).toBeNear(50, 5);
    expect(dataAgeMs).toBeNear(6000, 1000);
  });

  test('a late meter makes the readings younger than its own', () => {
    const loop = settledLoop({ assets: [solar()], meterLateMs: 4000 });
    loop.constraints = [exportLimit(200)];
    loop.run(60);
    expect(loop.of('solar').learned.dataAgeMs).toBeNear(-4000, 1000);
  });

  test('a reversed meter teaches no age, and so is not taken for frozen', () => {
    const loop = settledLoop({ assets: [solar()], meterReversed: true });
    loop.probe = { capsKw: new Map([['solar', 300]]) };
    expect(loop.run(60, () => Number(loop.decision.meter.quality === 'good')).lowest).toBe(1);
    expect(loop.of('solar').learned.dataAgeMs).toBeUndefined();
  });

  test('a grid-code ramp is no fault, and its limit is not driven below the right one', () => {
    const loop = settledLoop({
      assets: [solar({ rampPercentPerS: 0.33, deadTimeMs: 1500 })],
      ...noisyMeter,
      loadKw: 100,
    });
    loop.constraints = [exportLimit(300)];
    const states = new Set();
    const limits = loop.run(240, () => (states.add(loop.of('solar').state), -loop.of('solar').command.minKw));
    expect(limits.lowest).toBeGreaterThan(385);
    expect([...states]).toEqual(['free', 'ramping', 'limited']);
  });

  test.each([0.72, 0.9, 1.3])(
    'a device of %d times its rating in the site file ends on the limit, and is set free again',
    (times) => {
      const assets = [
        solar({ name: 'odd', siteFileKw: Math.round(1000 / times), nameplate: false, deadTimeMs: 1000 }),
        solar(),
      ];
      const loop = settledLoop({ assets, site: { export_kw: 3000 } });
      loop.constraints = [exportLimit(900)];
      loop.run(60);
      const { lowest, highest } = loop.run(60);
      expect([lowest > 890, highest < 905]).toEqual([true, true]);
      loop.constraints = [];
      loop.run(40);
      expect(loop.exportKw).toBeNear(2000, 1);
    },
  );

  test('a gain that a false reading has raised comes down again', () => {
    const loop = settledLoop({ assets: [solar({ nameplate: false })] }, [exportLimit(500)]);
    loop.distort = (_name, command) => ({ ...command, minKw: 1.11 * command.minKw });
    loop.run(120);
    loop.distort = (_name, command) => command;
    loop.run(240);
    expect(loop.exportKw).toBeNear(500, 10);
  });

  test('an inverter in overload does not keep its neighbour limited after a release', () => {
    const assets = [solar({ name: 'strong', overloadPercent: 110, settings: { priority: 60 } }), solar()];
    const loop = settledLoop({ assets, loadKw: 200, site: { export_kw: 2000 } }, [exportLimit(900)]);
    loop.constraints = [];
    loop.run(30);
    expect(loop.exportKw).toBeNear(1900, 1);
  });
});

describe('a load that steps every 20 s', () => {
  const stepping = (device) => {
    const loop = settledLoop({
      assets: [solar(device)],
      loadKw: 200,
      loadStepKw: 250,
      loadStepEveryMs: 20_000,
      meterNoiseKw: 1,
    });
    loop.run(180);
    loop.constraints = [exportLimit(100)];
    loop.run(300);
    return loop;
  };

  test('is followed by a quick plant, with no alarm', () => {
    const loop = stepping({});
    const { lowest, highest } = loop.run(80, () => -loop.kw('solar'));
    expect(highest - lowest).toBeNear(250, 15);
    expect(loop.decision.oscillationMs).toBeUndefined();
  });

  test('is planned for by one that could only trail it', () => {
    const loop = stepping({ rampPercentPerS: 0.5 });
    expect(loop.run(80).highest).toBeLessThan(110);
    expect(loop.decision.oscillationMs).toBeUndefined();
  });
});

test('a meter later than all that is assumed makes the plant swing, which is damped and reported', () => {
  const loop = settledLoop({ assets: [solar()], meterLateMs: 25_000, meterNoiseKw: 1, loadKw: 200 });
  loop.constraints = [exportLimit(400)];
  const first = loop.run(300);
  expect(first.highest - first.lowest).toBeGreaterThan(300);
  loop.run(900);
  expect(loop.decision.oscillationMs).toBeGreaterThan(0);
  loop.constraints = [exportLimit(300)];
  loop.run(10);
  const { lowest, highest } = loop.run(300);
  expect([lowest > 285, highest < 310]).toEqual([true, true]);
});

test('a meter that comes back frozen on an old value wins no room', () => {
  const loop = settledLoop({ assets: [solar()], loadKw: 50 }, [exportLimit(100)]);
  loop.physics.meter.frozen = true;
  loop.silent.add('meter');
  loop.constraints = [exportLimit(600)];
  loop.run(30);
  loop.silent.clear();
  expect(loop.run(60).highest).toBeLessThan(600);
  expect(loop.decision.meter.quality).toBe('lost');
});
