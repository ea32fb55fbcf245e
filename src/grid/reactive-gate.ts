import type { GridContext, GridInterface } from './grid-interface.ts';

/** Fluvius's reason code for congestion. Such a band is never the market's to weaken. */
export const CONGESTION_REASON = 1;

/** What goes back to the operator for a setpoint. */
export interface Feedback {
  readonly value: number;
  readonly invalid: boolean;
}

/** A band on Q as its link received it. */
export interface ReceivedBand {
  /** Its value nearest zero. */
  readonly percent: number;
  /** The reason codes that may belong to it: two while a new one is being stored, none when it was lost. */
  readonly reasons: readonly number[];
}

/** The reactive power service, as the link that carries its setpoints sees it. */
export interface ReactiveGate {
  /** Tells the band that stands now, if any. True when the service takes it, and so steers in the link's place. */
  offer(band: ReceivedBand | undefined): boolean;
  /** What is sent in place of the echo of that band, while the service may not echo it. */
  withheld(): Feedback | undefined;
  linkChanged(up: boolean): void;
}

export interface GatedContext extends GridContext {
  readonly reactiveGate?: ReactiveGate;
}

export interface GatedInterface<Memory = unknown> extends GridInterface<Memory> {
  /** The service has one when its setpoints come by Netflex's link. */
  readonly gate?: ReactiveGate;
}
