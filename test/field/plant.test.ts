import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as models from '../../src/plant/sunspec/models.ts';
import { bench, MockDevice } from '../plant/bench.ts';

function reference(...path) {
  const folder = process.env.KOPPEL_REFERENCE_DATA;
  if (!folder) throw new Error('KOPPEL_REFERENCE_DATA must name the folder with the reference files');
  return readFileSync(join(folder, ...path), 'utf8');
}

function deviceOf(image) {
  const pairs = [...reference('device-images', `${image}.txt`).matchAll(/^(\d+)\s+(\w+)$/gm)];
  const registers = new Map(pairs.map(([, address, word]) => [Number(address), parseInt(word, 16)]));
  return Object.assign(new MockDevice(), { registers });
}

/** The SunSpec Alliance's points of a model, by name. */
function published(id) {
  const points = {};
  let offset = 0;
  for (const point of JSON.parse(reference('sunspec-models', `model_${id}.json`)).group.points) {
    // The voltages between phases go by two names.
    points[point.name.replace(/^PhVph(?=..)/, 'PPVph')] = { ...point, offset };
    offset += point.size;
  }
  return points;
}

const READ_AS = { enum16: 'uint16', bitfield16: 'uint16', sunssf: 'int16' };
const definitions = Object.values(models).filter(({ ids }) => ids);
// The reference files lack model 302, and model 214, which shares its definition with 211-213 here.
const checked = definitions
  .flatMap((definition) => definition.ids.map((id) => [id, definition]))
  .filter(([id]) => id !== 214 && id !== 302);

test.each(checked)("the offsets and types of model %i are the SunSpec Alliance's", (id, definition) => {
  const theirs = published(id);
  for (const [name, offset] of Object.entries(definition.points)) {
    const { type } = theirs[name];
    expect([name, offset]).toEqual([name, theirs[name].offset]);
    if (type !== 'string') expect([name, models.typeOf(definition, name)]).toEqual([name, READ_AS[type] ?? type]);
  }
});

// The values were worked out from the raw registers with the published models.
test.each([
  ['solaredge-se33k-asleep', 33, { pKw: 0, qKvar: 0 }],
  ['solaredge-se33k-sf0', 33, { pKw: -24.767, qKvar: 1.235 }],
  ['solaredge-se33k-sf-minus2', 33, { pKw: -0.278, qKvar: 0.962 }],
  ['sma-inverter-fw3.11', 50, { pKw: -14.47, qKvar: -0.91, stepKw: 0.005 }],
  ['fronius-symo-float', 3, { pKw: -0.07, qKvar: 0, stepKw: 0.03 }],
  ['outback-700-series', 7.68, { pKw: 0, qKvar: 0, stepKw: 0.00768, reactiveRangeKvar: 4.07 }],
])('%s is discovered and read', async (image, ratedKw, expected) => {
  const site = await bench({ assets: [deviceOf(image)], asset: { rated_kw: ratedKw } });
  for (const [key, value] of Object.entries(expected)) expect(site.asset().value[key], key).toBeCloseTo(value, 6);
  expect(site.asset().value.availableKw).toBeUndefined();
  expect(site.alarmCodes()).toEqual(expected.stepKw ? [] : ['asset-uncontrollable']);
});

test.each([
  ['sma-inverter-fw3.11', 50, 40343, 123, 5000],
  ['fronius-symo-float', 3, 40237, 123, 50],
  ['outback-700-series', 7.68, 40403, 704, 500],
])('%s is limited to half in its own register and scale', async (image, ratedKw, address, id, counts) => {
  const device = deviceOf(image);
  const site = await bench({ assets: [device], asset: { rated_kw: ratedKw } });
  await site.hold({ minKw: -ratedKw / 2, maxKw: 0 });
  expect(device.registers.get(address + published(id).WMaxLimPct.offset)).toBe(counts);
});

test('the OutBack as storage gives its state of charge and is made to charge by a percentage', async () => {
  const device = deviceOf('outback-700-series');
  const site = await bench({ assets: [device], asset: { category: 'storage', rated_kw: 8 } });
  expect(site.asset().value).toMatchObject({ socPercent: 100, maxChargeKw: 7.68, maxDischargeKw: 7.68 });
  await site.hold({ minKw: 3.84, maxKw: 8 });
  const held = (name) => device.registers.get(40403 + published(704)[name].offset);
  expect(['WSetPct', 'WSetMod', 'WSetEna'].map(held)).toEqual([0x10000 - 500, 0, 1]);
});

test('a meter at base 50000 with a short model is discovered and read', async () => {
  const site = await bench({ meter: deviceOf('acuvim2-meter-base50000') });
  // The image holds only zeros, and 0 V and 0 Hz are not passed on as measurements.
  expect(site.meter().value).toEqual({ pKw: 0, qKvar: 0 });
});
