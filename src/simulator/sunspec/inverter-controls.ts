import type { AssetCommand } from '../../control/command.ts';
import { canProduce } from '../../control/site.ts';
import type { Machine } from '../plant/machine.ts';
import { limited, signedPercent, upTo, type Control, type ControlSet } from './control-set.ts';
import type { RegisterImage } from './register-image.ts';

const VAR_MODE = { ofWMax: 1, ofVArMax: 2 };
const STORAGE_MODE = { chargeLimited: 0b01, dischargeLimited: 0b10 };

/** Model 123, and for storage model 124. `full` counts make 100 %. */
export function inverterControls(machine: Machine, full: number): ControlSet {
  const powerLimit = control('WMaxLimPct', 'WMaxLim_Ena', {
    WMaxLimPct: { ...upTo(full), atPowerOn: full },
    WMaxLim_Ena: upTo(1),
  });
  const reactivePower = control('VArPct', 'VArPct_Ena', {
    VArWMaxPct: signedPercent(full),
    VArMaxPct: signedPercent(full),
    VArAvalPct: signedPercent(full),
    VArPct_Mod: upTo(VAR_MODE.ofVArMax),
    VArPct_Ena: upTo(1),
  });
  const storageRates = control('InOutWRte', 'StorCtl_Mod', {
    StorCtl_Mod: upTo(0b11),
    OutWRte: signedPercent(full, full),
    InWRte: signedPercent(full, full),
    ChaGriSet: { ...upTo(1), atPowerOn: 1 },
  });
  const [isStorage, givesQ] = [machine.category === 'storage', canProduce(machine)];
  return {
    controls: [powerLimit, ...(givesQ ? [reactivePower] : []), ...(isStorage ? [storageRates] : [])],
    scaleFactors: ['WMaxLimPct_SF', ...(givesQ ? ['VArPct_SF'] : []), ...(isStorage ? ['InOutWRte_SF'] : [])],
    commandIn: (image) => commandIn(image, machine, full),
  };
}

/** At the end of its revert time, `enable` is cleared. */
function control(prefix: string, enable: string, points: Control['points']): Control {
  const time = upTo(0xfffe);
  const revertTime = `${prefix}_RvrtTms`;
  return {
    revertTime,
    points: { ...points, [`${prefix}_WinTms`]: time, [revertTime]: time, [`${prefix}_RmpTms`]: time },
    reverted: () => ({ [enable]: 0 }),
  };
}

function commandIn(image: RegisterImage, machine: Machine, full: number): AssetCommand {
  const part = (point: string, whole: number): number => (image.get(point) * whole) / full;
  const { ratedKw, reactiveRangeKvar } = machine;
  let { minKw, maxKw } = machine.unlimited;

  if (machine.category === 'storage') {
    const mode = image.get('StorCtl_Mod');
    if (mode & STORAGE_MODE.chargeLimited) maxKw = part('InWRte', ratedKw);
    if (mode & STORAGE_MODE.dischargeLimited) minKw = 0 - part('OutWRte', ratedKw);
    if (image.get('ChaGriSet') === 0) minKw = Math.min(minKw, 0);
  }
  const limitKw = image.get('WMaxLim_Ena') === 1 ? part('WMaxLimPct', ratedKw * machine.limitScale) : Infinity;
  const band = limited({ minKw, maxKw }, limitKw, !canProduce(machine));

  const sign = machine.reversedQ ? -1 : 1;
  switch (image.get('VArPct_Ena') === 1 ? image.get('VArPct_Mod') : undefined) {
    case VAR_MODE.ofWMax:
      return { ...band, qKvar: 0 - sign * part('VArWMaxPct', ratedKw) };
    case VAR_MODE.ofVArMax:
      return { ...band, qKvar: 0 - sign * part('VArMaxPct', reactiveRangeKvar) };
    default:
      return band;
  }
}
