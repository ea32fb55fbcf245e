// How well Koppel holds limits on its default settings: on plants from the catalogue, or on six long days.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import { dayOf, DAYS } from './days/days.ts';
import { runDays, traceDay } from './days/run.ts';
import { report } from './plants/report.ts';
import { tracePlant } from './plants/trace.ts';
import { runPlants, serveAsWorker } from './plants/workers.ts';

const REPORTING_SEEDS = '1001-2000';
const MOST_PLANTS = 100_000;
const USAGE = `Plants: --seeds A-B or --seed N, --jobs N, --only koppel, --runtime, --json FILE, --trace FROM_S,TO_S (with --seed)
Days:   --days or --day NAME, --hours N, --seed N, --only koppel, --trace FROM_S,TO_S (with --day)`;

function refuse(problem) {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function readFlags() {
  const texts = ['day', 'hours', 'seed', 'seeds', 'jobs', 'only', 'trace', 'json'];
  const options = {
    ...Object.fromEntries(texts.map((key) => [key, { type: 'string' }])),
    days: { type: 'boolean' },
    runtime: { type: 'boolean' },
  };
  let flags;
  try {
    flags = parseArgs({ options }).values;
  } catch (error) {
    refuse(error.message);
  }
  const span = flags.trace?.split(',').map((seconds) => 1000 * Number(seconds));
  if (span && !(span.length === 2 && span[0] < span[1])) refuse('--trace takes FROM_S,TO_S.');
  if (flags.seed !== undefined && !/^-?\d{1,9}$/.test(flags.seed)) refuse('--seed is a whole number.');
  if (flags.only !== undefined && flags.only !== 'koppel') refuse('--only takes koppel.');
  return { ...flags, span, alone: flags.only !== undefined };
}

function days({ day, seed = 1, span, alone, ...flags }) {
  const names = day === undefined ? Object.keys(DAYS) : [day];
  const hours = flags.hours === undefined ? undefined : Number(flags.hours);
  const stray = ['seeds', 'jobs', 'json', 'runtime'].find((key) => key in flags);
  if (stray) refuse(`--${stray} is for plants, not for days.`);
  if (!Object.hasOwn(DAYS, names[0])) refuse(`--day is one of ${Object.keys(DAYS).join(', ')}.`);
  if (hours !== undefined && !(hours > 0 && hours <= 14)) refuse('--hours is above 0 and at most 14.');
  if (span && !day) refuse('--trace needs --day.');
  const chosen = names.map((name) => dayOf(name, Number(seed), hours));
  return span ? traceDay(chosen[0], span) : runDays(chosen, alone);
}

async function plants({ seed, seeds, span, alone, runtime, json, ...flags }) {
  if (seed !== undefined && seeds !== undefined) refuse('Give --seed or --seeds, not both.');
  if (span && seed === undefined) refuse('--trace needs --seed or --day.');
  if (span && runtime) refuse('--trace does not go with --runtime.');
  if (span) return tracePlant(Number(seed), span);
  const range = seed === undefined ? /^(\d{1,9})-(\d{1,9})$/.exec(seeds ?? REPORTING_SEEDS)?.slice(1) : [seed, seed];
  const [first, last] = range?.map(Number) ?? [];
  if (!(first <= last && last - first < MOST_PLANTS)) refuse(`--seeds is A-B, with at most ${MOST_PLANTS} seeds.`);
  const jobs = Number(flags.jobs ?? availableParallelism());
  if (!(Number.isInteger(jobs) && jobs >= 1 && jobs <= 256)) refuse('--jobs is a whole number from 1 to 256.');
  const all = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return report(await runPlants(all, jobs, { alone, runtime }), json);
}

async function main() {
  const flags = readFlags();
  const outcomes = ['days', 'day', 'hours'].some((key) => key in flags) ? days(flags) : await plants(flags);
  if (!outcomes) return;
  console.log(`\n${outcomes.map(({ text }) => text).join('\n')}`);
  process.exitCode = outcomes.some(({ missed }) => missed) ? 1 : 0;
}

if (isMainThread) void main();
else serveAsWorker();
