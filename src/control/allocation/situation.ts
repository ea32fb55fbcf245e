import type { Availability } from '../available/available-power.ts';
import type { Direction, Origin } from '../constraint.ts';
import type { SiteEstimate } from '../estimator/estimator.ts';
import type { Forecast } from '../estimator/forecast.ts';
import type { RampedLimits } from '../ramped-limit.ts';
import type { Tuning } from '../tuning.ts';

/** A limit on one asset alone. */
export interface Cap {
  readonly kw: number;
  readonly origin?: Origin;
}

/** All that the allocation of one direction rests on. Power counts positive in that direction, and lists go by asset. */
export interface Situation {
  readonly direction: Direction;
  readonly nowMs: number;
  readonly tuning: Tuning;
  readonly site: SiteEstimate;
  readonly limits: RampedLimits;
  /** True in the cycle in which an operator's limit got tighter. */
  readonly isNewCut: boolean;
  /** The residual load. Absent without a meter that can be trusted. */
  readonly load?: Forecast;
  /** Koppel is about to stop, so the limits must hold whatever the load does. */
  readonly stopping: boolean;
  /** The limits and the latest allotments the other way. */
  readonly opposite: { readonly limits: RampedLimits; readonly caps: readonly (Cap | undefined)[] };
  /** The operator forbids meeting its limit by running storage the other way. */
  readonly forbidsReversing: boolean;
  /** By name: the EMS's limits, the probes of commissioning, and the kVA that Q leaves. */
  readonly caps: ReadonlyMap<string, Cap>;
  /** By name, during a frequency event. */
  readonly ceilingsKw?: ReadonlyMap<string, number>;
  readonly available: readonly (Availability | undefined)[];
  /** The sine of the sun's height. Absent while the clock is in doubt. */
  readonly sun?: number;
}
