import type { SensorSample } from '../../control/reading.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import type { Device } from '../driver.ts';
import { sensorSample } from '../irradiance.ts';
import { PointReader } from './points.ts';
import type { Profile } from './schema.ts';

/** An irradiance sensor whose register a profile lists. */
export function profileSensor(unit: ModbusUnit, profile: Profile): Device<SensorSample> {
  const reader = new PointReader(unit, profile, { wPerM2: profile.read.irradiance_w_per_m2 }, 'wPerM2');
  return {
    identity: { manufacturer: profile.manufacturer, model: profile.model },
    read: async () => sensorSample((await reader.read()).wPerM2),
  };
}
