import { expect, test } from 'vitest';
import { Physics } from '../../../src/simulator/plant/physics.ts';

/** One machine of 1000 kW with no dead time and no lag. */
function plantWith(asset, options) {
  const assets = [{ name: 'it', category: 'solar', ratedKw: 1000, deadTimeMs: 0, lagMs: 0, ...asset }];
  const physics = new Physics({ assets, ...options });
  const machine = physics.machine('it');
  function kwAfter(seconds, command) {
    if (command) machine.obey({ ...machine.unlimited, ...command });
    for (let step = 0; step < seconds * 10; step++) physics.step(100);
    return machine.pKw;
  }
  return { physics, machine, kwAfter };
}

test('a ramp starts from the present output, and holds both ways', () => {
  const { kwAfter } = plantWith({ rampPercentPerS: 0.5 }, { sun: 0.8 });
  expect(kwAfter(20, { minKw: -100 })).toBeNear(-700, 0.01);
  expect(kwAfter(200)).toBe(-100);
  expect(kwAfter(20, {})).toBeNear(-200, 0.01);
});

test('an inverter gives its overload only with no limit', () => {
  const { kwAfter } = plantWith({ overloadPercent: 110 });
  expect(kwAfter(1)).toBeNear(-1100, 0.01);
  expect(kwAfter(1, { minKw: -999 })).toBe(-999);
});

test('a CHP stops below its minimum, and stays off for its time', () => {
  const { machine, kwAfter } = plantWith({ category: 'chp', minRunKw: 400, minOffMs: 60_000 });
  expect(kwAfter(1, { minKw: -400 })).toBe(-400);
  expect(kwAfter(1, { minKw: -399 })).toBe(0);
  expect(kwAfter(58, {})).toBe(0);
  expect(kwAfter(2)).toBe(-1000);
  expect([machine.stops, machine.starts]).toEqual([1, 1]);
});

test('a boiler is on or off', () => {
  const { kwAfter } = plantWith({ category: 'load', minRunKw: 1000 });
  expect([kwAfter(1), kwAfter(1, { maxKw: 990 })]).toEqual([1000, 0]);
});

test.each([
  ['P', false, -1000, 0],
  ['Q', true, -960, 280],
])('at its kVA limit an inverter puts %s first', (_, qFirst, kw, kvar) => {
  const { machine, kwAfter } = plantWith({ ratedKva: 1000, qFirst });
  expect(kwAfter(1, { qKvar: 280 })).toBeNear(kw, 0.01);
  expect(machine.qKvar).toBeNear(kvar, 0.01);
});

test.each([
  [true, 200],
  [false, 0],
])('with qAtNight %s, a dark inverter gives %i kvar', (qAtNight, kvar) => {
  const { machine, kwAfter } = plantWith({ qAtNight }, { sun: 0 });
  kwAfter(1, { qKvar: 200 });
  expect(machine.qKvar).toBe(kvar);
});

test('a droop of 5 % sheds 40 % a hertz above 50.2 Hz, under a limit too', () => {
  const { physics, kwAfter } = plantWith({ droopPercent: 5 });
  physics.frequencyHz = 50.2;
  expect(kwAfter(1, { minKw: -500 })).toBeNear(-500, 0.01);
  physics.frequencyHz = 50.7;
  expect(kwAfter(1)).toBeNear(-400, 0.01);
});

test('a battery tapers, and does get full', () => {
  const { machine, kwAfter } = plantWith({ category: 'storage', capacityKwh: 100, socPercent: 95, taperPercent: 10 });
  expect(kwAfter(0.1, { minKw: 1000 })).toBeNear(500, 1);
  expect([kwAfter(300), machine.socPercent]).toEqual([0, 100]);
});

test('self-consumption covers the load, inside its band', () => {
  const { kwAfter } = plantWith({ category: 'storage', controller: 'self-consumption' }, { loadKw: 300 });
  expect(kwAfter(10)).toBeNear(-300, 0.01);
  expect(kwAfter(10, { minKw: -100 })).toBe(-100);
});

test('a trader takes a new position every few minutes', () => {
  const { kwAfter } = plantWith({ category: 'storage', controller: 'trader' });
  const positions = new Set(Array.from({ length: 20 }, () => kwAfter(60)));
  expect(positions.size).toBeGreaterThanOrEqual(3);
  expect(positions.size).toBeLessThanOrEqual(11);
});

test('a late meter shows a step later, spread over its averaging time', () => {
  const { physics, kwAfter } = plantWith({}, { meterPeriodMs: 100, meterLateMs: 3000, meterAverageMs: 1000 });
  kwAfter(5);
  kwAfter(3, { minKw: 0 });
  const shownAfter = (seconds) => (kwAfter(seconds), physics.meter.sample.pKw);
  for (const kw of [-500, 0]) expect(shownAfter(0.5)).toBeNear(kw, 0.01);
});

test('an east roof leads in the morning and a west roof in the afternoon', () => {
  const kw = (azimuthDeg, startHour) => -plantWith({ azimuthDeg }, { sun: 'clear-day', startHour }).kwAfter(0.1);
  expect(kw(-90, 8)).toBeGreaterThan(3 * kw(90, 8));
  expect(kw(90, 16)).toBeNear(kw(-90, 8), 1);
});

test('a load steps at its fixed interval', () => {
  const { physics, kwAfter } = plantWith({}, { loadKw: 100, loadStepKw: 250, loadStepEveryMs: 20_000 });
  expect([10, 20, 20, 20].map((seconds) => (kwAfter(seconds), physics.load.pKw))).toEqual([100, 350, 100, 350]);
});
