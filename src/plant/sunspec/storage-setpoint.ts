import type { AssetCommand } from '../../control/command.ts';
import { isRefusal } from '../../protocols/modbus/master/failure.ts';
import { FALLBACK_AFTER_S } from '../commands.ts';
import { StorageOverride } from '../storage-override.ts';
import { type ControlContext, type PowerControl, Upkeep } from './control.ts';
import { Fallback } from './fallback.ts';
import type { ModelImage } from './model-image.ts';
import { DER_CONTROLS } from './models.ts';
import { countsOf, fullCounts, offered, type Setpoint } from './setpoint.ts';
import { turned } from './values.ts';

const { WSet, WSetRvrt, WSet_SF, WSetPct, WSetPctRvrt, WSetPct_SF, WSetMod, WSetEna, WSetEnaRvrt, WSetRvrtTms } =
  DER_CONTROLS.points;

interface ActiveSetpoint extends Setpoint {
  readonly revertValue: number;
}

interface Storage {
  readonly ratedKw: number;
  readonly maxKw: number;
  /** The power limit beside the setpoint, which bounds the discharge. */
  readonly limit?: PowerControl;
}

/** Undefined when the device implements neither form of the setpoint. */
export function storageSetpoint(
  image: ModelImage,
  context: ControlContext,
  storage: Storage,
): PowerControl | undefined {
  const reference = storage.maxKw;
  const setpoint = offered<ActiveSetpoint>(image, [
    { offset: WSet, revertValue: WSetRvrt, factor: WSet_SF, mode: 1, unit: 'absolute', reference },
    { offset: WSetPct, revertValue: WSetPctRvrt, factor: WSetPct_SF, mode: 0, unit: 'percent', reference },
  ]);
  return setpoint && new StorageSetpoint(image, setpoint, context, storage);
}

/**
 * Model 704 has no limit on charging and no band. So storage runs free under the power limit, and gets the setpoint only
 * while `StorageOverride` asks for it.
 */
class StorageSetpoint implements PowerControl {
  readonly upkeeps: readonly Upkeep[];
  private readonly upkeep: Upkeep;
  private readonly fallback?: Fallback;
  private readonly override: StorageOverride;
  /** What the power limit was last given. */
  private dischargeKw?: number;

  constructor(
    private readonly image: ModelImage,
    private readonly setpoint: ActiveSetpoint,
    { clock, quirks }: ControlContext,
    private readonly storage: Storage,
  ) {
    const revertTime = WSetRvrtTms;
    const points = { values: [setpoint.offset], enable: WSetEna, revertTime, delays: [] };
    this.upkeep = new Upkeep(image, { clock, quirks }, points);
    this.upkeeps = [this.upkeep, ...(storage.limit?.upkeeps ?? [])];
    this.override = new StorageOverride(clock, image.shown(WSetEna) === 1);
    const revert = { value: setpoint.revertValue, enable: WSetEnaRvrt, revertTime };
    if (!quirks.stored) this.fallback = new Fallback(image, clock, revert, FALLBACK_AFTER_S.storage);
  }

  stepKw(): number | undefined {
    const full = fullCounts(this.image, this.setpoint);
    return full === undefined ? undefined : this.setpoint.reference / full;
  }

  hasFallback(): boolean {
    return this.fallback?.usable() === true && !this.upkeep.refusesTimer;
  }

  measured(kw: number): void {
    this.override.measured(kw);
  }

  /** Whichever of the limit and the setpoint takes over is written first. */
  async write(command: AssetCommand): Promise<void> {
    const { ratedKw, maxKw: fullKw, limit } = this.storage;
    const { minKw, fallbackKw } = command;
    const limits = { charge: false, discharge: limit !== undefined };
    const drawKw = this.override.setpointKw(command, { ratedKw, fullKw, limits });
    if (drawKw === undefined) {
      await bothTried(
        () => this.limitTo(-minKw),
        () => this.steer(undefined, fallbackKw),
      );
      return;
    }
    try {
      await this.steer(drawKw, fallbackKw);
    } catch (error) {
      if (isRefusal(error)) await this.limitTo(-minKw);
      throw error;
    }
    if (this.upkeep.notKept() !== undefined) return this.limitTo(-minKw);
    // Under a setpoint the limit only has to be out of the way. Following the band would double the writes.
    const limitKw = this.dischargeKw ?? -minKw;
    await this.limitTo(Math.max(-drawKw, -(fallbackKw ?? 0)) > Math.max(0, limitKw) ? Infinity : limitKw);
  }

  private async limitTo(dischargeKw: number): Promise<void> {
    this.dischargeKw = dischargeKw;
    await this.storage.limit?.write({ minKw: -dischargeKw, maxKw: 0 });
  }

  /** Without `drawKw` the setpoint is switched off. */
  private async steer(drawKw: number | undefined, fallbackKw: number | undefined): Promise<void> {
    const { image, setpoint, upkeep } = this;
    const full = fullCounts(image, setpoint);
    if (full === undefined) return upkeep.keep(() => upkeep.enable(0));
    const countsFor = (kw: number): number => turned(countsOf(Math.abs(kw), setpoint, full), kw > 0);
    const fallback =
      this.fallback && fallbackKw !== undefined ? { to: this.fallback, counts: countsFor(fallbackKw) } : undefined;
    const mode = image.shown(WSetMod) === undefined ? [] : [{ offset: WSetMod, value: setpoint.mode }];
    await upkeep.keep(async () => {
      if (drawKw !== undefined) {
        const value = { offset: setpoint.offset, value: countsFor(drawKw), slack: Math.max(1, full / 100) };
        return upkeep.put([value, ...mode], fallback?.to.alongside(fallback.counts));
      }
      await upkeep.enable(0);
      // The mode also says which of the two revert values counts.
      for (const { offset, value } of fallback ? mode : []) await image.set(offset, value);
    }, fallback);
  }
}

/** A refusal of the first does not hold back the second. */
async function bothTried(first: () => Promise<void>, second: () => Promise<void>): Promise<void> {
  try {
    await first();
  } catch (error) {
    if (isRefusal(error)) await second();
    throw error;
  }
  await second();
}
