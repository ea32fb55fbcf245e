import { CYCLE_MS, PlantLoop } from '../../../support/plant-loop.ts';
import { activeRoomKw, commandOf, memberOf, Sharing } from './sharing.ts';
import { clamp, roomPercent, Truth } from './truth.ts';

const PERIOD_MS = 2 * CYCLE_MS;
const OVER_FREQUENCY_HZ = 50.2;

/**
 * A PI on the meter, with Koppel's readings and links. Its output is the budget of the steered assets. Anti-windup
 * keeps that within `band` × rating of what they report plus the error. With `feedForward`, a cut starts from that
 * sum and a release is added to the integral. Q has an integrator of its own.
 */
export class PiLoop extends PlantLoop {
  integralKw = Infinity;
  earlierLimitKw = Infinity;
  outputKw = Infinity;
  qPart = NaN;
  commands = [];

  constructor(plant, gains) {
    super({ ...plant.options, sensors: undefined });
    this.gains = gains;
    this.siteKw = plant.siteKw;
    // Only the orders are taken from this.
    this.orders = new Truth(plant, this.physics);
    this.members = this.orders.steered.map((machine) => {
      const index = this.physics.machines.indexOf(machine);
      const { referenceKw, siteFileKw } = this.links[index];
      const ratedKw = machine.minRunKw === machine.ratedKw ? Math.max(referenceKw, siteFileKw) : referenceKw;
      return memberOf(
        index,
        machine.category,
        ratedKw,
        (machine.minRunKw / machine.ratedKw) * ratedKw,
        machine.minOffMs,
      );
    });
    this.sharing = new Sharing(this.members, gains.headroom);
  }

  poll() {}

  control() {
    const isNew = this.orders.follow(this.nowMs);
    const meter = this.meterLink.reading.value;
    if (!meter || (!isNew && this.nowMs % PERIOD_MS !== 0)) return this.commands;
    this.regulateReactive(meter);
    this.sharing.divide(this.regulate(meter), this.nowMs);

    const { machines } = this.physics;
    const capsKw = machines.map(() => Infinity);
    for (const { index, capKw, ratedKw } of this.members) {
      const { referenceKw, stepKw } = this.links[index];
      if (capKw < ratedKw) capsKw[index] = Math.min(capKw, referenceKw - stepKw / 2);
    }
    return (this.commands = machines.map((machine, index) => {
      const qKvar = this.qPart * this.rangeKvar(index);
      return commandOf(machine, this.orders.sign, capsKw[index], Number.isNaN(qKvar) ? undefined : qKvar);
    }));
  }

  regulate(meter) {
    const { kp, kiPerS, band, feedForward, headroom } = this.gains;
    const { sign, rampedKw: limitKw } = this.orders;
    let [reportedKw, leastKw] = [0, 0];
    for (const member of this.members) {
      const sample = this.links[member.index].reading.value;
      const flowKw = sign * (sample?.pKw ?? 0);
      const qKvar = this.qPart * this.rangeKvar(member.index);
      member.mostKw = Math.min(member.ratedKw, activeRoomKw(sample?.ratedKva, qKvar));
      member.wantsKw = Math.max(flowKw, 0) + (headroom === 'rating' ? 0 : band * member.ratedKw);
      if (sample?.socPercent !== undefined) {
        const deviceKw = (sign < 0 ? sample.maxChargeKw : sample.maxDischargeKw) ?? Infinity;
        member.leastKw = -Math.min(member.ratedKw * clamp(roomPercent(sign, sample.socPercent), 0, 1), deviceKw);
        member.wantsKw = Math.max(flowKw, 0);
      }
      reportedKw += flowKw;
      leastKw += member.leastKw;
    }
    const errorKw = limitKw - sign * meter.pKw;
    const changeKw = limitKw - this.earlierLimitKw;
    this.earlierLimitKw = limitKw;
    if (feedForward && changeKw < 0) this.integralKw = Math.min(this.integralKw, reportedKw + errorKw);
    else if (feedForward) this.integralKw += changeKw;
    const lowestKw = Math.max(reportedKw + Math.min(errorKw, 0) - band * this.siteKw, leastKw);
    const highestKw = Math.max(reportedKw + Math.max(errorKw, 0) + band * this.siteKw, leastKw);
    this.integralKw = clamp(this.integralKw + (kiPerS * errorKw * PERIOD_MS) / 1000, lowestKw, highestKw);
    const outputKw = this.integralKw + kp * errorKw;
    if (meter.frequencyHz <= OVER_FREQUENCY_HZ || outputKw <= this.outputKw) return (this.outputKw = outputKw);
    this.integralKw -= outputKw - this.outputKw;
    return this.outputKw;
  }

  regulateReactive(meter) {
    const { qKvar } = this.orders.order;
    const rangeKvar = qKvar === undefined ? 0 : this.links.reduce((sum, _, index) => sum + this.rangeKvar(index), 0);
    if (rangeKvar === 0) return void (this.qPart = NaN);
    const step = (this.gains.qKiPerS * PERIOD_MS * (qKvar - meter.qKvar)) / 1000 / rangeKvar;
    this.qPart = clamp((this.qPart || 0) + step, -1, 1);
  }

  rangeKvar(index) {
    return this.links[index].reading.value?.reactiveRangeKvar ?? 0;
  }
}
