import type { Constraint } from '../../control/constraint.ts';
import { valueOf } from '../../control/reading.ts';
import { canProduce, totalRatedKw } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import { SAFE_VALUES_HELD } from '../alarms.ts';
import type { GridContext, GridInterface, GridInterfaceKind, InterfaceStatus } from '../grid-interface.ts';
import { Behaviour } from './behaviour.ts';
import { Following, InOperation } from './indications.ts';
import { startModbus } from './modbus/modbus.ts';
import { type Mode, setpointOf } from './modes.ts';
import { type Powers, powersOf } from './powers.ts';
import { SetpointBook } from './setpoint-book.ts';
import { type EnexisSettings, enexisSettings } from './settings.ts';
import { SOURCE, type Variant, type VariantContext } from './variant.ts';
import { startWired } from './wired/wired.ts';

export const enexis: GridInterfaceKind<EnexisSettings, Mode> = {
  settings: enexisSettings,
  dependsOn: ({ wired, modbus }) => ({ board: wired !== undefined || modbus?.serial !== undefined }),

  async start(settings, context, mode) {
    const started = new Enexis(context, await SetpointBook.open(context), mode);
    await started.connect(settings);
    return started;
  },
};

class Enexis implements GridInterface<Mode> {
  private readonly behaviour: Behaviour;
  private readonly inOperation: InOperation;
  private readonly following: Following;
  private variant?: Variant;
  private seen: { readonly powers?: Powers; readonly inOperation?: boolean; readonly netKw?: number } = {};
  private stopped = false;

  constructor(
    private context: GridContext,
    private readonly book: SetpointBook,
    mode: Mode | undefined,
  ) {
    const exportKw = (): number => this.context.site.exportKw;
    this.inOperation = new InOperation(() => totalRatedKw(this.context.site.assets.filter(canProduce)));
    this.following = new Following(exportKw);
    this.behaviour = new Behaviour({
      book,
      log: context.log,
      mode,
      exportKw,
      linkUp: () => this.status().linkUp,
      changed: () => this.setpointChanged(),
    });
  }

  async connect(settings: EnexisSettings): Promise<void> {
    const takeSetpoint = async (percent: number): Promise<boolean> => {
      const stored = await this.behaviour.take(percent);
      const refusedBecause = stored ? undefined : 'it could not be stored';
      this.context.commandReceived?.({ name: 'setpoint', value: `${percent} %`, refusedBecause });
      return stored;
    };
    this.variant = await startVariant(settings, { ...this.context, takeSetpoint });
    this.publish();
  }

  constraints(): readonly Constraint[] {
    return this.behaviour.constraints();
  }

  observe(snapshot: Snapshot): void {
    const powers = powersOf(snapshot);
    const inOperation = this.inOperation.update(snapshot.monotonicMs, powers.pMaxKw);
    this.seen = { powers, inOperation, netKw: valueOf(snapshot.meter)?.pKw };
    this.behaviour.tick(inOperation === true);
    this.publish();
  }

  status(): InterfaceStatus {
    return { linkUp: this.variant?.linkUp() ?? false, safeBecause: this.behaviour.blockedBecause };
  }

  siteChanged({ site }: Pick<GridContext, 'site'>): void {
    this.context = { ...this.context, site };
  }

  /** The installation has not restarted: to Enexis a restart of this interface is a lost link. */
  handOver(): Mode {
    return this.behaviour.mode;
  }

  /** To Enexis a stop is a lost link, so the last cycle holds the setpoint. */
  async stop(): Promise<void> {
    this.stopped = true;
    await this.variant?.stop();
    await this.book.close();
  }

  private setpointChanged(): void {
    if (this.stopped) return;
    this.publish();
    this.context.constraintsChanged();
  }

  private publish(): void {
    if (this.stopped) return;
    const { hal, alarms } = this.context;
    const { mode, blockedBecause } = this.behaviour;
    const { powers, inOperation, netKw } = this.seen;
    const setpointPercent = setpointOf(mode);
    const setpointFollowed = this.following.update(hal.clock.monotonicMs(), setpointPercent, netKw);
    alarms.set(SAFE_VALUES_HELD, SOURCE, blockedBecause);
    this.variant?.show({ inOperation, setpointPercent, setpointFollowed, blocked: mode.kind === 'restart', ...powers });
  }
}

function startVariant({ modbus, wired }: EnexisSettings, context: VariantContext): Variant | Promise<Variant> {
  if (modbus) return startModbus(modbus, context);
  if (wired) return startWired(wired, context);
  throw new Error('the Enexis settings have neither `modbus` nor `wired`');
}
