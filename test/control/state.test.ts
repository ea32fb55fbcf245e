import { expect, test } from 'vitest';
import { asset, exportLimit, settledLoop, tuningFor } from '../support/closed-loop.ts';

const options = {
  assets: [asset('solar', 1000), asset('chp', 500, { minRunKw: 200, minOffMs: 300_000 })],
  loadKw: 100,
};

test('an asset that is renamed keeps its limit, its time off and what was learned', () => {
  const loop = settledLoop(options);
  loop.constraints = [exportLimit(500)];
  loop.run(60);
  const { command, learned } = loop.of('solar');
  loop.tuning = tuningFor({
    ...options,
    assets: options.assets.map((each) => ({ ...each, name: `new ${each.name}` })),
  });
  loop.step();
  expect(loop.of('new solar')).toMatchObject({ command, learned, availableKw: expect.closeTo(1000, -1) });
  loop.constraints = [];
  expect(loop.run(200, () => loop.of('new chp').command.minKw).lowest).toBe(0);
});

test('another device under the same name starts from the assumptions', () => {
  const loop = settledLoop(options);
  loop.constraints = [exportLimit(500)];
  loop.run(60);
  expect(loop.of('solar').learned.delayMs).toBeDefined();
  loop.tuning = { ...loop.tuning, assets: loop.tuning.assets.map((each) => ({ ...each, device: `${each.device} 2` })) };
  loop.step();
  expect(loop.of('solar').learned.dataAgeMs).toBeUndefined();
  expect(loop.run(30).highest).toBeLessThan(505);
});

test('another meter makes every data age unknown again', () => {
  const loop = settledLoop({ assets: [asset('solar', 1000, { dataAgeMs: 4000 })] });
  loop.constraints = [exportLimit(500)];
  loop.run(60);
  expect(loop.of('solar').learned.dataAgeMs).toBeNear(4000, 1000);
  loop.tuning = { ...loop.tuning, meterDevice: 'another' };
  loop.step();
  expect(loop.of('solar').learned.dataAgeMs).toBeUndefined();
});
