import type { RegisterImage } from './register-image.ts';

export type CountRange = readonly [lowest: number, highest: number];

/** What makes a register image a certain kind of device. */
export interface Firmware {
  readonly image: RegisterImage;
  /** The points that a master may write. */
  readonly writable: ReadonlyMap<string, CountRange>;
  /** False while the device answers nobody, of its own accord. */
  readonly awake: boolean;
  /** Brings the measurements in the image up to date. */
  measure(): void;
  written(points: readonly string[]): void;
  step(dtMs: number): void;
  powerOff(): void;
  powerOn(): void;
}

/** A device that only measures. The site runs on when it is switched off. */
export function instrument(image: RegisterImage, measure: () => void): Firmware {
  const nothing = (): void => undefined;
  const writable = new Map<string, CountRange>();
  return {
    image,
    writable,
    awake: true,
    measure,
    written: nothing,
    step: nothing,
    powerOff: nothing,
    powerOn: nothing,
  };
}
