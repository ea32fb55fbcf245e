import {
  capacityKw,
  commandsUnderWay,
  flowKw,
  isCalm,
  openKw,
  type AssetEstimate,
} from '../estimator/asset-estimate.ts';
import { STILL_PER_MS, TOLERANCE } from '../estimator/assumptions.ts';
import { isInDoubt } from '../estimator/gain.ts';
import { usualDelayMs } from '../estimator/response.ts';
import { valueOf, type PlantReadings } from '../reading.ts';
import { canConsume } from '../site.ts';
import type { Basis, Quality } from '../snapshot.ts';
import { carriedKw, noteFreeOutput, noteHeldOutput, type LastOutput } from './last-output.ts';
import { hourOf, learnRelation, ratioAt, type Relation } from './relation.ts';
import { sunHeight } from './sun.ts';

/** What a generator could produce without our limit. */
export interface Availability {
  readonly kw: number;
  readonly basis: Basis;
  readonly quality: Quality;
  /** For solar, what it gives between clouds. */
  readonly clearSkyKw?: number;
}

/** What has been learned of one generator while it ran free. */
export interface Potential {
  /** By the key of the reference. */
  readonly relations: Readonly<Record<string, Relation>>;
  readonly last?: LastOutput;
  /** When it last learned. Absent while it does not run free. */
  readonly freeAtMs?: number;
  /** Each reference's mean over the last seconds. */
  readonly smoothed?: Readonly<Record<string, number>>;
}

interface Reference {
  readonly key: string;
  readonly basis: Basis;
  readonly value: number;
  /** The kW for each unit of it that is assumed until its relation is learned. */
  readonly usualRatio: number;
}

const LEARN_EVERY_MS = 1000;
/** About as long as an asset's readings can trail a reference. */
const SMOOTHING_MS = 10_000;
const STEADY = 0.02;
/** A pair counts this much when the two may be from different moments, or the inverter is at its end. */
const UNSURE_WEIGHT = 0.05;
/** Below this fraction of the rating, a ratio is mostly noise. */
const DIM = 0.03;
/** A dip below the limit that is over within this time was a cloud. */
const PASSING_MS = 180_000;
const RATED_W_PER_M2 = 1000;
const NOTHING_LEARNED: Potential = { relations: {} };

export interface Weather extends Pick<PlantReadings, 'sensors'> {
  readonly nowMs: number;
  readonly wallMs: number;
  /** The grid's frequency moves the assets, so their output teaches nothing. */
  readonly isDisturbed: boolean;
}

/** For each generator, the best of: its own free output, the device's word, a sensor, its free peers, its last free output. */
export function estimateAvailable(
  earlier: readonly (Potential | undefined)[],
  assets: readonly AssetEstimate[],
  weather: Weather,
): [(Potential | undefined)[], (Availability | undefined)[]] {
  const [hour, sunNow] = [hourOf(weather.wallMs), sunHeight(weather.wallMs)];
  const isFree = assets.map(runsFree);
  const peers = peerReferences(earlier, assets, isFree, hour);
  const potentials = [...earlier];
  const available = assets.map((estimate, index): Availability | undefined => {
    const { asset, reading, tracking } = estimate;
    if (canConsume(asset) || reading.quality !== 'good') return undefined;
    const known = earlier[index] ?? NOTHING_LEARNED;
    const kw = Math.max(0, flowKw(estimate, 'production'));
    const sun = asset.category === 'solar' ? sunNow : 1;
    const clearSkyKw = (last: LastOutput | undefined): number | undefined =>
      last && asset.category === 'solar' ? carriedKw(last, last.bright, sun, asset.ratedKw) : undefined;
    const references = (): Reference[] => referencesOf(estimate, peers.get(asset.category), weather);

    if (tracking.production.state === 'free') {
      const isDue =
        isFree[index] && !weather.isDisturbed && weather.nowMs - (known.freeAtMs ?? -Infinity) >= LEARN_EVERY_MS;
      if (isDue) potentials[index] = learn(known, estimate, references(), { nowMs: weather.nowMs, hour, sun });
      return { kw, basis: 'own-output', quality: 'measured', clearSkyKw: clearSkyKw(known.last) };
    }
    // A gust that reached the limit says little of the wind after it.
    const isGust = asset.category !== 'solar' && !isCalm(estimate);
    const last = (isGust ? known.last : undefined) ?? noteHeldOutput(known.last, kw, sun);
    if (last !== known.last || known.freeAtMs !== undefined) potentials[index] = { relations: known.relations, last };
    // Between clouds, a plant that stands at its limit has somewhere between that and a clear sky.
    const betweenKw = isCalm(estimate) ? 0 : (kw + (clearSkyKw(last) ?? 0)) / 2;
    const carried = {
      kw: Math.max(betweenKw, carriedKw(last, last.usual, sun, asset.ratedKw)),
      basis: 'last-output',
      quality: 'rough',
    } as const;
    const referenced = fromReferences(known, references(), hour);
    // Peers to which it has no known relation may face another way.
    const best =
      !referenced || (referenced.quality === 'rough' && referenced.basis === 'peers' && referenced.kw < carried.kw)
        ? carried
        : referenced;
    return {
      kw: Math.max(kw, Math.min(best.kw, capacityKw(estimate))),
      basis: best.basis,
      quality: best.quality,
      clearSkyKw: clearSkyKw(last),
    };
  });
  return [potentials, available];
}

/** Really free: it has no limit, or has stayed below it for longer than an answer takes, and by more than a wrong rating explains. */
function runsFree(estimate: AssetEstimate): boolean {
  const {
    tracking: { production },
    gain,
    asset,
    power,
    response,
  } = estimate;
  if (production.state !== 'free' || canConsume(asset)) return false;
  const { low } = commandsUnderWay(estimate, 'production');
  if (low >= openKw(estimate)) return true;
  const hasLasted =
    power.sampledAtMs - production.sinceMs >=
    (response.delayMs === undefined ? 0 : usualDelayMs(response, asset, power));
  return hasLasted && !isInDoubt(gain, low, flowKw(estimate, 'production'), asset.ratedKw);
}

/** For solar and for wind, what the free ones give for each kW that they usually give. Only weather is shared. */
function peerReferences(
  potentials: readonly (Potential | undefined)[],
  assets: readonly AssetEstimate[],
  isFree: readonly boolean[],
  hour: number,
): Map<string, number> {
  const sums = new Map<string, { kw: number; usualKw: number; isLearned: boolean }>();
  assets.forEach((estimate, index) => {
    const { category, ratedKw } = estimate.asset;
    const kw = flowKw(estimate, 'production');
    // A peer that stands still may be broken.
    if (!isFree[index] || (category !== 'solar' && category !== 'wind') || kw <= 0) return;
    const relation = potentials[index]?.relations['peers'];
    const isLearned = relation !== undefined;
    // A newcomer is measured against those that are known, and so cannot shift their scale.
    const known = sums.get(category);
    if (known?.isLearned && !isLearned) return;
    const sum = known?.isLearned === isLearned ? known : { kw: 0, usualKw: 0 };
    sums.set(category, {
      kw: sum.kw + kw,
      usualKw: sum.usualKw + (relation ? ratioAt(relation, hour) : ratedKw),
      isLearned,
    });
  });
  return new Map([...sums].map(([category, { kw, usualKw }]) => [category, kw / usualKw]));
}

/** The best first. */
function referencesOf({ asset, reading }: AssetEstimate, peers: number | undefined, { sensors }: Weather): Reference[] {
  const references: Reference[] = [];
  const deviceKw = valueOf(reading)?.availableKw;
  if (deviceKw !== undefined) references.push({ key: 'device', basis: 'device', value: deviceKw, usualRatio: 1 });
  for (const [name, sensor] of asset.category === 'solar' ? (sensors ?? []) : []) {
    if (sensor.quality !== 'good') continue;
    references.push({
      key: `sensor ${name}`,
      basis: 'sensor',
      value: sensor.value.irradianceWPerM2,
      usualRatio: asset.ratedKw / RATED_W_PER_M2,
    });
  }
  if (peers !== undefined) references.push({ key: 'peers', basis: 'peers', value: peers, usualRatio: asset.ratedKw });
  return references;
}

function fromReferences(
  { relations }: Potential,
  references: readonly Reference[],
  hour: number,
): Availability | undefined {
  for (const { key, basis, value } of references) {
    const relation = relations[key];
    if (relation) return { kw: ratioAt(relation, hour) * value, basis, quality: 'referenced' };
    if (basis === 'device') return { kw: value, basis, quality: 'referenced' };
  }
  const [first] = references;
  return first && { kw: first.usualRatio * first.value, basis: first.basis, quality: 'rough' };
}

function weatherAt(estimate: AssetEstimate): 'calm' | 'restless' | 'passing' {
  const {
    tracking: { production },
    commands,
    power,
  } = estimate;
  if (isCalm(estimate)) return 'calm';
  const isBrief = production.state === 'free' && power.sampledAtMs - production.sinceMs < PASSING_MS;
  return estimate.asset.category === 'solar' && isBrief && commands.production.value < openKw(estimate)
    ? 'passing'
    : 'restless';
}

function learn(
  known: Potential,
  estimate: AssetEstimate,
  references: readonly Reference[],
  { nowMs, hour, sun }: { nowMs: number; hour: number; sun: number },
): Potential {
  const { asset, power } = estimate;
  const kw = Math.max(0, flowKw(estimate, 'production'));
  const elapsedMs = known.freeAtMs === undefined ? LEARN_EVERY_MS : Math.min(nowMs - known.freeAtMs, SMOOTHING_MS);
  const isSure =
    Math.abs(power.slope) < 4 * STILL_PER_MS * asset.ratedKw && kw < (1 - TOLERANCE) * capacityKw(estimate);
  const relations = { ...known.relations };
  const smoothed: Record<string, number> = {};
  for (const { key, basis, value, usualRatio } of references) {
    const before = known.smoothed?.[key] ?? value;
    smoothed[key] = value + (before - value) * Math.exp(-elapsedMs / SMOOTHING_MS);
    if (Math.min(kw, value * usualRatio) < DIM * asset.ratedKw) continue;
    const weight = basis === 'device' || (isSure && Math.abs(value - before) < STEADY * value) ? 1 : UNSURE_WEIGHT;
    relations[key] = learnRelation(relations[key], kw, value, hour, weight * elapsedMs);
  }
  return {
    relations,
    smoothed,
    freeAtMs: nowMs,
    last: noteFreeOutput(known.last, kw, sun, elapsedMs, weatherAt(estimate)),
  };
}
