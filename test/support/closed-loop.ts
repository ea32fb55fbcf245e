import { decide, INITIAL_STATE } from '../../src/control/decide.ts';
import { siteSchema } from '../../src/site/site-schema.ts';
import { tuningOf } from '../../src/site/tuning.ts';
import { PlantLoop } from './plant-loop.ts';

export { CYCLE_MS } from './plant-loop.ts';

const origin = { source: 'operator', reason: 'test' };
export const exportLimit = (kw, more) => ({ kind: 'net-p', minKw: -kw, ...origin, ...more });
export const importLimit = (kw) => ({ kind: 'net-p', maxKw: kw, ...origin });
export const productionLimit = (kw) => ({ kind: 'asset-p', minKw: -kw, ...origin });
export const consumptionLimit = (kw) => ({ kind: 'asset-p', maxKw: kw, ...origin });
export const reactiveBand = (minKvar, maxKvar = minKvar) => ({ kind: 'net-q', minKvar, maxKvar, ...origin });
export const emergencyStop = (direction) => ({ kind: 'emergency-stop', direction, ...origin });

/** `asset('solar', 1000)`. `settings` holds its keys in the site file, the rest goes to the simulator. */
export const asset = (category, ratedKw, more) => ({ name: category, category, ratedKw, ...more });

/** The site file's keys for an asset: what an installer must enter, and `settings` over that. */
export function siteFileEntry({ name, category, ratedKw, siteFileKw = ratedKw, settings, ...device }) {
  const entry = { name, category, rated_kw: siteFileKw };
  if (!device.minRunKw) return { ...entry, ...settings };
  // Where percentages rest on the site file's rating, so does the minimum.
  const inPercent = device.nameplate === false || device.minRunKw === ratedKw;
  const minKw = inPercent ? (device.minRunKw / ratedKw) * siteFileKw : device.minRunKw;
  return { ...entry, min_kw: minKw, min_off_s: (device.minOffMs ?? 0) / 1000, ...settings };
}

function settingsFor({ assets, site, control }) {
  const ratedKw = assets.reduce((sum, { ratedKw }) => sum + ratedKw, 0);
  const device = (unit) => ({ profile: 'sunspec', modbus: `tcp://127.0.0.1:${1000 + unit}/1` });
  return siteSchema.parse({
    site: { name: 'Testpark', import_kw: 2 * ratedKw, export_kw: 2 * ratedKw, ...site },
    meter: device(0),
    assets: assets.map((asset, index) => ({ ...device(index + 1), ...siteFileEntry(asset) })),
    control,
  });
}

/** On a day in late April, when the real sun keeps the simulator's hours. */
export const wallMsAt = (solarHour) => Date.UTC(2026, 3, 20, 0, -20) + solarHour * 3_600_000;

export const tuningFor = (options) => tuningOf(settingsFor(options));

/** The pure controller around the simulator's physics, with polling but without Modbus, so that days take seconds. */
export class ClosedLoop extends PlantLoop {
  wishes = new Map();
  probe = undefined;
  stopping = false;
  state = INITIAL_STATE;

  constructor(options) {
    super(options);
    this.settings = settingsFor(options);
    this.tuning = tuningOf(this.settings);
  }

  get wallMs() {
    return wallMsAt(this.physics.sky.hour);
  }

  of(name) {
    return this.decision.assets.find((entry) => entry.asset.name === name);
  }

  control() {
    const { nowMs, wallMs, constraints, wishes, probe, stopping } = this;
    const { meter, assets, sensors } = this.readings;
    const inputs = { nowMs, wallMs, constraints, wishes, probe, stopping, meter, assets, sensors };
    [this.state, this.decision] = decide(this.state, inputs, this.tuning);
    return this.decision.assets.map(({ command }) => command);
  }
}

/** A loop that has run long enough to forget its start. */
export function settledLoop(options, constraints = []) {
  const loop = new ClosedLoop(options);
  loop.constraints = constraints;
  loop.run(60);
  return loop;
}
