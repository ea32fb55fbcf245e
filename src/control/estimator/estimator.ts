import { clamp, sumOf, type Range } from '../range.ts';
import type { MeterSample, PlantReadings, Reading } from '../reading.ts';
import { CATEGORIES, type Category } from '../site.ts';
import type { AssetTuning, Tuning } from '../tuning.ts';
import { isCalm, type AssetEstimate } from './asset-estimate.ts';
import { DATA_AGE_MS, LONGEST_DELAY_MS } from './assumptions.ts';
import type { AgeFit, DataAge } from './data-age.ts';
import { expectedPower, possibleMoveKw } from './expected-range.ts';
import { asAt } from './history.ts';
import { learnAges, type Witness } from './learn-ages.ts';
import { timeMeter, type MeterResponse } from './meter-response.ts';
import { observeAsset } from './observe-asset.ts';
import { observeResidual, openResidual, type AssetSum, type Residual } from './residual.ts';
import { travelMs } from './response.ts';
import { newScatter, type Scatter } from './scatter.ts';
import { holdMs, SPAN_MS, type Signal } from './signal.ts';

/** All that the controller believes of the site. */
export interface SiteEstimate {
  readonly assets: readonly AssetEstimate[];
  /** The meter's reading, or why it is not believed. */
  readonly meter: Reading<MeterSample>;
  /** Known only with a meter that is believed, once every asset has had its time to answer. */
  readonly residual?: Residual;
  /** What outlasts a loss of the meter. */
  readonly learned: {
    /** By `ageKeyOf`. */
    readonly ages: ReadonlyMap<string, AgeFit>;
    readonly scatter?: Scatter;
    readonly meterRefreshMs?: number;
    readonly meterResponse: MeterResponse;
    /** Added to both ends of every data age once the plant has oscillated. */
    readonly slackMs: number;
  };
  /** Since when the first readings have been waited for, as after a start. */
  readonly awaitedSinceMs?: number;
  /** The last meter sample that went into the fit of the ages. */
  readonly fittedAtMs?: number;
  /** The value on which the meter stands though the assets have moved, and since when that is clear. */
  readonly stuck?: { readonly sample: MeterSample; readonly sinceMs: number };
}

/** The assets moving by this fraction of their rating must show at the meter. */
const VISIBLE_MOVE = 0.02;
/** After this time a device that has yet to answer counts as silent. */
export const AWAITED_MS = 15_000;
const STUCK_PATIENCE_MS = 3000;
/** An asset below this fraction of the site moves the meter too little to be fitted alone. */
const SMALLEST_ALONE = 0.08;
const UNKNOWN_AGE: DataAge = { ...DATA_AGE_MS, bestMs: 0 };
const AWAITED = { quality: 'awaited' } as const;

export function observeSite(
  earlier: SiteEstimate,
  readings: PlantReadings & { readonly nowMs: number },
  tuning: Tuning,
  isDisturbed: boolean,
): SiteEstimate {
  const { meter, nowMs } = readings;
  const { learned } = earlier;
  const conditions = { keptMs: keptMs(earlier, tuning), isDisturbed };
  const assets = earlier.assets.map((estimate, index) =>
    observeAsset(estimate, readings.assets[index] ?? AWAITED, conditions),
  );
  const awaitedSinceMs = earlier.awaitedSinceMs ?? nowMs;
  if (meter.quality !== 'good')
    return { assets, meter, learned, awaitedSinceMs: meter.quality === 'awaited' ? awaitedSinceMs : undefined };

  const stuck = stillStuck(earlier, meter.value, nowMs, tuning);
  if (stuck && nowMs - stuck.sinceMs >= STUCK_PATIENCE_MS) {
    return {
      assets,
      meter: { quality: 'lost', cause: 'its value stands still while the assets move' },
      learned,
      stuck,
    };
  }
  const waits =
    !earlier.residual &&
    nowMs - awaitedSinceMs < AWAITED_MS &&
    assets.some(({ reading }) => reading.quality === 'awaited');
  if (waits) return { assets, meter, learned, stuck, awaitedSinceMs };

  // An asset that turns up changes the assets' sum without anything having moved.
  const turnedUp = assets.some(
    ({ reading }, index) => reading.quality === 'good' && earlier.assets[index]?.reading.quality !== 'good',
  );
  const known = turnedUp ? undefined : earlier.residual;
  if (known && meter.sampledAtMs <= known.meter.sampledAtMs) return { ...earlier, assets, meter, stuck };

  const site = { assets, learned, residual: known };
  const inputs = {
    metered: meter.value.pKw,
    sampledAtMs: meter.sampledAtMs,
    ratedKw: siteScaleKw(tuning),
    isCalm: assets.every(isCalm),
    assetMove: (fromMs: number, toMs: number) =>
      sumOf(assets, (estimate) =>
        possibleMoveKw(estimate, fromMs - learned.slackMs, toMs, meterDelayMs(site, estimate, tuning)),
      ),
    ...pairing(
      site,
      tuning,
      (index) => assets[index]?.power,
      (index, fromMs, toMs) => assets[index] && expectedPower(assets[index], fromMs, toMs),
    ),
  };
  const scatter = learned.scatter ?? newScatter(inputs.ratedKw);
  const residual = known
    ? observeResidual(known, inputs)
    : openResidual(
        inputs,
        { low: 0, high: tuning.peakLoadKw },
        {
          scatter,
          refreshMs: learned.meterRefreshMs,
          isAlive: earlier.meter.quality !== 'lost' && !earlier.residual?.unproven,
        },
      );
  const { ages, fittedAtMs } = learnAges(
    { ages: learned.ages, fittedAtMs: known && earlier.fittedAtMs },
    residual,
    () => assets.map(({ asset, power, response }) => witnessOf(earlier, asset, power, response.delayMs, tuning)),
  );
  return {
    assets,
    meter,
    residual,
    learned: {
      slackMs: learned.slackMs,
      meterResponse: timeMeter(learned.meterResponse, assets, residual, inputs.ratedKw),
      ages,
      scatter: residual.scatter,
      meterRefreshMs: residual.meter.refreshMs,
    },
    fittedAtMs,
    stuck,
  };
}

/** Only a different value ends it: the assets returning to where they were proves nothing. */
function stillStuck(
  { stuck, residual }: SiteEstimate,
  sample: MeterSample,
  nowMs: number,
  tuning: Tuning,
): SiteEstimate['stuck'] {
  if (stuck) return stuck.sample.pKw === sample.pKw && stuck.sample.qKvar === sample.qKvar ? stuck : undefined;
  const isUnseen =
    residual?.meter.samples.value === sample.pKw && residual.unseenKw > VISIBLE_MOVE * tuning.totalRatedKw;
  return isUnseen ? { sample, sinceMs: nowMs } : undefined;
}

/** How long the assets' samples are kept. */
export function keptMs({ learned }: Pick<SiteEstimate, 'learned'>, tuning: Tuning): number {
  return SPAN_MS + 2 * learned.slackMs + tuning.meterDelayMs;
}

/** The size to which the meter's noise is compared. */
export function siteScaleKw({ totalRatedKw }: Tuning): number {
  return Math.max(totalRatedKw, 1);
}

/** No asset's name has a line break. */
const KEY_OF_SMALL = Object.fromEntries(CATEGORIES.map((category) => [category, `\n${category}`])) as Record<
  Category,
  string
>;

export function ageKeyOf({ name, category, ratedKw }: AssetTuning, { totalRatedKw }: Tuning): string {
  return ratedKw >= SMALLEST_ALONE * totalRatedKw ? name : KEY_OF_SMALL[category];
}

type Learned = Pick<SiteEstimate, 'assets' | 'learned' | 'residual'>;

export function dataAgeOf({ learned }: Learned, asset: AssetTuning, tuning: Tuning): DataAge | undefined {
  return learned.ages.get(ageKeyOf(asset, tuning))?.age;
}

/** Its readings cannot be older than its answer to a command takes, and the meter's cannot be older than the meter's answer. */
function possibleAgesMs({ learned }: Learned, delayMs: number | undefined, tuning: Tuning): Range {
  const { meterResponse, meterRefreshMs = 0 } = learned;
  const assumedMs = Math.max(-DATA_AGE_MS.low, tuning.meterDelayMs);
  const lateMs =
    meterResponse.delayMs === undefined ? assumedMs : Math.min(assumedMs, meterResponse.delayMs + meterRefreshMs);
  return { low: -lateMs, high: Math.min(DATA_AGE_MS.high, delayMs ?? Infinity) };
}

export function witnessOf(
  site: Learned,
  asset: AssetTuning,
  signal: Signal,
  delayMs: number | undefined,
  tuning: Tuning,
): Witness {
  return {
    key: ageKeyOf(asset, tuning),
    ratedKw: asset.ratedKw,
    signal,
    possibleMs: possibleAgesMs(site, delayMs, tuning),
  };
}

/** A meter sample from one moment shows in an asset's readings within this range of later moments. */
export function ageBoundsMs(site: Learned, { asset, power, response }: AssetEstimate, tuning: Tuning): DataAge {
  const { low, high, bestMs } = dataAgeOf(site, asset, tuning) ?? UNKNOWN_AGE;
  const possible = possibleAgesMs(site, response.delayMs, tuning);
  const jitterMs = (holdMs(power) + (site.residual?.meter.pollMs ?? 0)) / 2 + site.learned.slackMs;
  const lowestMs = low > DATA_AGE_MS.low ? clamp(low, possible.low, possible.high) : possible.low;
  return {
    low: lowestMs - jitterMs,
    high: clamp(high, lowestMs, possible.high) + jitterMs,
    bestMs: clamp(bestMs, possible.low, possible.high),
  };
}

/** From a command until it begins to show at the meter. Undefined until an answer has been timed. */
export function meterDelayMs(site: Learned, { asset, response }: AssetEstimate, tuning: Tuning): number | undefined {
  return response.delayMs && Math.max(0, response.delayMs - (dataAgeOf(site, asset, tuning)?.bestMs ?? 0));
}

/** From a decision to its effect at the meter, over the whole plant. */
export function horizonMs(site: Learned, tuning: Tuning): number {
  let sumMs = 0;
  for (const estimate of site.assets) {
    sumMs +=
      estimate.asset.ratedKw *
      ((meterDelayMs(site, estimate, tuning) ?? LONGEST_DELAY_MS / 3) + travelMs(estimate.response) / 2);
  }
  return clamp(
    sumMs / siteScaleKw(tuning) + (site.residual ? holdMs(site.residual.meter) / 2 : 0),
    300,
    LONGEST_DELAY_MS,
  );
}

/** How a meter sample is paired with the assets' readings of one quantity. An asset without that quantity is left out. */
export function pairing(
  site: Learned,
  tuning: Tuning,
  signalOf: (index: number) => Signal | undefined,
  expectedOf: (index: number, fromMs: number, toMs: number) => Range | undefined,
): { assetSum: (fromMs: number, toMs: number) => AssetSum; assetsRead: number; settlesMs: number; horizonMs: number } {
  const ages = site.assets.map((estimate) => ageBoundsMs(site, estimate, tuning));
  return {
    settlesMs: ages.reduce((longestMs, { high }) => Math.max(longestMs, high), 0),
    horizonMs: horizonMs(site, tuning),
    assetsRead: ages.reduce((sum, _, index) => sum + (signalOf(index)?.samples.value ?? 0), 0),
    assetSum(fromMs, toMs) {
      const sum = { low: 0, high: 0, likely: 0 };
      ages.forEach((age, index) => {
        const signal = signalOf(index);
        const range = expectedOf(index, fromMs + age.low, toMs + age.high);
        if (!signal || !range) return;
        sum.low += range.low;
        sum.high += range.high;
        sum.likely += asAt(signal.samples, toMs + age.bestMs).value;
      });
      return sum;
    },
  };
}
