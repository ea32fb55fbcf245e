// The judge of all but energy: oscillation, writes, starts and stops, reactive power and the books of curtailment.
import { canProduce } from '../../../../src/control/site.ts';
import { curtailedKwOf } from '../../../../src/service/curtailment.ts';
import { CYCLE_MS } from '../../../support/plant-loop.ts';
import { CYCLE_H } from './energy.ts';
import { findOscillation } from './oscillation.ts';

const SETTLING_MS = 60_000;
const SHORTEST_STEADY_MS = 120_000;
/** Less curtailment than this part of the available energy is too little to take percentages of. */
const LEAST_CURTAILED = 0.02;

/** Call `count` after each cycle. `loop` has `nowMs`, `physics`, `writes(name)` and, if it is Koppel, `decision`. */
export class Conduct {
  steadyMs = 0;
  changedAtMs = 0;
  kwh = { available: 0, curtailed: 0, booked: 0 };
  q = { errorKvar: 0, cycles: 0 };

  constructor(plant, loop) {
    this.plant = plant;
    this.loop = loop;
    const { assets } = plant.options;
    const series = () => new Float32Array(plant.durationMs / CYCLE_MS);
    this.site = { flow: series(), free: series(), rest: series() };
    this.assets = assets.map(({ name, controller }, index) => ({
      ...{ name, controller, machine: loop.physics.machines[index] },
      ...{ flow: series(), free: series(), writes: 0, steadyWrites: 0, tradeKw: 0 },
    }));
    this.hasWind = assets.some(({ category }) => category === 'wind');
    this.isCalm = plant.tags.load === 'steady' && plant.tags.sun !== 'cloud' && !this.hasWind;
  }

  count({ truth, binds }) {
    const { loop, site } = this;
    const at = loop.nowMs / CYCLE_MS - 1;
    this.changedAtMs = Math.max(this.changedAtMs, truth.order.atMs);
    const isSteady = this.isCalm && binds && loop.nowMs - this.changedAtMs >= SETTLING_MS;
    if (isSteady) this.steadyMs += CYCLE_MS;
    site.rest[at] = loop.physics.load.pKw;
    for (const asset of this.assets) {
      const { machine, controller } = asset;
      const writes = loop.writes(asset.name);
      if (isSteady) asset.steadyWrites += writes - asset.writes;
      asset.writes = writes;
      if (controller === 'trader' && machine.ownKw !== asset.tradeKw) this.changedAtMs = loop.nowMs;
      asset.tradeKw = machine.ownKw;
      // Self-consumption answers to the other assets, so it is no cause of its own.
      const ownKw = controller === 'trader' ? machine.ownKw : 0;
      asset.free[at] = machine.category === 'storage' ? ownKw : (canProduce(machine) ? -1 : 1) * machine.availableKw;
      site.free[at] += asset.free[at];
      site.flow[at] += asset.flow[at] = machine.pKw;
    }
    if (truth.order.qKvar !== undefined && loop.nowMs - truth.order.atMs >= SETTLING_MS) {
      this.q.errorKvar += Math.abs(loop.physics.netKvar - truth.order.qKvar);
      this.q.cycles += 1;
    }
    if (loop.decision) this.book(loop.decision.assets);
  }

  /** As the runtime's counter of curtailed energy does. */
  book(snapshots) {
    const { kwh } = this;
    for (const snapshot of snapshots) if (snapshot.heldBy) kwh.booked += curtailedKwOf(snapshot) * CYCLE_H;
    for (const { machine } of this.assets) {
      if (!canProduce(machine) || machine.category === 'storage') continue;
      kwh.available += machine.unlimitedKw * CYCLE_H;
      kwh.curtailed += (machine.unlimitedKw + machine.pKw) * CYCLE_H;
    }
  }

  /** A figure is undefined where the plant gave nothing to judge it by. */
  get figures() {
    const { plant, assets, site, kwh, q, steadyMs } = this;
    const most = (of) => Math.max(...assets.map(of));
    const choosy = assets.filter(({ machine }) => machine.minRunKw > 0);
    const isCurtailed = plant.direction === 'production' && kwh.curtailed > LEAST_CURTAILED * kwh.available;
    return {
      oscillation: findOscillation({
        effects: { 'all assets': site.flow, ...Object.fromEntries(assets.map(({ name, flow }) => [name, flow])) },
        causes: [[site.rest], [site.free, ...assets.map(({ free }) => free)]],
        ordersMs: plant.orders.map(({ atMs }) => atMs),
        ratedKw: plant.siteKw,
        periodMs: CYCLE_MS,
      }),
      steadyWrites: steadyMs < SHORTEST_STEADY_MS ? undefined : (most((asset) => asset.steadyWrites) * 60e3) / steadyMs,
      allWrites: (most(({ writes }) => writes) * 60e3) / plant.durationMs,
      switchings: choosy.length > 0 ? most(({ machine }) => machine.starts + machine.stops) : undefined,
      qError: q.cycles > 0 ? (100 * q.errorKvar) / q.cycles / plant.siteKw : undefined,
      booksError: isCurtailed ? 100 * (kwh.booked / kwh.curtailed - 1) : undefined,
      booksBasis: this.booksBasis(),
    };
  }

  booksBasis() {
    const { reference, sun } = this.plant.tags;
    if (reference === 'device' || (reference === 'sensor' && !this.hasWind)) return 'referenced';
    return sun !== 'cloud' && !this.hasWind ? 'steady' : 'rough';
  }
}
