import type { Board } from '../../hal/board.ts';
import type { Hal } from '../../hal/hal.ts';
import type { System } from '../../hal/system.ts';
import type { Constraint } from '../control/constraint.ts';
import type { Probe } from '../control/decide.ts';
import type { SiteRatings } from '../control/site.ts';
import type { Wishes } from '../control/wish.ts';
import type { Log } from '../diagnostics/log.ts';
import type { Status } from './status.ts';

export type CommitOutcome = { readonly kind: 'kept' } | { readonly kind: 'rolled-back'; readonly cause: string };

export interface SiteFile {
  readonly path: string;
  /** The text in use, or else what the file holds. Undefined when there is neither. */
  text(): Promise<string | undefined>;
  /** The resolved settings, without secrets. Throws a ConfigError with all that is wrong. */
  check(text: string): Promise<object>;
  /** How the plant or an operator would notice a commit of this text, in sentences. Throws as `check` does. */
  disturbances(text: string): Promise<string[]>;
  /** Gives control the new text, and keeps it only if control stays healthy. */
  commit(text: string): Promise<CommitOutcome>;
  /** The good text before the present one. */
  previous(): Promise<string | undefined>;
}

/** Bytes that crossed a connection or a serial port. */
export interface WireEvent {
  /** Who opened it: an interface's key in the site file, `ems` or `plant`. */
  readonly owner: string;
  /** The same for all events of one connection or port. */
  readonly stream: object;
  readonly kind: 'tcp' | 'tls' | 'serial';
  readonly peer: string;
  readonly direction: 'in' | 'out';
  readonly bytes: Uint8Array;
}

export interface Cancellable {
  cancel(): void;
}

export interface Lease extends Cancellable {
  /** Starts its time anew, unless it has ended. */
  renew(): void;
}

/** What the console, and whatever else serves people, may do with the controller. It outlives restarts of control. */
export interface Appliance {
  readonly log: Log;
  readonly system: System;
  readonly siteFile: SiteFile;
  /** Those of the site that runs now, or a bare machine's while none does. */
  hal(): Hal;
  board(): Board;
  ratings(): SiteRatings | undefined;
  status(): Status;
  /** What operators and the EMS ask now, without the contract and without anything simulated. */
  liveConstraints(): readonly Constraint[];
  /** Adds constraints until they expire. They can only tighten, and yield where they would break a live one. */
  simulate(constraints: readonly Constraint[], forMs: number): Lease;
  /** Adds wishes until they expire. The tighter of these and the EMS's counts, and both yield to every constraint. */
  wish(wishes: Wishes, forMs: number): Lease;
  /** Steps single assets until it expires. Caps yield to a live limit on offtake, and kvar to an operator's Q or stop. */
  probe(probe: Probe, forMs: number): Lease;
  /** Holds an output at a value until it expires. Rejects for a breaker contact that would be closed against a stop. */
  forceOutput(terminal: string, value: boolean | number, forMs: number): Promise<Cancellable>;
  watchWire(listener: (event: WireEvent) => void): Cancellable;
  /** The latest log lines, as JSON texts, oldest first. */
  recentLog(): readonly string[];
  /** Stops control in order and ends the process, for the service manager to start it again. */
  restart(cause: string): void;
  /** Stops control, erases the site file, the password, the certificates and all stored state, and starts bare. */
  factoryReset(): Promise<void>;
}
