import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { INITIAL_STATE } from '../../src/control/decide.ts';
import { asset, exportLimit, productionLimit, settledLoop } from '../support/closed-loop.ts';

const solar = (more) => asset('solar', 1000, more);
const pair = [solar({ name: 'roof' }), solar({ name: 'field' })];

describe('with no tuning', () => {
  test('any plant with a dead time to 3 s and a meter to 1 s settles on a cut without ringing', () => {
    const machine = fc.record({
      ratedKw: fc.integer({ min: 100, max: 2000 }),
      deadTimeMs: fc.integer({ min: 0, max: 3000 }),
      lagMs: fc.integer({ min: 0, max: 1000 }),
    });
    const site = fc.record({
      machines: fc.array(machine, { minLength: 1, maxLength: 4 }),
      meterPeriodMs: fc.integer({ min: 100, max: 1000 }),
      load: fc.integer({ min: 0, max: 20 }),
      limit: fc.integer({ min: 0, max: 70 }),
    });
    fc.assert(
      fc.property(site, ({ machines, meterPeriodMs, load, limit }) => {
        const percent = machines.reduce((sum, { ratedKw }) => sum + ratedKw, 0) / 100;
        const assets = machines.map((machine, index) => solar({ name: `pv${index}`, ...machine }));
        const loop = settledLoop({ assets, meterPeriodMs, loadKw: load * percent });
        loop.constraints = [exportLimit(limit * percent)];
        // A cut aims 1.5 % of its depth too low until it has been seen, for the losses that it removes.
        expect(loop.run(25).lowest).toBeGreaterThan((limit - 0.035 * (100 - limit)) * percent);
        const { lowest, highest } = loop.run(40);
        expect(lowest).toBeGreaterThan((limit - 1) * percent);
        expect(highest).toBeLessThan((limit + 1) * percent);
      }),
      { numRuns: 60 },
    );
  });

  test('a load step on a slow plant is taken up without an overshoot', () => {
    const loop = settledLoop({ assets: [solar({ deadTimeMs: 3000, lagMs: 1000 })], meterPeriodMs: 1000, loadKw: 100 }, [
      exportLimit(300),
    ]);
    loop.physics.load.baseKw = 400;
    expect(loop.run(30).highest).toBeLessThan(310);
    expect(loop.exportKw).toBeNear(300, 5);
  });

  test('the limit does not wind up under cloud, so neither the sun nor the next cut finds it high', () => {
    const loop = settledLoop({ assets: pair }, [exportLimit(1000)]);
    loop.physics.sky.sun = 0.2;
    loop.run(600);
    loop.physics.sky.sun = 1;
    expect(loop.run(30).highest).toBeLessThan(1005);
    loop.constraints = [exportLimit(200)];
    loop.run(2);
    expect(loop.run(4).highest).toBeLessThan(202);
    expect(loop.exportKw).toBeNear(200, 2);
  });

  test('a plant held at zero starts cleanly', () => {
    const loop = settledLoop({ assets: pair }, [exportLimit(0)]);
    loop.constraints = [exportLimit(800)];
    expect(loop.run(10).highest).toBeLessThan(805);
    expect(loop.exportKw).toBeNear(800, 5);
  });

  test('a meter sample counts once, however many cycles see it', () => {
    const loop = settledLoop({ assets: [solar()], loadKw: 100 }, [exportLimit(300)]);
    const stale = loop.readings.meter;
    const poll = loop.poll.bind(loop);
    loop.poll = () => ({ ...poll(), meter: stale });
    loop.constraints = [exportLimit(200)];
    loop.run(4);
    expect(loop.exportKw).toBeNear(200, 2);
  });

  test.each([1.04, 0.97])('an inverter that delivers %d times its limit is trimmed until the meter agrees', (gain) => {
    const loop = settledLoop({ assets: [solar()] });
    loop.distort = (_name, command) => ({ ...command, minKw: gain * command.minKw });
    loop.constraints = [exportLimit(600)];
    loop.run(60);
    const { lowest, highest } = loop.run(60);
    expect([lowest > 595, highest < 605]).toEqual([true, true]);
  });

  test('sun just short of the limit is not taken for an inverter that stops short, so a cut stays exact', () => {
    const loop = settledLoop({ assets: [solar()], sun: 0.58 }, [exportLimit(600)]);
    for (let second = 0; second < 30; second += 3) {
      loop.constraints = [exportLimit(600)];
      loop.run(15 + second);
      loop.constraints = [exportLimit(300)];
      loop.run(2);
      expect(loop.run(10).highest).toBeLessThan(303);
    }
  });

  test('steps of 1 % are rounded down, and the remainder goes to the next inverter', () => {
    const assets = [0, 1, 2, 3, 4].map((n) => solar({ name: `pv${n}`, reports: { stepKw: 10 } }));
    const loop = settledLoop({ assets }, [exportLimit(2545)]);
    const { lowest, highest } = loop.run(60);
    expect([lowest > 2525, highest <= 2545.5]).toEqual([true, true]);
    expect(loop.decision.assets.map(({ command }) => Math.abs(command.minKw % 10))).toEqual([0, 0, 0, 0, 0]);
  });

  test("a margin keeps clear of an inverter's own export limiter", () => {
    expect(settledLoop({ assets: [solar()], control: { margin_kw: 20 } }, [exportLimit(500)]).exportKw).toBeNear(
      480,
      2,
    );
  });
});

test('an inverter that takes 18 s to begin is stable with one setting', () => {
  const loop = settledLoop({ assets: [solar({ deadTimeMs: 18_000 })], loadKw: 100, control: { response_s: 25 } });
  loop.constraints = [exportLimit(400)];
  loop.run(21);
  expect(loop.run(25).highest).toBeLessThan(405);
  const { lowest, highest } = loop.run(200);
  // For a while it stays 1.5 % of the cut lower, for the losses that a cut removes.
  expect([lowest > 391, highest < 405]).toEqual([true, true]);
});

test.each([200, 600, 1400])(
  'a restart does not overshoot when the first sample of the inverter is %d ms older than the meter',
  (skewMs) => {
    const loop = settledLoop({ assets: [solar()], loadKw: 300 }, [exportLimit(400)]);
    const poll = loop.poll.bind(loop);
    const [stale] = poll().assets;
    const restartedMs = loop.nowMs;
    loop.state = INITIAL_STATE;
    loop.poll = () => {
      const sinceMs = loop.nowMs - restartedMs;
      if (sinceMs < skewMs)
        return { meter: { quality: 'awaited' }, assets: [sinceMs === 0 ? { quality: 'awaited' } : stale] };
      return sinceMs < skewMs + 400 ? { ...poll(), assets: [stale] } : poll();
    };
    expect(loop.run(30).highest).toBeLessThan(405);
    expect(loop.exportKw).toBeNear(400, 5);
  },
);

describe('failing safe', () => {
  test('with the meter silent, limits hold even with no site load, and recover with it', () => {
    const loop = settledLoop({ assets: [solar(), asset('load', 200)], loadKw: 100 }, [exportLimit(400)]);
    loop.silent.add('meter');
    loop.run(5);
    expect(-loop.kw('solar')).toBeNear(400, 2);
    loop.silent.clear();
    expect(loop.run(20).highest).toBeLessThan(410);
    expect(-loop.kw('solar')).toBeNear(700, 5);
  });

  test('a frozen meter does not lure the plant upwards, and is given up 5 s after it fails to show a move', () => {
    const loop = settledLoop({ assets: [solar()], loadKw: 200 }, [exportLimit(300)]);
    loop.physics.meter.frozen = true;
    loop.constraints = [exportLimit(600)];
    expect(loop.run(7).highest).toBeLessThan(610);
    expect(loop.decision.meter).toMatchObject({ quality: 'lost' });
    loop.run(60);
    expect(-loop.kw('solar')).toBeNear(600, 2);
    loop.physics.meter.frozen = false;
    loop.run(10);
    expect(loop.exportKw).toBeNear(600, 5);
  });

  test('a frozen meter lures nothing upwards by steps too small to unmask it', () => {
    const loop = settledLoop({ assets: [solar()], loadKw: 200 }, [exportLimit(300)]);
    loop.physics.meter.frozen = true;
    loop.constraints = [exportLimit(304)];
    expect(loop.run(60).highest).toBeLessThan(305);
  });

  test('a meter that freezes as a slow move begins is given up, though the move was expected', () => {
    const assets = [asset('solar', 1000, { lagMs: 2000 })];
    const loop = settledLoop({ assets, control: { release_percent_per_s: 1000 } }, [exportLimit(0)]);
    loop.constraints = [exportLimit(600)];
    loop.run(0.6);
    loop.physics.meter.frozen = true;
    loop.run(10);
    expect(loop.decision.meter).toMatchObject({ quality: 'lost' });
  });

  test('a meter that froze while an asset was away is given up when that asset returns and moves', () => {
    const loop = settledLoop({ assets: [solar()], control: { release_percent_per_s: 1000 } }, [exportLimit(0)]);
    loop.silent.add('solar');
    loop.physics.meter.frozen = true;
    loop.constraints = [exportLimit(600)];
    loop.run(10);
    loop.silent.clear();
    loop.run(8);
    expect(loop.decision.meter).toMatchObject({ quality: 'lost' });
  });

  test('a steady meter on a steady site is not taken for frozen', () => {
    const loop = settledLoop({ assets: [solar()], loadKw: 200 }, [exportLimit(300)]);
    expect(loop.run(600, () => Number(loop.decision.meter.quality === 'good')).lowest).toBe(1);
  });

  test.each([
    ['net', exportLimit],
    ['asset', productionLimit],
  ])('under a %s limit a silent asset counts for its rating, so losing its limit does no harm', (_, limit) => {
    const loop = settledLoop({ assets: pair }, [limit(1400)]);
    loop.silent.add('roof');
    loop.run(5);
    expect(-loop.kw('field')).toBeNear(400, 5);
    loop.physics.machine('roof').forgetCommands();
    expect(loop.run(30).highest).toBeLessThan(1410);
    expect(loop.exportKw).toBeNear(1400, 10);
  });

  test('a site can choose to count a silent asset by the meter', () => {
    const loop = settledLoop({ assets: pair, control: { silent_asset: 'metered' } }, [exportLimit(1400)]);
    loop.silent.add('roof');
    loop.run(10);
    expect(loop.exportKw).toBeNear(1400, 5);
  });

  test('an asset that accepts its limit and ignores it is made up for, until it follows again', () => {
    const loop = settledLoop({ assets: pair });
    loop.physics.machine('roof').deaf = true;
    loop.constraints = [exportLimit(1400)];
    // It has never been timed, so it gets as long as the slowest device needs.
    loop.run(24);
    expect(loop.run(60).highest).toBeLessThan(1410);
    expect(loop.of('roof').overrunKw).toBeGreaterThan(100);
    loop.physics.machine('roof').deaf = false;
    expect(loop.run(90).highest).toBeLessThan(1410);
    expect(loop.exportKw).toBeNear(1400, 10);
    expect(loop.of('roof').overrunKw).toBe(0);
  });

  test('every generator is given a fallback that holds with no load', () => {
    const loop = settledLoop({ assets: pair, loadKw: 500 }, [exportLimit(600)]);
    expect(loop.decision.assets.map(({ command }) => command.fallbackKw)).toEqual([300, 300]);
  });
});

describe('available power while curtailed', () => {
  test('follows the sun from the last free output', () => {
    const loop = settledLoop({ assets: [solar()], sun: 'clear-day', startHour: 9 });
    loop.constraints = [exportLimit(200)];
    loop.run(7200);
    expect(loop.of('solar').availableKw).toBeNear(loop.physics.machine('solar').availableKw, 30);
  });

  test('stays at the last free output when the clock says night and the plant says day', () => {
    const loop = settledLoop({ assets: [solar()], sun: 0.8, startHour: 1 });
    loop.constraints = [exportLimit(0)];
    loop.run(60);
    expect(loop.of('solar').availableKw).toBeNear(800, 1);
  });

  test('returns to the clear-sky level when a cloud has passed', () => {
    const loop = settledLoop({ assets: [solar()], sun: 0.9 });
    loop.constraints = [exportLimit(500)];
    loop.run(30);
    for (let second = 0; second <= 140; second++) {
      loop.physics.sky.sun = Math.min(0.9, Math.max(0.3, Math.abs(second - 70) / 20 - 2));
      loop.run(1);
    }
    expect(loop.of('solar').availableKw).toBeNear(900, 40);
  });

  test('follows a peer that runs free', () => {
    const assets = [solar(), asset('solar', 100, { name: 'reference', settings: { priority: 99 } })];
    const loop = settledLoop({ assets }, [exportLimit(300)]);
    loop.physics.sky.sun = 0.6;
    loop.run(20);
    expect(loop.of('solar').availableKw).toBeNear(600, 5);
  });

  test("is the device's own figure where it gives one", () => {
    const loop = settledLoop({ assets: [solar({ reportsAvailable: true })], sun: 0.9 }, [exportLimit(300)]);
    loop.physics.sky.sun = 0.87;
    loop.run(1);
    expect(loop.of('solar').availableKw).toBeNear(870, 0.1);
  });
});
