import type { AssetCommand } from '../../control/command.ts';
import type { CountRange } from './firmware.ts';
import type { RegisterImage } from './register-image.ts';

export interface ControlPoint {
  readonly range: CountRange;
  readonly atPowerOn: number;
}

/** Points that act together. A write to any of them starts the revert timer anew. */
export interface Control {
  readonly revertTime: string;
  readonly points: Readonly<Record<string, ControlPoint>>;
  /** What the points become when the timer runs out. */
  reverted(image: RegisterImage): Record<string, number>;
}

/** All the controls of one device. */
export interface ControlSet {
  readonly controls: readonly Control[];
  /** The scale factors of their percentages. */
  readonly scaleFactors: readonly string[];
  /** What the registers ask of the machine. An inverter counts delivery as positive, a command does not. */
  commandIn(image: RegisterImage): AssetCommand;
}

/** From 0 up, and 0 after power-on. */
export function upTo(highest: number): ControlPoint {
  return { range: [0, highest], atPowerOn: 0 };
}

/** `full` counts make 100 %. */
export function signedPercent(full: number, atPowerOn = 0): ControlPoint {
  return { range: [-full, full], atPowerOn };
}

/** A limit of `limitKw` on what a machine delivers, or for a load on what it draws. */
export function limited({ minKw, maxKw }: AssetCommand, limitKw: number, isLoad: boolean): AssetCommand {
  if (isLoad) return { minKw, maxKw: Math.min(maxKw, limitKw) };
  return { minKw: Math.max(minKw, 0 - limitKw), maxKw: Math.max(maxKw, 0 - limitKw) };
}
