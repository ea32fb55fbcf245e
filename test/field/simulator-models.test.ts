import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as models from '../../src/simulator/sunspec/models.ts';

const SERVED_AS = { enum16: 'uint16', bitfield16: 'uint16', sunssf: 'int16', pad: 'int16' };

test.each(Object.values(models))('simulated model $id has the points that the SunSpec Alliance publishes', (model) => {
  const folder = process.env.KOPPEL_REFERENCE_DATA;
  expect(folder, 'KOPPEL_REFERENCE_DATA').toBeDefined();
  const { group } = JSON.parse(readFileSync(join(folder, 'sunspec-models', `model_${model.id}.json`), 'utf8'));
  const ofGroups = (group.groups ?? []).flatMap(({ name, points }) =>
    points.map((point) => ({ ...point, name: `${name}.${point.name}` })),
  );
  const published = [...group.points.slice(2), ...ofGroups].map(({ name, type, size }) => [
    name,
    type === 'string' ? `string${size}` : (SERVED_AS[type] ?? type),
  ]);
  expect(model.runs.flatMap(([type, names]) => names.split(' ').map((name) => [name, type]))).toEqual(published);
});
