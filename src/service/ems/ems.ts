import type { Constraint } from '../../control/constraint.ts';
import type { SiteRatings } from '../../control/site.ts';
import type { ProviderValues, Snapshot } from '../../control/snapshot.ts';
import type { Wishes } from '../../control/wish.ts';
import { type HeldValues, ProviderKeeper } from './balancing/provider-keeper.ts';
import type { EmsContext } from './context.ts';
import { startModbusTransport } from './modbus-transport.ts';
import { startMqttTransport } from './mqtt-transport.ts';
import type { EmsSettings } from './settings.ts';
import { siteStateOf, type SiteState } from './site-state.ts';
import type { Transport, TransportContext } from './transport.ts';
import { type TransportName, WishKeeper } from './wish-keeper.ts';
import { forAssets, type WishList } from './wish-list.ts';

/** The site's own EMS or trader. It is asked in each cycle like a grid interface, but it can only wish. */
export interface Ems {
  constraints(): readonly Constraint[];
  wishes(): Wishes;
  /** By EAN. */
  balancing(): ReadonlyMap<string, ProviderValues>;
  observe(snapshot: Snapshot): void;
  status(): { readonly linkUp: boolean };
  /** A commit has left the EMS running. */
  siteChanged(site: SiteRatings): void;
  stop(): Promise<void>;
  handOver(): EmsMemory;
}

/** What the EMS has said, for the link that a commit starts in this one's place. */
export interface EmsMemory {
  readonly holder?: TransportName;
  readonly list: WishList;
  readonly balancing: readonly HeldValues[];
}

/** Waits for no port and no broker: those are retried in the background, under an alarm. */
export async function startEms(settings: EmsSettings, first: EmsContext, memory?: EmsMemory): Promise<Ems> {
  const context = { ...first };
  const keeper = new WishKeeper(settings.heartbeat_s * 1000, context);
  const provider = new ProviderKeeper(keeper.heartbeatMs, context);
  let snapshot: Snapshot | undefined;
  let state: SiteState | undefined;
  const shared: TransportContext = Object.assign(context, {
    keeper,
    provider,
    state: () => (state ??= snapshot && siteStateOf(snapshot)),
  });
  const mayWrite = (transport: TransportName): boolean => settings[transport]?.read_only === false;
  // A whole heartbeat, since the EMS must first connect again.
  if (memory?.holder && mayWrite(memory.holder))
    keeper.heartbeat(memory.holder, forAssets(memory.list, context.site.assets));
  for (const held of memory?.balancing ?? []) if (mayWrite(held.holder)) provider.resume(held);

  const transports: Transport[] = [];
  if (settings.mqtt) transports.push(await startMqttTransport(settings.mqtt, shared));
  if (settings.modbus) transports.push(startModbusTransport(settings.modbus, shared));

  return {
    constraints: () => keeper.constraints,
    wishes: () => keeper.wishes,
    balancing: () => provider.values(),
    observe(next) {
      snapshot = next;
      state = undefined;
    },
    status: () => ({ linkUp: transports.some((transport) => transport.linkUp()) }),
    siteChanged(site) {
      const renamed = site.name !== context.site.name;
      context.site = site;
      keeper.siteChanged();
      if (renamed) for (const transport of transports) transport.siteRenamed?.();
    },
    handOver: () => ({ holder: keeper.holder, list: keeper.list, balancing: provider.held() }),
    async stop() {
      await Promise.all(transports.map((transport) => transport.stop()));
      keeper.stop();
      provider.stop();
    },
  };
}
