import { isDeepStrictEqual } from 'node:util';
import type { Constraint } from '../../control/constraint.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import type { Point } from '../../protocols/iec104/objects.ts';
import type { CommandPoint } from '../../protocols/iec104/responder.ts';
import { SAFE_VALUES_HELD } from '../alarms.ts';
import type { GridInterface, GridInterfaceKind, InterfaceStatus } from '../grid-interface.ts';
import { Iec104Station } from '../iec104-station.ts';
import type { Feedback, GatedContext, ReceivedBand } from '../reactive-gate.ts';
import { reportedPoint } from '../reported-point.ts';
import { openRecord, storedOr } from '../stored-record.ts';
import { COMMANDS_LOST, constraintsOf, receivedBand, SOURCE } from './constraints.ts';
import { COMMAND_NAMES, COMMANDS, isInRange, Q_BOUNDS, VERSION } from './data-model.ts';
import { Measurements } from './measurements.ts';
import { OrderBook } from './order-book.ts';
import { feedbackOf, INITIAL_ORDERS, LOST_ORDERS, type Orders, ordersSchema } from './orders.ts';
import { type NetflexSettings, netflexSettings } from './settings.ts';

export const netflex: GridInterfaceKind<NetflexSettings> = {
  settings: netflexSettings,

  async start(settings, context: GatedContext) {
    const record = await openRecord(context, { name: SOURCE, version: 1, schema: ordersSchema });
    const orders = storedOr(record.found, { empty: INITIAL_ORDERS, damaged: LOST_ORDERS });
    if (!settings.allow) context.log.warn('no allow-list: any peer that reaches the port can steer the plant');
    return new Netflex(settings, context, orders, (next) => record.save(next));
  },
};

/** What the orders ask: of the plant directly, and of the reactive power service. */
interface Demands {
  readonly constraints: readonly Constraint[];
  readonly marketBand?: ReceivedBand;
}

class Netflex implements GridInterface {
  private readonly book: OrderBook;
  private readonly measurements: Measurements;
  private readonly station: Iec104Station;
  private demands: Demands;
  private withheld?: Feedback;

  constructor(
    private readonly settings: NetflexSettings,
    private context: GatedContext,
    orders: Orders,
    save: (orders: Orders) => Promise<void>,
  ) {
    const { hal, site, log, alarms } = context;
    this.book = new OrderBook({ clock: hal.clock, log, orders, save, changed: () => this.ordersChanged() });
    this.demands = this.handOutOrders();
    this.measurements = new Measurements(site, settings.measurements);
    alarms.set(SAFE_VALUES_HELD, SOURCE, this.safeBecause());
    this.station = new Iec104Station(settings, context, {
      source: SOURCE,
      peer: 'the RTU',
      points: { monitored: () => this.monitored(), command: (address) => this.commandAt(address) },
      linkChanged: (up) => this.linkChanged(up),
    });
  }

  constraints(): readonly Constraint[] {
    return this.demands.constraints;
  }

  observe(snapshot: Snapshot): void {
    for (const point of this.measurements.update(snapshot)) this.station.report(point);
    const withheld = this.context.reactiveGate?.withheld();
    if (isDeepStrictEqual(withheld, this.withheld)) return;
    this.withheld = withheld;
    for (const bound of Q_BOUNDS) this.station.report(this.gated(feedbackOf(this.book.settled, bound)));
  }

  status(): InterfaceStatus {
    return { linkUp: this.station.linkUp, safeBecause: this.safeBecause() };
  }

  /** The reactive power service may be a new one, which knows neither the link nor the band. */
  siteChanged({ site, reactiveGate }: Pick<GatedContext, 'site' | 'reactiveGate'>): void {
    this.context = { ...this.context, site, reactiveGate };
    this.measurements.rate(site);
    reactiveGate?.linkChanged(this.station.linkUp);
    this.ordersChanged();
  }

  async stop(): Promise<void> {
    await this.station.stop();
    this.context.reactiveGate?.linkChanged(false);
    await this.book.close();
  }

  /** Without a link the last setpoints hold. */
  private linkChanged(up: boolean): void {
    this.context.reactiveGate?.linkChanged(up);
    if (up && this.settings.report_on_start) for (const point of this.monitored()) this.station.report(point);
  }

  private gated(feedback: Point): Point {
    const isQBound = Q_BOUNDS.some((bound) => COMMANDS[bound].feedbackAddress === feedback.address);
    return isQBound ? { ...feedback, ...this.context.reactiveGate?.withheld() } : feedback;
  }

  private monitored(): Point[] {
    const feedback = COMMAND_NAMES.map((name) => this.gated(feedbackOf(this.book.settled, name)));
    const version: Point = { kind: 'float', ...VERSION, invalid: false };
    return [...feedback, version, ...this.measurements.points()].sort((a, b) => a.address - b.address);
  }

  private commandAt(address: number): CommandPoint | undefined {
    const name = COMMAND_NAMES.find((each) => COMMANDS[each].address === address);
    if (!name) return undefined;
    const command: CommandPoint = {
      kind: COMMANDS[name].kind,
      accepts: (value) => isInRange(name, value),
      execute: async (value) => {
        const { confirmed, feedback } = await this.book.submit({ name, value });
        return { confirmed, feedback: feedback.map((point) => this.gated(point)) };
      },
    };
    const unit = COMMANDS[name].min < 0 ? ' %' : '';
    return reportedPoint(command, name, (value) => `${value}${unit}`, this.context.commandReceived);
  }

  private ordersChanged(): void {
    const { alarms, constraintsChanged } = this.context;
    alarms.set(SAFE_VALUES_HELD, SOURCE, this.safeBecause());
    const demands = this.handOutOrders();
    if (isDeepStrictEqual(demands, this.demands)) return;
    this.demands = demands;
    constraintsChanged();
  }

  /** A Q band that the reactive power service takes is no longer ours to impose. */
  private handOutOrders(): Demands {
    const { inForce, settled } = this.book;
    const constraints = constraintsOf(inForce, this.context.site);
    const band = receivedBand(inForce, settled);
    if (!this.context.reactiveGate?.offer(band)) return { constraints };
    return { constraints: constraints.filter(({ kind }) => kind !== 'net-q'), marketBand: band };
  }

  private safeBecause(): string | undefined {
    return this.book.settled.held.length > 0 ? COMMANDS_LOST : undefined;
  }
}
