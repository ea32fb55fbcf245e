import { isDeepStrictEqual } from 'node:util';
import type { Clock, Timer } from '../../../hal/clock.ts';
import { COMMISSION_RUN_BOUNDS } from '../../bounds/commission.ts';
import type { Constraint } from '../../control/constraint.ts';
import type { Probe } from '../../control/decide.ts';
import { WISH } from '../../control/allocation/ems-limits.ts';
import type { SiteRatings } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import type { Wishes } from '../../control/wish.ts';
import type { Appliance, Cancellable, Lease } from '../appliance.ts';
import type { Status } from '../status.ts';
import { ChartRecorder } from './chart-recorder.ts';
import type { Chart } from './report-model.ts';
import { COMMISSIONING, type Rig, type RunOptions, type Step, type Trace } from './rig.ts';

const { lookMs, leaseMs, stepMs } = COMMISSION_RUN_BOUNDS;

/** Ends a step from outside. */
export class Halt extends Error {
  constructor(
    readonly verdict: 'disturbed' | 'not-run',
    cause: string,
  ) {
    super(cause);
  }
}

/** The rig for one attempt at one step. Once it has halted it holds nothing, and takes nothing more. */
export class LiveRig implements Rig {
  recorder: ChartRecorder | undefined;
  private readonly clock: Clock;
  private readonly startMs: number;
  private readonly operatorsAtStart: readonly Constraint[];
  private readonly leases = new Set<Lease>();
  private readonly waiting = new Set<{ see(snapshot: Snapshot): void; fail(error: unknown): void }>();
  private readonly timers: readonly Timer[];
  private latest: Snapshot | undefined;
  private halted: Error | undefined;
  private readonly interrupt = (): void => this.halt(new Halt('not-run', 'Interrupted.'));

  constructor(
    private readonly appliance: Appliance,
    readonly ratings: SiteRatings,
    private readonly step: Pick<Step, 'movesPlant' | 'expectsOperator'>,
    private readonly options: Pick<RunOptions, 'ask' | 'signal'>,
  ) {
    this.clock = appliance.hal().clock;
    this.startMs = this.nowMs();
    this.operatorsAtStart = this.operators();
    this.timers = [
      this.clock.every(lookMs, () => this.look()),
      this.clock.every(leaseMs / 2, () => this.leases.forEach((lease) => lease.renew())),
      this.clock.after(stepMs, () => this.halt(new Halt('not-run', 'The step took too long.'))),
    ];
    options.signal?.addEventListener('abort', this.interrupt);
    if (options.signal?.aborted) this.interrupt();
  }

  status(): Status {
    return this.appliance.status();
  }

  observe(): Snapshot {
    const { snapshot } = this.status();
    if (!snapshot) throw new Halt('disturbed', 'Control stopped.');
    return snapshot;
  }

  liveConstraints(): readonly Constraint[] {
    return this.appliance.liveConstraints();
  }

  nowMs(): number {
    return this.clock.monotonicMs();
  }

  async wait(ms: number): Promise<Snapshot[]> {
    const seen: Snapshot[] = [];
    const endMs = this.nowMs() + ms;
    await this.watch((snapshot) => {
      seen.push(snapshot);
      return snapshot.monotonicMs >= endMs;
    });
    return seen;
  }

  async until(reached: (snapshot: Snapshot) => boolean, withinMs: number, holdMs = 0): Promise<number | undefined> {
    const fromMs = this.nowMs();
    let tookMs: number | undefined;
    await this.watch((snapshot) => {
      const elapsedMs = snapshot.monotonicMs - fromMs;
      if (elapsedMs < 0) return false;
      tookMs = reached(snapshot) ? (tookMs ?? elapsedMs) : undefined;
      return tookMs === undefined ? elapsedMs >= withinMs : elapsedMs - tookMs >= holdMs;
    });
    return tookMs;
  }

  limit(constraints: readonly Constraint[]): Cancellable {
    const own = constraints.map((constraint) => ({ ...constraint, source: COMMISSIONING }));
    return this.hold(() => this.appliance.simulate(own, leaseMs));
  }

  wish(wishes: Wishes): Cancellable {
    return this.hold(() => this.appliance.wish(wishes, leaseMs));
  }

  probe(probe: Probe): Cancellable {
    return this.hold(() => this.appliance.probe(probe, leaseMs));
  }

  ask(question: string): Promise<boolean> {
    if (this.halted) return Promise.reject(this.halted);
    return new Promise((resolve, fail) => {
      this.waiting.add({ see: () => undefined, fail });
      this.options.ask(question).then(resolve, () => resolve(false));
    });
  }

  chart(unit: Chart['unit'], traces: readonly Trace[]): void {
    this.recorder = new ChartRecorder(unit, traces, this.startMs);
  }

  close(): void {
    this.halt(new Halt('not-run', 'The step has ended.'));
  }

  private halt(cause: Error): void {
    this.halted ??= cause;
    this.options.signal?.removeEventListener('abort', this.interrupt);
    for (const each of [...this.timers, ...this.leases]) each.cancel();
    for (const waiter of this.waiting) waiter.fail(this.halted);
    this.leases.clear();
    this.waiting.clear();
  }

  private hold(take: () => Lease): Cancellable {
    if (this.halted) throw this.halted;
    if (!this.step.movesPlant) throw new Error('This step has no leave to move the plant');
    const lease = take();
    this.leases.add(lease);
    return {
      cancel: () => {
        this.leases.delete(lease);
        lease.cancel();
      },
    };
  }

  private watch(isDone: (snapshot: Snapshot) => boolean): Promise<void> {
    if (this.halted) return Promise.reject(this.halted);
    return new Promise((resolve, fail) => {
      const see = (snapshot: Snapshot): void => {
        if (isDone(snapshot) && this.waiting.delete(waiter)) resolve();
      };
      const waiter = { see, fail };
      this.waiting.add(waiter);
    });
  }

  /** It runs on a timer, so a step's mistake must end the step and never the process. */
  private look(): void {
    try {
      const snapshot = this.observe();
      if (snapshot === this.latest) return;
      this.latest = snapshot;
      this.recorder?.record(snapshot);
      this.giveWayToOperators();
      for (const waiter of this.waiting) waiter.see(snapshot);
    } catch (error) {
      this.halt(error instanceof Error ? error : new Error(String(error)));
    }
  }

  private giveWayToOperators(): void {
    if (!this.step.movesPlant || this.step.expectsOperator) return;
    const operators = this.operators();
    const stop = operators.find(({ kind }) => kind === 'emergency-stop');
    if (stop) throw new Halt('disturbed', `An emergency stop from ${stop.source} is in force.`);
    if (!isDeepStrictEqual(operators, this.operatorsAtStart)) {
      throw new Halt('disturbed', "An operator's command arrived, and went first.");
    }
  }

  private operators(): Constraint[] {
    return this.liveConstraints().filter(({ source }) => source !== WISH.source);
  }
}
