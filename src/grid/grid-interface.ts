import type * as z from 'zod';
import type { Hal } from '../../hal/hal.ts';
import type { Constraint, PowerBand } from '../control/constraint.ts';
import type { SiteRatings } from '../control/site.ts';
import type { Snapshot } from '../control/snapshot.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import type { CommandReceived } from '../diagnostics/received-command.ts';

export interface GridContext {
  readonly hal: Hal;
  readonly site: SiteRatings;
  readonly log: Log;
  readonly alarms: AlarmList;
  /** Starts a cycle at once, rather than at the next tick. */
  readonly constraintsChanged: () => void;
  /** Puts a command in the history, whether it was accepted or refused. */
  readonly commandReceived?: CommandReceived;
}

/** A limit that is known ahead. The times are Unix time. */
export interface ComingLimit {
  readonly startMs: number;
  readonly endMs: number;
  readonly band: PowerBand;
}

/** Plain values for a console or a status page, by snake_case names that carry their unit. Unknown ones are left out. */
export type StatusDetails = Readonly<Record<string, string | number | boolean>>;

export interface InterfaceStatus {
  readonly linkUp: boolean;
  /** Why the interface holds the plant at safe values in place of the operator's own, if it does. */
  readonly safeBecause?: string;
  /** The next limits that have not ended, earliest first, for an operator that sends a schedule. */
  readonly coming?: readonly ComingLimit[];
  readonly details?: StatusDetails;
}

/** One operator's protocol, translated. The three calls of a cycle do no waiting. */
export interface GridInterface<Memory = unknown> {
  constraints(): readonly Constraint[];
  /** What must hold as well once Koppel has stopped, and nobody hears the operator. */
  unattended?(): readonly Constraint[];
  observe(snapshot: Snapshot): void;
  status(): InterfaceStatus;
  /** A commit has left this interface running. One that uses `context.site` takes the new one from here. */
  siteChanged?(context: Pick<GridContext, 'site'>): void;
  stop(): Promise<void>;
  /** Asked after `stop`: what is not stored, for the interface that a commit starts in its place. */
  handOver?(): Memory;
}

/** What an interface is built on beside its own settings. A commit that changes it restarts the interface. */
export interface Dependencies {
  /** Those that it reads only at its start. */
  readonly files?: readonly string[];
  /** True when it uses a terminal or a serial port. */
  readonly board?: boolean;
}

export interface GridInterfaceKind<Settings, Memory = unknown> {
  /** Its part of the site file. */
  readonly settings: z.ZodType<Settings>;
  dependsOn?(settings: Settings): Dependencies;
  /**
   * Resolves once the stored constraints are known, so that the first cycle honours them.
   * It does not wait for a port or a peer: those are retried in the background, under an alarm.
   */
  start(settings: Settings, context: GridContext, memory?: Memory): Promise<GridInterface<Memory>>;
}
