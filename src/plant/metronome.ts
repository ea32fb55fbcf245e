import type { Clock, Timer } from '../../hal/clock.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';

export interface Polled {
  readonly pollMs: number;
  pollDue(): void;
}

/**
 * Reads the devices of one period in step, on one timer. The beats lie halfway between the cycles that start now,
 * so that a burst of polls does not make a cycle late, and a cycle's writes do not queue behind polls.
 */
export class Metronome {
  private readonly originMs: number;
  private readonly timers = new Map<number, Timer>();
  private byPeriod = new Map<number, readonly Polled[]>();

  constructor(private readonly clock: Clock) {
    this.originMs = clock.monotonicMs() + RUNTIME_BOUNDS.cycleMs / 2;
  }

  /** For these devices only, from now on. A period that stays keeps its beat. */
  beatFor(devices: readonly Polled[]): void {
    const periods = new Set(devices.map(({ pollMs }) => pollMs));
    this.byPeriod = new Map([...periods].map((ms) => [ms, devices.filter(({ pollMs }) => pollMs === ms)]));
    for (const [periodMs, timer] of this.timers) {
      if (periods.has(periodMs)) continue;
      timer.cancel();
      this.timers.delete(periodMs);
    }
    for (const periodMs of periods) {
      const beat = (): void => this.byPeriod.get(periodMs)?.forEach((device) => device.pollDue());
      if (!this.timers.has(periodMs)) this.timers.set(periodMs, onGrid(this.clock, this.originMs, periodMs, beat));
    }
  }
}

/** As `Clock.every`, but from an origin that a busy start cannot shift. */
function onGrid(clock: Clock, originMs: number, periodMs: number, action: () => void): Timer {
  let beats = 0;
  const wait = (): Timer => {
    const sinceMs = clock.monotonicMs() - originMs;
    beats = Math.max(beats, Math.floor(sinceMs / periodMs)) + 1;
    return clock.after(beats * periodMs - sinceMs, () => {
      next = wait();
      action();
    });
  };
  let next = wait();
  return { cancel: () => next.cancel() };
}
