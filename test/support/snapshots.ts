// Snapshots made by hand, for what reports them and must not depend on how the controller behaves.
import { tightest } from '../../src/control/envelope.ts';

export const CONGESTION = { source: 'netflex', reason: 'congestion' };
export const BY_SENSOR = { basis: 'sensor', quality: 'referenced' };
export const BY_LAST_OUTPUT = { basis: 'last-output', quality: 'rough' };
export const UNRECORDED = { basis: 'unknown', quality: 'rough' };
export const LEARNED = { delayMs: 2400, rampKwPerS: 16.7, dataAgeMs: -800 };

const good = (pKw) => ({ quality: 'good', value: { pKw }, sampledAtMs: 0 });

/** A 1000 kW roof that could give 900 kW, and that the operator holds at 300 kW. */
export function generator({ givesKw = 300, ratedKw = 1000, ...changes } = {}) {
  return {
    asset: { name: 'roof', category: 'solar', ratedKw },
    state: 'limited',
    learned: {},
    reading: good(-givesKw),
    command: { minKw: -givesKw, maxKw: 0 },
    heldBy: CONGESTION,
    overrunKw: 0,
    availableKw: 900,
    availability: BY_SENSOR,
    ...changes,
  };
}

/** The same roof after its release. */
export const rampingBack = (givesKw) => generator({ givesKw, state: 'ramping', command: { minKw: -1000, maxKw: 0 } });

export function curtailedSnapshot(clock, assets, curtailed, constraints = []) {
  return {
    wallMs: clock.wallMs(),
    monotonicMs: clock.monotonicMs(),
    clockSynchronised: true,
    meter: good(assets.reduce((sum, { reading }) => sum + reading.value.pKw, 0)),
    meters: new Map(),
    balancing: new Map(),
    envelope: tightest(constraints),
    assets,
    curtailed,
  };
}
