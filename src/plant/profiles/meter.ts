import type { MeterSample } from '../../control/reading.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import type { Device } from '../driver.ts';
import { believedPhases, MAX_VOLTAGE_V, PHASE_GROUPS, type PhaseGroup } from '../phases.ts';
import { Rota } from '../rota.ts';
import type { MeterSettings } from '../settings.ts';
import { plausiblePower } from '../sunspec/measurements.ts';
import { turned, within } from '../sunspec/values.ts';
import { PointReader } from './points.ts';
import { PHASE_KEYS, type Profile } from './schema.ts';

type Key = keyof Profile['read'];

/** A meter whose registers a profile lists. */
export function profileMeter(
  unit: ModbusUnit,
  profile: Profile,
  { invert, invert_q }: MeterSettings,
  mostKw: () => number,
): Device<MeterSample> {
  const pointsOf = (keys: readonly Key[]): Profile['read'] =>
    Object.fromEntries(keys.map((key) => [key, profile.read[key]]));
  const mainPoints = pointsOf(['power_kw', 'reactive_kvar', 'voltage_v', 'phase_voltage_v', 'frequency_hz']);
  const phasePoints = pointsOf(Object.values(PHASE_KEYS).flat());
  const reader = new PointReader<Key>(unit, profile, mainPoints, 'power_kw');
  const groupReaders = new Map(
    PHASE_GROUPS.map((group) => [group, new PointReader<Key>(unit, profile, pointsOf(PHASE_KEYS[group]))]),
  );
  const rota = new Rota(async (group: PhaseGroup) => groupReaders.get(group)?.read());
  const needsOwnRequest = (group: PhaseGroup): boolean =>
    PHASE_KEYS[group].map((key) => profile.read[key]).some((point) => point && !reader.spans(point));

  return {
    identity: { manufacturer: profile.manufacturer, model: profile.model },
    async read() {
      await rota.readNext(PHASE_GROUPS.filter(needsOwnRequest));
      const values = await reader.read(phasePoints);
      const maxKw = mostKw();
      const qKvar = within(values.reactive_kvar, -maxKw, maxKw);
      const lineV = values.voltage_v ?? (values.phase_voltage_v && values.phase_voltage_v * Math.sqrt(3));
      return {
        pKw: turned(plausiblePower(values.power_kw, maxKw), invert),
        qKvar: qKvar === undefined ? undefined : turned(qKvar, invert !== invert_q),
        voltageV: within(lineV, 1, MAX_VOLTAGE_V),
        frequencyHz: within(values.frequency_hz, 40, 70),
        ...believedPhases((group) =>
          PHASE_KEYS[group].map((key) => (key in values ? values : rota.latest(group))?.[key]),
        ),
      };
    },
  };
}
