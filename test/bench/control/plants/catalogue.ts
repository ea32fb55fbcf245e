// A whole site and its half hour, from a seed.
import { canProduce, totalRatedKw } from '../../../../src/control/site.ts';
import { Physics } from '../../../../src/simulator/plant/physics.ts';
import { CYCLE_MS } from '../../../support/plant-loop.ts';
import { assetOf, diceOf, makeOf, meterOf } from './equipment.ts';

const DURATION_MS = 30 * 60_000;
const MOST_ASSETS = 6;

/**
 * `options` goes to the simulator and the closed loop. An order has the whole of what the operator asks from its
 * moment on, and the grid's frequency. Its limit is in `direction`, and is absent while the site runs free.
 */
export function plantOf(seed) {
  const dice = diceOf(seed);
  const limit = dice.pick('export', 'export', 'export', 'zero-export', 'offtake');
  const direction = limit === 'offtake' ? 'consumption' : 'production';
  const bare = assetsOf(dice, limit);
  const siteKw = totalRatedKw(bare.filter((asset) => isSteered(asset, direction)));
  const { sun, reference, ...weather } = weatherOf(dice, bare, direction);
  const { load, ...loadOptions } = loadOf(dice, limit, siteKw);
  const options = {
    seed,
    ...weather.options,
    ...loadOptions,
    ...meterOf(dice, siteKw),
    // The contract is wide, so that only the orders bind.
    site: { import_kw: 3 * totalRatedKw(bare), export_kw: 3 * totalRatedKw(bare) },
  };
  const plant = { seed, direction, siteKw, durationMs: DURATION_MS, options };
  const { orders, extra } = storyOf(dice, limit, plant);
  return { ...plant, orders, tags: { limit, sun, load, reference, extra, ...tagsOf(options, direction) } };
}

/** Whether a limit in this direction applies to the asset. */
export const isSteered = (asset, direction) =>
  asset.category === 'storage' || canProduce(asset) === (direction === 'production');

function assetsOf(dice, limit) {
  const main = limit === 'offtake' ? dice.pick('ev', 'load') : dice.pick(...Array(6).fill('solar'), 'wind', 'chp');
  const others =
    limit === 'offtake'
      ? { storage: 0.5, solar: 0.4, ev: 0.3, load: 0.3, chp: 0.1 }
      : { storage: 0.3, solar: 0.4, wind: 0.1, chp: 0.1, ev: 0.1, load: 0.1 };
  const mainKw = dice.logBetween(200, 5000);
  const count = main === 'chp' ? dice.pick(1, 1, 2) : dice.pick(1, 1, 2, 2, 3, 4);
  const groups = [[main, count, mainKw]];
  for (const [category, chance] of Object.entries(others)) {
    if (dice.chance(chance) && category !== main) groups.push([category, 1, mainKw * dice.between(0.2, 0.6)]);
  }
  return groups
    .flatMap(([category, count, groupKw]) => {
      // Most devices of one kind on a site are of one make.
      const usual = makeOf(dice, category);
      return Array.from({ length: count }, (_, index) => {
        const ratedKw = Math.round((groupKw / count) * dice.between(0.6, 1.4));
        const make = dice.chance(0.25) ? makeOf(dice, category) : usual;
        return assetOf(dice, count > 1 ? `${category}-${index + 1}` : category, category, ratedKw, make);
      });
    })
    .slice(0, MOST_ASSETS);
}

function weatherOf(dice, assets, direction) {
  const has = (...categories) => assets.some(({ category }) => categories.includes(category));
  // A site with only solar has nothing to limit at night.
  const worksAtNight = direction === 'consumption' || has('wind', 'chp');
  const sun = has('solar') ? dice.pick('clear', 'cloud', 'roofs', ...(worksAtNight ? ['night'] : [])) : 'none';
  const references = [...(has('solar', 'wind') ? ['device'] : []), ...(has('solar') ? ['sensor'] : [])];
  const reference = dice.pick('none', ...references);
  const turned = sun === 'roofs' || (sun === 'cloud' && dice.chance(0.5));
  const firstDeg = dice.pick(-90, 90);
  const placed = assets.map((asset, index) => ({
    ...asset,
    ...(asset.category === 'solar' && { azimuthDeg: turned ? [firstDeg, -firstDeg, 0][index % 3] : 0 }),
    ...(['solar', 'wind'].includes(asset.category) && reference === 'device' && { reportsAvailable: true }),
  }));
  const { azimuthDeg } = placed.find(({ category }) => category === 'solar') ?? {};
  const clouds = { edgeMs: [5000, 20_000], holdMs: [0, dice.logBetween(10_000, 120_000)], shade: [0.3, 0.6] };
  const options = {
    assets: placed,
    sun: sun === 'cloud' ? 'broken-cloud' : 'clear-day',
    // A night may begin at dusk or end at dawn.
    startHour: sun === 'night' ? dice.pick(18.8, 22, 4.7) : dice.between(8.5, 15),
    ...(sun === 'cloud' && { clouds }),
    ...(has('wind') && { windMPerS: dice.between(9, 14), turbulence: dice.between(0.06, 0.14) }),
    ...(reference === 'sensor' && { sensors: [{ name: 'sensor', azimuthDeg }] }),
  };
  return { sun, reference, options };
}

function loadOf(dice, limit, siteKw) {
  const load = dice.pick('steady', 'noisy', 'steps');
  const loadKw = Math.round(siteKw * (limit === 'export' ? dice.between(0.02, 0.2) : dice.between(0.1, 0.4)));
  return {
    load,
    loadKw,
    loadKvar: Math.round(loadKw * dice.between(0, 0.4)),
    ...(load === 'noisy' && { loadNoiseKw: loadKw * dice.between(0.02, 0.1) }),
    ...(load === 'steps' && { loadStepKw: siteKw / 4, loadStepEveryMs: 20_000 }),
  };
}

/** The site runs free, is cut, gets another limit, is released, is cut again and is released again. */
function storyOf(dice, limit, plant) {
  const { lowKw, highKw } = reachOf(plant);
  const level = () => (limit === 'zero-export' ? 0 : Math.round(lowKw + dice.between(0.1, 0.8) * (highKw - lowKw)));
  const at = (minute) => CYCLE_MS * Math.round(((minute + dice.between(-1, 1)) * 60_000) / CYCLE_MS);
  const producersKw = totalRatedKw(plant.options.assets.filter(canProduce));
  const extra = producersKw > 0 ? dice.pick('none', 'none', 'none', 'none', 'q', 'frequency') : 'none';
  const qKvar = extra === 'q' ? Math.round(dice.pick(-1, 1) * dice.between(0.05, 0.25) * producersKw) : undefined;
  const orders = [
    { atMs: 0 },
    { atMs: at(3), limitKw: level() },
    { atMs: at(9), limitKw: level(), qKvar },
    { atMs: at(15), qKvar },
    { atMs: at(20), limitKw: level(), qKvar },
    { atMs: at(27) },
  ];
  if (extra === 'frequency') {
    const atMs = at(12);
    const endMs = atMs + 1000 * Math.round(dice.between(20, 60));
    orders.splice(3, 0, { ...orders[2], atMs, frequencyHz: dice.between(50.3, 50.8) }, { ...orders[2], atMs: endMs });
  }
  return { orders, extra };
}

/** Limits lie between what flows with the steered assets off, and what flows on average with no limit. */
function reachOf({ options, direction, durationMs, siteKw }) {
  const physics = new Physics({ ...options, assets: options.assets.filter(({ category }) => category !== 'storage') });
  const sign = direction === 'production' ? -1 : 1;
  const steered = physics.machines.filter((machine) => isSteered(machine, direction));
  const stepMs = 5000;
  let [lowKw, meanKw] = [0, 0];
  for (let ms = 0; ms < durationMs; ms += stepMs) {
    physics.step(stepMs);
    lowKw = Math.max(lowKw, sign * steered.reduce((kw, { pKw }) => kw - pKw, physics.netKw));
    meanKw += (sign * physics.netKw * stepMs) / durationMs;
  }
  return { lowKw, highKw: Math.max(meanKw, lowKw + 0.1 * siteKw) };
}

/** A site has the class of its worst steered asset. */
function tagsOf({ assets, meterPeriodMs, meterLateMs }, direction) {
  const steered = assets.filter((asset) => isSteered(asset, direction));
  const most = (of) => Math.max(...steered.map(of));
  const grade = (ms, lowMs, highMs) => (ms < lowMs ? 'fast' : ms < highMs ? 'medium' : 'slow');
  const kinds = new Set(steered.map(({ category }) => category).filter((category) => category !== 'storage'));
  const battery = assets.find(({ category }) => category === 'storage');
  const slowestRamp = -most(({ rampPercentPerS = Infinity }) => -rampPercentPerS);
  const misrated = steered.filter(({ ratedKw, siteFileKw }) => ratedKw !== siteFileKw);
  const dataMs = most(({ dataAgeMs, refreshMs }) => dataAgeMs + refreshMs);
  const responseMs = most(({ deadTimeMs, lagMs }) => deadTimeMs + lagMs);
  const replyMs = most(({ replyMs }) => replyMs);
  return {
    assets: direction === 'consumption' ? 'loads' : kinds.size > 1 ? 'mixed' : [...kinds][0],
    count: steered.length > 2 ? '3+' : `${steered.length}`,
    battery: battery ? (battery.controller ?? 'resting') : 'none',
    minimum: steered.some(({ minRunKw }) => minRunKw) ? 'yes' : 'none',
    ramp: slowestRamp < 1 ? 'grid-code' : slowestRamp < Infinity ? '10%/s' : 'none',
    response: grade(responseMs, 1500, 4000),
    data: grade(dataMs, 2000, 6000),
    reply: grade(replyMs, 100, 1000),
    meter: grade(meterPeriodMs + meterLateMs, 1000, 4000),
    rating: misrated.length === 0 ? 'right' : misrated.every(({ nameplate }) => nameplate) ? 'nameplate' : 'gain',
  };
}
