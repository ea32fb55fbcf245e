import type { Machine } from '../plant/machine.ts';
import type { ConnectionPoint } from '../plant/meter.ts';
import type { Control, ControlSet } from './control-set.ts';
import { derControls } from './der-controls.ts';
import type { CountRange, Firmware } from './firmware.ts';
import { inverterControls } from './inverter-controls.ts';
import * as models from './models.ts';
import { exponentFor, RegisterImage } from './register-image.ts';

const DER_TYPE = { pv: 4, pvWithStorage: 82 };
const STATE = { sleeping: 2, tracking: 4, throttled: 5, standby: 8 };
const CHARGE_STATE = { empty: 2, discharging: 3, charging: 4, full: 5, holding: 6 };
const SOC_EXPONENT = -2;
const BATTERY_V = 1000;

export interface FirmwareOptions {
  /** What its revert timers hold after power-on. By default they are off. */
  readonly revertS?: number;
  /** The step of its percentages: 0.01 (the default), 0.1 or 1. */
  readonly resolutionPercent?: number;
  /** False for a device that states no rating. */
  readonly nameplate?: boolean;
  /** A generator states what it could produce, and storage what it can take and give. */
  readonly reportsAvailable?: boolean;
  /** Its controls are those of model 704, which revert to a stored value. */
  readonly hasFallback?: boolean;
  /** It passes on a command to its machine at most this often. */
  readonly writeSpacingMs?: number;
}

/** A generator, a battery or a load behind a SunSpec inverter's registers, positive on delivery. */
export class InverterFirmware implements Firmware {
  readonly image: RegisterImage;
  readonly writable = new Map<string, CountRange>();

  private readonly isBattery: boolean;
  private readonly controlSet: ControlSet;
  private readonly powerExponent: number;
  private readonly untilRevertMs = new Map<Control, number>();
  private hasNewCommand = false;
  private untilNextCommandMs = 0;
  private wasAsleep = false;

  constructor(
    private readonly machine: Machine,
    private readonly grid: ConnectionPoint,
    private readonly options: FirmwareOptions,
  ) {
    const { resolutionPercent = 0.01, nameplate = true, hasFallback } = options;
    if (![0.01, 0.1, 1].includes(resolutionPercent)) {
      throw new Error(`the resolution of ${machine.name} is ${resolutionPercent} %, not 0.01, 0.1 or 1`);
    }
    this.isBattery = machine.category === 'storage';
    this.image = new RegisterImage(`Simulated ${machine.category}`, machine.name, this.models());
    this.controlSet = (hasFallback ? derControls : inverterControls)(machine, Math.round(100 / resolutionPercent));
    for (const { points } of this.controlSet.controls) {
      for (const [name, { range }] of Object.entries(points)) this.writable.set(name, range);
    }
    for (const name of this.controlSet.scaleFactors) this.image.set({ [name]: Math.log10(resolutionPercent) });
    this.image.set({ Evt1: 0, Evt2: 0, ...(!hasFallback && { Conn: 1 }) });
    this.powerExponent = exponentFor(machine.ratedKw * 1000, 0);
    if (nameplate) this.setRatings();
    this.resetControls();
  }

  get awake(): boolean {
    return !this.machine.asleep;
  }

  measure(): void {
    const { image, machine, powerExponent } = this;
    const { pKw, qKvar, availableKw } = machine.shown;
    image.setScaled('W_SF', powerExponent, { W: -pKw * machine.readingScale * 1000 });
    image.setScaled('VAr_SF', powerExponent, { VAr: qKvar * (machine.reversedQ ? 1000 : -1000) });
    image.setScaled('VA_SF', powerExponent, { VA: Math.hypot(pKw, qKvar) * 1000 });
    const { voltageV, frequencyHz } = this.grid;
    image.setScaled('V_SF', -1, { PPVphAB: voltageV, PPVphBC: voltageV, PPVphCA: voltageV });
    image.setScaled('Hz_SF', -2, { Hz: frequencyHz });
    image.set({ St: this.state() });
    if (this.isBattery) this.measureBattery();
    else if (this.options.reportsAvailable) image.setScaled('WAval_SF', powerExponent, { WAval: availableKw * 1000 });
  }

  written(points: readonly string[]): void {
    for (const control of this.controlSet.controls) {
      if (!points.some((point) => point in control.points)) continue;
      const revertS = this.image.get(control.revertTime);
      if (revertS > 0) this.untilRevertMs.set(control, revertS * 1000);
      else this.untilRevertMs.delete(control);
    }
    this.hasNewCommand = true;
    this.passOn();
  }

  step(dtMs: number): void {
    if (this.machine.asleep && !this.wasAsleep) this.resetControls();
    this.wasAsleep = this.machine.asleep;
    for (const [control, leftMs] of this.untilRevertMs) {
      if (leftMs > dtMs) {
        this.untilRevertMs.set(control, leftMs - dtMs);
        continue;
      }
      this.untilRevertMs.delete(control);
      this.image.set(control.reverted(this.image));
      this.hasNewCommand = true;
    }
    this.untilNextCommandMs -= dtMs;
    this.passOn();
  }

  powerOff(): void {
    this.machine.running = false;
  }

  powerOn(): void {
    this.resetControls();
    this.machine.forgetCommands();
    this.machine.running = true;
  }

  private models(): models.Model[] {
    const { nameplate = true, reportsAvailable, hasFallback } = this.options;
    const { isBattery } = this;
    return [
      models.INVERTER,
      ...(nameplate ? [models.NAMEPLATE, models.SETTINGS] : []),
      ...(reportsAvailable && !isBattery ? [models.STATUS] : []),
      hasFallback ? models.DER_CONTROLS : models.CONTROLS,
      ...(isBattery ? [hasFallback ? models.DER_STORAGE : models.STORAGE] : []),
      ...(reportsAvailable && isBattery ? [models.BATTERY] : []),
    ];
  }

  private passOn(): void {
    if (!this.hasNewCommand || this.untilNextCommandMs > 0) return;
    this.hasNewCommand = false;
    this.untilNextCommandMs = this.options.writeSpacingMs ?? 0;
    this.machine.obey(this.controlSet.commandIn(this.image));
  }

  private resetControls(): void {
    this.untilRevertMs.clear();
    this.hasNewCommand = false;
    for (const { points, revertTime } of this.controlSet.controls) {
      for (const [name, { atPowerOn }] of Object.entries(points)) this.image.set({ [name]: atPowerOn });
      this.image.set({ [revertTime]: this.options.revertS ?? 0 });
    }
  }

  private setRatings(): void {
    const { image, machine, powerExponent } = this;
    const w = machine.ratedKw * 1000;
    const q = machine.reactiveRangeKvar * 1000;
    const va = machine.ratedKva === undefined ? Math.hypot(w, q) : machine.ratedKva * 1000;
    image.set({ DERTyp: this.isBattery ? DER_TYPE.pvWithStorage : DER_TYPE.pv });
    image.setScaled('WRtg_SF', powerExponent, { WRtg: w });
    image.setScaled('WMax_SF', powerExponent, { WMax: w });
    image.setScaled('VARtg_SF', powerExponent, { VARtg: va });
    image.setScaled('VAMax_SF', powerExponent, { VAMax: va });
    image.setScaled('VArRtg_SF', powerExponent, { VArRtgQ1: q, VArRtgQ2: q, VArRtgQ3: -q, VArRtgQ4: -q });
    image.setScaled('VArMax_SF', powerExponent, { VArMaxQ1: q, VArMaxQ2: q, VArMaxQ3: -q, VArMaxQ4: -q });
    if (!this.isBattery) return;
    if (!this.options.hasFallback) image.setScaled('WChaMax_SF', powerExponent, { WChaMax: w });
    image.setScaled('WHRtg_SF', powerExponent, { WHRtg: machine.capacityKwh * 1000 });
    image.setScaled('MaxChaRte_SF', powerExponent, { MaxChaRte: w });
    image.setScaled('MaxDisChaRte_SF', powerExponent, { MaxDisChaRte: w });
  }

  private measureBattery(): void {
    const { image } = this;
    const { socPercent, maxChargeKw, maxDischargeKw } = this.machine.shown;
    if (this.options.hasFallback) {
      image.setScaled('Pct_SF', SOC_EXPONENT, { '713.SoC': socPercent });
    } else {
      image.setScaled('ChaState_SF', SOC_EXPONENT, { ChaState: socPercent });
      image.set({ ChaSt: this.chargeState() });
    }
    if (!this.options.reportsAvailable) return;
    const amperes = (kw: number): number => (kw * 1000) / BATTERY_V;
    image.setScaled('802.V_SF', 0, { '802.V': BATTERY_V });
    image.setScaled('AMax_SF', -1, { AChaMax: amperes(maxChargeKw), ADisChaMax: amperes(maxDischargeKw) });
  }

  private state(): number {
    const { pKw, availableKw } = this.machine.shown;
    if (this.isBattery) return pKw === 0 ? STATE.standby : STATE.tracking;
    if (availableKw === 0) return STATE.sleeping;
    const { minKw, maxKw } = this.machine.command;
    return Math.max(-minKw, maxKw) < Math.min(availableKw, this.machine.ratedKw) ? STATE.throttled : STATE.tracking;
  }

  private chargeState(): number {
    const { pKw, socPercent } = this.machine.shown;
    if (pKw !== 0) return pKw > 0 ? CHARGE_STATE.charging : CHARGE_STATE.discharging;
    if (socPercent === 0) return CHARGE_STATE.empty;
    return socPercent === 100 ? CHARGE_STATE.full : CHARGE_STATE.holding;
  }
}
