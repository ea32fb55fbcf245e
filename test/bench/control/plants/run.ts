import { ClosedLoop, exportLimit, importLimit, reactiveBand } from '../../../support/closed-loop.ts';
import { idealOf, tunePi } from './baselines.ts';
import { cached } from './cache.ts';
import { plantOf } from './catalogue.ts';
import { Conduct } from './conduct.ts';
import { percentages, play } from './energy.ts';
import { judgeRuntime } from './runtime.ts';

export function constraintsOf({ direction }, { limitKw, qKvar }) {
  const limit = direction === 'production' ? exportLimit : importLimit;
  return [...(limitKw === undefined ? [] : [limit(limitKw)]), ...(qKvar === undefined ? [] : [reactiveBand(qKvar)])];
}

/** All figures of one controller on one plant. */
export function judge(plant, loop, ideal, watch = undefined) {
  const conduct = new Conduct(plant, loop);
  const totals = play(plant, loop, {
    ordered: (order) => (loop.constraints = constraintsOf(plant, order)),
    watch: (ledger) => {
      conduct.count(ledger);
      watch?.(ledger);
    },
  });
  return { ...percentages(plant, totals, ideal), ...conduct.figures };
}

export const cachedIdeal = (plant) => cached(`ideal-${plant.seed}`, () => idealOf(plant));

/** A controller that throws fails its plant, and the others go on. */
export async function runPlant(seed, { alone, runtime }) {
  const plant = plantOf(seed);
  const ideal = cachedIdeal(plant);
  const pi = alone ? undefined : cached(`pi-${seed}`, () => tunePi(plant, ideal));
  const result = {
    seed,
    tags: plant.tags,
    ideal: percentages(plant, ideal, ideal),
    pi: pi && { ...percentages(plant, pi, ideal), gains: pi.gains },
  };
  try {
    const koppel = runtime ? await judgeRuntime(plant, ideal) : judge(plant, new ClosedLoop(plant.options), ideal);
    return { ...result, koppel };
  } catch (error) {
    return { ...result, crash: error.message };
  }
}
