import { seededRandom } from '../../../../hal/virtual/random.ts';
import { between } from '../../../../src/simulator/plant/noise.ts';
import { asset, CYCLE_MS } from '../../../support/closed-loop.ts';

/** The generators of every day together. "Rated" means this, without the battery. */
export const RATED_KW = 2000;
const HOUR_MS = 3_600_000;

const arrays = (count, more = undefined) =>
  Array.from({ length: count }, (_, index) =>
    asset('solar', RATED_KW / count, { name: `solar-${index + 1}`, ...more?.(index) }),
  );
const usual = { assets: arrays(2), loadKw: 60, loadKvar: 20, loadNoiseKw: 3, meterNoiseKw: 2, lossPercent: 1.5 };
const cloudy = { ...usual, sun: 'broken-cloud' };
const battery = asset('storage', 600, { capacityKwh: 2400, socPercent: 15 });

export const DAYS = {
  clear: { hours: 8, plant: { ...usual, sun: 'clear-day' } },
  'broken-cloud': { hours: 8, plant: { ...cloudy, assets: arrays(4) } },
  'load-steps': { hours: 8, plant: { ...usual, sun: 'clear-day', loadKw: 150, loadNoiseKw: 5, loadStepKw: 200 } },
  battery: { hours: 8, plant: { ...cloudy, assets: [...arrays(2), battery] } },
  'slow-plant': {
    hours: 8,
    plant: { ...cloudy, assets: arrays(2, () => ({ deadTimeMs: 3000, lagMs: 1000 })), meterPeriodMs: 1000 },
  },
  '50-assets': {
    hours: 2,
    plant: {
      ...cloudy,
      assets: arrays(50, (index) => ({ deadTimeMs: 200 + 100 * (index % 5), lagMs: 300 + 100 * (index % 4) })),
    },
  },
};

/** From about this hour: the export limit in % of rated, and the Q target in % of rated, if any. */
const OPERATOR = [
  [0, 100],
  [8.2, 60],
  [8.9, 30],
  [9.6, 100, 10],
  [10.7, 60, 10],
  [11.2, 30, 10],
  [11.7, 60, -15],
  [12.2, 100],
  [12.6, 30],
  [13.1, 60],
  [13.8, 30, -10],
  [14.4, 100, -10],
  [14.9, 60],
  [15.5, 30],
];

/** A day is centred on noon. Its orders come at seeded moments, at any phase of the poll, the meter and a 1 s cycle. */
export function dayOf(name, seed, hours = DAYS[name].hours) {
  const startHour = 12 - hours / 2;
  const ownSeed = seed * 100 + Object.keys(DAYS).indexOf(name);
  const draw = seededRandom(ownSeed);
  const orders = OPERATOR.map(([hour, limitPercent, qPercent]) => ({
    atMs: CYCLE_MS * Math.round(((hour + between(draw, -0.1, 0.1) - startHour) * HOUR_MS) / CYCLE_MS),
    limitKw: (limitPercent / 100) * RATED_KW,
    qKvar: qPercent === undefined ? undefined : (qPercent / 100) * RATED_KW,
  })).filter(({ atMs }) => atMs > 60_000);
  return {
    name,
    durationMs: hours * HOUR_MS,
    plant: { ...DAYS[name].plant, seed: ownSeed, startHour },
    orders: [{ atMs: 0, limitKw: RATED_KW, qKvar: undefined }, ...orders],
  };
}
