import type { AssetCommand } from '../control/command.ts';
import type { AssetSample, MeterSample, SensorSample } from '../control/reading.ts';

// What polling asks of a profile. A driver converts signs and units, and rejects with the cause when it cannot deliver.

export interface Identity {
  readonly manufacturer?: string;
  readonly model?: string;
}

/** A device as it was found. It is dropped, and found anew, whenever the device may have restarted. */
export interface Device<Sample> {
  readonly identity: Identity;
  read(): Promise<Sample>;
}

/** What is wrong with a device that does answer, each as a cause in words. */
export interface Troubles {
  readonly uncontrollable?: string;
  readonly writeRefused?: string;
  readonly revertTimer?: string;
  readonly ratingDiffers?: string;
  readonly flashWear?: string;
  readonly ownLimiter?: string;
}

export interface AssetDevice extends Device<AssetSample> {
  /** Sends only what the device lacks or is due to be repeated. True when the device now holds the command. */
  write(command: AssetCommand): Promise<boolean>;
  troubles(): Troubles;
}

export interface Driver<Found> {
  /** Only reads. */
  identify(): Promise<Found>;
}

export type MeterDriver = Driver<Device<MeterSample>>;
export type SensorDriver = Driver<Device<SensorSample>>;
export type AssetDriver = Driver<AssetDevice>;

/** The device answers, but its registers are not, or no longer, what the driver looks for. */
export class WrongDevice extends Error {}
