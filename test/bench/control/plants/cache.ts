import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';

const PHYSICS = 'src/simulator/plant';
const BASELINES = ['baselines', 'catalogue', 'energy', 'equipment', 'ideal', 'pi', 'sharing', 'truth'];

/** Named after all the code that the baselines' results depend on. npm runs us in the project's root. */
function folderName() {
  const files = [
    ...readdirSync(PHYSICS).map((name) => join(PHYSICS, name)),
    ...BASELINES.map((name) => `test/bench/control/plants/${name}.ts`),
    ...['hal/virtual/random.ts', 'test/support/link.ts', 'test/support/plant-loop.ts'],
  ];
  const hash = createHash('sha256');
  for (const file of files.sort()) hash.update(readFileSync(file));
  return `koppel-baselines-${hash.digest('hex').slice(0, 16)}`;
}

let folder;

/** Keeps a baseline's result between runs of the benchmark. */
export function cached(name, compute) {
  folder ??= join(tmpdir(), folderName());
  const path = join(folder, `${name}.json`);
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    const result = compute();
    const draft = `${path}.${process.pid}.${threadId}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, JSON.stringify(result));
    renameSync(draft, path);
    return result;
  }
}
