import type { LocalCurves } from './reactive/local-curve.ts';
import type { AssetRating, SiteRatings } from './site.ts';

export interface AssetTuning extends AssetRating {
  readonly ratedKvar: number;
  /** The lowest is reduced first. */
  readonly priority: number;
  /** Its profile and address. What is learned belongs to the device, whatever its name. */
  readonly device: string;
  /** A hint: the longest from a command to its measured effect. It can only widen what is assumed. */
  readonly responseMs: number;
  /** It runs at this or more, or not at all. */
  readonly minRunKw: number;
  readonly minOffMs: number;
  readonly socMinPercent: number;
  readonly socMaxPercent: number;
}

/** All that the controller knows of a site in advance. It has no gains. */
export interface Tuning extends SiteRatings {
  readonly assets: readonly AssetTuning[];
  readonly totalRatedKw: number;
  /** The meter's profile and address. Every data age is counted from that meter. */
  readonly meterDevice: string;
  /** A hint: the most that the meter's value lags the assets' own. */
  readonly meterDelayMs: number;
  /** The fraction of `totalRatedKw` by which a lifted limit opens. */
  readonly releasePerMs: number;
  readonly marginKw: number;
  readonly peakLoadKw: number;
  readonly silentAsset: 'rated' | 'metered';
  /** Absent when the site asks no Q of its own. */
  readonly localCurves?: LocalCurves;
}
