import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Files } from '../../../hal/files.ts';
import { CONFIG_BOUNDS } from '../../bounds/config.ts';
import type { Direction } from '../../control/constraint.ts';
import { placesAmong } from '../../control/state.ts';
import type { AssetTuning } from '../../control/tuning.ts';
import { causeOf } from '../../diagnostics/log.ts';
import type { Dependencies } from '../../grid/grid-interface.ts';
import { type Disturbance, disturbedDevices } from '../../plant/roster.ts';
import type { Site } from '../../site/load-site.ts';
import { ratingsOf, tuningOf } from '../../site/tuning.ts';
import { DIRECTIONS } from '../equipment.ts';
import { deliveryPointsOf, EMS, KINDS } from '../operators.ts';

/** A site, with a fingerprint of each file that a part reads only when it starts. */
export interface LoadedSite {
  readonly site: Site;
  readonly fingerprints: ReadonlyMap<string, string>;
}

export interface LinkChange {
  /** An interface's key, or `ems`. */
  readonly name: string;
  readonly effect: 'added' | 'restarted' | 'removed';
}

/** What a change of site does to running control. It decides what restarts, and what the console says beforehand. */
export interface SiteChanges {
  /** With a new board, every device and terminal is opened anew. */
  readonly board: boolean;
  readonly links: readonly LinkChange[];
  readonly devices: readonly Disturbance[];
  /** Those that the controller does not know yet, by neither name nor address. */
  readonly newAssets: readonly string[];
  readonly breakers: readonly Direction[];
  /** The contract or a rated power, which percentages refer to. */
  readonly ratings: boolean;
  /** How the assets are steered: `control`, or a priority, minimum or the like of an asset that stays. */
  readonly steering: boolean;
  /** An asset gets another place in the EMS's Modbus map. */
  readonly emsRegisters: boolean;
}

export async function fingerprintsOf(site: Site, files: Files): Promise<Map<string, string>> {
  const paths = Object.keys(KINDS).flatMap((name) => dependenciesOf(name, site).files ?? []);
  const fingerprintOf = (path: string): Promise<string> =>
    files
      .read(path, CONFIG_BOUNDS.fileBytes)
      .then((bytes) => createHash('sha256').update(bytes).digest('hex'), causeOf);
  return new Map(await Promise.all(paths.map(async (path) => [path, await fingerprintOf(path)] as const)));
}

export function changesBetween(before: LoadedSite, after: LoadedSite): SiteChanges {
  const [old, next] = [before.site.settings, after.site.settings];
  const differs = (of: (site: Site) => unknown): boolean => !isDeepStrictEqual(of(before.site), of(after.site));
  const devicesOf = ({ settings, profiles }: Site): Parameters<typeof disturbedDevices>[0] => ({
    ...settings,
    profiles,
  });
  const placeBefore = (name: string): number => old.assets.findIndex((asset) => asset.name === name);
  const [earlier, assets] = [tuningOf(old).assets, tuningOf(next).assets];
  const places = placesAmong(earlier, assets);
  return {
    board: differs(({ board }) => board),
    links: [...Object.keys(KINDS), EMS].flatMap((name): LinkChange[] => {
      const [was, is] = [basisOf(name, before), basisOf(name, after)];
      if (isDeepStrictEqual(was, is)) return [];
      return [{ name, effect: !was ? 'added' : is ? 'restarted' : 'removed' }];
    }),
    devices: disturbedDevices(devicesOf(before.site), devicesOf(after.site)),
    newAssets: assets.filter((_, index) => places[index] === -1).map(({ name }) => name),
    breakers: DIRECTIONS.filter((direction) => old.breakers[direction] !== next.breakers[direction]),
    ratings: differs(referencesOf),
    steering:
      !isDeepStrictEqual(old.control, next.control) ||
      assets.some((asset, index) => isSteeredOtherwise(earlier[places[index] ?? -1], asset)),
    emsRegisters:
      old.ems?.modbus !== undefined &&
      next.ems?.modbus !== undefined &&
      next.assets.some(({ name }, place) => ![-1, place].includes(placeBefore(name))),
  };
}

/** All that a part is built on, and so cannot change under it. Undefined when the site has no such part. */
function basisOf(name: string, { site, fingerprints }: LoadedSite): unknown[] | undefined {
  const { settings, board } = site;
  if (name === EMS) return settings.ems && [settings.ems, deliveryPointsOf(settings)];
  const own = sectionOf(name, site);
  if (own === undefined) return undefined;
  const { files = [], board: onBoard } = dependenciesOf(name, site);
  return [own, files.map((path) => fingerprints.get(path)), onBoard && board];
}

function sectionOf(name: string, { settings }: Site): unknown {
  const sections: Readonly<Record<string, unknown>> = settings.interfaces;
  return sections[name];
}

function dependenciesOf(name: string, site: Site): Dependencies {
  const own = sectionOf(name, site);
  return (own === undefined ? undefined : KINDS[name]?.dependsOn?.(own)) ?? {};
}

function isSteeredOtherwise(was: AssetTuning | undefined, asset: AssetTuning): boolean {
  return was !== undefined && !isDeepStrictEqual({ ...was, name: asset.name, device: asset.device }, asset);
}

function referencesOf({ settings }: Site): unknown[] {
  const { importKw, exportKw, capacityKva, assets } = ratingsOf(settings);
  return [importKw, exportKw, capacityKva, assets.map(({ category, ratedKw }) => `${category} ${ratedKw}`).sort()];
}
