// A site is its first moment, its plant, and its pace: how often the physics steps and each party polls.
import { assetOf, diceOf, makeOf, meterOf } from '../bench/control/plants/equipment.ts';

/** As a real meter does, it flickers. One that never does cannot be told from a frozen one while an asset lies. */
const meterNoiseKw = 0.2;

/** Quick equipment keeps the judge of limits strict, so one site in three has that. */
export const anySite = (dice) => (dice.chance(1 / 3) ? quickSite(dice) : catalogueSite(dice));

/** Two or three assets of random kinds and sizes, which respond within seconds. */
export function quickSite(dice) {
  const assets = [
    { name: 'roof', category: 'solar', ratedKw: 100 * dice.between(3, 10) },
    { name: 'field', category: dice.pick(['solar', 'wind']), ratedKw: 100 * dice.between(5, 20) },
  ];
  if (dice.chance(0.4)) assets.push({ name: 'battery', category: 'storage', ratedKw: 100 * dice.between(2, 5) });
  const [loadKw, lossPercent] = [dice.pick([0, 50, 300]), dice.pick([0, 2])];
  const pollMs = dice.pick([200, 500, 1000]);
  return {
    startMs: Date.UTC(2027, 5, 1) + 1000 * dice.between(0, 86_400),
    plant: { seed: dice.between(1, 1e9), assets, loadKw, lossPercent, meterNoiseKw },
    pace: { stepMs: 100, meterPollMs: pollMs, assetPollMs: pollMs, enexisPollMs: 5000, openadrPollS: 10 },
  };
}

/** The same, with every device and the load drawn from the catalogue of the control benchmark. */
export function catalogueSite(dice) {
  const site = quickSite(dice);
  const draw = diceOf(site.plant.seed);
  const assets = site.plant.assets.map(({ name, ratedKw, category: usual }) => {
    const category = name === 'field' && draw.chance(0.25) ? 'chp' : usual;
    return { ...assetOf(draw, name, category, ratedKw, makeOf(draw, category)), hasFallback: draw.chance(0.3) };
  });
  const ratedKw = assets.reduce((sum, asset) => sum + asset.ratedKw, 0);
  const steps = { loadStepKw: ratedKw / 4, loadStepEveryMs: 20_000 };
  const load = draw.pick({}, { loadNoiseKw: site.plant.loadKw / 20 }, steps);
  return { ...site, plant: { ...site.plant, assets, ...load, ...meterOf(draw, ratedKw) } };
}

/** One inverter and slow polls, so that a month can be simulated. Summer time ends on its 21st day. */
export function leanSite(dice) {
  const assets = [{ name: 'roof', category: 'solar', ratedKw: 1000 }];
  return {
    startMs: Date.UTC(2027, 9, 11),
    plant: { seed: dice.between(1, 1e9), assets, loadKw: 50, lossPercent: 2, meterNoiseKw },
    pace: { stepMs: 500, meterPollMs: 1000, assetPollMs: 2000, enexisPollMs: 30_000, openadrPollS: 60 },
  };
}
