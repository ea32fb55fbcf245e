import type { Direction } from './constraint.ts';
import type { Envelope } from './envelope.ts';
import { flowKw, limitKw, openKw, type AssetEstimate } from './estimator/asset-estimate.ts';
import type { SiteEstimate } from './estimator/estimator.ts';
import { flowsIn, opposite, signOf } from './flow.ts';
import { sumOf } from './range.ts';
import { valueOf } from './reading.ts';
import { canConsume, canProduce, totalRatedKw, type SiteRatings } from './site.ts';
import type { Tuning } from './tuning.ts';

/** What the devices that can are to do once Koppel falls silent. Each of the two is chosen only if it breaks no limit. */
export interface Fallbacks {
  /** The fraction of its rating that every generator may deliver with no load. */
  readonly fraction: number;
  readonly generators: 'lower' | 'keep';
  readonly storage: 'rest' | 'keep';
}

/** A fallback that was given up returns once it would leave this fraction of the site's rating spare. */
const HYSTERESIS = 0.05;

/** `asked` is the envelope without the contract, whose kVA follows the meter. */
export function chooseFallbacks(
  earlier: Fallbacks | undefined,
  asked: Envelope,
  site: SiteEstimate,
  tuning: Tuning,
): Fallbacks {
  const fraction = fallbackFraction(asked, tuning);
  const isSafe = (plan: Fallbacks, was: string | undefined): boolean => {
    const spareKw = was === 'keep' ? HYSTERESIS * tuning.totalRatedKw : 0;
    return (
      keepsLimit('production', plan, spareKw, asked, site, tuning) &&
      keepsLimit('consumption', plan, spareKw, asked, site, tuning)
    );
  };
  const generators = isSafe({ fraction, generators: 'lower', storage: 'keep' }, earlier?.generators) ? 'lower' : 'keep';
  const hasStorage = tuning.assets.some(({ category }) => category === 'storage');
  const storage = !hasStorage || isSafe({ fraction, generators, storage: 'rest' }, earlier?.storage) ? 'rest' : 'keep';
  return { fraction, generators, storage };
}

export function fallbackKw(estimate: AssetEstimate, { fraction, generators, storage }: Fallbacks): number | undefined {
  const { asset, commands } = estimate;
  // A battery that nothing limits stays with its own controller.
  const isFree = Math.min(commands.production.value, commands.consumption.value) >= openKw(estimate);
  if (asset.category === 'storage') return storage === 'rest' && !isFree ? 0 : undefined;
  return canConsume(asset) || generators === 'keep' ? undefined : fraction * asset.ratedKw;
}

/** The fraction of its rating that every producer may deliver at once, with no load and nobody watching. */
function fallbackFraction({ netP, assetP, stops }: Envelope, site: SiteRatings): number {
  if (stops.production) return 0;
  const allowedKw = Math.min(site.exportKw, -(netP.min?.kw ?? -Infinity), -(assetP.min?.kw ?? -Infinity));
  const ratedKw = totalRatedKw(site.assets.filter(canProduce));
  return allowedKw >= ratedKw ? 1 : Math.max(0, allowedKw) / ratedKw;
}

/** True when the plan takes the plant no further than it is now, or leaves it inside the limits at the present load. */
function keepsLimit(
  direction: Direction,
  plan: Fallbacks,
  spareKw: number,
  asked: Envelope,
  site: SiteEstimate,
  tuning: Tuning,
): boolean {
  const nowKw = (estimate: AssetEstimate): number =>
    flowsIn[direction](estimate.asset) ? limitKw(estimate, direction) : flowKw(estimate, direction);
  const thenKw = (estimate: AssetEstimate): number => {
    const kw = fallbackKw(estimate, plan);
    const isStorage = estimate.asset.category === 'storage';
    // Storage is asked even if it does not say that it can, and a generator is counted on only if it does.
    if (kw === undefined || !(isStorage || valueOf(estimate.reading)?.hasFallback)) return nowKw(estimate);
    if (isStorage) return 0;
    return direction === 'production'
      ? Math.min(kw, nowKw(estimate))
      : -Math.min(kw, flowKw(estimate, opposite(direction)));
  };
  if (site.assets.every((estimate) => thenKw(estimate) <= nowKw(estimate))) return true;

  const sign = signOf(direction);
  const edge = direction === 'production' ? 'min' : 'max';
  const contractKw = direction === 'production' ? tuning.exportKw : tuning.importKw;
  const blindKw = direction === 'production' ? 0 : tuning.peakLoadKw;
  const loadKw = site.residual ? sign * site.residual.level.mean : blindKw;
  const netKw = Math.min(contractKw, sign * (asked.netP[edge]?.kw ?? sign * Infinity));
  const flexibleKw = sign * (asked.assetP[edge]?.kw ?? sign * Infinity);
  const flexible = site.assets.filter(({ asset }) => canProduce(asset));
  return sumOf(site.assets, thenKw) + loadKw + spareKw <= netKw && sumOf(flexible, thenKw) + spareKw <= flexibleKw;
}
