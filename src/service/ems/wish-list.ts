import { EMS_BOUNDS } from '../../bounds/ems.ts';
import type { Constraint } from '../../control/constraint.ts';
import { canConsume, canProduce, totalRatedKw, type AssetRating } from '../../control/site.ts';
import type { Wish, Wishes } from '../../control/wish.ts';

// Both lists are in the order of their registers: only ever add at the end.
export const SITE_WISHES = [
  'max_export_kw',
  'max_import_kw',
  'storage_power_kw',
  'max_production_kw',
  'max_consumption_kw',
] as const;
export const ASSET_WISHES = ['power_kw', 'max_production_kw', 'max_consumption_kw'] as const;

export type WishKey = (typeof SITE_WISHES)[number] | (typeof ASSET_WISHES)[number];
export type WishValues = Readonly<Partial<Record<WishKey, number>>>;

/** All that the EMS wants, in its own terms. */
export interface WishList {
  readonly site: WishValues;
  readonly assets: ReadonlyMap<string, WishValues>;
}

export const NO_WISHES: WishList = { site: {}, assets: new Map() };

const isStorage = ({ category }: AssetRating): boolean => category === 'storage';

/** Which assets can follow a wish. The meter's limits need none in particular. */
const FOLLOWERS: Partial<Record<WishKey, { can: (asset: AssetRating) => boolean; who: string }>> = {
  power_kw: { can: isStorage, who: 'storage' },
  storage_power_kw: { can: isStorage, who: 'storage' },
  max_production_kw: { can: canProduce, who: 'a generator or storage' },
  max_consumption_kw: { can: canConsume, who: 'a load or storage' },
};

/** What is wrong with one wish for these assets, if anything is. */
export function objectionTo(key: WishKey, kw: number, assets: readonly AssetRating[]): string | undefined {
  const leastKw = key.startsWith('max_') ? 0 : -EMS_BOUNDS.wishKw;
  if (!(kw >= leastKw && kw <= EMS_BOUNDS.wishKw)) return `expected a number from ${leastKw} to ${EMS_BOUNDS.wishKw}`;
  const followers = FOLLOWERS[key];
  return followers && !assets.some(followers.can) ? `this needs ${followers.who}` : undefined;
}

export function isEmpty({ site, assets }: WishList): boolean {
  return [site, ...assets.values()].every((values) => Object.values<unknown>(values).every((kw) => kw === undefined));
}

/** Without the wishes for assets that the site no longer has. */
export function forAssets(list: WishList, assets: readonly AssetRating[]): WishList {
  const kept = [...list.assets].filter(([name]) => assets.some((asset) => asset.name === name));
  return { site: list.site, assets: new Map(kept) };
}

/** The band always holds zero, so it can only tighten what an operator allows. */
export function constraintsOf({ site }: WishList): Constraint[] {
  const { max_export_kw: exportKw, max_import_kw: importKw } = site;
  const band = { kind: 'net-p', source: 'ems' } as const;
  return [
    ...(exportKw === undefined ? [] : [{ ...band, reason: 'export limit', minKw: 0 - exportKw }]),
    ...(importKw === undefined ? [] : [{ ...band, reason: 'import limit', maxKw: importKw }]),
  ];
}

/** A wish for the site is shared by rated power. An asset's own power goes before its share; of two limits the lower. */
export function wishesOf(list: WishList, assets: readonly AssetRating[]): Wishes {
  const sharing = (kw: number | undefined, among: readonly AssetRating[]): Map<AssetRating, number> => {
    const totalKw = totalRatedKw(among);
    return new Map(kw === undefined ? [] : among.map((asset) => [asset, (kw * asset.ratedKw) / totalKw]));
  };
  const undirected = assets.filter((asset) => isStorage(asset) && list.assets.get(asset.name)?.power_kw === undefined);
  const power = sharing(list.site.storage_power_kw, undirected);
  const production = sharing(list.site.max_production_kw, assets.filter(canProduce));
  const consumption = sharing(list.site.max_consumption_kw, assets.filter(canConsume));

  const wishes = new Map<string, Wish>();
  for (const asset of assets) {
    const own = list.assets.get(asset.name);
    const wish = {
      powerKw: own?.power_kw ?? power.get(asset),
      maxProductionKw: lower(own?.max_production_kw, production.get(asset)),
      maxConsumptionKw: lower(own?.max_consumption_kw, consumption.get(asset)),
    };
    if (Object.values(wish).some((kw) => kw !== undefined)) wishes.set(asset.name, wish);
  }
  return wishes;
}

function lower(one: number | undefined, other: number | undefined): number | undefined {
  return one === undefined ? other : Math.min(one, other ?? one);
}
