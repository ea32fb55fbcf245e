import fc from 'fast-check';
import { expect, test } from 'vitest';
import { note, recentFrom } from '../../src/control/range.ts';

test('a recent range holds all of its span, little more, and a fixed number of slices', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 60, maxLength: 200 }), (values) => {
      let recent = recentFrom({ low: 0, high: 0 }, 0);
      values.forEach((value, index) => (recent = note(recent, value, index * 100, 4000)));
      expect(recent.high).toBeGreaterThanOrEqual(Math.max(...values.slice(-40)));
      expect(recent.low).toBeLessThanOrEqual(Math.min(...values.slice(-40)));
      expect(recent.high).toBeLessThanOrEqual(Math.max(...values.slice(-51)));
      expect(recent.slices.length).toBeLessThanOrEqual(10);
    }),
  );
});
