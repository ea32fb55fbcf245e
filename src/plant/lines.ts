import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { Hal } from '../../hal/hal.ts';
import { MODBUS_MASTER_BOUNDS } from '../bounds/modbus.ts';
import type { OpenLink } from '../protocols/modbus/master/link.ts';
import { ModbusMaster, type Pace } from '../protocols/modbus/master/master.ts';
import { rtuLink } from '../protocols/modbus/master/rtu-link.ts';
import { tcpLink } from '../protocols/modbus/master/tcp-link.ts';
import { ModbusUnit, type UnitOptions } from '../protocols/modbus/master/unit.ts';
import { formatModbusLine, modbusAddressOf, type ModbusLine } from './modbus-address.ts';

export const portSettings = z.strictObject({
  baud: z
    .int()
    .min(MODBUS_MASTER_BOUNDS.minBaud)
    .max(MODBUS_MASTER_BOUNDS.maxBaud)
    .default(9600)
    .describe('Bits per second.'),
  parity: z.enum(['none', 'even', 'odd']).default('none').describe('The parity bit. There are always 8 data bits.'),
  stop_bits: z.int().min(1).max(2).default(1).describe('Stop bits.'),
});

/** By the port, spelled as in the addresses. */
export const serialSettings = z.record(z.string(), portSettings);

export type PortSettings = z.output<typeof portSettings>;
export type SerialSettings = z.output<typeof serialSettings>;
export type LineOptions = Omit<UnitOptions, 'unit'> & Pace;
export type LinesHal = Pick<Hal, 'clock' | 'network' | 'serial'>;

export function portSettingsOf(serial: SerialSettings, port: string): PortSettings {
  return (Object.hasOwn(serial, port) ? serial[port] : undefined) ?? portSettings.parse({});
}

interface SharedLine {
  readonly line: ModbusLine;
  readonly master: ModbusMaster;
  readonly users: Map<ModbusUnit, Pace & { readonly unit: number }>;
}

/** The way to every Modbus device. Units on one bus share its port, and those at one endpoint a socket: many devices take only one. */
export class Lines {
  private readonly shared = new Map<string, SharedLine>();

  constructor(
    private readonly hal: LinesHal,
    private serial: SerialSettings = {},
  ) {}

  /** Nothing is opened until the first request. */
  unit(address: string, options: LineOptions): ModbusUnit {
    const { unit, ...line } = modbusAddressOf(address);
    const key = formatModbusLine(line);
    const shared: SharedLine = this.shared.get(key) ?? {
      line,
      master: new ModbusMaster(this.hal.clock, this.linkTo(line)),
      users: new Map(),
    };
    this.shared.set(key, shared);
    const user = new ModbusUnit(shared.master, { ...options, unit });
    shared.master.serve([...shared.users.set(user, { ...options, unit }).values()]);
    return user;
  }

  /** It sends nothing more. A line closes with its last user. */
  release(user: ModbusUnit): void {
    user.close();
    for (const [key, { master, users }] of this.shared) {
      if (!users.delete(user)) continue;
      master.serve([...users.values()]);
      if (users.size > 0) continue;
      master.close();
      this.shared.delete(key);
    }
  }

  /** A bus whose settings differ is opened anew. */
  reconfigure(serial: SerialSettings): void {
    const before = this.serial;
    this.serial = serial;
    for (const { line, master } of this.shared.values()) {
      if (line.kind === 'tcp') continue;
      const same = isDeepStrictEqual(portSettingsOf(before, line.port), portSettingsOf(serial, line.port));
      if (!same) master.moveTo(this.linkTo(line));
    }
  }

  close(): void {
    for (const { master } of this.shared.values()) master.close();
  }

  private linkTo(line: ModbusLine): OpenLink {
    const { clock, network, serial } = this.hal;
    if (line.kind === 'tcp') return tcpLink(network, line.endpoint);
    const { baud, parity, stop_bits } = portSettingsOf(this.serial, line.port);
    return rtuLink(clock, serial, line.port, { baud, parity, stopBits: stop_bits === 2 ? 2 : 1 });
  }
}
