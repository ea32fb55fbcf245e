import type { LocalCurves } from '../control/reactive/local-curve.ts';
import { canProduce, totalRatedKw, type Category, type SiteRatings } from '../control/site.ts';
import type { AssetTuning, Tuning } from '../control/tuning.ts';
import type { SiteSettings } from './site-schema.ts';

/** Regulation (EU) 2019/943, article 13: grey production gives way first, then CHP, and renewables last. */
const DEFAULT_PRIORITY: Record<Category, number> = {
  other: 10,
  chp: 20,
  storage: 30,
  solar: 40,
  wind: 40,
  load: 40,
  ev: 50,
};

/** What Synergrid C10/11 demands of a unit. */
const DEFAULT_KVAR_PER_KW = 0.33;

export function ratingsOf({ site, assets }: SiteSettings): SiteRatings {
  return {
    name: site.name,
    importKw: site.import_kw,
    exportKw: site.export_kw,
    capacityKva: site.capacity_kva,
    assets: assets.map(({ name, category, rated_kw }) => ({ name, category, ratedKw: rated_kw })),
  };
}

/** The site file in the controller's words and units. */
export function tuningOf(settings: SiteSettings): Tuning {
  const { control } = settings;
  const ratings = ratingsOf(settings);
  const assets = settings.assets.map((asset): AssetTuning => ({
    name: asset.name,
    category: asset.category,
    ratedKw: asset.rated_kw,
    device: JSON.stringify([asset.profile, asset.modbus]),
    ratedKvar: asset.rated_kvar ?? asset.rated_kw * DEFAULT_KVAR_PER_KW,
    priority: asset.priority ?? DEFAULT_PRIORITY[asset.category],
    responseMs: (asset.response_s ?? control.response_s) * 1000,
    minRunKw: Math.min(asset.min_kw, asset.rated_kw),
    minOffMs: asset.min_off_s * 1000,
    socMinPercent: asset.soc_min_percent,
    socMaxPercent: asset.soc_max_percent,
  }));
  return {
    ...ratings,
    assets,
    totalRatedKw: totalRatedKw(assets),
    meterDevice: JSON.stringify([settings.meter.profile, settings.meter.modbus]),
    meterDelayMs: control.meter_delay_s * 1000,
    releasePerMs: control.release_percent_per_s / 100 / 1000,
    marginKw: control.margin_kw,
    peakLoadKw: control.peak_load_kw ?? ratings.importKw,
    silentAsset: control.silent_asset,
    localCurves: control.reactive && localCurvesOf(control.reactive, totalRatedKw(assets.filter(canProduce))),
  };
}

function localCurvesOf(reactive: NonNullable<SiteSettings['control']['reactive']>, referenceKw: number): LocalCurves {
  const share = (percent: number): number => (percent / 100) * referenceKw;
  return {
    kvarPerKw: Math.tan(Math.acos(reactive.power_factor)) * (reactive.power_factor_is === 'inductive' ? 1 : -1),
    ofInjectionKw: reactive.q_of_p.map((point) => ({ x: share(point.p_percent), kvar: share(point.q_percent) })),
    ofVoltageV: reactive.q_of_u.map((point) => ({ x: point.voltage_v, kvar: share(point.q_percent) })),
    voltageSmoothingMs: reactive.voltage_smoothing_s * 1000,
  };
}
