import type { Clock } from '../../../hal/clock.ts';
import { isRefusal } from '../../protocols/modbus/master/failure.ts';
import type { ModelImage, Setting } from './model-image.ts';

const RETRY_MS = 60_000;
const ENABLED = 1;

export interface FallbackPoints {
  readonly value: number;
  /** Whether the control is on after the revert time. Off would be a release. */
  readonly enable: number;
  readonly revertTime: number;
}

/** What a control of model 704 goes to when its revert time runs out. It is trusted only once it has been read back. */
export class Fallback {
  private readBack = false;
  private failedAtMs?: number;

  constructor(
    private readonly image: ModelImage,
    private readonly clock: Clock,
    private readonly points: FallbackPoints,
    readonly afterS: number,
  ) {}

  /** The device has the points, and did not fail to keep them when they were last set. */
  usable(): boolean {
    return this.implemented() && this.failedAtMs === undefined;
  }

  /** The value as a setting that can go along with the command, once the fallback stands. */
  alongside(counts: number): Setting[] {
    return this.proven() ? [{ offset: this.points.value, value: counts }] : [];
  }

  proven(): boolean {
    return this.readBack && !this.image.lost([this.points.value, this.points.enable]);
  }

  /** True when the device holds it, so that the timer may run. */
  async set(counts: number): Promise<boolean> {
    const { image, clock } = this;
    const { value, enable } = this.points;
    const proven = this.proven();
    const resting = clock.monotonicMs() - (this.failedAtMs ?? -Infinity) < RETRY_MS;
    if (!this.implemented() || resting) return (this.readBack = false);
    try {
      await image.set(value, counts);
      await image.set(enable, ENABLED);
      if (!proven) await image.read('write');
      this.readBack = image.held(value) === counts && image.held(enable) === ENABLED;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.readBack = false;
    }
    this.failedAtMs = this.readBack ? undefined : clock.monotonicMs();
    return this.readBack;
  }

  private implemented(): boolean {
    const { value, enable, revertTime } = this.points;
    return [value, enable, revertTime].every((offset) => this.image.shown(offset) !== undefined);
  }
}
