import { Physics } from '../../src/simulator/plant/physics.ts';
import { AssetLink, Link, POLL_MS, SILENT } from './link.ts';

export const CYCLE_MS = 100;
const LINK_KEYS = ['replyMs', 'writeSpacingMs', 'resolutionPercent', 'siteFileKw', 'hasFallback'];

/**
 * The simulator's physics as a controller meets it. A subclass gives `control()`, with a command for each asset.
 * Once an asset has one of `LINK_KEYS`, all devices are reached over modelled links. Otherwise polls and commands
 * take no time and nothing is rounded.
 */
export class PlantLoop {
  nowMs = 0;
  constraints = [];
  /** Names of the devices that do not answer; `meter` is the meter. */
  silent = new Set();
  /** Stands between the controller and a machine: `(name, command) => command`. */
  distort = (_name, command) => command;
  /** The assets' links, in their order. */
  links = undefined;

  constructor(options) {
    this.options = options;
    const physics = (this.physics = new Physics(options));
    for (let ms = 0; ms < 60_000; ms += CYCLE_MS) physics.step(CYCLE_MS);
    this.sensorNames = options.sensors?.map(({ name }) => name) ?? [];
    if (!options.assets.some((asset) => LINK_KEYS.some((key) => key in asset))) return;
    this.links = physics.machines.map((machine, i) => new AssetLink(machine, options.assets[i], () => this.sample(i)));
    this.meterLink = new Link(options.meterReplyMs ?? 2, () => physics.meter.sample);
  }

  get exportKw() {
    return -this.physics.netKw;
  }

  /** Positive when it draws. */
  kw(name) {
    return this.physics.machine(name).pKw;
  }

  /** How often a changed command has been sent to an asset. Needs links. */
  writes(name) {
    return this.links.find(({ machine }) => machine.name === name).writes;
  }

  /** Gives the lowest and highest that `measure` showed meanwhile. */
  run(seconds, measure = () => this.exportKw) {
    const seen = { lowest: Infinity, highest: -Infinity };
    for (const endMs = this.nowMs + seconds * 1000; this.nowMs < endMs;) {
      this.step();
      seen.lowest = Math.min(seen.lowest, measure());
      seen.highest = Math.max(seen.highest, measure());
    }
    return seen;
  }

  step() {
    const { links, nowMs, physics } = this;
    if (links || nowMs % POLL_MS === 0) this.readings = this.poll();
    const commands = this.control();
    for (let index = 0; index < commands.length; index++) {
      const machine = physics.machines[index];
      const answers = this.answers(machine);
      const command = this.distort(machine.name, commands[index]);
      if (links) {
        links[index].answers = answers;
        links[index].want(command);
        links[index].advance(nowMs, nowMs + CYCLE_MS / 2);
      } else if (answers) machine.obey(command);
    }
    physics.step(CYCLE_MS);
    this.nowMs += CYCLE_MS;
    if (!links) return;
    for (const link of links) link.advance(nowMs + CYCLE_MS / 2, this.nowMs);
    this.meterLink.answers = !this.isSilent('meter');
    this.meterLink.advance(nowMs, this.nowMs);
  }

  isSilent(name) {
    return this.silent.size > 0 && this.silent.has(name);
  }

  answers(machine) {
    return !machine.asleep && !this.isSilent(machine.name);
  }

  poll() {
    const { links, physics } = this;
    if (this.sensorNames.length > 0 && this.nowMs % POLL_MS === 0) this.sensors = this.readSensors();
    const { sensors } = this;
    if (links) return { meter: this.meterLink.reading, assets: links.map((link) => link.reading), sensors };
    return {
      meter: this.read(!this.isSilent('meter'), physics.meter.sample),
      assets: physics.machines.map((machine, index) => this.read(this.answers(machine), this.sample(index))),
      sensors,
    };
  }

  read(answers, value) {
    return answers ? { quality: 'good', value, sampledAtMs: this.nowMs } : SILENT;
  }

  readSensors() {
    const sampleOf = (name) => ({ irradianceWPerM2: this.physics.irradianceWPerM2(name) });
    return new Map(this.sensorNames.map((name) => [name, this.read(!this.isSilent(name), sampleOf(name))]));
  }

  sample(index) {
    const machine = this.physics.machines[index];
    const { nameplate = true, reportsAvailable, hasFallback, reports } = this.options.assets[index];
    const link = this.links?.[index];
    const { shown } = machine;
    const isStorage = machine.category === 'storage';
    const sample = {
      pKw: shown.pKw,
      qKvar: shown.qKvar,
      socPercent: isStorage ? shown.socPercent : undefined,
      availableKw: reportsAvailable && !isStorage ? shown.availableKw : undefined,
      maxChargeKw: reportsAvailable && isStorage ? shown.maxChargeKw : undefined,
      maxDischargeKw: reportsAvailable && isStorage ? shown.maxDischargeKw : undefined,
      stepKw: link?.stepKw,
      reactiveRangeKvar: machine.reactiveRangeKvar * (link ? link.referenceKw / machine.ratedKw : 1),
      ratedKw: nameplate ? machine.ratedKw : undefined,
      ratedKva: nameplate ? machine.ratedKva : undefined,
      hasFallback,
    };
    return reports ? Object.assign(sample, reports) : sample;
  }
}
