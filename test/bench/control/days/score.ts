import { CYCLE_MS, exportLimit, reactiveBand } from '../../../support/closed-loop.ts';
import { RATED_KW } from './days.ts';
import { CYCLE_H, Ideal, ownResponseMs, TOLERANCE_KW } from './ideal.ts';

const HOLD_MS = 2000;
const CALM_MS = 30_000;
const CALM_KW = 0.03 * RATED_KW;
const WINDOW_MS = 10_000;

/** Steady error: the worst mean error over 10 s, in % of rated, of the windows that are steady throughout. */
export class SteadyError {
  /** Undefined until there has been such a window. */
  percent = undefined;
  sum = 0;
  count = 0;

  add(steady, error) {
    if (steady) {
      this.sum += error;
      if (++this.count < WINDOW_MS / CYCLE_MS) return;
      this.percent = Math.max(this.percent ?? 0, (100 * Math.abs(this.sum / this.count)) / RATED_KW);
    }
    this.sum = this.count = 0;
  }
}

/** Runs a day and judges the true power at the connection point, never the meter's. */
export function score(day, loop, watch = undefined) {
  const { physics } = loop;
  const ideal = new Ideal(physics, loop.settings);
  const steady = { p: new SteadyError(), q: new SteadyError() };
  const kwh = { over: 0, allowed: 0, kept: 0, ideal: 0 };
  const cuts = [];
  let [order, next, cut] = [undefined, 0, undefined];
  let calm = { sinceMs: 0, freeExportKw: 0 };

  while (loop.nowMs < day.durationMs) {
    const atMs = loop.nowMs;
    const isNew = day.orders[next]?.atMs === atMs;
    const before = isNew && { ...ideal.state, exportKw: Math.min(ideal.freeExportKw, ideal.limitKw) };
    if (isNew) {
      order = day.orders[next++];
      loop.constraints = [exportLimit(order.limitKw)];
      if (order.qKvar !== undefined) loop.constraints.push(reactiveBand(order.qKvar));
    }
    loop.step();
    ideal.step(order);
    watch?.(order, ideal);
    const errorKw = loop.exportKw - order.limitKw;

    // A cut counts if it finds the ideal over the new limit. Allowance: own response + one meter period + 0.5 s.
    if (isNew) cut = undefined;
    if (isNew && before.exportKw > order.limitKw + TOLERANCE_KW) {
      const allowanceMs = ownResponseMs(day.plant.assets, before, ideal.state) + physics.meter.periodMs + 500;
      cuts.push((cut = { atMs, allowanceMs, tookMs: CYCLE_MS }));
    }
    // Time to comply: from the order to the first moment from which export stays complied for 2 s.
    if (cut && errorKw > TOLERANCE_KW) cut.tookMs = loop.nowMs + CYCLE_MS - cut.atMs;
    else if (cut && loop.nowMs - cut.atMs >= cut.tookMs + HOLD_MS) cut = undefined;

    // Steady: for 30 s no order, no release ramp, and the free export within 3 % of rated. For P the limit must bind.
    if (isNew || ideal.limitKw < order.limitKw || Math.abs(ideal.freeExportKw - calm.freeExportKw) > CALM_KW) {
      calm = { sinceMs: atMs, freeExportKw: ideal.freeExportKw };
    }
    const isSteady = atMs - calm.sinceMs >= CALM_MS;
    const binds = ideal.freeExportKw > order.limitKw;
    steady.p.add(isSteady && binds, errorKw);
    steady.q.add(isSteady && order.qKvar !== undefined, physics.netKvar - order.qKvar);

    // Over: all export above the limit, with no tolerance and no grace after a cut. Allowed: the limit, while it binds.
    const overKw = Math.max(errorKw, 0);
    kwh.over += overKw * CYCLE_H;
    if (binds) kwh.allowed += order.limitKw * CYCLE_H;
    // Kept: all that is generated, so also what goes into the battery, less what went over the limit.
    kwh.kept -= ideal.generators.reduce((sum, { pKw }) => sum + pKw, overKw) * CYCLE_H;
    kwh.ideal += ideal.generatedKw * CYCLE_H;
  }
  return {
    cuts,
    steadyPPercent: steady.p.percent,
    steadyQPercent: steady.q.percent,
    overPercent: kwh.over === 0 ? 0 : (100 * kwh.over) / kwh.allowed,
    // Lost: the part of the ideal's whole day that was not kept.
    lostPercent: 100 * (1 - kwh.kept / kwh.ideal),
  };
}

export const sumPercent = ({ overPercent, lostPercent }) => overPercent + lostPercent;
