import type { Clock, Timer } from '../../hal/clock.ts';
import type { Watchdog } from '../../hal/watchdog.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import { type Distribution, Histogram } from '../diagnostics/histogram.ts';
import { causeOf } from '../diagnostics/log.ts';
import { CYCLE_FAILED, CYCLE_OVERRUN } from './alarms.ts';

export interface LoopCounts {
  readonly cycles: number;
  /** Ticks that were missed because a cycle, or anything else in the process, ran into their time. */
  readonly overruns: number;
  readonly failures: number;
}

/** Each overrun adds one to a score that loses this much a tick, so one hiccup raises no alarm. */
const FORGIVEN_PER_TICK = 0.02;
const ALARM_SCORE = 10;
const LATENESS_BUCKETS_MS = [1, 1.5, 2, 3, 4, 5, 7.5, 10, 15, 25, 50, 100, 250, 1000];

/** Runs the cycle on a fixed grid and on demand, and feeds the watchdog for each one that completes. */
export class MainLoop {
  private readonly counted = { cycles: 0, overruns: 0, failures: 0 };
  private readonly lateness = new Histogram(LATENESS_BUCKETS_MS);
  private ticker?: Timer;
  private lastTickMs = 0;
  private dueMs = 0;
  private overrunScore = 0;
  private extraCycles = 0;
  private cycleRequested = false;

  constructor(
    private readonly cycle: () => void,
    private readonly parts: { clock: Clock; watchdog: Pick<Watchdog, 'feed'>; alarms: AlarmList },
  ) {}

  start(): void {
    this.lastTickMs = this.parts.clock.monotonicMs();
    this.dueMs = this.lastTickMs + RUNTIME_BOUNDS.cycleMs;
    this.ticker = this.parts.clock.every(RUNTIME_BOUNDS.cycleMs, () => this.tick());
    this.runCycle();
  }

  /** Runs one once the caller has finished, so it never sees a change half made, and runs while the disk stores it. */
  requestCycle(): void {
    if (this.cycleRequested || this.extraCycles >= RUNTIME_BOUNDS.extraCyclesPerTick) return;
    this.cycleRequested = true;
    this.extraCycles += 1;
    this.parts.clock.after(0, () => {
      this.cycleRequested = false;
      if (this.ticker) this.runCycle();
    });
  }

  runCycle(): void {
    try {
      this.cycle();
    } catch (error) {
      this.counted.failures += 1;
      this.parts.alarms.raise(CYCLE_FAILED, 'loop', causeOf(error));
      return;
    }
    this.counted.cycles += 1;
    this.parts.alarms.clear(CYCLE_FAILED, 'loop');
    this.parts.watchdog.feed();
  }

  /** Ends the loop after one last cycle. */
  stop(): void {
    this.ticker?.cancel();
    this.ticker = undefined;
    this.runCycle();
  }

  counts(): LoopCounts {
    return { ...this.counted };
  }

  /** How long after its place on the grid each regular cycle began. */
  latenessMs(): Distribution {
    return this.lateness.distribution();
  }

  private tick(): void {
    const nowMs = this.parts.clock.monotonicMs();
    this.noteLateness(nowMs);
    const missed = Math.max(0, Math.floor((nowMs - this.lastTickMs) / RUNTIME_BOUNDS.cycleMs + 0.1) - 1);
    this.lastTickMs = nowMs;
    this.extraCycles = 0;
    this.counted.overruns += missed;
    this.overrunScore = Math.min(ALARM_SCORE, Math.max(0, this.overrunScore + missed - FORGIVEN_PER_TICK));
    if (this.overrunScore === 0) this.parts.alarms.clear(CYCLE_OVERRUN, 'loop');
    if (this.overrunScore === ALARM_SCORE) {
      this.parts.alarms.raise(CYCLE_OVERRUN, 'loop', `${this.counted.overruns} cycles missed since the start`);
    }
    this.runCycle();
  }

  private noteLateness(nowMs: number): void {
    const lateMs = Math.max(0, nowMs - this.dueMs);
    this.lateness.add(lateMs);
    this.dueMs += RUNTIME_BOUNDS.cycleMs * (1 + Math.floor(lateMs / RUNTIME_BOUNDS.cycleMs));
  }
}
