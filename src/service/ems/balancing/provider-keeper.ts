import type { Timer } from '../../../../hal/clock.ts';
import { EMS_BOUNDS } from '../../../bounds/ems.ts';
import type { ProviderValues } from '../../../control/snapshot.ts';
import { BALANCING_LAPSED } from '../alarms.ts';
import type { EmsContext } from '../context.ts';
import type { TransportName } from '../wish-keeper.ts';

export const NO_VALUES: ProviderValues = {
  afrr: { active: false, suppliedKw: 0 },
  fcr: { active: false, suppliedKw: 0 },
};

export const EXPECTED_POWER = `expected a number from ${-EMS_BOUNDS.wishKw} to ${EMS_BOUNDS.wishKw}`;

export function isPower(kw: unknown): kw is number {
  return typeof kw === 'number' && Math.abs(kw) <= EMS_BOUNDS.wishKw;
}

export interface HeldValues {
  readonly ean: string;
  readonly holder: TransportName;
  readonly untilMs: number;
  values: ProviderValues;
}

interface Lease extends HeldValues {
  readonly timer: Timer;
}

/** What the provider says of each delivery point, for as long as that point's own heartbeat lasts. */
export class ProviderKeeper {
  private readonly leases = new Map<string, Lease>();

  constructor(
    readonly heartbeatMs: number,
    private readonly context: EmsContext,
  ) {}

  values(): ReadonlyMap<string, ProviderValues> {
    return new Map([...this.leases].map(([ean, { values }]) => [ean, values]));
  }

  isOpenTo(ean: string, transport: TransportName): boolean {
    return (this.leases.get(ean)?.holder ?? transport) === transport;
  }

  heartbeat(ean: string, holder: TransportName, values: ProviderValues): void {
    const { hal, alarms, log } = this.context;
    const before = this.leases.get(ean);
    if (before) before.timer.cancel();
    else log.info('balancing values arrive', { by: holder, ean });
    this.hold({ ean, holder, values, untilMs: hal.clock.monotonicMs() + this.heartbeatMs });
    alarms.clear(BALANCING_LAPSED, ean);
  }

  /** Changes the values without prolonging their life. */
  replace(ean: string, values: ProviderValues): void {
    const lease = this.leases.get(ean);
    if (lease) lease.values = values;
  }

  held(): HeldValues[] {
    return [...this.leases.values()];
  }

  /** For values from before a restart of the link. They lapse when they would have, since Elia is told them. */
  resume(held: HeldValues): void {
    if (this.context.deliveryPoints.some(({ ean }) => ean === held.ean)) this.hold(held);
  }

  stop(): void {
    for (const { timer } of this.leases.values()) timer.cancel();
  }

  private hold(held: HeldValues): void {
    const { clock } = this.context.hal;
    const timer = clock.after(Math.max(0, held.untilMs - clock.monotonicMs()), () => this.lapse(held.ean));
    this.leases.set(held.ean, { ...held, timer });
  }

  private lapse(ean: string): void {
    this.leases.delete(ean);
    this.context.alarms.raise(BALANCING_LAPSED, ean, `no heartbeat for ${this.heartbeatMs / 1000} s`);
  }
}
