const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** What one machine does that no controller could have prevented. Power is positive on delivery. */
export class WatchedAsset {
  /** The sum of the changes in its output that weather, its own controller or a power cycle have caused. */
  ownDoingKw = 0;
  /** What it delivers under the last command that reached it, while no new one can. Otherwise 0. */
  stuckKw = 0;
  #before;
  /** Undefined at first, when the controller has yet to find it. */
  #outOfReachUntilMs;
  /** While it is out of reach: since when, and the loosest band of the commands that were then under way. */
  #held;

  constructor(machine, device) {
    this.machine = machine;
    this.device = device;
    this.isStorage = machine.category === 'storage';
    this.#before = this.#state();
  }

  get isOutOfReach() {
    return this.#held !== undefined;
  }

  /** What it would deliver with no limit. */
  get freeKw() {
    return this.isStorage ? Math.max(-this.machine.unlimitedKw, 0) : this.machine.availableKw;
  }

  /** How far its output can still come down. */
  get spanKw() {
    return (this.isStorage ? this.machine.ratedKw : 0) - this.machine.pKw;
  }

  step(nowMs, isSteered, { commandMs, searchMs }) {
    const { machine } = this;
    if (!isSteered || !this.device.answers || this.#outOfReachUntilMs === undefined)
      this.#outOfReachUntilMs = nowMs + searchMs;
    if (nowMs > this.#outOfReachUntilMs) this.#held = undefined;
    else this.#hold(nowMs, commandMs);
    const now = this.#state();
    this.stuckKw = this.#held ? this.#outputUnder(this.#held, now) : 0;
    const { command } = machine;
    this.ownDoingKw += this.isStorage
      ? this.#outputUnder(command, now) - this.#outputUnder(command, this.#before)
      : this.#weatherKw(this.#before, now);
    this.#before = now;
  }

  #hold(nowMs, commandMs) {
    const { machine } = this;
    const held = (this.#held ??= { sinceMs: nowMs, minKw: Infinity, maxKw: Infinity, forgot: false });
    held.forgot ||= !machine.running || machine.asleep;
    if (!held.forgot && nowMs - held.sinceMs > commandMs) return;
    const { minKw, maxKw } = held.forgot ? machine.unlimited : machine.command;
    held.minKw = Math.min(held.minKw, minKw <= -machine.ratedKw ? -Infinity : minKw);
    held.maxKw = Math.min(held.maxKw, maxKw);
  }

  #state() {
    const { pKw, availableKw, unlimitedKw, maxChargeKw } = this.machine;
    return { outputKw: -pKw, availableKw, ownKw: unlimitedKw, maxChargeKw };
  }

  #outputUnder({ minKw, maxKw }, { availableKw, ownKw, maxChargeKw }) {
    return this.isStorage ? -Math.min(clamp(ownKw, minKw, maxKw), maxChargeKw) : Math.min(availableKw, -minKw);
  }

  /**
   * Weather moves an asset only as far as its limit lets it, and one that forgot its limit rises by itself.
   * What it loses above its limit was on its way down anyway, and is no relief for the others.
   */
  #weatherKw(before, now) {
    const riseKw = now.outputKw - (this.#held?.forgot ? before.outputKw : before.availableKw);
    const { command, ratedKw } = this.machine;
    const withinLimitKw = Math.min(before.outputKw, -command.minKw < ratedKw ? -command.minKw : Infinity);
    return Math.max(riseKw, 0) - Math.max(withinLimitKw - now.availableKw, 0);
  }
}
