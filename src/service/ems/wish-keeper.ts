import { isDeepStrictEqual } from 'node:util';
import type { Timer } from '../../../hal/clock.ts';
import type { Constraint } from '../../control/constraint.ts';
import type { Wishes } from '../../control/wish.ts';
import type { EmsContext } from './context.ts';
import { WISHES_LAPSED } from './alarms.ts';
import { constraintsOf, forAssets, isEmpty, NO_WISHES, wishesOf, type WishList, type WishValues } from './wish-list.ts';

export type TransportName = 'modbus' | 'mqtt';

/** The wishes in force. They live in memory only, and only as long as the heartbeat of the transport they came by. */
export class WishKeeper {
  list = NO_WISHES;
  constraints: readonly Constraint[] = [];
  wishes: Wishes = new Map();
  private lease?: { readonly holder: TransportName; readonly timer: Timer };

  constructor(
    readonly heartbeatMs: number,
    private readonly context: EmsContext,
  ) {}

  get holder(): TransportName | undefined {
    return this.lease?.holder;
  }

  /** Two writers would undo each other's wishes, so the first keeps the say until it withdraws them or falls silent. */
  isOpenTo(transport: TransportName): boolean {
    return this.holder === transport || isEmpty(this.list);
  }

  heartbeat(holder: TransportName, list: WishList): void {
    this.lease?.timer.cancel();
    this.lease = { holder, timer: this.context.hal.clock.after(this.heartbeatMs, () => this.lapse()) };
    this.context.alarms.clear(WISHES_LAPSED, 'ems');
    this.replace(list);
  }

  /** Changes the wishes without prolonging their life. */
  replace(list: WishList): void {
    if (isDeepStrictEqual(list, this.list)) return;
    const { log, site, constraintsChanged } = this.context;
    // An EMS may steer every second, so only the start and the end of its wishes reach the ordinary log.
    const level = isEmpty(list) === isEmpty(this.list) ? 'debug' : 'info';
    log[level]('wishes changed', { by: this.holder, wishes: list.site, assets: Object.fromEntries(list.assets) });
    // Wishes that lapse have no holder, and are no command.
    if (this.holder) this.context.commandReceived?.({ name: 'wishes', value: inWords(list), via: this.holder });
    this.list = list;
    this.constraints = constraintsOf(list);
    this.wishes = wishesOf(list, site.assets);
    constraintsChanged();
  }

  /** Wishes for the whole site are shared out anew. */
  siteChanged(): void {
    const { assets } = this.context.site;
    this.list = forAssets(this.list, assets);
    this.wishes = wishesOf(this.list, assets);
  }

  stop(): void {
    this.lease?.timer.cancel();
  }

  private lapse(): void {
    const cause = `no heartbeat for ${this.heartbeatMs / 1000} s`;
    if (!isEmpty(this.list)) this.context.alarms.raise(WISHES_LAPSED, 'ems', cause);
    this.lease = undefined;
    this.replace(NO_WISHES);
  }
}

function inWords({ site, assets }: WishList): string {
  const each = (prefix: string, values: WishValues): string[] =>
    Object.entries<number | undefined>(values).flatMap(([key, kw]) =>
      kw === undefined ? [] : `${prefix}${key} ${Number(kw.toPrecision(7))}`,
    );
  return [...each('', site), ...[...assets].flatMap(([name, values]) => each(`${name} `, values))].join(', ') || 'none';
}
