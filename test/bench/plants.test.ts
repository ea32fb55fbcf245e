import { describe, expect, test } from 'vitest';
import { asset } from '../support/closed-loop.ts';
import { PlantLoop } from '../support/plant-loop.ts';
import { idealOf, tunePi } from './control/plants/baselines.ts';
import { plantOf } from './control/plants/catalogue.ts';
import { percentages } from './control/plants/energy.ts';
import { IdealLoop } from './control/plants/ideal.ts';
import { verdicts } from './control/plants/report.ts';
import { judge } from './control/plants/run.ts';
import { judgeRuntime } from './control/plants/runtime.ts';

const quick = { deadTimeMs: 0, lagMs: 0, replyMs: 2, siteFileKw: 1000 };

/** 1000 kW in full sun, cut to 400 kW after one minute, for six. */
function plantWith(device, options) {
  const meter = { meterPeriodMs: 200, meterLateMs: 0, meterAverageMs: 0 };
  const site = { import_kw: 3000, export_kw: 3000 };
  return {
    ...{ direction: 'production', siteKw: 1000, durationMs: 420_000 },
    options: { assets: [asset('solar', 1000, { ...quick, ...device })], startHour: 12, site, ...meter, ...options },
    orders: [{ atMs: 0 }, { atMs: 60_000, limitKw: 400 }],
    tags: { load: 'steady', sun: 'clear', reference: 'none' },
  };
}

/** A controller that caps the one asset at `capKw(seconds)`. */
class Scripted extends PlantLoop {
  constructor(plant, capKw) {
    super(plant.options);
    this.capKw = capKw;
  }

  control() {
    return [{ minKw: -this.capKw(this.nowMs / 1000), maxKw: 0 }];
  }
}

function figuresOf(capKw, plant = plantWith()) {
  return judge(plant, new Scripted(plant, (s) => (s < 60 ? 1000 : capKw(s - 60))), idealOf(plant));
}

const missedBy = (koppel) =>
  verdicts([{ seed: 1, koppel }]).flatMap(({ missed, text }) => (missed ? [text.slice(7, text.indexOf(':'))] : []));

describe('the judge', () => {
  test('finds nothing against a controller that cuts at once and to the limit', () => {
    const figures = figuresOf(() => 400);
    expect([figures.over, figures.lost, figures.steadyWrites, figures.oscillation]).toEqual([0, 0, 0, undefined]);
  });

  test('gives a controller that cuts 6 s late and 20 kW too deep the figures worked out by hand', () => {
    const { over, lost } = figuresOf((s) => (s < 6 ? 1000 : 380));
    expect(over).toBeNear((100 * 600 * 6) / (400 * 360), 0.001);
    expect(lost).toBeNear((100 * 20 * 354) / (1000 * 60 + 400 * 360), 0.001);
  });

  test('fails a controller that ignores its limit for 11 s in every 14', () => {
    const figures = figuresOf((s) => (s % 14 < 3 ? 400 : 1000));
    expect(figures.over).toBeNear((100 * 600 * 11) / (400 * 14), 1);
    expect(missedBy(figures)).toEqual(
      expect.arrayContaining(['none oscillates', "over the limit at most the ideal's plus 0.1 %, at p95"]),
    );
  });

  test('finds a slow swing of 3 %, and none in following a load that steps', () => {
    expect(figuresOf((s) => 385 + 15 * Math.sin(s / 10)).oscillation).toMatchObject({ percent: 2 });
    const plant = plantWith({}, { loadStepKw: 250, loadStepEveryMs: 20_000 });
    const ideal = idealOf(plant);
    expect(judge(plant, new IdealLoop(plant, ideal.style), ideal).oscillation).toBeUndefined();
  });

  test('counts the writes that change something', () => {
    const dithering = (s) => 399 + (Math.floor(s / 2) % 2) * 0.5;
    expect(figuresOf(dithering).steadyWrites).toBeNear(30, 0.5);
    expect(figuresOf(dithering, plantWith({ resolutionPercent: 1 })).steadyWrites).toBe(0);
  });
});

describe('the baselines', () => {
  test('the ideal pays for dead time and ramp, and not for a late meter or a wrong rating', () => {
    const device = { deadTimeMs: 2000, rampPercentPerS: 10, siteFileKw: 800, nameplate: false };
    const { over, delivered, possible } = idealOf(plantWith(device, { meterLateMs: 5000 }));
    expect(over * 3600).toBeNear(600 * 2 + (600 * 6) / 2, 60);
    expect(delivered).toBeNear(possible, 0.05);
  });

  test('a PI that is tuned for a plant comes close to the ideal', () => {
    const plant = plantWith({ deadTimeMs: 1000, lagMs: 1000, dataAgeMs: 5000 });
    const ideal = idealOf(plant);
    expect(percentages(plant, tunePi(plant, ideal), ideal).cost).toBeNear(0, 0.5);
  });
});

describe('the link', () => {
  /** When the second of two cuts, 0.3 s apart, has reached the machine. */
  function secondCutS(device) {
    const loop = new Scripted(plantWith(device), (s) => (s < 20 ? 1000 : s < 20.3 ? 600 : 200));
    while (loop.kw('solar') !== -200 && loop.nowMs < 60_000) loop.step();
    return loop.nowMs / 1000 - 20;
  }

  test.each([
    [{}, 0.4, 0.4],
    [{ writeSpacingMs: 1000, earlyWrite: 'latched' }, 1.1, 1.1],
    [{ writeSpacingMs: 1000, earlyWrite: 'busy' }, 1.1, 1.3],
    [{ writeSpacingMs: 1000, earlyWrite: 'lost' }, 1.1, 2.3],
    [{ replyMs: 3000 }, 3, 12],
  ])('with %j, a second cut lands after %d to %d s', (device, fromS, toS) => {
    expect(secondCutS(device)).toBeNear((fromS + toS) / 2, (toS - fromS) / 2 + 0.01);
  });
});

test('the catalogue repeats for a seed, and spans its ranges', () => {
  expect(plantOf(7)).toEqual(plantOf(7));
  const plants = Array.from({ length: 300 }, (_, index) => plantOf(index + 1));
  const assets = plants.flatMap(({ options }) => options.assets);
  const ranges = { deadTimeMs: [100, 4000], lagMs: [200, 20_000], refreshMs: [200, 5000], replyMs: [2, 3000] };
  for (const [key, [low, high]] of Object.entries(ranges)) {
    const values = assets.map((each) => each[key]);
    expect(Math.min(...values) / low, key).toBeNear(1.1, 0.1001);
    expect(Math.max(...values) / high, key).toBeNear(0.9, 0.1001);
  }
  const classes = (tag) => [...new Set(plants.map(({ tags }) => tags[tag]))].sort();
  expect(classes('assets')).toEqual(['chp', 'loads', 'mixed', 'solar', 'wind']);
  expect(classes('sun')).toEqual(['clear', 'cloud', 'night', 'none', 'roofs']);
  expect(classes('battery')).toEqual(['none', 'resting', 'self-consumption', 'trader']);
  expect(classes('extra')).toEqual(['frequency', 'none', 'q']);
});

test('the whole runtime holds a limit on a served plant, by the same judge', async () => {
  const plant = { ...plantWith({ deadTimeMs: 200, lagMs: 300 }, { meterNoiseKw: 0.1 }), durationMs: 180_000 };
  const { over, lost } = await judgeRuntime(plant, idealOf(plant));
  expect(over).toBeNear(0, 0.2);
  expect(lost).toBeNear(0, 5);
});
