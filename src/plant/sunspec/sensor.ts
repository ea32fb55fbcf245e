import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import { type SensorDriver, WrongDevice } from '../driver.ts';
import { sensorSample } from '../irradiance.ts';
import { Discovery, identityOf, missingModel, placeOf, readIfAllowed } from './discovery.ts';
import { IRRADIANCE } from './models.ts';
import { decode } from './values.ts';

const { POAI, GHI, OTI } = IRRADIANCE.points;
/** The best guide to an array's power first. Diffuse and direct light are each only a part of what it gets. */
const PREFERRED = [POAI, GHI, OTI];

/** The first sensor of model 302. */
export function sunspecSensor(unit: ModbusUnit): SensorDriver {
  const discovery = new Discovery(unit);
  // Some devices give zero for what they lack. A point that has shown light stays chosen, so that kinds are never mixed.
  let lit = PREFERRED.length;
  return {
    async identify() {
      const models = await discovery.models();
      const place = placeOf(models, IRRADIANCE);
      if (!place) throw missingModel(models, IRRADIANCE);
      return {
        identity: await identityOf(unit, models),
        async read() {
          const words = await readIfAllowed(unit, place.address, Math.min(place.words, OTI + 1));
          if (!words) throw new WrongDevice('the device refuses to give its irradiance');
          if (words[0] !== place.id) throw new WrongDevice(`SunSpec model ${place.id} is no longer where it was`);
          const values = PREFERRED.map((offset) => decode('uint16', words, offset));
          const firstLit = values.findIndex((value = 0) => value > 0);
          const chosen = firstLit < 0 ? lit : Math.min(lit, firstLit);
          const sample = sensorSample(chosen < values.length ? values[chosen] : values.find((value) => value === 0));
          lit = chosen;
          return sample;
        },
      };
    },
  };
}
