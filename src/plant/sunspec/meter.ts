import type { MeterSample } from '../../control/reading.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import type { MeterDriver } from '../driver.ts';
import { believedPhases, MAX_VOLTAGE_V, type PhaseGroup } from '../phases.ts';
import type { MeterSettings } from '../settings.ts';
import { Discovery, identityOf, missingModel, placeOf } from './discovery.ts';
import { Measurements, plausiblePower, type Quantity, quantity, type Snapshot } from './measurements.ts';
import { FLOAT_METER, METER } from './models.ts';
import { KILO, positive, turned, within } from './values.ts';

type Layout = Readonly<Record<'power' | 'reactive' | 'phaseVoltage' | 'lineVoltage' | 'frequency', Quantity>>;
type PhaseLayout = Readonly<Record<PhaseGroup, readonly Quantity[]>>;

const { A_SF, W_SF, VAR_SF, V_SF, Hz_SF } = METER.points;
const INTEGERS: Layout = {
  power: quantity(METER, 'W', W_SF),
  reactive: quantity(METER, 'VAR', VAR_SF),
  phaseVoltage: quantity(METER, 'PhV', V_SF),
  lineVoltage: quantity(METER, 'PPV', V_SF),
  frequency: quantity(METER, 'Hz', Hz_SF),
};
const FLOATS: Layout = {
  power: quantity(FLOAT_METER, 'W'),
  reactive: quantity(FLOAT_METER, 'VAR'),
  phaseVoltage: quantity(FLOAT_METER, 'PhV'),
  lineVoltage: quantity(FLOAT_METER, 'PPV'),
  frequency: quantity(FLOAT_METER, 'Hz'),
};
const THREE_PHASE_IDS = [203, 204, 213, 214];

/** Only the phases that the model has: 201 and 211 are single-phase, 202 and 212 split-phase. */
function phaseLayout(id: number): PhaseLayout {
  const isFloat = FLOAT_METER.ids.some((floatId) => floatId === id);
  const first = (count: number, names: readonly (keyof typeof FLOAT_METER.points)[], factor: number): Quantity[] =>
    names.slice(0, count).map((name) => (isFloat ? quantity(FLOAT_METER, name) : quantity(METER, name, factor)));
  const phases = Math.min(id % 10, 3);
  return {
    phaseVoltagesV: first(phases, ['PhVphA', 'PhVphB', 'PhVphC'], V_SF),
    lineVoltagesV: first(phases === 3 ? 3 : phases - 1, ['PPVphAB', 'PPVphBC', 'PPVphCA'], V_SF),
    currentsA: first(phases, ['AphA', 'AphB', 'AphC'], A_SF),
  };
}

export function sunspecMeter(unit: ModbusUnit, settings: MeterSettings, mostKw: () => number): MeterDriver {
  const discovery = new Discovery(unit);

  function sampleOf(valueOf: Snapshot, layout: Layout, phases: PhaseLayout, id: number): MeterSample {
    const maxKw = mostKw();
    const qKvar = within(valueOf(layout.reactive, KILO), -maxKw, maxKw);
    const phaseV = THREE_PHASE_IDS.includes(id) ? valueOf(layout.phaseVoltage) : undefined;
    const lineV = positive(valueOf(layout.lineVoltage)) ?? (phaseV === undefined ? undefined : phaseV * Math.sqrt(3));
    return {
      pKw: turned(plausiblePower(valueOf(layout.power, KILO), maxKw), settings.invert),
      qKvar: qKvar === undefined ? undefined : turned(qKvar, settings.invert !== settings.invert_q),
      voltageV: within(lineV, 1, MAX_VOLTAGE_V),
      frequencyHz: within(valueOf(layout.frequency), 40, 70),
      ...believedPhases((group) => phases[group].map((each) => valueOf(each))),
    };
  }

  return {
    async identify() {
      const models = await discovery.models();
      const floats = placeOf(models, FLOAT_METER);
      const place = floats ?? placeOf(models, METER);
      if (!place) throw missingModel(models, METER, FLOAT_METER);
      const layout = floats ? FLOATS : INTEGERS;
      const { power, ...others } = layout;
      const phases = phaseLayout(place.id);
      const measurements = new Measurements(unit, place, power, Object.values(others), Object.values(phases).flat());
      return {
        identity: await identityOf(unit, models),
        read: async () => sampleOf(await measurements.read(), layout, phases, place.id),
      };
    },
  };
}
