import { PlantLoop } from '../../../support/plant-loop.ts';
import { activeRoomKw, commandOf, memberOf, Sharing } from './sharing.ts';
import { clamp, Truth } from './truth.ts';

/** With `makeUp: 'quick'`, an asset makes up for one that is on its way down if it is this many times as quick. */
const QUICKER = 3;
/** A ramp counts for the time that it takes over this much of the rating. */
const USUAL_CUT_PERCENT = 30;

/**
 * Knows the true load, the available power and each device's real rating at once, but not the future. Its commands
 * go through the same links into the same machines as Koppel's.
 */
export class IdealLoop extends PlantLoop {
  constructor(plant, { headroom, makeUp }) {
    super(plant.options);
    this.allMakeUp = makeUp === 'all';
    this.truth = new Truth(plant, this.physics);
    const { machines } = this.physics;
    this.members = this.truth.steered.map((machine) =>
      memberOf(machines.indexOf(machine), machine.category, machine.ratedKw, machine.minRunKw, machine.minOffMs),
    );
    this.responsesMs = plant.options.assets.map(
      ({ replyMs, deadTimeMs, lagMs, rampPercentPerS = Infinity }) =>
        replyMs + deadTimeMs + lagMs + (1000 * USUAL_CUT_PERCENT) / rampPercentPerS,
    );
    this.members.sort((a, b) => this.responsesMs[a.index] - this.responsesMs[b.index]);
    this.sharing = new Sharing(this.members, headroom);
  }

  poll() {}

  sample() {}

  control() {
    const { truth, links } = this;
    const { machines } = this.physics;
    truth.follow(this.nowMs);
    const qPart = this.reactivePart();
    for (const member of this.members) {
      const machine = machines[member.index];
      const ownKw = machine.category === 'storage' ? truth.freeKw(machine) : machine.availableKw;
      member.mostKw = Math.min(machine.mostKw, activeRoomKw(machine.ratedKva, qPart * machine.reactiveRangeKvar));
      member.leastKw = Math.min(0 - truth.drivableKw(machine), ownKw);
      member.wantsKw = ownKw;
    }
    this.makeUpForSlowOnes(this.sharing.divide(truth.budgetKw, this.nowMs));

    const capsKw = machines.map(() => Infinity);
    for (const member of this.members) capsKw[member.index] = this.toldKw(member);
    return machines.map((machine, index) => {
      const qKvar = (qPart * machine.reactiveRangeKvar * links[index].referenceKw) / machine.ratedKw;
      return commandOf(machine, truth.sign, capsKw[index], Number.isNaN(qKvar) ? undefined : qKvar);
    });
  }

  /** The part of its range that each asset must give. NaN without a target. */
  reactivePart() {
    const { physics } = this;
    if (this.truth.order.qKvar === undefined) return NaN;
    let [neededKvar, rangeKvar] = [this.truth.order.qKvar - physics.netKvar, 0];
    for (const machine of physics.machines) {
      neededKvar += machine.qKvar;
      if (!machine.isDark) rangeKvar += machine.reactiveRangeKvar;
    }
    return rangeKvar > 0 ? clamp(neededKvar / rangeKvar, -1, 1) : 0;
  }

  makeUpForSlowOnes(spareKw) {
    const { members, responsesMs, truth, physics } = this;
    const sharesKw = members.map(({ kw }) => kw);
    spareKw = Math.max(spareKw, 0);
    for (let at = members.length - 1; at >= 0; at--) {
      const slow = members[at];
      let excessKw = truth.flowKw(physics.machines[slow.index]) - sharesKw[at] - spareKw;
      spareKw = clamp(-excessKw, 0, spareKw);
      for (const quick of members) {
        if (excessKw <= 0) break;
        const isQuick = QUICKER * responsesMs[quick.index] <= responsesMs[slow.index];
        if (!isQuick && !(this.allMakeUp && quick !== slow)) continue;
        const givenKw = Math.min(excessKw, quick.kw - quick.floorKw);
        quick.capKw = quick.kw -= givenKw;
        excessKw -= givenKw;
      }
    }
  }

  /** What the driver must be told so that the machine gets its cap. */
  toldKw({ index, capKw, wantsKw }) {
    const { machine, referenceKw, stepKw } = this.links[index];
    if (capKw >= machine.mostKw) return Infinity;
    const kw = (Math.max(capKw, 0 - this.truth.drivableKw(machine)) * referenceKw) / machine.ratedKw;
    // The last step opens the device fully, which lets an inverter go into overload.
    const highestKw = referenceKw - stepKw / 2;
    if (kw <= highestKw) return kw;
    return wantsKw <= capKw || machine.minRunKw === machine.ratedKw ? Infinity : highestKw;
  }
}
