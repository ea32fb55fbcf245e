import type { AssetCommand } from '../../control/command.ts';
import type { AssetSample } from '../../control/reading.ts';
import type { AssetDevice, Device, Identity, Troubles } from '../driver.ts';
import type { OwnSettings } from '../own-settings.ts';
import type { AssetSettings } from '../settings.ts';
import { StorageOverride } from '../storage-override.ts';
import { plausiblePower } from '../sunspec/measurements.ts';
import { positive, turned, within } from '../sunspec/values.ts';
import { PointReader, type Values } from './points.ts';
import { Reactive } from './reactive.ts';
import type { WriteContext } from './register.ts';
import { type Point, type Profile, takes } from './schema.ts';
import { Sequence, type Targets } from './sequence.ts';
import { type Scale, stepKwOf, targetOf } from './targets.ts';

/** A logger's rating changes as its inverters come and go. */
const READ_RATINGS_MS = 10_000;
/** On a slow line one of them is read in this many rounds, so that no sample waits for them all. */
const ROUNDS_PER_RATING = 20;
const RATING_TOLERANCE = 0.1;
/** Times the rating. It leaves room for overload, and none for a step that is ten times off. */
const PLAUSIBLE_OVERLOAD = 1.5;
/** A device's rating this many times below the site file's is taken for a fault of scale. */
const SCALE_FAULT = 5;

type Setting = 'max_kw' | 'max_kva' | 'max_kvar' | 'own_limiter';

function settingsOf({ rating, own_limiter }: Profile): Partial<Record<Setting, Point>> {
  return { ...rating, own_limiter };
}

/** An asset whose commands a profile lists. Its measurements are the profile's too, unless `measured` gives them. */
export class ProfileAsset implements AssetDevice {
  readonly identity: Identity;
  private readonly measurements: PointReader<keyof Profile['read']>;
  private readonly settingsReader: PointReader<Setting>;
  private readonly setup: Sequence;
  private readonly power: Sequence;
  private readonly reactive: Reactive;
  private shown: Values<Setting> = {};
  private shownAtMs = -Infinity;
  private ratingTurns = 0;
  private isSetUp = false;
  private override?: StorageOverride;

  constructor(
    private readonly context: WriteContext,
    private readonly settings: AssetSettings,
    own: OwnSettings,
    private readonly measured?: Device<AssetSample>,
  ) {
    const { unit, profile } = context;
    this.identity = measured?.identity ?? { manufacturer: profile.manufacturer, model: profile.model };
    this.measurements = new PointReader<keyof Profile['read']>(unit, profile, profile.read, 'power_kw');
    this.settingsReader = new PointReader(unit, profile, settingsOf(profile));
    this.setup = new Sequence(profile.write.setup, context);
    this.power = new Sequence(profile.write.power, context);
    this.reactive = new Reactive(context, own);
  }

  /** Comes before the first command, which is scaled by the ratings and starts from the setpoint that is in force. */
  async prepare(): Promise<void> {
    const { clock, profile } = this.context;
    await this.readRatings();
    if (this.settings.category === 'storage' && takes(profile.write.power, 'override'))
      this.override = new StorageOverride(clock, await this.power.readOverride());
  }

  async read(): Promise<AssetSample> {
    const { clock, profile, unit } = this.context;
    const slowMs = ROUNDS_PER_RATING * unit.roundMs;
    if (clock.monotonicMs() - this.shownAtMs >= Math.max(READ_RATINGS_MS, slowMs))
      await (slowMs > READ_RATINGS_MS ? this.readNextRating() : this.readRatings());
    const sample = await (this.measured?.read() ?? this.measure());
    this.override?.measured(sample.pKw);
    return {
      ...sample,
      ratedKw: this.statedKw(),
      ratedKva: positive(this.shown.max_kva) ?? sample.ratedKva,
      hasFallback: takes(profile.write.setup, 'fallback') && this.setup.trouble() === undefined,
      stepKw: stepKwOf(profile.write.power, this.scale()),
      reactiveRangeKvar: this.rangeKvar(),
    };
  }

  /** Set-up goes first at a new contact. From then on nothing goes before a cut. */
  async write(command: AssetCommand): Promise<boolean> {
    const scale = { ...this.scale(), overrideKw: this.overrideKw(command) };
    const targets: Targets = (write) => targetOf(write, command, scale);
    if (!this.isSetUp) await this.setup.keep(targets);
    this.isSetUp = true;
    const steersQ = command.qKvar !== undefined && this.rangeKvar() !== undefined;
    const held = [
      await this.power.send(targets),
      await this.setup.keep(targets),
      await (steersQ ? this.reactive.steer(targets) : this.reactive.release()),
    ];
    return held.every(Boolean);
  }

  troubles(): Troubles {
    const ratedKw = this.settings.rated_kw;
    const saysKw = positive(this.shown.max_kw) ?? ratedKw;
    const differs = Math.abs(saysKw - ratedKw) > RATING_TOLERANCE * ratedKw;
    return {
      uncontrollable: this.lack(),
      writeRefused: this.power.trouble() ?? this.setup.trouble() ?? this.reactive.trouble(),
      ratingDiffers: differs ? `the device says ${saysKw} kW and the site file ${ratedKw} kW` : undefined,
      flashWear: this.context.wear.trouble(),
      ownLimiter: this.shown.own_limiter ? `its export limiter is in mode ${this.shown.own_limiter}` : undefined,
    };
  }

  private async readRatings(): Promise<void> {
    this.shownAtMs = this.context.clock.monotonicMs();
    this.shown = await this.settingsReader.read();
  }

  private async readNextRating(): Promise<void> {
    const { clock, profile, unit } = this.context;
    this.shownAtMs = clock.monotonicMs();
    const points = Object.entries<Point | undefined>(settingsOf(profile)).filter(([, point]) => point);
    const [name, point] = points[this.ratingTurns++ % points.length] ?? [];
    if (name === undefined) return;
    const { value } = await new PointReader(unit, profile, { value: point }).read();
    this.shown = { ...this.shown, [name]: value };
  }

  private overrideKw(command: AssetCommand): number | undefined {
    const { power } = this.context.profile.write;
    return this.override?.setpointKw(command, {
      ratedKw: this.settings.rated_kw,
      fullKw: this.scale().fullKw,
      limits: { charge: takes(power, 'charge'), discharge: takes(power, 'discharge') || takes(power, 'limit') },
    });
  }

  /** Too small a 100 % would make every percentage too large. */
  private statedKw(): number | undefined {
    return within(this.shown.max_kw, this.settings.rated_kw / SCALE_FAULT, Infinity);
  }

  private async measure(): Promise<AssetSample> {
    const values = await this.measurements.read();
    const maxKw = PLAUSIBLE_OVERLOAD * Math.max(this.settings.rated_kw, this.scale().fullKw);
    const qKvar = within(values.reactive_kvar, -maxKw, maxKw);
    return {
      pKw: turned(plausiblePower(values.power_kw, maxKw), true),
      qKvar: qKvar === undefined ? undefined : turned(qKvar, !this.settings.invert_q),
      socPercent: within(values.soc_percent, 0, 100),
      availableKw: within(values.available_kw, 0, maxKw),
      maxChargeKw: within(values.max_charge_kw, 0, maxKw),
      maxDischargeKw: within(values.max_discharge_kw, 0, maxKw),
    };
  }

  private scale(): Scale {
    const { name, category, rated_kw: ratedKw, invert_q: invertQ } = this.settings;
    const sources = this.context.profile.write.power.flatMap(({ from }) => from ?? []);
    return {
      asset: { name, category, ratedKw },
      fullKw: this.statedKw() ?? ratedKw,
      fullKvar: this.rangeKvar() ?? 0,
      invertQ,
      onOff: sources.length > 0 && sources.every((from) => from === 'run'),
    };
  }

  private rangeKvar(): number | undefined {
    const { write, rating } = this.context.profile;
    if (write.reactive.length === 0) return undefined;
    return rating.max_kvar ? positive(this.shown.max_kvar) : this.settings.rated_kw;
  }

  private lack(): string | undefined {
    const { power } = this.context.profile.write;
    if (power.length === 0) return 'its profile has no registers for active power';
    const takesBand = takes(power, 'setpoint') || (takes(power, 'charge') && takes(power, 'discharge'));
    return this.settings.category === 'storage' && !takesBand
      ? 'its profile has neither a setpoint nor limits for both charging and discharging'
      : undefined;
  }
}
