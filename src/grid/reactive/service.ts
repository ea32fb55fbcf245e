import type { ReactiveBand } from '../../control/constraint.ts';
import { valueOf } from '../../control/reading.ts';
import type { SiteRatings } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import type { GridContext } from '../grid-interface.ts';
import type { Feedback } from '../reactive-gate.ts';
import { SETPOINT_OUTSIDE_CONTRACT, TARGET_MISSED } from './alarms.ts';
import type { Announcements } from './announcements.ts';
import type { Availability } from './ledger/quarter.ts';
import { isBeyondThreshold, type Readiness, readinessOf } from './readiness.ts';
import type { ReactiveSettings } from './settings.ts';
import { besideActivePower, judgeSetpoint, type Miss, type Setpoint, trackMiss } from './target.ts';

export const SOURCE = 'reactive';

const WITHHELD: Readonly<Record<ReactiveSettings['feedback_when_unavailable'], Feedback | undefined>> = {
  invalid: { value: 0, invalid: true },
  zero: { value: 0, invalid: false },
  echo: undefined,
};

/** What a service that restarts goes on from. */
export interface ServiceMemory {
  readonly askedPercent?: number;
  readonly beyondThreshold: boolean;
}

/** What the site does with a setpoint, whichever channel brought it. */
export class ReactiveService {
  site: SiteRatings;
  private askedPercent?: number;
  private setpoint?: Setpoint;
  private readiness: Readiness;
  private beyondThreshold = false;
  private pKw?: number;
  private miss?: Miss;

  constructor(
    private readonly settings: ReactiveSettings,
    private readonly context: GridContext,
    private readonly announcements: Announcements,
  ) {
    this.site = context.site;
    this.readiness = announcements.covers(context.hal.clock.wallMs()) ? 'announced' : 'starting';
  }

  /** As Fluvius sent it, also where it is not followed. */
  get askedKvar(): number | undefined {
    return this.setpoint?.askedKvar;
  }

  /** Undefined in local mode. */
  ask(percent: number | undefined): void {
    this.askedPercent = percent;
    this.setpoint = percent === undefined ? undefined : judgeSetpoint(percent, this.settings);
    this.context.alarms.set(SETPOINT_OUTSIDE_CONTRACT, SOURCE, this.objection());
  }

  memory(): ServiceMemory {
    return { askedPercent: this.askedPercent, beyondThreshold: this.beyondThreshold };
  }

  /** The setpoint holds until the channel tells its own. */
  resume({ askedPercent, beyondThreshold }: ServiceMemory): void {
    this.beyondThreshold = beyondThreshold;
    this.ask(askedPercent);
  }

  constraints(): ReactiveBand[] {
    const targetKvar = this.targetKvar();
    if (targetKvar === undefined) return [];
    const kvar = this.withinCapacity(targetKvar);
    return [{ kind: 'net-q', minKvar: kvar, maxKvar: kvar, source: SOURCE, reason: 'reactive power service' }];
  }

  observe(snapshot: Snapshot): void {
    const sample = valueOf(snapshot.meter);
    this.pKw = sample?.pKw;
    if (sample) this.beyondThreshold = isBeyondThreshold(this.beyondThreshold, sample.pKw, this.settings);

    const announced = this.announcements.covers(snapshot.wallMs);
    const readiness = readinessOf(snapshot, { announced, beyondThreshold: this.beyondThreshold });
    if (readiness !== this.readiness) this.context.log.info('availability changed', { state: readiness });
    this.readiness = readiness;
    this.watchDelivery(sample?.qKvar, snapshot.monotonicMs);
  }

  availability(): Availability {
    if (this.readiness === 'starting') return { kind: 'unavailable', reason: 'no-measurement' };
    if (this.readiness !== 'ready') return { kind: 'unavailable', reason: this.readiness };
    return this.miss?.overdue ? { kind: 'unavailable', reason: 'no-capability' } : { kind: 'available' };
  }

  /** The echo says that the site is on its way to the setpoint or has met it. Otherwise this takes its place. */
  withheld(): Feedback | undefined {
    const reacting = this.availability().kind === 'available' && this.setpoint?.kind !== 'wrong-direction';
    return reacting ? undefined : WITHHELD[this.settings.feedback_when_unavailable];
  }

  /** A stored setpoint is followed from the first cycle, so that a restart does not interrupt the service. */
  private targetKvar(): number | undefined {
    return this.readiness === 'ready' || this.readiness === 'starting' ? this.setpoint?.targetKvar : undefined;
  }

  /** Left as it is, the target makes the controller reduce active power. */
  private withinCapacity(targetKvar: number): number {
    const { capacityKva } = this.site;
    if (this.settings.gives_way === 'active-power' || capacityKva === undefined) return targetKvar;
    return this.pKw === undefined ? 0 : besideActivePower(targetKvar, this.pKw, capacityKva);
  }

  private watchDelivery(qKvar: number | undefined, nowMs: number): void {
    const targetKvar = this.targetKvar();
    const judged = targetKvar !== undefined && qKvar !== undefined;
    this.miss = judged ? trackMiss(this.miss, { targetKvar, qKvar, nowMs }, this.settings) : undefined;
    const cause = this.miss?.overdue ? `${Math.round(this.miss.targetKvar)} kvar is not reached` : undefined;
    this.context.alarms.set(TARGET_MISSED, SOURCE, cause);
  }

  private objection(): string | undefined {
    if (!this.setpoint || this.setpoint.kind === 'in-range') return undefined;
    const { q_range_kvar, direction } = this.settings;
    return `${Math.round(this.setpoint.askedKvar)} kvar is asked, and up to ${q_range_kvar} kvar ${direction} is contracted`;
  }
}
