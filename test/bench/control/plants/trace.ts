import { canProduce } from '../../../../src/control/site.ts';
import { ClosedLoop } from '../../../support/closed-loop.ts';
import { plantOf } from './catalogue.ts';
import { IdealLoop } from './ideal.ts';
import { cachedIdeal, judge } from './run.ts';

const SITE_COLUMNS = 's,limit_kw,net_kw,ideal_net_kw,meter_kw,load_kw,target_kvar,net_kvar,hz';
const ASSET_COLUMNS = ['state', 'min_kw', 'max_kw', 'kw', 'read_kw', 'ideal_kw', 'free_kw', 'estimated_free_kw', 'soc'];

const note = (label, value) =>
  console.log(`# ${label} ${JSON.stringify(value, (_, part) => (part?.toFixed ? Number(part.toFixed(3)) : part))}`);

/** Prints a plant as comments, each cycle of the span as CSV, and its figures. Power is positive when drawn. */
export function tracePlant(seed, [fromMs, toMs]) {
  const plant = plantOf(seed);
  const { assets, ...site } = plant.options;
  note('classes', plant.tags);
  note('site', { steeredKw: plant.siteKw, ...site });
  for (const asset of assets) note('asset', asset);
  for (const order of plant.orders) note('order', order);
  console.log([SITE_COLUMNS, ...assets.flatMap(({ name }) => ASSET_COLUMNS.map((key) => `${name}_${key}`))].join(','));

  const ideal = cachedIdeal(plant);
  const [loop, twin] = [new ClosedLoop(plant.options), new IdealLoop(plant, ideal.style)];
  const figures = judge(plant, loop, ideal, ({ truth }) => {
    twin.step();
    if (loop.nowMs >= fromMs && loop.nowMs <= toMs) console.log(rowOf(loop, twin.physics, truth));
  });
  note('figures', figures);
}

function rowOf({ nowMs, physics, decision }, twin, { order, sign }) {
  const { netKw, netKvar, load, frequencyHz } = physics;
  const limitKw = order.limitKw && sign * order.limitKw;
  const site = [nowMs / 1000, limitKw, netKw, twin.netKw, decision.meter.value?.pKw, load.pKw, order.qKvar, netKvar];
  const assets = decision.assets.flatMap(({ state, command, reading, availableKw }, index) => {
    const { pKw, unlimitedKw, socPercent, category } = physics.machines[index];
    const isStorage = category === 'storage';
    const freeKw = canProduce({ category }) && !isStorage ? -unlimitedKw : unlimitedKw;
    const powers = [command.minKw, command.maxKw, pKw, reading.value?.pKw, twin.machines[index].pKw, freeKw];
    return [state, ...powers, availableKw && -availableKw, isStorage ? socPercent : undefined];
  });
  return [...site, frequencyHz, ...assets].map((cell) => cell?.toFixed?.(1) ?? cell).join(',');
}
