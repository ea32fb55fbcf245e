import { describe, expect, test } from 'vitest';
import { asset, exportLimit, importLimit, productionLimit, reactiveBand, settledLoop } from '../support/closed-loop.ts';

const slowSolar = (more) =>
  asset('solar', 1500, { rampPercentPerS: 0.5, deadTimeMs: 1500, dataAgeMs: 3000, refreshMs: 1000, ...more });
const battery = (more) => asset('storage', 800, more);

/** The battery takes up 700 kW. */
function holding(solar, storage) {
  const loop = settledLoop({ assets: [slowSolar(solar), battery(storage)], loadKw: 200 });
  loop.constraints = [exportLimit(600)];
  loop.run(30);
  expect([loop.exportKw < 605, loop.kw('storage') > 690]).toEqual([true, true]);
  return loop;
}

describe('a battery that holds a limit gives up only as the others come down', () => {
  test.each([0, -400])('when the EMS asks %d kW of it', (powerKw) => {
    const loop = holding();
    loop.wishes = new Map([['storage', { powerKw }]]);
    expect(loop.run(200).highest).toBeLessThan(615);
    expect(loop.kw('storage')).toBeNear(0, 10);
    expect(loop.exportKw).toBeNear(600, 10);
  });

  test.each([1, 8])('when it fills, with a taper over %d % that it does not report', (taperPercent) => {
    const loop = holding({}, { socPercent: 86, capacityKwh: 800, taperPercent });
    expect(loop.run(700).highest).toBeLessThan(615);
    expect(loop.physics.machine('storage').socPercent).toBeNear(95, 0.2);
    expect(loop.exportKw).toBeNear(600, 10);
  });

  test('at an orderly stop, which waits for it', () => {
    const loop = holding();
    loop.stopping = true;
    loop.step();
    expect(loop.decision.handingOver).toBe(true);
    expect(loop.run(150).highest).toBeLessThan(615);
    expect([loop.decision.handingOver, Math.round(loop.kw('storage')), Math.round(loop.kw('solar'))]).toEqual([
      false,
      0,
      -600,
    ]);
  });

  test('when it covers an offtake limit for chargers that are slow to come down', () => {
    const loop = settledLoop({ assets: [asset('ev', 800, { rampPercentPerS: 0.6 }), battery()], loadKw: 200 }, [
      importLimit(500),
    ]);
    expect(loop.kw('storage')).toBeNear(-500, 10);
    loop.wishes = new Map([['storage', { powerKw: 0 }]]);
    expect(loop.run(150, () => loop.physics.netKw).highest).toBeLessThan(515);
    expect(loop.physics.netKw).toBeNear(500, 10);
  });
});

test('a quick asset makes up for a slow one until that has come down', () => {
  const loop = settledLoop({ assets: [slowSolar({ name: 'slow', dataAgeMs: 0 }), asset('solar', 1500)] });
  loop.constraints = [exportLimit(1600)];
  loop.run(35);
  expect(loop.run(150).highest).toBeLessThan(1680);
  expect([loop.kw('slow'), loop.kw('solar')].map((kw) => Math.round(kw / 50) * 50)).toEqual([-800, -800]);
});

describe('fallbacks are chosen for the whole plant', () => {
  const fallbacks = (loop) => loop.decision.assets.map(({ command }) => command.fallbackKw);

  test('a battery keeps its command beside solar that has no fallback', () => {
    expect(fallbacks(holding({ hasFallback: false }, { hasFallback: true }))[1]).toBeUndefined();
  });

  test('it comes to rest beside solar that falls back inside the limit', () => {
    const [solarKw, storageKw] = fallbacks(holding({ hasFallback: true }, { hasFallback: true }));
    expect([solarKw <= 600, storageKw]).toEqual([true, 0]);
  });

  test('a generator that covers an offtake limit keeps running', () => {
    const options = { assets: [asset('chp', 1000, { hasFallback: true, lagMs: 500 })], loadKw: 900 };
    expect(fallbacks(settledLoop(options, [exportLimit(0)]))).toEqual([0]);
    expect(fallbacks(settledLoop(options, [exportLimit(0), importLimit(300)]))).toEqual([undefined]);
  });
});

describe('storage', () => {
  test.each([
    ['net', exportLimit],
    ['asset', productionLimit],
  ])('is not charged from the grid for what silent solar might do, under a %s limit', (_, limit) => {
    const loop = settledLoop({ assets: [asset('solar', 2000), battery()], sun: 0, loadKw: 150 }, [limit(300)]);
    loop.silent.add('solar');
    expect(loop.run(60, () => loop.kw('storage')).highest).toBeLessThan(5);
  });

  test('with its own controller runs as that wants inside its band, and leaves its room to solar', () => {
    const loop = settledLoop({ assets: [asset('solar', 1000), battery({ controller: 300, socPercent: 96 })] }, [
      exportLimit(400),
    ]);
    expect([Math.round(loop.kw('storage')), Math.round(loop.exportKw / 10) * 10]).toEqual([300, 400]);
  });
});

test('solar that sleeps at night takes no room from the CHP', () => {
  const assets = [asset('solar', 1000, { sleeps: true }), asset('chp', 500, { lagMs: 1000 })];
  expect(settledLoop({ assets, sun: 'clear-day', startHour: 23 }, [exportLimit(400)]).exportKw).toBeNear(400, 10);
});

describe("the plant's own frequency response", () => {
  test.each([0, 4000])('stands above 50.2 Hz, with a meter that is %d ms late', (meterLateMs) => {
    const assets = [asset('solar', 1500, { droopPercent: 5 }), battery()];
    const loop = settledLoop({ assets, loadKw: 200, meterLateMs }, [exportLimit(600)]);
    loop.physics.frequencyHz = 50.7;
    loop.run(10);
    expect(loop.run(60).highest).toBeNear(300, 20);
    loop.physics.frequencyHz = 50;
    expect(loop.run(60).highest).toBeLessThan(615);
    expect(loop.exportKw).toBeNear(600, 10);
  });

  test('stands below 49.8 Hz: what one load sheds goes to no other', () => {
    const loop = settledLoop({ assets: [asset('ev', 400), asset('load', 400)] }, [importLimit(500)]);
    loop.physics.frequencyHz = 49.6;
    loop.physics.machine('ev').fixedAvailableKw = 100;
    expect(loop.run(60, () => loop.kw('load')).highest).toBeLessThan(105);
    loop.physics.frequencyHz = 50;
    loop.run(60);
    expect(loop.kw('load')).toBeNear(400, 10);
  });

  test('does not stand in the way of a cut', () => {
    const loop = settledLoop({ assets: [asset('solar', 1000, { droopPercent: 5 })] }, [exportLimit(800)]);
    loop.physics.frequencyHz = 50.3;
    loop.run(5);
    loop.constraints = [exportLimit(200)];
    loop.run(3);
    expect(loop.exportKw).toBeLessThan(202);
  });
});

test.each([
  ['states', true],
  ['does not state', false],
])("at an inverter's kVA limit, which it %s, P gives way to an operator's Q", (_, nameplate) => {
  const loop = settledLoop({ assets: [asset('solar', 1000, { ratedKva: 1000, nameplate })] });
  loop.constraints = [reactiveBand(300)];
  loop.run(40);
  const { lowest, highest } = loop.run(200, () => loop.physics.netKvar);
  expect([lowest > 280, highest < 310]).toEqual([true, true]);
  expect(loop.exportKw).toBeNear(954, 8);
  expect(loop.of('solar').heldBy).toEqual({ source: 'operator', reason: 'test' });
});

test('a battery that charges of its own accord does not set a slow CHP swinging', () => {
  const chp = asset('chp', 2000, { rampPercentPerS: 0.5, lagMs: 800, dataAgeMs: 4000, refreshMs: 2000 });
  const storage = battery({ controller: 'self-consumption', capacityKwh: 4000, dataAgeMs: 5000, refreshMs: 4000 });
  const loop = settledLoop({ assets: [chp, storage], loadKw: 300, loadNoiseKw: 10 }, [exportLimit(600)]);
  loop.run(200);
  const { lowest, highest } = loop.run(400, () => loop.kw('chp'));
  expect(highest - lowest).toBeLessThan(80);
});
