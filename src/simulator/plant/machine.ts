import { HOUR_MS } from '../../../hal/time-units.ts';
import type { AssetCommand } from '../../control/command.ts';
import type { Direction } from '../../control/constraint.ts';
import { canConsume, canProduce, type AssetRating, type Category } from '../../control/site.ts';
import type { MachineOptions } from './machine-options.ts';
import { Readout } from './readout.ts';

/** What a machine's device can report. */
export type MachineValues = Readonly<
  Pick<Machine, 'pKw' | 'qKvar' | 'socPercent' | 'availableKw' | 'maxChargeKw' | 'maxDischargeKw'>
>;

/** True while the contact is closed and the direction may run. */
export type Breakers = Record<Direction, boolean>;

const TYPICAL_RESPONSE: Record<Category, { deadTimeMs: number; lagMs: number }> = {
  solar: { deadTimeMs: 200, lagMs: 300 },
  storage: { deadTimeMs: 100, lagMs: 200 },
  wind: { deadTimeMs: 500, lagMs: 2_000 },
  chp: { deadTimeMs: 1_000, lagMs: 5_000 },
  other: { deadTimeMs: 500, lagMs: 1_000 },
  ev: { deadTimeMs: 1_000, lagMs: 1_000 },
  load: { deadTimeMs: 500, lagMs: 500 },
};
const ONE_WAY_EFFICIENCY = 0.95;
const DROOP_FROM_HZ = 50.2;
/** The part of its power that a taper leaves, so that a battery does get full. */
const END_OF_TAPER = 0.05;
/** Below this part of its rating, it is night for an inverter. */
const DARK = 0.01;
/** A lag is over when this little is left, in kW or kvar. */
const SETTLED = 1e-6;

/** One machine of any category. Power is positive when drawn from the grid. */
export class Machine implements AssetRating {
  readonly name: string;
  readonly category: Category;
  readonly ratedKw: number;
  readonly reactiveRangeKvar: number;
  readonly capacityKwh: number;
  readonly unlimited: AssetCommand;
  /** Its rating with the overload. */
  readonly mostKw: number;
  readonly minRunKw: number;
  readonly minOffMs: number;
  readonly ratedKva: number | undefined;
  readonly qFirst: boolean;

  pKw = 0;
  qKvar = 0;
  /** What it could deliver now with no limit, or for a load its demand. Never negative. */
  availableKw = 0;
  /** The same after its droop and its kVA limit. For storage: where its own controller takes it, positive to charge. */
  unlimitedKw = 0;
  /** What the controller of storage wants, positive to charge. */
  ownKw = 0;
  /** How often a limit below its minimum has stopped it, and how often it has started again. */
  stops = 0;
  starts = 0;
  /** The command in force: the last one whose dead time has passed. */
  command: AssetCommand;

  deadTimeMs: number;
  lagMs: number;
  rampPercentPerS: number;
  socPercent: number;
  /** Takes the place of the weather, or of a load's full demand, while it is set. */
  fixedAvailableKw: number | undefined;
  /** A deaf machine takes commands and does nothing with them. */
  deaf: boolean;
  reversedQ: boolean;
  readingScale: number;
  limitScale: number;
  running = true;

  private nowMs = 0;
  private readonly underWay: { readonly dueMs: number; readonly command: AssetCommand }[] = [];
  /** The limit as the machine's own controller has followed it so far. */
  private ceilingKw: number;
  /** The command as the ramp has let it through so far. */
  private rampedKw: number;
  private stoppedAtMs: number | undefined = undefined;
  private readonly readout: Readout<MachineValues> | undefined;
  private readonly dataAgeMs: number;
  private readonly refreshMs: number;
  private readonly qAtNight: boolean;
  private readonly sleeps: boolean;
  private readonly droopPercent: number;
  private readonly taperPercent: number;
  private readonly isStorage: boolean;
  private readonly produces: boolean;
  private readonly consumes: boolean;
  /** The part of an error that the lag removes in a step, kept because `exp` is most of a step's cost. */
  private lag = { dtMs: NaN, lagMs: NaN, gain: 1 };

  constructor(options: MachineOptions) {
    const { name, category, ratedKw } = options;
    this.name = name;
    this.category = category;
    this.ratedKw = ratedKw;
    this.produces = canProduce(options);
    this.consumes = canConsume(options);
    this.reactiveRangeKvar = options.reactiveRangeKvar ?? (this.produces ? ratedKw / 3 : 0);
    this.capacityKwh = options.capacityKwh ?? 2 * ratedKw;
    this.socPercent = options.socPercent ?? 50;
    this.deadTimeMs = options.deadTimeMs ?? TYPICAL_RESPONSE[category].deadTimeMs;
    this.lagMs = options.lagMs ?? TYPICAL_RESPONSE[category].lagMs;
    this.fixedAvailableKw = options.availableKw;
    this.deaf = options.deaf ?? false;
    this.reversedQ = options.reversedQ ?? false;
    this.readingScale = options.readingScale ?? 1;
    this.limitScale = options.limitScale ?? 1;
    this.unlimited = { minKw: this.produces ? -ratedKw : 0, maxKw: this.consumes ? ratedKw : 0 };
    this.command = this.unlimited;
    this.isStorage = category === 'storage';
    this.mostKw = ratedKw * (this.isStorage ? 1 : (options.overloadPercent ?? 100) / 100);
    this.ceilingKw = this.mostKw;
    this.rampedKw = this.isStorage ? 0 : this.mostKw;
    this.rampPercentPerS = options.rampPercentPerS ?? Infinity;
    this.minRunKw = options.minRunKw ?? 0;
    this.minOffMs = options.minOffMs ?? 0;
    this.ratedKva = options.ratedKva;
    this.qFirst = options.qFirst ?? false;
    this.qAtNight = options.qAtNight ?? true;
    this.sleeps = options.sleeps ?? false;
    this.droopPercent = options.droopPercent ?? Infinity;
    this.taperPercent = options.taperPercent ?? 0;
    this.dataAgeMs = options.dataAgeMs ?? 0;
    this.refreshMs = options.refreshMs ?? 0;
    const isLive = this.dataAgeMs === 0 && this.refreshMs === 0;
    this.readout = isLive ? undefined : new Readout(this.measure(), () => this.measure());
  }

  /** Its values as its device shows them now. */
  get shown(): MachineValues {
    return this.readout?.shown ?? this;
  }

  get asleep(): boolean {
    return this.sleeps && this.availableKw === 0;
  }

  /** True while it gives no reactive power for lack of light. */
  get isDark(): boolean {
    return this.asleep || (!this.qAtNight && this.availableKw < DARK * this.ratedKw);
  }

  /** What storage can take and give now. */
  get maxChargeKw(): number {
    return this.tapered(100 - this.socPercent);
  }

  get maxDischargeKw(): number {
    return this.tapered(this.socPercent);
  }

  /** Takes effect after the dead time. Of the commands given between two steps, the last counts. */
  obey(command: AssetCommand): void {
    if (this.deaf) return;
    const dueMs = this.nowMs + this.deadTimeMs;
    if (this.underWay.at(-1)?.dueMs === dueMs) this.underWay.pop();
    this.underWay.push({ dueMs, command });
  }

  /** As after a power cycle. */
  forgetCommands(): void {
    this.underWay.length = 0;
    this.command = this.unlimited;
  }

  /** `weatherFraction` is the part of its most that sun or wind allows. */
  step(dtMs: number, weatherFraction: number, breakers: Breakers, frequencyHz = 50): void {
    while (this.underWay[0] && this.underWay[0].dueMs <= this.nowMs) {
      this.command = this.underWay[0].command;
      this.underWay.shift();
    }
    this.nowMs += dtMs;
    if (dtMs !== this.lag.dtMs || this.lagMs !== this.lag.lagMs) {
      this.lag = { dtMs, lagMs: this.lagMs, gain: this.lagMs > 0 ? 1 - Math.exp(-dtMs / this.lagMs) : 1 };
    }
    this.availableKw = this.running ? clamp(this.fixedAvailableKw ?? weatherFraction * this.mostKw, 0, this.mostKw) : 0;
    if (this.asleep) this.forgetCommands();

    const mayProduce = this.running && this.produces && breakers.production;
    const mayConsume = this.running && this.consumes && breakers.consumption;
    if (mayProduce || mayConsume) {
      if (this.isStorage) this.stepStorage(dtMs, mayProduce, mayConsume);
      else if (this.produces) this.stepGenerator(dtMs, frequencyHz);
      else this.stepLoad(dtMs);
      this.stepReactive();
      if (this.isStorage) this.store(dtMs);
    } else {
      this.pKw = this.qKvar = this.ceilingKw = this.rampedKw = this.unlimitedKw = 0;
    }
    this.readout?.step(dtMs, this.refreshMs, this.dataAgeMs);
  }

  private stepGenerator(dtMs: number, frequencyHz: number): void {
    const shed = (frequencyHz - DROOP_FROM_HZ) / 50 / (this.droopPercent / 100);
    const kept = shed > 0 ? Math.max(1 - shed, 0) : 1;
    this.unlimitedKw = kept * this.availableKw;
    this.pKw = 0 - kept * this.runUpTo(dtMs, -this.command.minKw);
  }

  private stepLoad(dtMs: number): void {
    this.unlimitedKw = this.availableKw;
    this.pKw = this.runUpTo(dtMs, this.command.maxKw);
  }

  /** A limit acts through the ramp and the lag. What is available acts at once. */
  private runUpTo(dtMs: number, commandedKw: number): number {
    const { availableKw } = this;
    let limitKw = commandedKw >= this.ratedKw ? this.mostKw : Math.max(commandedKw, 0);
    if (this.minRunKw > 0 && !this.runsAt(limitKw)) limitKw = 0;
    // A cut starts from the present output, not from headroom that was not in use.
    if (limitKw < this.rampedKw) this.rampedKw = Math.min(this.rampedKw, Math.max(limitKw, availableKw));
    limitKw = this.rampTo(dtMs, limitKw);
    this.ceilingKw = this.follow(Math.min(this.ceilingKw, Math.max(limitKw, availableKw)), limitKw);
    return Math.min(this.ceilingKw, availableKw);
  }

  /** A limit below its minimum stops it, and it starts again only after its time off. */
  private runsAt(limitKw: number): boolean {
    const enough = limitKw >= this.minRunKw - SETTLED;
    if (!enough && this.stoppedAtMs === undefined) {
      this.stoppedAtMs = this.nowMs;
      this.stops += 1;
    } else if (enough && this.stoppedAtMs !== undefined && this.nowMs - this.stoppedAtMs >= this.minOffMs) {
      this.stoppedAtMs = undefined;
      this.starts += 1;
    }
    return this.stoppedAtMs === undefined;
  }

  private stepStorage(dtMs: number, mayDischarge: boolean, mayCharge: boolean): void {
    const powerKw = this.availableKw;
    const lowestKw = mayDischarge ? -this.maxDischargeKw : 0;
    const highestKw = mayCharge ? this.maxChargeKw : 0;
    this.unlimitedKw = clamp(this.ownKw, lowestKw, highestKw);
    const targetKw = clamp(clamp(this.ownKw, this.command.minKw, this.command.maxKw), -powerKw, powerKw);
    this.rampedKw = clamp(this.rampedKw, lowestKw, highestKw);
    this.pKw = clamp(this.follow(this.pKw, this.rampTo(dtMs, targetKw)), lowestKw, highestKw);
  }

  private store(dtMs: number): void {
    const storedKw = this.pKw > 0 ? this.pKw * ONE_WAY_EFFICIENCY : this.pKw / ONE_WAY_EFFICIENCY;
    this.socPercent = clamp(this.socPercent + (100 * storedKw * dtMs) / HOUR_MS / this.capacityKwh, 0, 100);
    if (this.socPercent === 0) this.availableKw = 0;
  }

  private tapered(roomPercent: number): number {
    if (!this.running || roomPercent <= 0) return 0;
    const powerKw = clamp(this.fixedAvailableKw ?? this.ratedKw, 0, this.ratedKw);
    return powerKw * clamp(roomPercent / this.taperPercent, END_OF_TAPER, 1);
  }

  private stepReactive(): void {
    const range = this.isDark ? 0 : this.reactiveRangeKvar;
    this.qKvar = this.follow(this.qKvar, clamp(this.command.qKvar ?? 0, -range, range));
    const kva = this.ratedKva;
    if (kva === undefined) return;
    const roomKw = this.qFirst ? besides(kva, this.qKvar) : kva;
    this.pKw = clamp(this.pKw, -roomKw, roomKw);
    this.unlimitedKw = clamp(this.unlimitedKw, -roomKw, roomKw);
    const roomKvar = besides(kva, this.pKw);
    this.qKvar = clamp(this.qKvar, -roomKvar, roomKvar);
  }

  private measure(): MachineValues {
    const { pKw, qKvar, socPercent, availableKw } = this;
    return { pKw, qKvar, socPercent, availableKw, maxChargeKw: this.maxChargeKw, maxDischargeKw: this.maxDischargeKw };
  }

  private rampTo(dtMs: number, targetKw: number): number {
    if (this.rampPercentPerS === Infinity) return (this.rampedKw = targetKw);
    const stepKw = (this.rampPercentPerS / 100) * this.ratedKw * (dtMs / 1000);
    return (this.rampedKw = clamp(targetKw, this.rampedKw - stepKw, this.rampedKw + stepKw));
  }

  private follow(value: number, target: number): number {
    return Math.abs(target - value) < SETTLED ? target : value + (target - value) * this.lag.gain;
  }
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** What an apparent power leaves for one of P and Q beside the other. */
export function besides(kva: number, other: number): number {
  return Math.sqrt(Math.max(kva * kva - other * other, 0));
}
