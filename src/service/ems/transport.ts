import type { ProviderKeeper } from './balancing/provider-keeper.ts';
import type { EmsContext } from './context.ts';
import type { SiteState } from './site-state.ts';
import type { WishKeeper } from './wish-keeper.ts';

export interface TransportContext extends EmsContext {
  readonly keeper: WishKeeper;
  readonly provider: ProviderKeeper;
  /** Absent before the first cycle. */
  readonly state: () => SiteState | undefined;
}

export interface Transport {
  linkUp(): boolean;
  siteRenamed?(): void;
  stop(): Promise<void>;
}
