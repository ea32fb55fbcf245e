import type { Clock } from '../../../hal/clock.ts';
import type { AssetCommand } from '../../control/command.ts';
import type { AssetSample } from '../../control/reading.ts';
import { isRefusal } from '../../protocols/modbus/master/failure.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import { type AssetDevice, type AssetDriver, type Identity, type Troubles, WrongDevice } from '../driver.ts';
import type { OwnSettings } from '../own-settings.ts';
import type { AssetSettings } from '../settings.ts';
import type { Control, Upkeep } from './control.ts';
import { Discovery, identityOf } from './discovery.ts';
import { type Images, loadImages } from './images.ts';
import { Inverter } from './inverter.ts';
import { plausiblePower } from './measurements.ts';
import type { ModelImage } from './model-image.ts';
import { NO_QUIRKS, type SunSpecQuirks } from './quirks.ts';
import { ratingsOf, storageStateOf } from './ratings.ts';
import { type Steering, steeringOf } from './steering.ts';
import { turned, within } from './values.ts';

const READ_BACK_MS = 1000;
/** On a slow device a read-back is spread over several polls, and takes no more than a quarter of the time. */
const SLOW_READ_BACK = { perPollMs: 1000, rest: 3 };
/** A device that is still starting may not list its controls yet. */
const SEARCH_CONTROLS_MS = 60_000;
const RATING_TOLERANCE = 0.1;
/** Times the rating. It leaves room for overload, and none for a scale factor that is one off. */
const PLAUSIBLE_OVERLOAD = 1.5;

interface Parts {
  readonly identity: Identity;
  readonly inverter: Inverter;
  readonly images: Images;
  /** Absent when the device is only measured. */
  readonly steering?: Steering;
  /** What the power control takes for 100 %. */
  readonly referenceKw: number;
  readonly stated: Pick<AssetSample, 'ratedKw' | 'ratedKva'>;
}

export function sunspecAsset(
  unit: ModbusUnit,
  settings: AssetSettings,
  clock: Clock,
  own: OwnSettings,
  quirks: SunSpecQuirks = NO_QUIRKS,
): AssetDriver {
  const discovery = new Discovery(unit);
  return {
    async identify() {
      const models = await discovery.models();
      const inverter = new Inverter(unit, models);
      const identity = await identityOf(unit, models);
      const wanted = { controls: !quirks.measure_only, storage: settings.category === 'storage' };
      const images = await loadImages(unit, clock, models, wanted);
      const ratings = ratingsOf(images, settings.rated_kw);
      const steering = wanted.controls ? steeringOf(images, ratings, settings, { clock, quirks }, own) : undefined;
      const stated = { ratedKw: ratings.storageKw ?? ratings.statedKw, ratedKva: ratings.statedKva };
      const referenceKw = stated.ratedKw ?? ratings.maxKw;
      return new SunSpecAsset({ identity, inverter, images, steering, referenceKw, stated }, settings, clock);
    },
  };
}

class SunSpecAsset implements AssetDevice {
  readonly identity: Identity;
  private readonly controls: readonly Control[];
  private readonly upkeeps: readonly Upkeep[];
  private readonly foundAtMs: number;
  private readBackAtMs: number;
  private readBacks = 0;
  private unread: ModelImage[] = [];
  private readingMs = 0;
  private refusal?: string;
  /** The command that needs no further look until the next read-back. */
  private upToDate?: AssetCommand;

  constructor(
    private readonly parts: Parts,
    private readonly settings: AssetSettings,
    private readonly clock: Clock,
  ) {
    this.identity = parts.identity;
    this.controls = parts.steering?.controls ?? [];
    this.upkeeps = this.controls.flatMap(({ upkeeps }) => upkeeps);
    this.foundAtMs = clock.monotonicMs();
    this.readBackAtMs = this.foundAtMs + READ_BACK_MS;
  }

  async read(): Promise<AssetSample> {
    const { inverter, images, steering, referenceKw, stated } = this.parts;
    const { category, rated_kw: ratedKw, invert_q: invertQ } = this.settings;
    if (this.clock.monotonicMs() >= this.readBackAtMs) await this.readBack();
    const delivered = await inverter.read();
    const maxKw = PLAUSIBLE_OVERLOAD * Math.max(ratedKw, referenceKw);
    const qKvar = within(delivered.kvar, -maxKw, maxKw);
    const pKw = turned(plausiblePower(delivered.kw, maxKw), true);
    steering?.power?.measured?.(pKw);
    return {
      pKw,
      ...stated,
      hasFallback: steering?.power?.hasFallback(),
      qKvar: qKvar === undefined ? undefined : turned(qKvar, !invertQ),
      stepKw: steering?.power?.stepKw(),
      reactiveRangeKvar: steering?.reactiveRangeKvar,
      ...(category === 'storage' && storageStateOf(images, Math.max(ratedKw, referenceKw))),
    };
  }

  /** Active power goes first, and a refusal of one control does not hold back the other. */
  async write(command: AssetCommand): Promise<boolean> {
    if (command === this.upToDate) return true;
    const { readBacks } = this;
    this.upToDate = undefined;
    let refusal: string | undefined;
    for (const control of this.controls) {
      try {
        await control.write(command);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        refusal ??= error.message;
      }
    }
    this.refusal = refusal;
    const followsPower = this.parts.steering?.power?.measured !== undefined;
    const lasts = refusal === undefined && !followsPower && !this.upkeeps.some((upkeep) => upkeep.revertsSoon());
    if (lasts && readBacks === this.readBacks) this.upToDate = command;
    return refusal === undefined;
  }

  troubles(): Troubles {
    const { referenceKw } = this.parts;
    const ratedKw = this.settings.rated_kw;
    const notKept = this.upkeeps.map((upkeep) => upkeep.notKept()).find(Boolean);
    const revertS = this.upkeeps.find(({ stuckRevertS }) => stuckRevertS)?.stuckRevertS;
    const differs = Math.abs(referenceKw - ratedKw) > RATING_TOLERANCE * ratedKw;
    return {
      uncontrollable: this.lack(),
      writeRefused: this.refusal ?? (notKept && `the device does not keep what is written to ${notKept}`),
      revertTimer: revertS === undefined ? undefined : `the revert time stays at ${revertS} s`,
      ratingDiffers: differs ? `the device says ${referenceKw} kW and the site file ${ratedKw} kW` : undefined,
    };
  }

  private lack(): string | undefined {
    const { steering } = this.parts;
    if (!steering) return undefined;
    const unscaled = steering.power?.stepKw() === undefined;
    return steering.lack ?? (unscaled ? 'the device gives no usable scale factor for its limit' : undefined);
  }

  private async readBack(): Promise<void> {
    const nowMs = this.clock.monotonicMs();
    const lack = this.lack();
    if (lack !== undefined && nowMs - this.foundAtMs >= SEARCH_CONTROLS_MS) throw new WrongDevice(lack);
    const { images, steering } = this.parts;
    const ofStorage =
      this.settings.category === 'storage'
        ? [images.storage, images.derStorage, images.battery, images.derCapacity]
        : [];
    if (this.unread.length === 0) {
      this.unread = [...(steering?.images ?? []), ...ofStorage].filter((image) => image !== undefined);
      this.readingMs = 0;
    }
    const spentMs = (): number => this.clock.monotonicMs() - nowMs;
    try {
      while (this.unread.length > 0 && spentMs() < SLOW_READ_BACK.perPollMs) await this.unread.shift()?.read();
    } catch (error) {
      this.unread = [];
      throw error;
    } finally {
      this.readBacks += 1;
      this.upToDate = undefined;
      this.readingMs += spentMs();
      const restMs = this.readingMs < SLOW_READ_BACK.perPollMs ? 0 : SLOW_READ_BACK.rest * this.readingMs;
      if (this.unread.length === 0) this.readBackAtMs = Math.max(nowMs + READ_BACK_MS, nowMs + spentMs() + restMs);
    }
  }
}
