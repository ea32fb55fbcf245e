import type { SensorSample } from '../control/reading.ts';

/** A pyranometer reads a little below zero at night, and the edge of a cloud can lift the sun above 1500 W/m². */
const PLAUSIBLE_W_PER_M2 = { least: -50, most: 2000 };

export function sensorSample(wPerM2: number | undefined): SensorSample {
  const { least, most } = PLAUSIBLE_W_PER_M2;
  if (wPerM2 === undefined) throw new Error('the device marks its irradiance as not available');
  if (wPerM2 < least || wPerM2 > most) throw new Error(`the device reads an irradiance outside 0 to ${most} W/m²`);
  return { irradianceWPerM2: Math.max(0, wPerM2) };
}
