import type { Constraint } from '../../control/constraint.ts';
import type { Probe } from '../../control/decide.ts';
import type { SiteRatings } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import type { Wishes } from '../../control/wish.ts';
import type { Cancellable } from '../appliance.ts';
import type { Status } from '../status.ts';
import type { AssetTiming, Chart, Finding, Proposal, Series, StepResult, Verdict } from './report-model.ts';

/** The source of every constraint that commissioning makes up. */
export const COMMISSIONING = 'commissioning';

/** One line of a step's chart, read from every cycle. */
export interface Trace extends Pick<Series, 'label' | 'role'> {
  readonly read: (snapshot: Snapshot) => number | undefined;
}

/**
 * All that a step may do. What it asks of the plant can only tighten, ends with the step, and expires by itself.
 * The waits throw when the run is interrupted or an operator steps in: let that pass.
 */
export interface Rig {
  readonly ratings: SiteRatings;
  status(): Status;
  /** The latest cycle. */
  observe(): Snapshot;
  /** What operators and the EMS really ask now. */
  liveConstraints(): readonly Constraint[];
  /** Monotonic. */
  nowMs(): number;
  /** Gives the cycles that passed. */
  wait(ms: number): Promise<Snapshot[]>;
  /** The time until `reached` became true and then stayed so for `holdMs`, or undefined if not within `withinMs`. */
  until(reached: (snapshot: Snapshot) => boolean, withinMs: number, holdMs?: number): Promise<number | undefined>;
  /** Stands beside the operators' constraints. Its source becomes `COMMISSIONING`. */
  limit(constraints: readonly Constraint[]): Cancellable;
  wish(wishes: Wishes): Cancellable;
  probe(probe: Probe): Cancellable;
  /** True for yes. False for no, and when nobody is there. */
  ask(question: string): Promise<boolean>;
  /** Records these from now until the step ends. */
  chart(unit: Chart['unit'], traces: readonly Trace[]): void;
}

export interface Outcome {
  readonly verdict: Verdict;
  readonly measured: string;
  /** Replaces the step's own, once the figures are known. */
  readonly asked?: string;
  readonly note?: string;
  readonly tookMs?: number;
  readonly findings?: readonly Finding[];
  readonly proposals?: readonly Proposal[];
  readonly timing?: AssetTiming;
  readonly meterPeriodMs?: number;
}

export interface Step {
  readonly title: string;
  readonly clause?: string;
  readonly asked: string;
  /** The person is asked once before the first such step. Only these may call `limit`, `wish` and `probe`. */
  readonly movesPlant: boolean;
  /** For a step in which the operator is meant to send something, so that it is no disturbance. */
  readonly expectsOperator?: boolean;
  /** It is run again, a few times, while it ends as `disturbed`. `found` holds the findings of all earlier steps. */
  run(rig: Rig, found: readonly Finding[]): Promise<Outcome>;
}

/** One section of the report. */
export interface Procedure {
  readonly title: string;
  readonly reference?: string;
  readonly steps: readonly Step[];
}

export type Progress = { readonly section: string; readonly number: number; readonly of: number } & (
  | { readonly kind: 'started'; readonly title: string; readonly attempt: number }
  | { readonly kind: 'finished'; readonly result: StepResult }
);

export interface RunOptions {
  /** In order. The plant checks, `await plantChecks(appliance)` of plant/checks.ts, belong first. */
  readonly procedures: readonly Procedure[];
  readonly ask: (question: string) => Promise<boolean>;
  readonly progress?: (progress: Progress) => void;
  /** Ends the run at once, with the plant released and a report of what was done. */
  readonly signal?: AbortSignal;
  /** A simulated plant is moved without asking. Real by default. */
  readonly plant?: 'real' | 'simulated';
}
