import type { AssetRating } from '../../control/site.ts';
import type { StorageController } from './storage-controller.ts';

export interface MachineOptions extends AssetRating {
  readonly deadTimeMs?: number;
  /** The time constant of the first-order lag. */
  readonly lagMs?: number;
  /** Up and down, in % of its rating. None by default. */
  readonly rampPercentPerS?: number;
  /** What it gives at most with no limit, in % of its rating. Not for storage. */
  readonly overloadPercent?: number;
  /** It runs at this or more, or not at all. Equal to the rating for a machine that is on or off. */
  readonly minRunKw?: number;
  readonly minOffMs?: number;
  /** How old its values are when its device first shows them, and how often they change. */
  readonly dataAgeMs?: number;
  readonly refreshMs?: number;
  /** The limit on its apparent power, at which P goes first unless `qFirst` is set. None by default. */
  readonly ratedKva?: number;
  readonly qFirst?: boolean;
  /** False for an inverter that gives no reactive power in the dark. */
  readonly qAtNight?: boolean;
  /** With nothing available it switches off, answers nobody and forgets its commands. */
  readonly sleeps?: boolean;
  /** A generator sheds all its power when the frequency is this many % of 50 Hz above 50.2 Hz. None by default. */
  readonly droopPercent?: number;
  /** Solar only: where its roof faces, from -90 for east to 90 for west. Without it, the day is a sine. */
  readonly azimuthDeg?: number;
  /** Storage only: its power falls off over this much of its charge before full and before empty. */
  readonly taperPercent?: number;
  /** Storage only. It rests by default. */
  readonly controller?: StorageController;
  /** Either way. A third of the rating by default, and none for a load. */
  readonly reactiveRangeKvar?: number;
  /** Storage only. Two hours at its rating by default. */
  readonly capacityKwh?: number;
  /** Storage only. Half full by default. */
  readonly socPercent?: number;
  /** Fixes what the machine could deliver, or would draw, whatever the weather. */
  readonly availableKw?: number;
  readonly deaf?: boolean;
  /** Its device reads and takes reactive power with the other sign. */
  readonly reversedQ?: boolean;
  /** What its device shows over the active power that flows. */
  readonly readingScale?: number;
  /** The limit on production that its device applies over the one that it was told. */
  readonly limitScale?: number;
}
