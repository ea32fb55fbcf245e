// The judge of energy. It sees the true power at the connection point, never the meter's.
import { CYCLE_MS } from '../../../support/plant-loop.ts';
import { clamp, Truth } from './truth.ts';

export const CYCLE_H = CYCLE_MS / 3_600_000;
/** A power below this part of the steered assets' rating is too small to take percentages of. */
const TINY = 0.1;
const SHORTEST_BINDING_H = 5 / 60;

/** Adds up a run, in kWh. Call `count` after each cycle. */
export class Ledger {
  /** All that flowed beyond the limit, with no tolerance and no grace after a cut. */
  over = 0;
  /** The limit while it binds. For a tiny limit, what the steered assets may flow. */
  allowed = 0;
  /** What the steered assets delivered inside the limit, into storage too. */
  delivered = 0;
  /** What they could have delivered with no delay and no error. */
  possible = 0;
  /** What the assets that flow the other way fell short of, and what storage was made to buy or dump. */
  wasted = 0;
  binds = false;

  constructor(plant, physics) {
    this.truth = new Truth(plant, physics);
    this.tinyKw = TINY * plant.siteKw;
  }

  count() {
    const { truth } = this;
    const { netKw, limitKw, budgetKw } = truth;
    let [deliveredKw, freeKw, ownKw, absorbsKw, wastedKw] = [0, 0, 0, 0, 0];
    for (const machine of truth.steered) {
      const [flowKw, wantsKw] = [truth.flowKw(machine), truth.freeKw(machine)];
      if (machine.category !== 'storage') {
        deliveredKw += flowKw;
        freeKw += wantsKw;
        continue;
      }
      // Storage delivers only what its own controller wants in the limit's direction.
      deliveredKw += clamp(flowKw, 0, Math.max(wantsKw, 0));
      ownKw += wantsKw;
      absorbsKw += Math.max(truth.drivableKw(machine), -wantsKw);
      wastedKw += clamp(Math.min(wantsKw, 0) - flowKw, 0, Math.max(-netKw, 0));
    }
    for (const { unlimitedKw, pKw } of truth.others) wastedKw += unlimitedKw - Math.abs(pKw);

    const overKw = Math.max(netKw - limitKw, 0);
    this.binds = truth.order.limitKw !== undefined && freeKw + ownKw > budgetKw;
    this.over += overKw * CYCLE_H;
    if (this.binds) this.allowed += (limitKw >= this.tinyKw ? limitKw : Math.max(budgetKw, this.tinyKw)) * CYCLE_H;
    this.delivered += Math.max(deliveredKw - overKw, 0) * CYCLE_H;
    const withOwnKw = Math.min(freeKw + Math.max(ownKw, 0), budgetKw);
    this.possible += Math.max(withOwnKw, Math.min(freeKw, budgetKw + absorbsKw), 0) * CYCLE_H;
    this.wasted += wastedKw * CYCLE_H;
  }

  get totals() {
    const { over, allowed, delivered, possible, wasted } = this;
    return { over, allowed, delivered, possible, wasted };
  }
}

/** Runs a plant's story. `watch(ledger)` is called after each cycle, and ends the run by giving true. */
export function play(plant, loop, { ordered, watch } = {}) {
  const ledger = new Ledger(plant, loop.physics);
  while (loop.nowMs < plant.durationMs) {
    if (ledger.truth.follow(loop.nowMs)) ordered?.(ledger.truth.order);
    loop.step();
    ledger.count();
    if (watch?.(ledger)) return undefined;
  }
  return ledger.totals;
}

/** A run's totals in % of the ideal's. `over` and `lost` are beyond the ideal's own, and may be negative. */
export function percentages(plant, run, ideal) {
  const tinyKw = TINY * plant.siteKw;
  const allowedKwh = Math.max(ideal.allowed, tinyKw * SHORTEST_BINDING_H);
  const idealKwh = Math.max(ideal.delivered, (tinyKw * plant.durationMs) / 3_600_000);
  const keptKwh = ({ delivered, wasted }) => delivered - wasted;
  const over = (100 * (run.over - ideal.over)) / allowedKwh;
  const lost = (100 * (keptKwh(ideal) - keptKwh(run))) / idealKwh;
  return {
    over,
    lost,
    cost: 2 * over + lost,
    allOver: (100 * run.over) / allowedKwh,
    allLost: (100 * (ideal.possible - keptKwh(run))) / idealKwh,
  };
}
