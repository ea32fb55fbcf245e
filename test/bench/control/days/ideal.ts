import { Physics } from '../../../../src/simulator/plant/physics.ts';
import { CYCLE_MS } from '../../../support/closed-loop.ts';
import { clamp, ramped } from './baselines.ts';
import { RATED_KW } from './days.ts';

/** Complied: export is at most 1 % of rated over the limit. */
export const TOLERANCE_KW = 0.01 * RATED_KW;
export const CYCLE_H = CYCLE_MS / 3_600_000;
const CHARGE_EFFICIENCY = 0.95;

/**
 * The controller that knows the future has no delay and no error: at each instant it generates all that sun, load,
 * losses, the limit and its own battery allow. It keeps to the same release ramp and the same highest state of charge.
 */
export class Ideal {
  limitKw = Infinity;
  generatedKw = 0;
  chargeKw = 0;
  availableKw = 0;
  /** What the site would export with no curtailment and no charging. */
  freeExportKw = 0;

  constructor(physics, settings) {
    this.physics = physics;
    this.settings = settings;
    this.generators = physics.machines.filter(({ category }) => category !== 'storage');
    this.battery = physics.machines.find(({ category }) => category === 'storage');
    const fullPercent = settings.assets.find(({ category }) => category === 'storage')?.soc_max_percent;
    this.roomKwh = this.battery ? ((fullPercent - this.battery.socPercent) / 100) * this.battery.capacityKwh : 0;
  }

  step({ limitKw, qKvar }) {
    const { load, lossPercent, fullPowerKw } = this.physics;
    const kvar = qKvar ?? load.qKvar;
    const lossKw = (kw) => ((lossPercent / 100) * (kw * kw + kvar * kvar)) / fullPowerKw;
    this.limitKw = ramped(this.limitKw, limitKw, this.settings);
    this.availableKw = this.generators.reduce((sum, { availableKw }) => sum + availableKw, 0);
    this.freeExportKw = this.availableKw - load.pKw - lossKw(this.availableKw - load.pKw);
    const usableKw = this.limitKw + load.pKw + lossKw(this.limitKw + lossKw(this.limitKw));
    this.chargeKw = this.roomKwh > 0 ? clamp(this.availableKw - usableKw, 0, this.battery.ratedKw) : 0;
    this.roomKwh -= this.chargeKw * CHARGE_EFFICIENCY * CYCLE_H;
    this.generatedKw = Math.min(this.availableKw, usableKw + this.chargeKw);
  }

  get state() {
    return { generatedKw: this.generatedKw, chargeKw: this.chargeKw };
  }
}

/**
 * The plant's own response to a cut: a noiseless twin stands where the ideal controller stood before the cut, gets at
 * once the commands of where it stands after, and is timed until it is within the tolerance of its final export.
 */
export function ownResponseMs(assets, before, after) {
  const twin = new Physics({ assets });
  const hold = ({ generatedKw, chargeKw }) => {
    for (const machine of twin.machines) {
      const minKw = machine.category === 'storage' ? chargeKw : (-generatedKw * machine.ratedKw) / RATED_KW;
      machine.obey({ ...machine.unlimited, minKw });
    }
  };
  hold(before);
  for (let ms = 0; ms < 60_000; ms += CYCLE_MS) twin.step(CYCLE_MS);
  hold(after);
  let ms = 0;
  for (; -twin.netKw > after.generatedKw - after.chargeKw + TOLERANCE_KW; ms += CYCLE_MS) twin.step(CYCLE_MS);
  return ms;
}
