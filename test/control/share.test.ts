import fc from 'fast-check';
import { expect, test } from 'vitest';
import { share } from '../../src/control/allocation/share.ts';

const claim = (ratedKw, more) => ({
  ...{ priority: 1, weightKw: ratedKw, leastKw: 0, mostKw: ratedKw, hopesKw: 0, usesKw: ratedKw, wantsKw: ratedKw },
  ...more,
});
const shaded = (ratedKw, hopesKw) => claim(ratedKw, { usesKw: 10, wantsKw: 10, hopesKw });
const sum = (values) => values.reduce((a, b) => a + b, 0);

test.each([
  ['equals get one percentage', [claim(100), claim(300)], 200, [50, 150]],
  ['the lowest priority gives way first', [claim(100), claim(100, { priority: 2 })], 130, [30, 100]],
  ['what one cannot use goes to the other', [claim(100, { usesKw: 20, wantsKw: 20 }), claim(100)], 100, [20, 80]],
  ['storage goes into reverse first', [claim(100, { leastKw: -100 }), claim(100, { priority: 2 })], 40, [-60, 100]],
  ['spare room goes where the sun can use it', [shaded(100, 30), shaded(100, 90)], 120, [30, 90]],
  ['a minimum is met before equal shares', [claim(100, { leastKw: 50 }), claim(100)], 80, [50, 30]],
])('%s', (_, claims, budgetKw, sharesKw) => {
  expect(share(claims, budgetKw).map(Math.round)).toEqual(sharesKw);
});

const fraction = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
const anyClaim = fc
  .tuple(fc.integer({ min: 1, max: 5000 }), fc.integer({ min: 0, max: 2 }), fraction, fraction, fraction, fc.nat(2))
  .map(([ratedKw, priority, uses, wants, part, kind]) =>
    claim(ratedKw, {
      ...{ priority, usesKw: uses * ratedKw, wantsKw: wants * ratedKw },
      ...[{}, { leastKw: -part * ratedKw }, { leastKw: part * ratedKw, hopesKw: ratedKw / 2 }][kind],
    }),
  );

test('shares keep to each range and to the budget, and leave none of it unused', () => {
  fc.assert(
    fc.property(fc.array(anyClaim, { maxLength: 8 }), fc.integer({ min: -5000, max: 20_000 }), (claims, budgetKw) => {
      const sharesKw = share(claims, budgetKw);
      claims.forEach(({ leastKw, mostKw }, index) => {
        expect(sharesKw[index]).toBeGreaterThanOrEqual(leastKw);
        expect(sharesKw[index]).toBeLessThanOrEqual(mostKw);
      });
      const reachableKw = Math.min(budgetKw, sum(claims.map(({ mostKw }) => mostKw)));
      expect(sum(sharesKw)).toBeNear(Math.max(reachableKw, sum(claims.map(({ leastKw }) => leastKw))), 1e-6);
    }),
    { numRuns: 1000 },
  );
});
