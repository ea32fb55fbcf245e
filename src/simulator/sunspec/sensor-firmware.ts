import { instrument, type Firmware } from './firmware.ts';
import type { Model } from './models.ts';
import { RegisterImage } from './register-image.ts';

/** One repeat of the model's only group, in W/m². It has no scale factor. */
const IRRADIANCE: Model = { id: 302, runs: [['uint16', 'GHI POAI DFI DNI OTI']] };

/** A sensor in the plane of an array. */
export function sensorFirmware(name: string, irradianceWPerM2: () => number): Firmware {
  const image = new RegisterImage('Simulated sensor', name, [IRRADIANCE]);
  return instrument(image, () => image.set({ POAI: Math.round(irradianceWPerM2()) }));
}
