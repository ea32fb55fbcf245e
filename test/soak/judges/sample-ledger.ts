import { RUNTIME_BOUNDS } from '../../../src/bounds/runtime.ts';
import { PLANT_OUT_OF_REACH } from '../faults.ts';

/** After a start or a fault of the meter, until it must be read again. */
const RECOVERY_MS = 20_000;
/** A journal tries a refused write again every 10 s. */
const DISK_RETRY_MS = 12_000;
/** A reading may be slow on its way, besides being old. */
const TRAVEL_MS = 3000;
/** A sample is taken within this time of its instant. */
const TAKING_MS = 1000;
const REMEMBERED_MS = 8 * 3_600_000;

const METER_CUT_OFF = ['plant cable', 'controller cable', 'dead meter'];
const NO_SURE_READING = [...PLANT_OUT_OF_REACH, 'dead meter', 'corrupted frames', 'frozen meter', 'lying meter'];
const DISK_FAULTS = ['full disk', 'failing disk', 'slow disk'];

/**
 * What one series of samples may hold and must hold, for each instant of the controller's clock.
 * `readingAgeMs` is the oldest reading that a sample may use, `slowLineAgeMs` the same while replies take seconds,
 * and `unwrittenMs` how long a sample may wait for the disk.
 */
export class SampleLedger {
  /** Samples that were due and came. */
  count = 0;
  #world;
  #series;
  /** What the meter showed lately while Koppel could read it, oldest first. */
  #shown = [];
  /** By instant: when the clock last came by, and the range of what could be read. */
  #instants = new Map();
  /** By instant: since when its sample is due. */
  #owed = new Map();
  #present;
  #clockErrorMs = 0;
  #owesFromMs = RECOVERY_MS;
  #diskTroubleSinceMs;

  constructor(world, series) {
    this.#world = world;
    this.#series = series;
  }

  /** Call it at each step of the physics, and around each fault. */
  observe() {
    const { clock, controller, faults, physics } = this.#world;
    const nowMs = clock.monotonicMs();
    this.#diskTroubleSinceMs = faults.suffered(DISK_FAULTS, DISK_RETRY_MS)
      ? (this.#diskTroubleSinceMs ?? nowMs)
      : undefined;
    if (!controller.machine.running) return this.#noteOff(nowMs);
    if (controller.clockErrorMs !== this.#clockErrorMs) this.#noteClockStep(nowMs);

    const { periodMs } = this.#series;
    const instantMs = Math.floor(controller.wallMs() / periodMs) * periodMs;
    if (instantMs !== this.#present?.instantMs) this.#reach(instantMs, nowMs);
    if (faults.suffered(METER_CUT_OFF)) return;
    const kw = physics.meter.sample.pKw;
    this.#shown.push({ nowMs, kw });
    if (nowMs - this.#present.reachedMs < TAKING_MS) widen(this.#present, kw);
  }

  /** Without `kw`, the series only says that Koppel ran. */
  received(instantMs, kw) {
    // The sample may be here before the next step.
    this.observe();
    const instant = this.#instants.get(instantMs);
    if (instant && kw === undefined) return;
    if (this.#owed.delete(instantMs)) this.count++;
    const roundingKw = this.#world.ratedKw / 1000;
    if (instant && kw >= instant.lowKw - roundingKw && kw <= instant.highKw + roundingKw) return;
    const truth = instant ? `the meter showed ${instant.lowKw} to ${instant.highKw}` : 'Koppel did not run';
    this.#world.fail('sample-invented', `${this.#series.name} has ${kw} kW for ${instantMs}, when ${truth}`);
  }

  /** In words, if any sample that was due by that monotonic time has not come. */
  complaint(untilMs) {
    const missing = [...this.#owed].filter(([, dueMs]) => dueMs <= untilMs);
    if (missing.length === 0) return undefined;
    const [instantMs, dueMs] = missing[0];
    return `${this.#series.name} lacks ${missing.length} samples, the first of ${instantMs}, at ${dueMs / 1000} s`;
  }

  /** By the monotonic time at which they became due. */
  forgive(fromMs, toMs = Infinity) {
    for (const [instantMs, dueMs] of this.#owed) if (dueMs >= fromMs && dueMs <= toMs) this.#owed.delete(instantMs);
  }

  forgetOld() {
    const oldestMs = this.#world.clock.monotonicMs() - REMEMBERED_MS;
    for (const [instantMs, { reachedMs }] of this.#instants) if (reachedMs < oldestMs) this.#instants.delete(instantMs);
  }

  #instantAt(instantMs, nowMs) {
    const instant = this.#instants.get(instantMs) ?? {
      instantMs,
      reachedMs: nowMs,
      lowKw: Infinity,
      highKw: -Infinity,
    };
    this.#instants.set(instantMs, instant);
    return instant;
  }

  #reach(instantMs, nowMs) {
    const isNew = !this.#instants.has(instantMs);
    this.#present = this.#instantAt(instantMs, nowMs);
    this.#present.reachedMs = nowMs;
    const { readingAgeMs, slowLineAgeMs = readingAgeMs } = this.#series;
    const isSlowLine = this.#world.faults.suffered(['stalled devices'], RECOVERY_MS + slowLineAgeMs);
    const oldestMs = nowMs - (isSlowLine ? slowLineAgeMs : readingAgeMs) - TRAVEL_MS;
    while (this.#shown[0]?.nowMs < oldestMs) this.#shown.shift();
    for (const { kw } of this.#shown) widen(this.#present, kw);
    const isReadable = nowMs > this.#owesFromMs && !this.#world.faults.suffered(NO_SURE_READING, RECOVERY_MS);
    if (isNew && isReadable) this.#owed.set(instantMs, nowMs);
  }

  /** What the disk had not taken was in memory only. */
  #noteOff(nowMs) {
    if (this.#present) this.forgive((this.#diskTroubleSinceMs ?? nowMs) - this.#series.unwrittenMs);
    this.#present = undefined;
    this.#shown = [];
    this.#owesFromMs = nowMs + RECOVERY_MS;
  }

  /** The clock may have left an instant before a cycle saw it, and lands between two others. */
  #noteClockStep(nowMs) {
    const { clockErrorMs } = this.#world.controller;
    // A step forward jumps the coming instant. That is counted as left out, and not taken if the clock ever returns.
    if (this.#present && clockErrorMs > this.#clockErrorMs) {
      this.#instantAt(this.#present.instantMs + this.#series.periodMs, nowMs);
    }
    this.#clockErrorMs = clockErrorMs;
    this.forgive(nowMs - RUNTIME_BOUNDS.cycleMs);
    this.#owesFromMs = Math.max(this.#owesFromMs, nowMs + 2 * this.#series.periodMs);
  }
}

function widen(range, kw) {
  range.lowKw = Math.min(range.lowKw, kw);
  range.highKw = Math.max(range.highKw, kw);
}
