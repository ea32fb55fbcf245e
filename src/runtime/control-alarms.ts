import type { Decision } from '../control/decide.ts';
import type { PlantReadings } from '../control/reading.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import { ASSET_NOT_FOLLOWING, CONTROL_OSCILLATING, METER_FROZEN } from './alarms.ts';

/** A smaller overrun, as a fraction of the rating, is a device's offset: it is corrected without a word. */
const ALARMING_OVERRUN = 0.05;

/** Tells the site what the pure decision found wrong. */
export function raiseControlAlarms(
  readings: PlantReadings,
  { meter, assets, oscillationMs }: Decision,
  alarms: AlarmList,
): void {
  const disbelieved = readings.meter.quality === 'good' && meter.quality === 'lost';
  alarms.set(METER_FROZEN, 'meter', disbelieved ? meter.cause : undefined);
  const period = oscillationMs === undefined ? undefined : `with a period of ${Math.round(oscillationMs / 1000)} s`;
  alarms.set(CONTROL_OSCILLATING, 'control', period);
  for (const { asset, overrunKw } of assets) {
    if (overrunKw === 0) alarms.clear(ASSET_NOT_FOLLOWING, asset.name);
    else if (overrunKw > ALARMING_OVERRUN * asset.ratedKw) {
      alarms.raise(ASSET_NOT_FOLLOWING, asset.name, `${Math.round(overrunKw)} kW beyond its limit`);
    }
  }
}
