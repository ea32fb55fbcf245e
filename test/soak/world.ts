// Loaded before any run: virtual time does not wait for an import.
import 'mqtt';
import { createHash } from 'node:crypto';
import { halBounds } from '../../hal/bounds.ts';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { startSimulatedPlant } from '../../src/simulator/simulated-plant.ts';
import { siteFileEntry } from '../support/closed-loop.ts';
import { PLANT_IP } from '../support/simulated-site.ts';
import { Controller, SITE_PATH } from './controller.ts';
import { diceOf } from './dice.ts';
import { Faults } from './faults.ts';
import { CREDENTIAL_FILES } from './operators/addresses.ts';
import { Operators } from './operators/operators.ts';
import { answeringLate, noisyWire } from './wire.ts';

const STORY_LINES = 200;

/** A plant, its operators and a controller, and the trace of all that happens to them. All follows from the seed. */
export class World {
  /** The last lines of the trace, up to the failure. */
  story = [];
  failure;
  replyDelay = { slowMs: 0, stalledMs: 0 };
  #trace = createHash('sha256');
  #onLine;

  /** The controller is not yet switched on. `siteOf` is one of those in sites.ts. */
  static async create(seed, siteOf, onLine) {
    const dice = diceOf(seed);
    const site = siteOf(dice.fork());
    const world = new World(dice, site, onLine);
    world.tell(`the site is ${JSON.stringify(site)}`);
    await world.#startPlant(site.plant);
    world.operators = new Operators(world);
    const files = { ...CREDENTIAL_FILES, [SITE_PATH]: JSON.stringify(world.#siteFile()) };
    for (const [path, text] of Object.entries(files)) world.controller.machine.files.set(path, text);
    return world;
  }

  constructor(dice, site, onLine) {
    const { startMs, pace, plant } = (this.site = site);
    this.#onLine = onLine;
    this.dice = dice;
    this.pace = pace;
    this.ratedKw = plant.assets.reduce((sum, { ratedKw, siteFileKw = ratedKw }) => sum + siteFileKw, 0);
    this.clock = new VirtualClock({ wallMs: startMs });
    this.network = new VirtualNetwork(this.clock, { probeMs: halBounds.keepAliveAfterMs });
    this.wire = noisyWire(this.network, this.clock, dice.fork());
    this.faults = new Faults(this);
    this.controller = new Controller(this);
    this.disk = this.controller.machine.disk;
  }

  /** For the trace alone. */
  note(what) {
    const line = `${(this.clock.monotonicMs() / 1000).toFixed(3).padStart(11)} ${what}`;
    this.#trace.update(line);
    this.#onLine?.(line);
    return line;
  }

  /** For the trace and the story. */
  tell(what) {
    const line = this.note(what);
    if (!this.failure && this.story.push(line) > STORY_LINES) this.story.shift();
  }

  /** Only the first broken invariant counts. */
  fail(invariant, detail) {
    if (this.failure) return;
    this.tell(`BROKEN ${invariant}: ${detail}`);
    this.failure = { invariant, detail };
  }

  digest() {
    return this.#trace.copy().digest('hex');
  }

  async #startPlant(options) {
    const { clock, replyDelay } = this;
    const delayMs = () => Math.max(replyDelay.slowMs, replyDelay.stalledMs);
    const network = answeringLate(this.network.host(PLANT_IP), clock, delayMs);
    const { stepMs } = this.pace;
    this.plant = await clock.until(startSimulatedPlant({ clock, network, host: PLANT_IP, stepMs, ...options }));
    this.physics = this.plant.physics;
  }

  #siteFile() {
    const { meter, assets } = this.plant.siteFile;
    return {
      site: { name: 'Soak', import_kw: this.ratedKw, export_kw: this.ratedKw },
      meter: { ...meter, poll_ms: this.pace.meterPollMs },
      assets: assets.map((asset, index) => ({
        ...asset,
        ...siteFileEntry(this.site.plant.assets[index]),
        poll_ms: this.pace.assetPollMs,
      })),
      ...this.operators.siteFile,
    };
  }
}
