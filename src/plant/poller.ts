import type { Clock } from '../../hal/clock.ts';
import { PLANT_BOUNDS } from '../bounds/plant.ts';
import type { Reading } from '../control/reading.ts';
import { causeOf } from '../diagnostics/log.ts';
import { ModbusFailure } from '../protocols/modbus/master/failure.ts';
import { type Device, type Driver, type Identity, WrongDevice } from './driver.ts';

const SEARCH_AGAIN_MS = 1000;
/** In rounds of the line: a sample may wait for a read-back and some writes, and the first for the search as well. */
const SAMPLE_LIFE_ROUNDS = 8;
const FIRST_SAMPLE_ROUNDS = 40;

export interface PollerOptions<Found> {
  readonly clock: Clock;
  readonly driver: Driver<Found>;
  readonly line: { readonly interruptions: number; readonly roundMs: number };
  readonly found: (identity: Identity) => void;
  /** The device gave its first sample, or its first since it was lost. */
  readonly returned: () => void;
  /** The device was found, a poll ended, or one was due while the device is late or lost. */
  readonly progressed: () => void;
}

/** Finds one device, for ever if need be, and keeps its latest sample. */
export class Poller<Sample, Found extends Device<Sample>> {
  private readonly startedAtMs: number;
  private found?: { readonly device: Found; readonly interruptions: number; readonly atMs: number };
  private sampled?: Found;
  private latest?: Extract<Reading<Sample>, { quality: 'good' }>;
  private expiresAtMs: number;
  /** Nothing but a slow line explains yet why there is no sample. */
  private isSearching = true;
  private cause = 'no answer yet';
  private searchAtMs = -Infinity;
  private busy = false;
  private stopped = false;

  constructor(private readonly options: PollerOptions<Found>) {
    this.startedAtMs = options.clock.monotonicMs();
    this.expiresAtMs = this.startedAtMs + PLANT_BOUNDS.sampleLifeMs;
    void this.poll();
  }

  /** Absent when the device may have restarted since it was found, so nothing is written to a map that has moved. */
  get device(): Found | undefined {
    return this.found?.interruptions === this.options.line.interruptions ? this.found.device : undefined;
  }

  /** The device, once it has given a sample since it was found, or has had its time to. */
  get readDevice(): Found | undefined {
    const sinceMs = this.options.clock.monotonicMs() - (this.found?.atMs ?? Infinity);
    return this.sampled === this.device || sinceMs >= this.sampleLifeMs() ? this.device : undefined;
  }

  reading(): Reading<Sample> {
    if (this.options.clock.monotonicMs() >= this.expiresAtMs) return { quality: 'lost', cause: this.cause };
    return this.latest ?? { quality: 'awaited' };
  }

  pollDue(): void {
    if (this.isSearching && this.reading().quality === 'awaited') {
      const searchMs = Math.min(FIRST_SAMPLE_ROUNDS * this.options.line.roundMs, PLANT_BOUNDS.longestFirstSampleMs);
      this.expiresAtMs = Math.max(this.expiresAtMs, this.startedAtMs + searchMs);
    }
    // While all is well, the end of the poll is soon enough.
    if (this.busy || !this.device || this.reading().quality !== 'good') this.options.progressed();
    void this.poll();
  }

  stop(): void {
    this.stopped = true;
  }

  private sampleLifeMs(): number {
    const { sampleLifeMs, longestSampleLifeMs } = PLANT_BOUNDS;
    return Math.min(Math.max(SAMPLE_LIFE_ROUNDS * this.options.line.roundMs, sampleLifeMs), longestSampleLifeMs);
  }

  private async poll(): Promise<void> {
    if (this.busy || this.options.clock.monotonicMs() < this.searchAtMs) return;
    this.busy = true;
    const returned = await this.sample();
    this.busy = false;
    if (this.stopped) return;
    this.options.progressed();
    if (returned) this.options.returned();
  }

  /** True for a sample that ends a time without one. */
  private async sample(): Promise<boolean> {
    const { clock, line } = this.options;
    const lineWasHeard = line.roundMs > 0;
    try {
      const device = this.device ?? (await this.find());
      const value = await device.read();
      this.sampled = device;
      const returned = this.reading().quality !== 'good';
      this.latest = { quality: 'good', value, sampledAtMs: clock.monotonicMs() };
      this.expiresAtMs = this.latest.sampledAtMs + this.sampleLifeMs();
      this.cause = 'the answer is overdue';
      return returned;
    } catch (error) {
      this.cause = causeOf(error);
      const mayBeSlow = error instanceof ModbusFailure && (!lineWasHeard || error.kind === 'not-sent');
      if (!this.latest && !mayBeSlow) {
        this.isSearching = false;
        this.expiresAtMs = this.startedAtMs + PLANT_BOUNDS.sampleLifeMs;
      }
      if (error instanceof WrongDevice) {
        this.found = undefined;
        this.searchAtMs = clock.monotonicMs() + SEARCH_AGAIN_MS;
      }
      return false;
    }
  }

  private async find(): Promise<Found> {
    const { clock, driver, line, found, progressed } = this.options;
    const device = await driver.identify();
    this.found = { device, interruptions: line.interruptions, atMs: clock.monotonicMs() };
    found(device.identity);
    if (!this.stopped) progressed();
    return device;
  }
}
