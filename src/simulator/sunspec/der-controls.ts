import type { AssetCommand } from '../../control/command.ts';
import { canProduce } from '../../control/site.ts';
import type { Machine } from '../plant/machine.ts';
import { limited, signedPercent, upTo, type Control, type ControlPoint, type ControlSet } from './control-set.ts';
import type { RegisterImage } from './register-image.ts';

/** Setpoints are percentages of the rating. No other mode is implemented. */
const ONLY_MODE_0 = upTo(0);

/** Model 704. It has no band: storage follows its setpoint, or else its own controller under the limit. */
export function derControls(machine: Machine, full: number): ControlSet {
  const [isStorage, givesQ] = [machine.category === 'storage', canProduce(machine)];
  return {
    controls: [
      control('WMaxLimPct', 'WMaxLimPct', { ...upTo(full), atPowerOn: full }),
      ...(givesQ ? [control('VarSet', 'VarSetPct', signedPercent(full), { VarSetMod: ONLY_MODE_0 })] : []),
      ...(isStorage ? [control('WSet', 'WSetPct', signedPercent(full), { WSetMod: ONLY_MODE_0 })] : []),
    ],
    scaleFactors: ['WMaxLimPct_SF', ...(givesQ ? ['VarSetPct_SF'] : []), ...(isStorage ? ['WSetPct_SF'] : [])],
    commandIn: (image) => commandIn(image, machine, full),
  };
}

/** At the end of its revert time, the value and its switch become what was stored for that case. */
function control(prefix: string, value: string, point: ControlPoint, more: Control['points'] = {}): Control {
  const [enable, revertTime] = [`${prefix}Ena`, `${prefix}RvrtTms`];
  const switches = { [enable]: upTo(1), [`${enable}Rvrt`]: upTo(1) };
  return {
    revertTime,
    points: { ...more, ...switches, [value]: point, [`${value}Rvrt`]: point, [revertTime]: upTo(0xfffffffe) },
    reverted: (image) => ({ [value]: image.get(`${value}Rvrt`), [enable]: image.get(`${enable}Rvrt`) }),
  };
}

function commandIn(image: RegisterImage, machine: Machine, full: number): AssetCommand {
  const kwIn = (point: string): number => (image.get(point) * machine.ratedKw) / full;
  const setpointKw = image.get('WSetEna') === 1 ? 0 - kwIn('WSetPct') : undefined;
  const asked = setpointKw === undefined ? machine.unlimited : { minKw: setpointKw, maxKw: setpointKw };
  const limitKw = image.get('WMaxLimPctEna') === 1 ? kwIn('WMaxLimPct') * machine.limitScale : Infinity;
  const band = limited(asked, limitKw, !canProduce(machine));
  return image.get('VarSetEna') === 1 ? { ...band, qKvar: (machine.reversedQ ? 1 : -1) * kwIn('VarSetPct') } : band;
}
