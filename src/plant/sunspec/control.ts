import type { Clock } from '../../../hal/clock.ts';
import type { AssetCommand } from '../../control/command.ts';
import { isRefusal } from '../../protocols/modbus/master/failure.ts';
import { FALLBACK_AFTER_S } from '../commands.ts';
import { Deferred } from '../write-spacing.ts';
import type { Fallback } from './fallback.ts';
import type { ModelImage, Setting } from './model-image.ts';
import type { SunSpecQuirks } from './quirks.ts';
import { positive } from './values.ts';

/** A command that has not changed for this long is repeated, against a timer or a restart that the device does not show. */
const REFRESH_MS = 30_000;
const REFRESHES_PER_REVERT_TIME = 4;
const RETRY_TIMERS_MS = 60_000;

export interface ControlContext {
  readonly clock: Clock;
  readonly quirks: SunSpecQuirks;
}

/** One thing that a device can be told: a power limit, a storage band or reactive power. */
export interface Control {
  readonly upkeeps: readonly Upkeep[];
  write(command: AssetCommand): Promise<void>;
}

export interface PowerControl extends Control {
  stepKw(): number | undefined;
  hasFallback(): boolean;
  /** Only for a control whose writes depend on the asset's power. */
  measured?(kw: number): void;
}

/** The points that every SunSpec control has, as offsets. */
export interface ControlPoints {
  readonly values: readonly number[];
  readonly enable: number;
  readonly revertTime: number;
  /** The random delay and the ramp time. Either would slow a cut. */
  readonly delays: readonly number[];
}

/** Keeps a control in force: lets a timer run only towards a safe value, and has the command repeated in time. */
export class Upkeep {
  /** The revert time that would not go to zero. */
  stuckRevertS?: number;
  /** The revert time would not take the value that a fallback needs. */
  refusesTimer = false;
  private readonly timers: readonly number[];
  private readonly commanded: readonly number[];
  private readonly tried = new Map<number, { readonly seconds: number; readonly atMs: number }>();
  private refreshedAtMs = -Infinity;
  private sendsWhenEnabled?: number;
  private timersUnread = false;
  /** A command whose first write was taken and whose rest had to wait. Half of it, such as a value not enabled, is no use. */
  private unfinished?: () => Promise<void>;

  constructor(
    private readonly image: ModelImage,
    private readonly context: ControlContext,
    private readonly points: ControlPoints,
  ) {
    this.timers = [points.revertTime, ...points.delays];
    this.commanded = [...points.values, points.enable];
  }

  /** The control is the device's own again. */
  release(): void {
    this.stuckRevertS = undefined;
    this.unfinished = undefined;
  }

  notKept(): string | undefined {
    return this.image.notKept(this.commanded);
  }

  /** True while a timer runs that is shorter than any of ours, so that a repeat may not wait for a read-back. */
  revertsSoon(): boolean {
    return (positive(this.image.shown(this.points.revertTime)) ?? Infinity) < FALLBACK_AFTER_S.generator;
  }

  /**
   * `apply` sets the values and then enables them. Only one request can go before it: the one that stops a timer which
   * would undo the command if we died next. It runs again after any later change to the timers, because a device may
   * only look at them when it gets a command.
   */
  async keep(apply: () => Promise<void>, fallback?: { readonly to: Fallback; readonly counts: number }): Promise<void> {
    const { image, points } = this;
    if (!fallback?.to.proven() && this.timerDue(points.revertTime, 0)) await this.setTimer(points.revertTime, 0);
    else if (this.refreshDue()) this.refresh();
    await this.command(apply);

    const revertS = fallback && (await fallback.to.set(fallback.counts)) ? fallback.to.afterS : 0;
    for (const offset of this.timers) {
      const seconds = offset === points.revertTime ? revertS : 0;
      if (this.timerDue(offset, seconds)) await this.setTimer(offset, seconds);
    }
    if (this.timersUnread) await this.command(apply);
    const shownS = positive(image.shown(points.revertTime));
    this.stuckRevertS = revertS > 0 ? undefined : shownS;
    if (revertS > 0) this.refusesTimer = shownS !== revertS;
  }

  /**
   * Sets the values and enables them, in one request where they are neighbours. `alongside` is only sent in such a
   * request. While a timer runs, a new value takes the enable point along, which spares a repeat.
   */
  async put(values: readonly Setting[], alongside: readonly Setting[] = []): Promise<void> {
    const { image, points } = this;
    if (values.some(({ offset, value }) => image.held(offset) !== value)) {
      const { enable } = this.context.quirks;
      const isNeighbour = values.some(({ offset }) => offset === points.enable + 1);
      const joins = isNeighbour && enable === 'as-needed' && image.shown(points.enable) !== undefined;
      if (joins && this.repeatsEnable()) image.doubt([points.enable]);
      await image.setTogether([...values, ...alongside, ...(joins ? [{ offset: points.enable, value: 1 }] : [])]);
    }
    for (const { offset, value, slack } of values) await image.set(offset, value, slack);
    await this.enable(1);
  }

  /** Comes after the values are set, so that an old value never takes effect. */
  async enable(value: number): Promise<void> {
    const { image, points } = this;
    const due =
      this.context.quirks.enable === 'after-each-value' && image.sends(points.values) !== this.sendsWhenEnabled;
    if (due) image.doubt([points.enable]);
    try {
      if (image.held(points.enable) !== value) await image.set(points.enable, value);
    } catch (error) {
      // A device without the point is always enabled; one that shows it enabled only refused a repeat.
      const shown = image.shown(points.enable);
      if (!isRefusal(error) || (shown !== undefined && shown !== value)) throw error;
      image.assume(points.enable, value);
    }
    this.sendsWhenEnabled = image.sends(points.values);
  }

  private async command(apply: () => Promise<void>): Promise<void> {
    const { image, points } = this;
    const [values, enables] = [image.sends(points.values), image.sends([points.enable])];
    if (this.unfinished) await this.finish(this.unfinished);
    await this.finish(apply);
    const enabled = image.sends([points.enable]) > enables || !this.repeatsEnable();
    if (image.sends(points.values) > values && enabled) this.refreshedAtMs = this.context.clock.monotonicMs();
    if (this.timersUnread) await image.read('write');
    this.timersUnread = false;
  }

  private async finish(apply: () => Promise<void>): Promise<void> {
    const { confirmed } = this.image;
    const hadBegun = this.unfinished === apply;
    this.unfinished = undefined;
    try {
      await apply();
    } catch (error) {
      if (error instanceof Deferred && (hadBegun || this.image.confirmed > confirmed)) this.unfinished = apply;
      throw error;
    }
  }

  /** Devices differ in which write restarts a timer. */
  private repeatsEnable(): boolean {
    return positive(this.image.shown(this.points.revertTime)) !== undefined && this.context.quirks.enable !== 'once';
  }

  private refreshDue(): boolean {
    const { clock, quirks } = this.context;
    const revertS = positive(this.image.shown(this.points.revertTime)) ?? Infinity;
    const withinTimerMs = (revertS * 1000) / REFRESHES_PER_REVERT_TIME;
    const periodMs = quirks.stored ? withinTimerMs : Math.min(REFRESH_MS, withinTimerMs);
    return periodMs < Infinity && clock.monotonicMs() - this.refreshedAtMs >= periodMs;
  }

  private refresh(enableToo = this.repeatsEnable()): void {
    this.refreshedAtMs = this.context.clock.monotonicMs();
    this.image.doubt(enableToo ? this.commanded : this.points.values);
  }

  /** A revert time that the device does not show is zeroed once, to be sure. */
  private timerDue(offset: number, seconds: number): boolean {
    const { clock, quirks } = this.context;
    const shown = this.image.shown(offset);
    if (shown === seconds) {
      this.tried.delete(offset);
      return false;
    }
    if (shown === undefined && (offset !== this.points.revertTime || quirks.stored)) return false;
    const tried = this.tried.get(offset);
    const retryMs = shown === undefined || quirks.stored ? Infinity : RETRY_TIMERS_MS;
    return tried?.seconds !== seconds || clock.monotonicMs() - tried.atMs >= retryMs;
  }

  private async setTimer(offset: number, seconds: number): Promise<void> {
    try {
      await this.image.set(offset, seconds);
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
    this.tried.set(offset, { seconds, atMs: this.context.clock.monotonicMs() });
    this.timersUnread = true;
    this.refresh(this.context.quirks.enable !== 'once');
  }
}
