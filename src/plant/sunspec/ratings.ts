import type { AssetSample } from '../../control/reading.ts';
import type { Images } from './images.ts';
import type { ModelImage } from './model-image.ts';
import { BASIC_SETTINGS, BATTERY, DER_CAPACITY, DER_STORAGE, NAMEPLATE, STORAGE } from './models.ts';
import { kilo, least, positive, scaled, within } from './values.ts';

export interface Ratings {
  /** The stated rating, or else the site file's. */
  readonly maxKw: number;
  readonly statedKw?: number;
  readonly statedKva?: number;
  /** Either way. */
  readonly maxKvar?: number;
  /** What model 124 takes for 100 %. */
  readonly storageKw?: number;
}

type StorageState = Pick<AssetSample, 'socPercent' | 'maxChargeKw' | 'maxDischargeKw'>;

const capacity = DER_CAPACITY.points;

/** A setting goes before the nameplate, and the site file comes last. */
export function ratingsOf({ nameplate, basic, derCapacity, storage }: Images, ratedKw: number): Ratings {
  const { WMax, WMax_SF, VAMax, VAMax_SF, VArMaxQ1, VArMax_SF } = BASIC_SETTINGS.points;
  const { WRtg, WRtg_SF, VARtg, VARtg_SF, VArRtgQ1, VArRtg_SF } = NAMEPLATE.points;
  const derKw = (offset: number): number | undefined => rating(derCapacity, offset, capacity.W_SF);
  const derKvar = (offset: number): number | undefined => rating(derCapacity, offset, capacity.Var_SF);
  const injectKvar = derKvar(capacity.VarMaxInj) ?? derKvar(capacity.VarMaxInjRtg);
  const absorbKvar = derKvar(capacity.VarMaxAbs) ?? derKvar(capacity.VarMaxAbsRtg);
  const derKva = (offset: number): number | undefined => rating(derCapacity, offset, capacity.VA_SF);
  const statedKw =
    derKw(capacity.WMax) ?? rating(basic, WMax, WMax_SF) ?? derKw(capacity.WMaxRtg) ?? rating(nameplate, WRtg, WRtg_SF);
  return {
    maxKw: statedKw ?? ratedKw,
    statedKw,
    statedKva:
      derKva(capacity.VAMax) ??
      rating(basic, VAMax, VAMax_SF) ??
      derKva(capacity.VAMaxRtg) ??
      rating(nameplate, VARtg, VARtg_SF),
    maxKvar:
      least(injectKvar, absorbKvar) ?? rating(basic, VArMaxQ1, VArMax_SF) ?? rating(nameplate, VArRtgQ1, VArRtg_SF),
    storageKw: rating(storage, STORAGE.points.WChaMax, STORAGE.points.WChaMax_SF),
  };
}

/** The tightest rate that any model states counts, and is passed on where it is below the larger rating. */
export function storageStateOf({ storage, derStorage, derCapacity, battery }: Images, ratedKw: number): StorageState {
  const bank = BATTERY.points;
  const volts = positive(value(battery, bank.V, bank.V_SF));
  const maxKw = (setting: number, nameplate: number, bankRate: number, bankCurrent: number): number | undefined => {
    // Unlike a rating of zero, a current of zero means something: the battery is full or empty.
    const amps = value(battery, bankCurrent, bank.AMax_SF);
    const kw = least(
      rating(storage, STORAGE.points.WChaMax, STORAGE.points.WChaMax_SF),
      rating(derCapacity, setting, capacity.W_SF) ?? rating(derCapacity, nameplate, capacity.W_SF),
      rating(battery, bankRate, bank.WChaDisChaMax_SF),
      amps === undefined || volts === undefined ? undefined : (amps * volts) / 1000,
    );
    return kw !== undefined && kw < ratedKw ? kw : undefined;
  };
  return {
    socPercent:
      percent(storage, STORAGE.points.ChaState, STORAGE.points.ChaState_SF) ??
      percent(derStorage, DER_STORAGE.points.SoC, DER_STORAGE.points.Pct_SF) ??
      percent(battery, bank.SoC, bank.SoC_SF),
    maxChargeKw: maxKw(capacity.WChaRteMax, capacity.WChaRteMaxRtg, bank.WChaRteMax, bank.AChaMax),
    maxDischargeKw: maxKw(capacity.WDisChaRteMax, capacity.WDisChaRteMaxRtg, bank.WDisChaRteMax, bank.ADisChaMax),
  };
}

function value(image: ModelImage | undefined, offset: number, factor: number): number | undefined {
  return scaled(image?.shown(offset), image?.shown(factor));
}

function percent(image: ModelImage | undefined, offset: number, factor: number): number | undefined {
  return within(value(image, offset, factor), 0, 100);
}

function rating(image: ModelImage | undefined, offset: number, factor: number): number | undefined {
  return positive(kilo(image?.shown(offset), image?.shown(factor)));
}
