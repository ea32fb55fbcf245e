import { totalRatedKw } from '../../../../src/control/site.ts';
import { CYCLE_MS } from '../../../support/plant-loop.ts';
import { isSteered } from './catalogue.ts';

// Koppel's default settings, as the manual gives them. The baselines keep to them too.
export const PRIORITY = { chp: 20, storage: 30, solar: 40, wind: 40, load: 40, ev: 50 };
const SOC_MIN_PERCENT = 10;
const SOC_MAX_PERCENT = 95;
const RELEASE_PER_MS = 0.1 / 1000;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** How far storage may still be driven against a limit, in % of its charge. */
export const roomPercent = (sign, socPercent) =>
  sign < 0 ? SOC_MAX_PERCENT - socPercent : socPercent - SOC_MIN_PERCENT;

/** A plant as it really is, seen from its limit: a flow is positive in the limit's direction. */
export class Truth {
  order = undefined;
  next = 0;

  constructor(plant, physics) {
    this.plant = plant;
    this.physics = physics;
    this.sign = plant.direction === 'production' ? -1 : 1;
    this.steered = physics.machines.filter((machine) => isSteered(machine, plant.direction));
    this.others = physics.machines.filter((machine) => !this.steered.includes(machine));
    this.contractKw = plant.options.site.export_kw;
    this.releaseKw =
      RELEASE_PER_MS * CYCLE_MS * totalRatedKw(plant.options.assets.map((asset) => ({ ratedKw: asset.siteFileKw })));
    /** The limit as ordered, and as the release ramp lets it be used. */
    this.limitKw = this.rampedKw = this.contractKw;
  }

  /** Call before each cycle. True when it brings a new order. */
  follow(nowMs) {
    const isNew = this.plant.orders[this.next]?.atMs <= nowMs;
    if (isNew) {
      this.order = this.plant.orders[this.next++];
      this.limitKw = this.order.limitKw ?? this.contractKw;
      this.physics.frequencyHz = this.order.frequencyHz ?? 50;
    }
    this.rampedKw = Math.min(this.limitKw, this.rampedKw + this.releaseKw);
    return isNew;
  }

  get netKw() {
    return this.sign * this.physics.netKw;
  }

  flowKw(machine) {
    return this.sign * machine.pKw;
  }

  /** What would flow with no limit on it. */
  freeKw(machine) {
    return machine.category === 'storage' ? this.sign * machine.unlimitedKw : machine.unlimitedKw;
  }

  drivableKw(machine) {
    if (machine.category !== 'storage' || roomPercent(this.sign, machine.socPercent) <= 0) return 0;
    return this.sign < 0 ? machine.maxChargeKw : machine.maxDischargeKw;
  }

  /** What the load and the other assets add to the net flow. */
  get restKw() {
    let kw = this.physics.load.pKw;
    for (const { pKw } of this.others) kw += pKw;
    return this.sign * kw;
  }

  /** What the steered assets together may flow, with the losses as they will be at the limit. */
  get budgetKw() {
    const { physics, sign, rampedKw } = this;
    const lossKw = physics.lossKw(rampedKw - sign * physics.lossKw(rampedKw, physics.netKvar), physics.netKvar);
    return rampedKw - sign * lossKw - this.restKw;
  }
}
