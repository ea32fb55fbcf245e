// What Koppel is compared with on one plant. Nothing here depends on Koppel's controller.
import { percentages, play } from './energy.ts';
import { IdealLoop } from './ideal.ts';
import { PiLoop } from './pi.ts';

const STYLES = ['level', 'reserved'].flatMap((headroom) => ['quick', 'all'].map((makeUp) => ({ headroom, makeUp })));

/** Of the ways to treat unused headroom and slow assets, the ideal takes the one that costs least on this plant. */
export function idealOf(plant) {
  const runs = STYLES.map((style) => ({ style, ...play(plant, new IdealLoop(plant, style)) }));
  return runs.reduce((best, run) => (percentages(plant, run, best).cost < 0 ? run : best));
}

const MOST_RUNS = 40;
const CHECK_MS = 60_000;
const CHOICES = {
  kiPerS: [0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3, 0.5, 0.85, 1.5, 2.5],
  kp: [0, 0.15, 0.3, 0.5, 0.75, 1, 1.5, 2.5],
  band: [0.02, 0.05, 0.1, 0.2, 0.4, 0.8],
  feedForward: [false, true],
  headroom: ['level', 'rating', 'reserved'],
};

/** Gains by a rule of thumb, from the delays around the loop. */
export function firstGains({ options }) {
  const assetMs = Math.max(...options.assets.map(({ deadTimeMs, lagMs, replyMs }) => deadTimeMs + lagMs + replyMs));
  const meterMs = options.meterLateMs + (options.meterPeriodMs + options.meterAverageMs) / 2;
  const kiPerS = CHOICES.kiPerS.findLast((choice) => choice <= 600 / (assetMs + meterMs + 300));
  return { kiPerS, kp: 0.3, band: 0.2, feedForward: true, headroom: 'rating', qKiPerS: kiPerS };
}

/** The PI with the least cost on this very plant and story: each gain in turn moves while that helps. */
export function tunePi(plant, ideal) {
  const tried = new Set();
  let best;
  function improves(gains) {
    const key = JSON.stringify(gains);
    if (tried.has(key) || tried.size >= MOST_RUNS) return false;
    tried.add(key);
    const costs = [];
    const loop = new PiLoop(plant, gains);
    // A run that has fallen far behind the best is given up.
    const watch = (ledger) => {
      if (loop.nowMs % CHECK_MS !== 0) return false;
      costs.push(percentages(plant, ledger, ideal).cost);
      return best && costs.at(-1) - best.costs[costs.length - 1] > 0.1 + 0.3 * Math.abs(best.costs.at(-1));
    };
    const totals = play(plant, loop, { watch });
    if (!totals || costs.at(-1) >= (best?.costs.at(-1) ?? Infinity) - 1e-4) return false;
    best = { gains, totals, costs };
    return true;
  }
  improves(firstGains(plant));
  for (let earlier; earlier !== best;) {
    earlier = best;
    for (const [name, choices] of Object.entries(CHOICES)) {
      for (const direction of [1, -1]) {
        let index = choices.indexOf(best.gains[name]) + direction;
        while (index in choices && improves({ ...best.gains, [name]: choices[index] })) index += direction;
      }
    }
  }
  return { ...best.totals, gains: best.gains, runs: tried.size };
}
