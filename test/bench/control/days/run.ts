// Seeded days in virtual time: Koppel with its default settings, beside two baselines on the same simulated plant.
import { ClosedLoop } from '../../../support/closed-loop.ts';
import { SteppingLoop } from './baselines.ts';
import { HEADING, row, verdicts } from './report.ts';
import { score } from './score.ts';
import { tunePi } from './tune.ts';

/** A command is a generator's cap, or the least that a battery must charge. */
export function traceDay(day, [fromMs, toMs]) {
  const loop = new ClosedLoop(day.plant);
  const names = day.plant.assets.flatMap(({ name }) => [`${name}_command_kw`, `${name}_kw`]);
  console.log(['s,limit_kw,export_kw,available_kw,load_kw,target_kvar,net_kvar', ...names].join(','));
  score({ ...day, durationMs: Math.min(day.durationMs, toMs) }, loop, (order, ideal) => {
    if (loop.nowMs < fromMs) return;
    const { load, netKvar } = loop.physics;
    const site = [loop.nowMs / 1000, order.limitKw, loop.exportKw, ideal.availableKw, load.pKw, order.qKvar, netKvar];
    const assets = loop.decision.assets.flatMap(({ asset, command }) =>
      [command.minKw, loop.kw(asset.name)].map((kw) => (asset.category === 'storage' ? kw : -kw)),
    );
    console.log([...site, ...assets].map((value) => value?.toFixed(1)).join(','));
  });
}

function judge(day, alone) {
  const koppel = score(day, new ClosedLoop(day.plant));
  console.log(row(day.name, 'Koppel', koppel));
  if (alone) {
    const cuts = koppel.cuts.map((cut) => `${cut.atMs / 1000}: ${cut.tookMs / 1000} (${cut.allowanceMs / 1000})`);
    console.log(`  cuts at ${cuts.join(', ')}`);
    return { name: day.name, koppel, baselines: [] };
  }
  const stepping = score(day, new SteppingLoop(day.plant));
  console.log(row('', '1 s, 20 %', stepping));
  const { result, gains, runs } = tunePi(day);
  const settings = Object.entries(gains).map((entry) => entry.join(' '));
  console.log(`${row('', 'PI', result)}  ${settings.join(', ')}; best of ${runs}`);
  return { name: day.name, koppel, baselines: [stepping, result] };
}

/** Prints the figures of each day, and gives the verdicts. */
export function runDays(days, alone) {
  console.log(HEADING);
  return verdicts(days.map((day) => judge(day, alone)));
}
