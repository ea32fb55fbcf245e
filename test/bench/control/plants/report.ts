import { writeFileSync } from 'node:fs';

const WORST_SEEDS = 6;
/** Costs that differ by less than this, in %, are equal. */
const TIE = 1e-4;

const booksError = (basis) => (result) =>
  result.koppel.booksBasis === basis && result.koppel.booksError !== undefined
    ? Math.abs(result.koppel.booksError)
    : undefined;

const FIGURES = {
  over: ['over the limit, beyond the ideal, %', ({ koppel }) => koppel.over],
  lost: ['lost, beyond the ideal, %', ({ koppel }) => koppel.lost],
  cost: ['cost: 2 x over + lost', ({ koppel }) => koppel.cost],
  piCost: ['  of the tuned PI', ({ pi }) => pi?.cost],
  behind: ["  Koppel's less the PI's", ({ koppel, pi }) => pi && koppel.cost - pi.cost],
  allOver: ['over the limit in all, %', ({ koppel }) => koppel.allOver],
  idealOver: ['  of the ideal', ({ ideal }) => ideal.allOver],
  piOver: ['  of the tuned PI', ({ pi }) => pi?.allOver],
  allLost: ['lost in all, %', ({ koppel }) => koppel.allLost],
  idealLost: ['  of the ideal', ({ ideal }) => ideal.allLost],
  piLost: ['  of the tuned PI', ({ pi }) => pi?.allLost],
  writes: ['writes a minute, steady state', ({ koppel }) => koppel.steadyWrites],
  allWrites: ['writes a minute, whole run', ({ koppel }) => koppel.allWrites],
  switchings: ['starts and stops of one asset', ({ koppel }) => koppel.switchings],
  qError: ['mean error of Q, % of rated', ({ koppel }) => koppel.qError],
  referenced: ['curtailed energy, error %: reference', booksError('referenced')],
  steady: ['  steady sun, no reference', booksError('steady')],
  rough: ['  cloud or wind, no reference', booksError('rough')],
};

/** The plants that have a figure, from best to worst. Not a number is the worst of all. */
function ranked(results, figure) {
  const rows = results.map((result) => ({ seed: result.seed, value: FIGURES[figure][1](result) }));
  return rows
    .filter(({ value }) => value !== undefined)
    .map(({ seed, value }) => ({ seed, value: Number.isNaN(value) ? Infinity : value }))
    .sort((a, b) => a.value - b.value);
}

const quantile = (rows, part) => rows[Math.ceil(part * rows.length) - 1]?.value;
const text = (value) => value?.toFixed(2) ?? '-';
const line = (label, cells) => label.padEnd(38) + cells.map((cell) => `${cell}`.padStart(9)).join('');
const oscillating = (results) => results.filter(({ koppel }) => koppel.oscillation);

/** Undefined when no PI was run. */
function percentAsGoodAsPi(results) {
  const rows = ranked(results, 'behind');
  return rows.length > 0 ? (100 * rows.filter(({ value }) => value <= TIE).length) / rows.length : undefined;
}

function figureLines(results) {
  const lines = Object.entries(FIGURES).flatMap(([figure, [label]]) => {
    const rows = ranked(results, figure);
    const cells = [rows.length, ...[0.5, 0.95, 1].map((part) => text(quantile(rows, part)))];
    const worst = rows.slice(-WORST_SEEDS).reverse();
    return rows.length > 0 ? [`${line(label, cells)}  ${worst.map(({ seed }) => seed).join(' ')}`] : [];
  });
  return [`${line('', ['plants', 'median', 'p95', 'worst'])}  worst seeds`, ...lines];
}

function classLines(results) {
  const lines = Object.keys(results[0]?.tags ?? {}).flatMap((tag) =>
    [...new Set(results.map(({ tags }) => tags[tag]))].sort().map((value) => {
      const some = results.filter(({ tags }) => tags[tag] === value);
      const spread = (figure) => [0.5, 0.95].map((part) => text(quantile(ranked(some, figure), part)));
      const cells = [...spread('over'), ...spread('lost'), percentAsGoodAsPi(some)?.toFixed(0) ?? '-'];
      return line(`${tag}: ${value}`, [some.length, ...cells, oscillating(some).length]);
    }),
  );
  return [line('class', ['plants', 'over', 'p95', 'lost', 'p95', '% <= PI', 'swing']), ...lines];
}

function oscillationLines(results) {
  const worst = oscillating(results).sort((a, b) => b.koppel.oscillation.percent - a.koppel.oscillation.percent);
  return worst.slice(0, 2 * WORST_SEEDS).map(({ seed, koppel }) => {
    const { name, percent, fromMs, toMs } = koppel.oscillation;
    return `seed ${seed} oscillates: ${name}, by ${percent} % or more, from ${fromMs / 1000} to ${toMs / 1000} s`;
  });
}

export function verdicts(all) {
  const results = all.filter(({ koppel }) => koppel);
  const verdict = (target, isMet, found) => ({
    missed: isMet === false,
    text: `${(isMet === undefined ? '-' : isMet ? 'met' : 'MISSED').padEnd(7)}${target}: ${isMet === undefined ? 'not measured' : found}`,
  });
  const atMost = (target, figure, part, most) => {
    const rows = ranked(results, figure);
    const value = quantile(rows, part);
    const beyond = `${rows.filter((row) => row.value > most).length} of ${rows.length} plants are beyond it`;
    return verdict(target, value === undefined ? undefined : value <= most, `${text(value)} (${beyond})`);
  };
  const [crashes, swinging] = [all.length - results.length, oscillating(results).length];
  const asGood = percentAsGoodAsPi(results);
  return [
    verdict('the controller never throws', crashes === 0, `it does on ${crashes} of ${all.length} plants`),
    verdict('none oscillates', swinging === 0, `${swinging} of ${results.length} do`),
    atMost("over the limit at most the ideal's plus 0.1 %, at p95", 'over', 0.95, 0.1),
    atMost('lost at most 0.5 % at the median', 'lost', 0.5, 0.5),
    atMost('lost at most 1.5 % at p95', 'lost', 0.95, 1.5),
    verdict(
      'no worse than a tuned PI on 90 % of plants',
      asGood === undefined ? undefined : asGood >= 90,
      `${text(asGood)} %`,
    ),
    atMost('at most 12 writes a minute to a device in steady state', 'writes', 1, 12),
    atMost('curtailed energy within 3 % with a reference', 'referenced', 1, 3),
    atMost('curtailed energy within 10 % in steady sun without one', 'steady', 1, 10),
  ];
}

/** Prints the figures, and gives the verdicts. `jsonPath` gets each plant's own figures. */
export function report(all, jsonPath) {
  if (jsonPath) writeFileSync(jsonPath, JSON.stringify(all));
  const results = all.filter(({ koppel }) => koppel);
  const crashes = all.filter(({ koppel }) => !koppel).map(({ seed, crash }) => `seed ${seed} throws: ${crash}`);
  const parts = [
    [`Seeds ${all[0].seed} to ${all.at(-1).seed}, on default settings and from nothing learned.`],
    figureLines(results),
    results.length > 1 ? classLines(results) : [],
    [...oscillationLines(results), ...crashes.slice(0, WORST_SEEDS)],
  ];
  console.log(parts.flatMap((lines) => (lines.length > 0 ? [lines.join('\n')] : [])).join('\n\n'));
  return verdicts(all);
}
