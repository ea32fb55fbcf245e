import { expect, test } from 'vitest';
import { runSeed } from './run.ts';
import { catalogueSite, quickSite } from './sites.ts';

test.each([
  [2, quickSite],
  [3, catalogueSite],
])('every invariant holds through the storm of seed %i', async (seed, site) => {
  const { failure, story, eliaSamples, historySeconds } = await runSeed(seed, {
    site,
    times: { stormMs: 90_000 },
  });
  expect(failure, story.join('\n')).toBeUndefined();
  expect(Math.min(eliaSamples, historySeconds)).toBeGreaterThan(0);
});

test('a seed replays to the same trace, and another seed does not', async () => {
  const digestOf = async (seed) => (await runSeed(seed, { times: { stormMs: 40_000 } })).digest;
  const first = await digestOf(4);
  expect(await digestOf(5)).not.toBe(first);
  expect(await digestOf(4)).toBe(first);
});
