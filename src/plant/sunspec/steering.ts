import type { OwnSettings } from '../own-settings.ts';
import type { AssetSettings } from '../settings.ts';
import type { Control, ControlContext, PowerControl } from './control.ts';
import type { Images } from './images.ts';
import type { ModelImage } from './model-image.ts';
import { LIMIT_123, LIMIT_704, PowerLimit } from './power-limit.ts';
import type { Ratings } from './ratings.ts';
import { reactiveMethod123, reactiveMethod704, ReactivePower } from './reactive-power.ts';
import { StorageBand } from './storage-band.ts';
import { storageSetpoint } from './storage-setpoint.ts';

export interface Steering {
  /** In the order of writing: active power first. */
  readonly controls: readonly Control[];
  /** The models to read back, apart from those of storage. */
  readonly images: readonly ModelImage[];
  readonly power?: PowerControl;
  readonly reactiveRangeKvar?: number;
  /** The model that the device would need to follow every command. */
  readonly lack?: string;
}

/** Chooses among a device's controls. Model 704 goes before 123, because only it can fall back to a safe value. */
export function steeringOf(
  { controls, derControls, storage }: Images,
  ratings: Ratings,
  { name, category, rated_kw: ratedKw, invert_q: invertQ }: AssetSettings,
  context: ControlContext,
  own: OwnSettings,
): Steering {
  const asset = { name, category, ratedKw };
  const limits = [
    derControls && new PowerLimit(derControls, LIMIT_704, context, asset, ratings.maxKw),
    controls && new PowerLimit(controls, LIMIT_123, context, asset, ratings.maxKw),
  ].filter((limit) => limit !== undefined);
  const limit = limits.find(usable) ?? limits[0];

  const method =
    (derControls && reactiveMethod704(derControls, ratings)) ?? (controls && reactiveMethod123(controls, ratings));
  const reactive = method && new ReactivePower(method, context, own, !invertQ);

  const steerBy = (power: PowerControl | undefined): Steering => ({
    controls: [power, reactive].filter((control) => control !== undefined),
    images: [derControls, controls].filter((image) => image !== undefined),
    power,
    reactiveRangeKvar: method?.rangeKvar,
  });

  if (category !== 'storage')
    return { ...steerBy(limit), lack: limit ? undefined : 'the device has no SunSpec model 123 or 704' };
  const band = storage && new StorageBand(storage, context, ratedKw, ratings.storageKw ?? ratings.maxKw);
  if (usable(band)) return steerBy(band);
  const battery = { ratedKw, maxKw: ratings.maxKw, limit: usable(limit) ? limit : undefined };
  const setpoint = derControls && storageSetpoint(derControls, context, battery);
  if (setpoint) return steerBy(setpoint);
  return { ...steerBy(limit), lack: 'the device has no usable SunSpec model 124, nor a setpoint in model 704' };
}

function usable(control: PowerControl | undefined): boolean {
  return control?.stepKw() !== undefined;
}
