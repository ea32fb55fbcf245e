import type { Clock, Timer } from '../../../hal/clock.ts';
import type { Connection, Endpoint, Network } from '../../../hal/network.ts';
import type { Direction } from '../../control/constraint.ts';
import {
  type CommandName,
  COMMANDS,
  COMMON_ADDRESS,
  LINK_DEFAULTS,
  type PLimit,
  Q_MODE,
  REASON,
} from '../../grid/netflex/data-model.ts';
import {
  type Asdu,
  asduOf,
  CAUSE,
  decodeAsdu,
  encodeAsdu,
  type InformationObject,
  TYPE,
  WHOLE_STATION,
} from '../../protocols/iec104/asdu.ts';
import { Link, type LinkParameters } from '../../protocols/iec104/link.ts';
import { decodePoint, encodeCommand } from '../../protocols/iec104/objects.ts';

const CONNECT_TIMEOUT_MS = 30_000;
const RECONNECT_MS = 1_000;
const INTERROGATION = { type: TYPE.interrogation, address: 0, element: Buffer.from([WHOLE_STATION]) };

export interface FluviusRtuOptions {
  readonly clock: Clock;
  readonly network: Network;
  readonly endpoint: Endpoint;
  readonly commonAddress?: number;
  /** Netflex's by default. */
  readonly parameters?: LinkParameters;
}

export interface PointValue {
  readonly value: number;
  readonly invalid: boolean;
}

export type Reason = keyof typeof REASON | number;

/**
 * Stands in for the RTU in a Netflex cabinet: it connects, reconnects, starts the link and interrogates.
 * A command resolves to its confirmation: false when it is refused, or when the link is down or breaks first.
 */
export class FluviusRtu {
  private link?: Link;
  private phase: 'connecting' | 'interrogating' | 'ready' | 'stopped' = 'connecting';
  private retry?: Timer;
  private readonly points = new Map<number, PointValue>();
  private readonly awaitingLink: (() => void)[] = [];
  private readonly unconfirmed: { readonly address: number; readonly resolve: (confirmed: boolean) => void }[] = [];

  constructor(private readonly options: FluviusRtuOptions) {
    this.connect();
  }

  /** Resolves once the link is started and the interrogation is complete. */
  connected(): Promise<void> {
    return this.phase === 'ready' ? Promise.resolve() : new Promise((resolve) => this.awaitingLink.push(resolve));
  }

  /** Sends the reason, then the limit. The percentage gets the sign of its direction. */
  limit(name: PLimit, percent: number, reason: Reason = 'congestion'): Promise<boolean> {
    const signed = Math.sign(COMMANDS[name].initial) * Math.abs(percent) + 0;
    return allConfirmed(this.command('p-reason', codeOf(reason)), this.command(name, signed));
  }

  reactiveBand(minPercent: number, maxPercent: number, reason: Reason = 'congestion'): Promise<boolean> {
    return allConfirmed(
      this.command('q-reason', codeOf(reason)),
      this.command('q-min', minPercent),
      this.command('q-max', maxPercent),
    );
  }

  reactiveMode(mode: keyof typeof Q_MODE): Promise<boolean> {
    return this.command('q-mode', Q_MODE[mode]);
  }

  emergencyStop(direction: Direction, on: boolean): Promise<boolean> {
    return this.command(`stop-${direction}`, Number(on));
  }

  test(on: boolean): Promise<boolean> {
    return this.command('test', Number(on));
  }

  /** Any one command, with its value as it goes on the wire. */
  command(name: CommandName, value: number): Promise<boolean> {
    if (this.phase !== 'ready' && this.phase !== 'interrogating') return Promise.resolve(false);
    const { kind, address } = COMMANDS[name];
    return new Promise((resolve) => {
      this.unconfirmed.push({ address, resolve });
      this.activate(encodeCommand({ kind, address, value, select: false }));
    });
  }

  /** The last value received. A point that never came is NaN and invalid. */
  point(address: number): PointValue {
    return this.points.get(address) ?? { value: NaN, invalid: true };
  }

  stop(): void {
    this.phase = 'stopped';
    this.retry?.cancel();
    this.link?.close('the RTU is stopping');
  }

  private connect(): void {
    const { network, endpoint } = this.options;
    network.connect({ ...endpoint, timeoutMs: CONNECT_TIMEOUT_MS }).then(
      (connection) => this.open(connection),
      () => this.reconnect(),
    );
  }

  private open(connection: Connection): void {
    if (this.phase === 'stopped') {
      connection.close();
      return;
    }
    this.link = new Link({
      role: 'controlling',
      stream: connection,
      clock: this.options.clock,
      parameters: this.options.parameters ?? LINK_DEFAULTS,
      events: {
        started: () => {
          this.phase = 'interrogating';
          this.activate(INTERROGATION);
        },
        asdu: (bytes) => {
          const asdu = decodeAsdu(bytes);
          if (asdu) this.receive(asdu);
          return undefined;
        },
        closed: () => this.reconnect(),
      },
    });
  }

  private reconnect(): void {
    for (const { resolve } of this.unconfirmed.splice(0)) resolve(false);
    if (this.phase === 'stopped') return;
    this.phase = 'connecting';
    this.retry = this.options.clock.after(RECONNECT_MS, () => this.connect());
  }

  private activate(object: InformationObject): void {
    this.link?.send(encodeAsdu(asduOf(object, CAUSE.activation, this.options.commonAddress ?? COMMON_ADDRESS)));
  }

  private receive(asdu: Asdu): void {
    const point = decodePoint(asdu);
    if (point) {
      this.points.set(point.address, { value: point.value, invalid: point.invalid });
    } else if (asdu.type === TYPE.interrogation && asdu.cause === CAUSE.termination) {
      this.phase = 'ready';
      for (const resolve of this.awaitingLink.splice(0)) resolve();
    } else if (asdu.cause === CAUSE.confirmation || asdu.negative) {
      const index = this.unconfirmed.findIndex(({ address }) => address === asdu.address);
      if (index >= 0) this.unconfirmed.splice(index, 1)[0]?.resolve(!asdu.negative);
    }
  }
}

function codeOf(reason: Reason): number {
  return typeof reason === 'number' ? reason : REASON[reason];
}

async function allConfirmed(...commands: Promise<boolean>[]): Promise<boolean> {
  return (await Promise.all(commands)).every(Boolean);
}
