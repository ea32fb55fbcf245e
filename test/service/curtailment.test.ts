import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BASES, QUALITIES } from '../../src/control/snapshot.ts';
import {
  estimateOfEnergy,
  estimateOfPower,
  kwhOf,
  partsToStore,
  restoredParts,
  storedPartsSchema,
  withPart,
} from '../../src/service/curtailment.ts';
import { BY_LAST_OUTPUT, BY_SENSOR, generator, UNRECORDED } from '../support/snapshots.ts';

const BY_PEERS = { basis: 'peers', quality: 'referenced' };
const part = (estimate, kwh) => ({ ...estimate, kwh });

test.each([
  ['nothing', [], undefined],
  ['the worst quality', [part(BY_SENSOR, 98), part(BY_LAST_OUTPUT, 2)], BY_LAST_OUTPUT],
  ['the better one beside a trace of a worse', [part(BY_SENSOR, 99.5), part(BY_LAST_OUTPUT, 0.5)], BY_SENSOR],
  ['the largest basis', [part(BY_SENSOR, 40), part(BY_PEERS, 60)], BY_PEERS],
])('a sum of energy rests on %s', (_, parts, estimate) => {
  expect(estimateOfEnergy(parts)).toEqual(estimate);
});

test('a rough 0 kW makes a sum of power rough, unless the generator is tiny', () => {
  const dark = (ratedKw) => generator({ ratedKw, availableKw: 0, availability: BY_LAST_OUTPUT });
  expect(estimateOfPower([generator(), dark(1000)])).toEqual(BY_LAST_OUTPUT);
  expect(estimateOfPower([generator(), dark(5)])).toEqual(BY_SENSOR);
});

test('parts keep their energy when they are added up, stored and read', () => {
  const anyPart = fc.record({
    basis: fc.constantFrom(...BASES),
    quality: fc.constantFrom(...QUALITIES),
    kwh: fc.integer({ min: 1, max: 1e9 }).map((wh) => wh / 1000),
  });
  fc.assert(
    fc.property(fc.array(anyPart, { minLength: 1 }), (added) => {
      const parts = added.reduce(withPart, []);
      const stored = storedPartsSchema.parse(JSON.parse(JSON.stringify(partsToStore(parts))));
      const read = restoredParts(kwhOf(added), stored);
      expect(read).toEqual(parts);
      for (const quality of QUALITIES) expect(kwhOf(read, quality)).toBeNear(kwhOf(added, quality), 1e-6);
    }),
  );
});

test('parts that miss their total, and words of a later release, count as rough', () => {
  expect(restoredParts(10, [['sensor', 'referenced', 9]])).toEqual([part(UNRECORDED, 10)]);
  expect(restoredParts(10, storedPartsSchema.parse([['satellite', 'certified', 10]]))).toEqual([part(UNRECORDED, 10)]);
});
