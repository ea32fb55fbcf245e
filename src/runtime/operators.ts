import type { GridContext, GridInterface, GridInterfaceKind } from '../grid/grid-interface.ts';
import { gridInterfaces } from '../grid/interfaces.ts';
import type { GatedContext, GatedInterface } from '../grid/reactive-gate.ts';
import type { DeliveryPoint } from '../service/ems/context.ts';
import { type Ems, type EmsMemory, startEms } from '../service/ems/ems.ts';
import type { SiteSettings } from '../site/site-schema.ts';
import { AlarmScope } from './alarm-scope.ts';
import { PartSlot } from './part-slot.ts';

export const EMS = 'ems';
const REACTIVE = 'reactive';
export const KINDS: Readonly<Record<string, GridInterfaceKind<unknown>>> = gridInterfaces;
/** Of bands on Q that exclude each other the earliest rules, and a market setpoint yields to any other. */
const IN_ORDER = [...Object.keys(KINDS).filter((name) => name !== REACTIVE), REACTIVE];

export function deliveryPointsOf({ interfaces }: SiteSettings): DeliveryPoint[] {
  return (interfaces.elia?.delivery_points ?? []).map(({ ean, baseline }) => ({
    ean,
    baselineAheadS: baseline === 'real_time' ? 0 : 60,
  }));
}

/** All that ask something of the plant: the grid interfaces, by their keys in the site file, and the EMS. */
export class Operators {
  private readonly slots = new Map(IN_ORDER.map((name) => [name, new PartSlot<GatedInterface>(heldInterface)]));
  private readonly emsSlot = new PartSlot(heldEms);

  constructor(private readonly contextOf: (name: string) => GridContext) {}

  get ems(): Ems | undefined {
    return this.emsSlot.current;
  }

  interfaces(): Map<string, GridInterface> {
    const present = new Map<string, GridInterface>();
    for (const [name, { current }] of this.slots) if (current) present.set(name, current);
    return present;
  }

  /** What they asked last keeps holding. Resolves with the errors of those that did not stop cleanly. */
  async stop(names: readonly string[] = [...IN_ORDER, EMS]): Promise<unknown[]> {
    return failuresOf(names.map(async (name) => (name === EMS ? this.emsSlot : this.slots.get(name))?.stop()));
  }

  /** Starts those that are not running, and gives the others their new context at once. Rejects when one would not start. */
  async follow(settings: SiteSettings): Promise<void> {
    const configured: Readonly<Record<string, unknown>> = settings.interfaces;
    const start = async (name: string): Promise<void> => {
      const [slot, kind, own] = [this.slots.get(name), KINDS[name], configured[name]];
      if (!slot || !kind || slot.running || own === undefined) return;
      const alarms = this.scopeFor(name);
      await slot.start(alarms, (memory) => kind.start(own, { ...this.gatedContextOf(name), alarms }, memory));
    };
    // Netflex hands the market's setpoints to the reactive power service, so that goes first.
    const startInterfaces = async (): Promise<void> => {
      await start(REACTIVE);
      this.slots.get('netflex')?.running?.siteChanged?.(this.gatedContextOf('netflex'));
      await allOrFirstFailure(IN_ORDER.map(start));
    };

    for (const [name, { running }] of this.slots) {
      if (name !== 'netflex') running?.siteChanged?.(this.gatedContextOf(name));
    }
    this.emsSlot.running?.siteChanged(this.contextOf(EMS).site);
    await allOrFirstFailure([startInterfaces(), this.startEms(settings)]);
  }

  /** Ends the limits, the alarms and the memory of those that these settings do not have. */
  forgetRemoved({ interfaces, ems }: SiteSettings): void {
    const configured: Readonly<Record<string, unknown>> = interfaces;
    for (const [name, slot] of this.slots) if (configured[name] === undefined) slot.empty();
    if (!ems) this.emsSlot.empty();
  }

  private async startEms(settings: SiteSettings): Promise<void> {
    const own = settings.ems;
    if (!own || this.emsSlot.running) return;
    const alarms = this.scopeFor(EMS);
    const context = { ...this.contextOf(EMS), alarms, deliveryPoints: deliveryPointsOf(settings) };
    await this.emsSlot.start(alarms, (memory) => startEms(own, context, memory as EmsMemory | undefined));
  }

  private gatedContextOf(name: string): GatedContext {
    return { ...this.contextOf(name), reactiveGate: this.slots.get(REACTIVE)?.running?.gate };
  }

  private scopeFor(name: string): AlarmScope {
    const { hal, log, alarms } = this.contextOf(name);
    return new AlarmScope({ clock: hal.clock, log, alarms });
  }
}

function heldInterface(grid: GridInterface): GridInterface {
  const [constraints, unattended] = [grid.constraints(), grid.unattended?.() ?? []];
  const status = { ...grid.status(), linkUp: false };
  return {
    constraints: () => constraints,
    unattended: () => unattended,
    observe: () => undefined,
    status: () => status,
    stop: () => Promise.resolve(),
  };
}

function heldEms(ems: Ems): Ems {
  // Stopping an EMS stops its heartbeat timers, so its last values stand.
  return { ...ems, observe: () => undefined };
}

async function failuresOf(work: readonly Promise<unknown>[]): Promise<unknown[]> {
  const outcomes = await Promise.allSettled(work);
  return outcomes.filter((outcome) => outcome.status === 'rejected').map(({ reason }): unknown => reason);
}

/** Waits for all even so: one that is still starting could not be stopped. */
async function allOrFirstFailure(work: readonly Promise<unknown>[]): Promise<void> {
  const failures = await failuresOf(work);
  if (failures.length > 0) throw failures[0];
}
