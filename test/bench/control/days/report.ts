import { sumPercent } from './score.ts';

const WIDTHS = [13, 10, 15, 15, 6, 9, 9, 8, 8, 8];
const line = (cells) => cells.map((cell, i) => (i < 2 ? cell.padEnd(WIDTHS[i]) : cell.padStart(WIDTHS[i]))).join('');
const lateness = ({ tookMs, allowanceMs }) => tookMs - allowanceMs;
const seconds = (cut) => (cut ? `${(cut.tookMs / 1000).toFixed(1)} (${(cut.allowanceMs / 1000).toFixed(1)})` : '-');

export const HEADING = [
  'Time to comply in s (allowance); the worst cut is the latest against its allowance. Other figures in %.',
  line(['day', 'control', 'worst', 'median', 'late', 'steady P', 'steady Q', 'over', 'lost', 'sum']),
].join('\n');

export function row(day, controller, result) {
  const { cuts, steadyPPercent, steadyQPercent, overPercent, lostPercent } = result;
  return line([
    day,
    controller,
    seconds(cuts.toSorted((a, b) => lateness(a) - lateness(b)).at(-1)),
    seconds(cuts.toSorted((a, b) => a.tookMs - b.tookMs)[Math.floor(cuts.length / 2)]),
    `${cuts.filter((cut) => lateness(cut) > 0).length}/${cuts.length}`,
    ...[steadyPPercent, steadyQPercent].map((percent) => percent?.toFixed(2) ?? '-'),
    ...[overPercent, lostPercent, sumPercent(result)].map((percent) => percent.toFixed(3)),
  ]);
}

const atMost = (value, most) => (value === undefined ? undefined : value <= most);
const beats = (one, other) => one.overPercent < other.overPercent && one.lostPercent < other.lostPercent;

/** Each gives undefined if the run had nothing to judge it by. */
const TARGETS = {
  'every cut met within its allowance': ({ koppel: { cuts } }) =>
    cuts.length > 0 ? cuts.every((cut) => lateness(cut) <= 0) : undefined,
  'steady error of P within 1 % of rated': ({ koppel }) => atMost(koppel.steadyPPercent, 1),
  'steady error of Q within 1 % of rated': ({ koppel }) => atMost(koppel.steadyQPercent, 1),
  'energy over the limit at most 0.2 %': ({ koppel }) => atMost(koppel.overPercent, 0.2),
  'energy lost at most 1 %': ({ koppel }) => atMost(koppel.lostPercent, 1),
  'no baseline better on both energy figures': ({ koppel, baselines }) =>
    baselines.length > 0 ? !baselines.some((baseline) => beats(baseline, koppel)) : undefined,
};

export function verdicts(days) {
  return Object.entries(TARGETS).map(([target, isMet]) => {
    const names = (outcome) => days.filter((day) => isMet(day) === outcome).map(({ name }) => name);
    const [met, missed, unjudged] = [names(true), names(false), names(undefined)];
    const word = missed.length > 0 ? 'MISSED' : met.length > 0 ? 'met' : '-';
    const where = missed.length > 0 ? `: ${missed.join(', ')}` : '';
    const gaps = unjudged.length > 0 ? ` (not measured: ${unjudged.join(', ')})` : '';
    return { missed: missed.length > 0, text: `${word.padEnd(7)}${target}${where}${gaps}` };
  });
}
