import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide, INITIAL_STATE } from '../../src/control/decide.ts';
import { rememberAssets, rememberRamps } from '../../src/control/memory.ts';
import { learnedFormat, RAMPS_FORMAT } from '../../src/runtime/control-memory-format.ts';
import { CATEGORIES, canConsume, canProduce } from '../../src/control/site.ts';
import {
  asset,
  consumptionLimit,
  emergencyStop,
  exportLimit,
  importLimit,
  productionLimit,
  reactiveBand,
  settledLoop,
  tuningFor,
} from '../support/closed-loop.ts';

const solar = asset('solar', 1000);

describe('active power', () => {
  test('with no constraint nothing is limited', () => {
    const loop = settledLoop({ assets: [solar], site: { export_kw: 1000 } });
    expect(loop.of('solar')).toMatchObject({
      command: { minKw: -1000, maxKw: 0, qKvar: undefined },
      heldBy: undefined,
    });
  });

  test('a cut is commanded in full in the first cycle, and leaves the site its own load', () => {
    const loop = settledLoop({ assets: [solar], loadKw: 200 });
    loop.constraints = [exportLimit(300)];
    loop.step();
    expect(loop.of('solar').command.minKw).toBeNear(-500, 1);
    expect(loop.of('solar').heldBy).toEqual({ source: 'operator', reason: 'test' });
  });

  test('the meter decides: losses that no device reports are given back to the plant', () => {
    const loop = settledLoop({ assets: [solar], lossPercent: 10 }, [exportLimit(600)]);
    expect(loop.exportKw).toBeNear(600, 3);
    expect(-loop.kw('solar')).toBeGreaterThan(630);
  });

  test('a limit on the assets takes no notice of the load', () => {
    const loop = settledLoop({ assets: [solar], loadKw: 200 }, [productionLimit(300)]);
    expect(-loop.kw('solar')).toBeNear(300, 3);
  });

  test('of a net limit and an asset limit, the one that binds is named', () => {
    const net = exportLimit(300, { source: 'net' });
    const loop = settledLoop({ assets: [solar], loadKw: 200 }, [net, productionLimit(400)]);
    expect([Math.round(-loop.kw('solar')), loop.of('solar').heldBy.source]).toEqual([400, 'operator']);
    loop.physics.load.baseKw = 0;
    loop.run(10);
    expect([Math.round(-loop.kw('solar')), loop.of('solar').heldBy.source]).toEqual([300, 'net']);
  });

  test('the contract binds without any operator', () => {
    const loop = settledLoop({ assets: [solar], site: { export_kw: 700 } });
    expect(loop.exportKw).toBeNear(700, 3);
    expect(loop.of('solar').heldBy.source).toBe('contract');
  });

  test('a release follows the ramp', () => {
    const loop = settledLoop({ assets: [solar], control: { release_percent_per_s: 1 } }, [exportLimit(200)]);
    loop.constraints = [];
    loop.run(30);
    expect(loop.exportKw).toBeNear(495, 10);
    loop.run(60);
    expect(loop.exportKw).toBeNear(1000, 1);
  });

  test('an emergency stop commands zero, whatever the load, and is lifted along the ramp', () => {
    const loop = settledLoop({ assets: [solar, asset('load', 300)] }, [emergencyStop('production')]);
    expect([loop.kw('solar'), loop.kw('load')]).toEqual([0, 300]);
    loop.constraints = [emergencyStop('consumption')];
    loop.run(5);
    expect(-loop.kw('solar')).toBeNear(460, 40);
    loop.run(10);
    expect([Math.round(loop.kw('solar')), loop.kw('load')]).toEqual([-1000, 0]);
  });

  test('an offtake limit sheds flexible load', () => {
    const loop = settledLoop({ assets: [asset('load', 500)], loadKw: 400 }, [importLimit(600)]);
    expect(loop.physics.netKw).toBeNear(600, 3);
  });

  test('before any device has answered, the commands already honour the limit', () => {
    const awaited = { quality: 'awaited' };
    const tuning = tuningFor({ assets: [solar, asset('solar', 3000, { name: 'field' })] });
    const inputs = {
      nowMs: 0,
      wallMs: 0,
      wishes: new Map(),
      constraints: [exportLimit(1000)],
      meter: awaited,
      assets: [awaited, awaited],
    };
    const [, { assets }] = decide(INITIAL_STATE, inputs, tuning);
    expect(assets.map(({ command }) => command.minKw)).toEqual([-250, -750]);
  });
});

describe('reactive power', () => {
  test('a band is met at the meter, at its edge nearest zero', () => {
    const loop = settledLoop({ assets: [solar], loadKvar: 50, lossPercent: 2 }, [reactiveBand(-330, -100)]);
    expect(loop.physics.netKvar).toBeNear(-100, 3);
  });

  test('beyond their capability the assets give all they can, and come back without delay', () => {
    const loop = settledLoop({ assets: [solar] }, [reactiveBand(900)]);
    expect(loop.physics.netKvar).toBeNear(330, 1);
    loop.constraints = [reactiveBand(100)];
    loop.run(3);
    expect(loop.physics.netKvar).toBeNear(100, 3);
  });
});

describe('for any readings and constraints', () => {
  const kw = fc.integer({ min: 0, max: 3000 });
  const signedKw = fc.integer({ min: -3000, max: 3000 });
  const reading = (value) =>
    fc.oneof(
      { weight: 8, arbitrary: value.map((value) => ({ quality: 'good', value })) },
      fc.constantFrom({ quality: 'awaited' }, { quality: 'lost', cause: 'silent' }),
    );
  const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const assetSample = fc.record({
    pKw: signedKw,
    qKvar: optional(signedKw),
    socPercent: optional(fc.nat(100)),
    stepKw: optional(fc.constantFrom(0.1, 10)),
    reactiveRangeKvar: optional(kw),
    availableKw: optional(kw),
    maxChargeKw: optional(kw),
    ratedKw: optional(fc.constantFrom(0, 700, 1000, 1300)),
    ratedKva: optional(kw),
    hasFallback: fc.boolean(),
  });
  const constraint = fc.oneof(
    ...[exportLimit, importLimit, productionLimit, consumptionLimit].map((limit) => kw.map((value) => limit(value))),
    signedKw.map((kvar) => reactiveBand(kvar)),
    fc.constantFrom('production', 'consumption').map(emergencyStop),
  );
  const cycle = fc.record({
    elapsedMs: fc.constantFrom(0, 100, 3000, 20_000),
    constraints: fc.array(constraint, { maxLength: 3 }),
    wishes: fc.record(
      { solar: fc.record({ maxProductionKw: kw }), storage: fc.record({ powerKw: signedKw }) },
      { requiredKeys: [] },
    ),
    stopping: fc.constantFrom(false, false, false, true),
    meter: reading(
      fc.record({
        pKw: signedKw,
        qKvar: optional(signedKw),
        frequencyHz: fc.constantFrom(undefined, 0, 49.5, 50, 50, 51),
      }),
    ),
    assets: fc.array(reading(assetSample), { minLength: CATEGORIES.length, maxLength: CATEGORIES.length }),
  });
  const assets = CATEGORIES.map((category) =>
    asset(category, 1000, { settings: { min_kw: { chp: 400, load: 1000 }[category] ?? 0 } }),
  );
  const tuning = tuningFor({ assets, site: { capacity_kva: 5000 } });

  test('commands are sound bands within the ratings, stops are obeyed, the decision repeats and its memory can be stored', () => {
    fc.assert(
      fc.property(fc.array(cycle, { maxLength: 12 }), (cycles) => {
        let state = INITIAL_STATE;
        let nowMs = 0;
        for (const { elapsedMs, constraints, wishes, stopping, meter, assets } of cycles) {
          nowMs += elapsedMs;
          const stamp = (reading) => ({ ...reading, sampledAtMs: nowMs });
          const inputs = {
            nowMs,
            wallMs: nowMs,
            wishes: new Map(Object.entries(wishes)),
            constraints,
            stopping,
            meter: stamp(meter),
            assets: assets.map(stamp),
          };
          const [next, decision] = decide(state, inputs, tuning);
          expect(decide(state, inputs, tuning)[1]).toEqual(decision);
          state = next;
          // What cannot be stored would raise an alarm at every save.
          RAMPS_FORMAT.schema.parse(JSON.parse(JSON.stringify(rememberRamps(state))));
          learnedFormat(0).schema.parse(JSON.parse(JSON.stringify(rememberAssets(state))));
          const { production, consumption } = decision.envelope.stops;
          for (const { asset, command } of decision.assets) {
            expect(command.minKw).toBeLessThanOrEqual(command.maxKw);
            expect(command.minKw).toBeGreaterThanOrEqual(canProduce(asset) && !production ? -1300 : 0);
            expect(command.maxKw).toBeLessThanOrEqual(canConsume(asset) && !consumption ? 1300 : 0);
            expect(Math.abs(command.qKvar ?? 0)).toBeLessThanOrEqual(330 + 1e-9);
          }
        }
      }),
      { numRuns: 300 },
    );
  });
});
