import { canProduce, totalRatedKw } from '../control/site.ts';
import { FALLBACK_AFTER_S } from '../plant/commands.ts';
import { type Profile, takes } from '../plant/profiles/schema.ts';
import type { Site } from './load-site.ts';
import { ratingsOf } from './tuning.ts';

/** The interfaces that never limit active power. */
const SETS_NO_LIMIT = ['elia', 'reactive'];
/** What a generator needs to come down on the slowest ramp. */
const RAMP_DOWN_S = FALLBACK_AFTER_S.storage - FALLBACK_AFTER_S.generator;

/** What a device does once Koppel falls silent, as far as its profile tells. */
type Conduct =
  | { readonly kind: 'falls-back'; readonly afterS?: number }
  | { readonly kind: 'drops-command'; readonly afterS: number }
  /** `maybe`: plain SunSpec, where it depends on the device's models. */
  | { readonly kind: 'keeps' | 'maybe' };

export interface AssetWarning {
  /** Its place in `assets`. */
  readonly index: number;
  readonly text: string;
}

/** Where no choice of fallbacks keeps the plant inside its limits once Koppel or a cable fails. */
export function fallbackWarnings({ settings, profiles }: Site): AssetWarning[] {
  const { exportKw, importKw, assets: ratings } = ratingsOf(settings);
  const assets = ratings.flatMap((asset, index) => {
    const profile = profiles.get(settings.assets[index]?.profile ?? '');
    return profile ? [{ ...asset, index, conduct: conductOf(profile) }] : [];
  });
  const generators = assets.filter((asset) => canProduce(asset) && asset.category !== 'storage');
  const hasStorage = assets.some(({ category }) => category === 'storage');
  const hasOperator = Object.keys(settings.interfaces).some((name) => !SETS_NO_LIMIT.includes(name));
  const overContract = totalRatedKw(generators) > exportKw;
  const exportIsLimited = hasOperator || totalRatedKw(assets.filter(canProduce)) > exportKw;
  const generatorsDownS = RAMP_DOWN_S + Math.max(0, ...generators.map(({ conduct }) => afterOf(conduct)));
  const consumers = assets.filter((asset) => !generators.includes(asset));

  return assets.flatMap((asset): AssetWarning[] => {
    const { index, conduct, category } = asset;
    const warn = (text: string): AssetWarning[] => [{ index, text: `no safe fallback: ${text}` }];
    const isGenerator = generators.includes(asset);
    const importIsLimited = !isGenerator && (hasOperator || totalRatedKw(consumers) > importKw);
    if (!importIsLimited && !(canProduce(asset) && exportIsLimited)) return [];

    if (conduct.kind === 'drops-command') {
      return warn(
        `${conduct.afterS} s after Koppel falls silent it drops its command, and with it any limit that it holds`,
      );
    }
    const afterS = (conduct.kind === 'falls-back' ? conduct.afterS : undefined) ?? Infinity;
    if (category === 'storage' && generators.length > 0 && afterS < generatorsDownS) {
      return warn(`it falls back after ${afterS} s, and the generators may need ${generatorsDownS} s to come down`);
    }
    // For SunSpec an operator alone is no reason: every site would be warned, whatever its devices can do.
    const keeps = conduct.kind === 'keeps' || (conduct.kind === 'maybe' && (overContract || hasStorage));
    if (!isGenerator || !keeps) return [];
    const unless = conduct.kind === 'maybe' ? 'unless `koppel scan` shows an own fallback, ' : '';
    const when = hasStorage ? 'the load drops or the storage fills' : 'the load drops';
    return warn(`${unless}it keeps its last limit when Koppel falls silent, so export can pass its limit when ${when}`);
  });
}

function conductOf({ sunspec, write }: Profile): Conduct {
  if (sunspec && !sunspec.measure_only) return { kind: sunspec.stored ? 'keeps' : 'maybe' };
  if (takes(write.setup, 'fallback')) return { kind: 'falls-back', afterS: write.timeout_s };
  return write.timeout_s === undefined ? { kind: 'keeps' } : { kind: 'drops-command', afterS: write.timeout_s };
}

function afterOf(conduct: Conduct): number {
  return (conduct.kind === 'falls-back' ? conduct.afterS : undefined) ?? FALLBACK_AFTER_S.generator;
}
