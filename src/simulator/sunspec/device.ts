import type { Clock } from '../../../hal/clock.ts';
import type { Connection } from '../../../hal/network.ts';
import { SIMULATOR_BOUNDS } from '../../bounds/simulator.ts';
import type { Refusal, RegisterBank, RegisterTable, WriteOutcome } from '../../protocols/modbus/slave/register-bank.ts';
import { serveModbusTcp } from '../../protocols/modbus/slave/serve-tcp.ts';
import type { Firmware } from './firmware.ts';
import { countOf, sizeOf } from './register-image.ts';
import { SlowReplies } from './slow-replies.ts';

export const UNIT = 1;

export interface LinkOptions {
  /** What it takes over each request. */
  readonly replyMs?: number;
  /** The least time between two writes that it acts on. */
  readonly writeSpacingMs?: number;
  /** An earlier write is kept until its turn (the default), answered as busy, or acknowledged and lost. */
  readonly earlyWrite?: 'latched' | 'busy' | 'lost';
}

export interface LoggedWrite {
  /** Monotonic. */
  readonly atMs: number;
  readonly address: number;
  /** By SunSpec name, in counts. */
  readonly points: Readonly<Record<string, number>>;
}

/** A SunSpec device on Modbus TCP, with a power switch and a network cable. */
export class SimulatedDevice implements RegisterBank {
  /** The latest writes that it took, oldest first. */
  readonly writes: LoggedWrite[] = [];

  private powered = true;
  private plugged = true;
  private writtenAtMs = -Infinity;
  private readonly connections = new Set<Connection>();
  private readonly slowReplies: SlowReplies | undefined;

  constructor(
    private readonly firmware: Firmware,
    private readonly clock: Clock,
    private readonly link: LinkOptions = {},
  ) {
    this.slowReplies = link.replyMs ? new SlowReplies(clock, link.replyMs) : undefined;
  }

  /** Its machine stops and its connections close. */
  switchOff(): void {
    this.powered = false;
    this.firmware.powerOff();
    this.hangUp();
  }

  /** It starts with no limit. */
  switchOn(): void {
    this.powered = true;
    this.firmware.powerOn();
  }

  /** It can no longer be reached, while its machine runs on under the last command. */
  unplug(): void {
    this.plugged = false;
    this.hangUp();
  }

  plugIn(): void {
    this.plugged = true;
  }

  get answers(): boolean {
    return this.powered && this.plugged && this.firmware.awake;
  }

  admits(): boolean {
    return this.answers && this.connections.size < SIMULATOR_BOUNDS.connectionsPerDevice;
  }

  serve(connection: Connection): void {
    this.connections.add(connection);
    const stream = this.slowReplies?.around(connection) ?? connection;
    serveModbusTcp(stream, (unit) => (unit === UNIT && this.answers ? this : undefined), {
      clock: this.clock,
      closed: () => this.connections.delete(connection),
    });
  }

  step(dtMs: number): void {
    this.firmware.step(dtMs);
    if (!this.firmware.awake) this.hangUp();
  }

  read(table: RegisterTable, address: number, count: number): number[] | Refusal {
    if (table !== 'holding') return 'illegal-function';
    this.firmware.measure();
    return this.firmware.image.read(address, count) ?? 'illegal-address';
  }

  write(address: number, words: readonly number[]): WriteOutcome {
    const { image, writable } = this.firmware;
    const points: Record<string, number> = {};
    for (let offset = 0; offset < words.length;) {
      const point = image.pointAt(address + offset);
      const range = point && writable.get(point.name);
      if (!range || offset + sizeOf(point.type) > words.length) return 'illegal-address';
      const count = countOf(point, words, offset);
      if (count < range[0] || count > range[1]) return 'illegal-value';
      points[point.name] = count;
      offset += sizeOf(point.type);
    }
    const { writeSpacingMs = 0, earlyWrite = 'latched' } = this.link;
    const atMs = this.clock.monotonicMs();
    const isEarly = earlyWrite !== 'latched' && atMs - this.writtenAtMs < writeSpacingMs;
    if (isEarly) return earlyWrite === 'busy' ? 'busy' : 'written';
    this.writtenAtMs = atMs;
    image.set(points);
    this.firmware.written(Object.keys(points));
    this.writes.push({ atMs, address, points });
    if (this.writes.length > SIMULATOR_BOUNDS.loggedWrites) this.writes.shift();
    return 'written';
  }

  private hangUp(): void {
    for (const connection of this.connections) connection.close();
  }
}
