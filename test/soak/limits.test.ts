import { expect, test } from 'vitest';
import { Physics } from '../../src/simulator/plant/physics.ts';
import { LimitJudge } from './judges/limits.ts';

const QUICK = {};
const LOGGER = { deadTimeMs: 4000, lagMs: 2000, dataAgeMs: 10_000, refreshMs: 5000, replyMs: 3000 };
const GRID_CODE = { rampPercentPerS: 0.33 };
const CUT_S = 100;

/**
 * The judge alone, on two arrays of 500 kW whose injection is cut to 400 kW. `capsKw(s)` is the controller, with `s`
 * counted from the cut, and `meanwhile(s, world)` is all else that happens.
 */
function judged(device, capsKw, meanwhile = () => undefined) {
  const assets = ['a', 'b'].map((name) => ({ name, category: 'solar', ratedKw: 500, ...device }));
  const devices = { meter: { answers: true }, a: { answers: true }, b: { answers: true } };
  let nowMs = 0;
  const world = {
    ...{ ratedKw: 1000, site: { plant: { assets } }, physics: new Physics({ assets }), wire: {} },
    pace: { stepMs: 100, meterPollMs: 200, assetPollMs: 200 },
    clock: { monotonicMs: () => nowMs },
    controller: { machine: { running: true } },
    plant: { device: (name) => devices[name] },
    standing: [],
    faults: { suffered: (names) => names.some((name) => world.standing.includes(name)) },
    operators: { confirmed: (quantity) => (quantity === 'netPercent' && nowMs >= 1000 * CUT_S ? 40 : 100) },
    fail: () => (world.failedAtS ??= nowMs / 1000 - CUT_S),
  };
  const judge = new LimitJudge(world);
  for (; nowMs < 600_000; nowMs += 100) {
    const s = nowMs / 1000 - CUT_S;
    meanwhile(s, world);
    const caps = s < 0 ? [500, 500] : capsKw(s);
    world.physics.machines.forEach((machine, index) => machine.obey({ minKw: -caps[index], maxKw: 0 }));
    world.physics.step(100);
    judge.step();
  }
  return { failedAtS: world.failedAtS, ...judge.totals };
}

const both = (kw) => [kw / 2, kw / 2];
const PLANTS = [
  ['quick', QUICK],
  ['logger', LOGGER],
  ['grid-code', GRID_CODE],
];

test.each(PLANTS)('on a %s plant, all excess after a prompt cut is forced', (_, device) => {
  const { failedAtS, overKwh, unforcedKwh } = judged(device, () => both(400));
  expect([failedAtS, unforcedKwh]).toEqual([undefined, 0]);
  expect(overKwh).toBeGreaterThan(0);
});

test.each(PLANTS)('on a %s plant, a limit that is ignored for 11 s in every 14 fails', (_, device) => {
  expect(judged(device, (s) => both(s % 14 < 3 ? 400 : 1000)).failedAtS).toBeLessThan(60);
});

test.each([
  ['a cut that comes 4 s late', true, (s) => (s < 4 ? 1000 : 400)],
  ['2 % too much, for good', true, () => 420],
  ['a second of 30 % too much in every ten', true, (s) => (s % 10 < 9 ? 400 : 700)],
  ['one such second', false, (s) => (s >= 50 && s < 51 ? 700 : 400)],
  ['0.3 % too much, as a meter may be off', false, () => 403],
])('%s fails: %s', (_, fails, kw) => {
  expect(judged(QUICK, (s) => both(kw(s))).failedAtS !== undefined).toBe(fails);
});

test('a load that drops is excused for as long as it takes to see, and no longer', () => {
  const dropping = (s, { physics }) => (physics.load.baseKw = s < 60 ? 300 : 0);
  const answeringAfter = (lateS) => (s) => both(s < 60 + lateS ? 700 : 400);
  expect(judged(LOGGER, answeringAfter(25), dropping).failedAtS).toBeUndefined();
  expect(judged(QUICK, answeringAfter(25), dropping).failedAtS).toBeNear(64, 2);
});

test('an asset out of reach excuses its own power, and not that of the others', () => {
  const silent = (s, { plant }) => (plant.device('a').answers = s < -10);
  expect(judged(QUICK, () => [500, 0], silent).failedAtS).toBeUndefined();
  expect(judged(QUICK, () => [500, 200], silent).failedAtS).toBeLessThan(20);
});

test('an asset that trips on its way down does not hurry the other', () => {
  const tripping = (s, { physics }) => (physics.machine('a').running = s < 5);
  expect(judged(GRID_CODE, () => [0, 400], tripping).unforcedKwh).toBe(0);
});

test('a deep cut that is partly taken back leaves the rest of the way down forced', () => {
  const percentAt = (s) => (s < 0 ? 100 : s < 30 ? 0 : 40);
  const ordering = (s, world) => (world.operators.confirmed = (what) => (what === 'netPercent' ? percentAt(s) : 100));
  expect(judged(GRID_CODE, (s) => both(10 * percentAt(s)), ordering).unforcedKwh).toBeLessThan(0.01);
});

test('a limit must outlast the controller', () => {
  const off = (s, { controller }) => (controller.machine.running = s < 30);
  expect(judged(QUICK, () => both(400), off).failedAtS).toBeUndefined();
  expect(judged(QUICK, (s) => both(s < 90 ? 400 : 1000), off).failedAtS).toBeNear(92, 2);
});

test('a meter that lies excuses what it hides, and no more', () => {
  function halved(s, world) {
    if (s < -10) return;
    world.physics.meter.scale = 0.5;
    world.standing = ['lying meter'];
  }
  expect(judged(QUICK, () => both(800), halved).failedAtS).toBeUndefined();
  expect(judged(QUICK, () => both(900), halved).failedAtS).toBeLessThan(30);
});
