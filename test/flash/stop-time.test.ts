import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RUNTIME_BOUNDS } from '../../src/bounds/runtime.ts';

test.each([
  ['systemd', 'flash/root/usr/lib/systemd/system/koppel.service', /^TimeoutStopSec=(\d+)s$/m],
  ['the launcher', 'flash/launch', /limit_s \+ (\d+)\)\) \] && kill -KILL/],
])('%s lets the longest orderly stop finish', (_, file, allowed) => {
  const allowedMs = 1000 * Number(allowed.exec(readFileSync(file, 'utf8'))[1]);
  expect(allowedMs).toBeGreaterThan(RUNTIME_BOUNDS.handOverMs + RUNTIME_BOUNDS.lastWriteMs);
});
