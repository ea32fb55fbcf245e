// Available power and curtailed energy are estimates, so each figure and each sum says what it rests on.

import * as z from 'zod';
import { valueOf } from '../control/reading.ts';
import {
  BASES,
  QUALITIES,
  type AssetSnapshot,
  type EnergyPart,
  type Estimate,
  type Quality,
} from '../control/snapshot.ts';

/** For a figure that was stored without its basis. */
export const UNRECORDED: Estimate = { basis: 'unknown', quality: 'rough' };

/** The worst parts of a sum do not set its quality while together they are at most this share of it. */
const NEGLIGIBLE_SHARE = 0.01;
/** Stored energies are rounded, so parts may miss their total by this much. */
const ROUNDING_KWH = 0.001;

type Weighed = readonly [estimate: Estimate, weight: number];

export function estimateOf({ availableKw, availability }: AssetSnapshot): Estimate | undefined {
  return availableKw === undefined ? undefined : (availability ?? UNRECORDED);
}

/** What a limit keeps a generator from producing now. The command does not tell: it is open while the asset ramps back. */
export function curtailedKwOf({ heldBy, availableKw, reading }: AssetSnapshot): number {
  const sample = valueOf(reading);
  if (!heldBy || availableKw === undefined || !sample) return 0;
  return Math.max(0, availableKw - Math.max(0, -sample.pKw));
}

/** Of a sum of these generators' figures. Each weighs by its rating, since a rough 0 kW can be the most wrong of all. */
export function estimateOfPower(generators: readonly AssetSnapshot[]): Estimate | undefined {
  return estimateOfSum(
    generators.flatMap((each): Weighed[] => {
      const estimate = estimateOf(each);
      return estimate ? [[estimate, each.asset.ratedKw]] : [];
    }),
  );
}

export function estimateOfEnergy(parts: readonly EnergyPart[]): Estimate | undefined {
  return estimateOfSum(parts.map((part) => [part, part.kwh]));
}

/** The worst quality that matters, and the basis that has the most weight within it. */
function estimateOfSum(terms: readonly Weighed[]): Estimate | undefined {
  const weightOf = (counts: (estimate: Estimate) => boolean): number =>
    terms.reduce((sum, [estimate, weight]) => sum + (counts(estimate) ? weight : 0), 0);
  const negligible = NEGLIGIBLE_SHARE * weightOf(() => true);
  const quality = QUALITIES.findLast((_, rank) => weightOf((it) => QUALITIES.indexOf(it.quality) >= rank) > negligible);
  if (!quality) return undefined;
  const weighed = [...BASES, UNRECORDED.basis].map((basis) => ({
    basis,
    weight: weightOf((it) => it.quality === quality && it.basis === basis),
  }));
  return { basis: weighed.reduce((most, each) => (each.weight > most.weight ? each : most)).basis, quality };
}

/** Of all parts, or of those of one quality. */
export function kwhOf(parts: readonly EnergyPart[], quality?: Quality): number {
  return parts.reduce((sum, part) => sum + (!quality || part.quality === quality ? part.kwh : 0), 0);
}

/** A new part goes at the end, so that the others keep their places. */
export function withPart(parts: readonly EnergyPart[], { basis, quality, kwh }: EnergyPart): readonly EnergyPart[] {
  const index = parts.findIndex((part) => part.basis === basis && part.quality === quality);
  const same = parts[index];
  return same ? parts.with(index, { basis, quality, kwh: same.kwh + kwh }) : [...parts, { basis, quality, kwh }];
}

/** A word that only a later release knows counts as the worst. */
export const storedPartsSchema = z.array(
  z.tuple([z.enum([...BASES, 'unknown']).catch('unknown'), z.enum(QUALITIES).catch('rough'), z.number().min(0)]),
);
export type StoredParts = z.output<typeof storedPartsSchema>;

export function partsToStore(parts: readonly EnergyPart[]): StoredParts {
  return parts.map(({ basis, quality, kwh }) => [basis, quality, kwh]);
}

/** The parts of a stored total. Where they are missing or do not add up to it, all of it is rough. */
export function restoredParts(kwh: number, stored: StoredParts = []): readonly EnergyPart[] {
  const parts = stored.map(([basis, quality, partKwh]) => ({ basis, quality, kwh: partKwh }));
  const addsUp = parts.length > 0 && Math.abs(kwhOf(parts) - kwh) <= ROUNDING_KWH;
  return addsUp ? parts.reduce(withPart, []) : [{ ...UNRECORDED, kwh }];
}
