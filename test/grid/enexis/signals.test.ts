import { expect, test } from 'vitest';
import { Following, InOperation } from '../../../src/grid/enexis/indications.ts';
import { powersOf } from '../../../src/grid/enexis/powers.ts';

const good = (pKw, qKvar) => ({ quality: 'good', value: { pKw, qKvar } });
const lost = { quality: 'lost', cause: 'silent' };
const unit = (category, reading, availableKw) => ({ asset: { category }, reading, availableKw });
const held = (...all) => ({ ...unit(...all), heldBy: { source: 'enexis', reason: 'setpoint' } });

test.each([
  [
    'the powers are those of generators and storage, not of loads',
    good(-200, 50),
    [held('solar', good(-600, -20), 900), unit('storage', good(-100, 5)), unit('load', good(500, 65))],
    { pActKw: 700, pMaxKw: 1000, qActKvar: 15 },
  ],
  [
    'the meter stands in for a silent inverter',
    good(-1000, -30),
    [unit('solar', good(-600, 0), 600), unit('solar', lost)],
    { pActKw: 1000, pMaxKw: 1000, qActKvar: 30 },
  ],
  [
    'Pmax of a free generator is its Pact, whatever its estimate',
    good(-900, 0),
    [unit('solar', good(-600, 0), 640), held('solar', good(-300, 0), 500)],
    { pActKw: 900, pMaxKw: 1100, qActKvar: 0 },
  ],
  [
    'Pmax is never below Pact',
    good(-600, 0),
    [held('solar', good(-600, 0), 550)],
    { pActKw: 600, pMaxKw: 600, qActKvar: 0 },
  ],
  ['inverters that sleep produce nothing', good(8), [unit('solar', lost)], { pActKw: 0, pMaxKw: 0 }],
  ['without the meter a partial sum is no measurement', lost, [unit('solar', good(-600, 0)), unit('solar', lost)], {}],
])('%s', (_, meter, assets, powers) => {
  expect(powersOf({ meter, assets })).toEqual(powers);
});

test('in operation begins above 1 %, and ends after a minute below 0.5 %', () => {
  const signal = new InOperation(() => 1000);
  const at = (s, kw) => signal.update(s * 1000, kw);
  expect([at(0, 9), at(1, 11), at(100, 6), at(159, 4)]).toEqual([false, true, true, true]);
  expect([at(160, 4), at(161, 9), at(162, undefined)]).toEqual([false, false, undefined]);
});

test('a setpoint is followed once the meter shows it, and through a short overshoot', () => {
  const signal = new Following(() => 1000);
  const at = (s, percent, netKw) => signal.update(s * 1000, percent, netKw);
  expect([at(0, undefined, 0), at(1, 100, -1000), at(2, 30, -1000)]).toEqual([false, true, false]);
  expect([at(3, 30, -310), at(12, 30, -400), at(13, 30, -400)]).toEqual([true, true, false]);
  expect(at(14, 0, undefined)).toBe(false);
});
