import { ModbusMaster } from '../../../src/protocols/modbus/master/master.ts';
import { tcpLink } from '../../../src/protocols/modbus/master/tcp-link.ts';
import { ModbusUnit } from '../../../src/protocols/modbus/master/unit.ts';
import { asClient, listeningFor } from './addresses.ts';
import { anyLimit, Book } from './book.ts';

const PORT = 1502;
const HEARTBEAT_MS = 60_000;
const REGISTERS = { heartbeat: 1000, maxExport: 1002 };

/** The site's own EMS on Modbus TCP. By contract its wish ends with its heartbeat, and with a restart of Koppel. */
export function ems(world, dice) {
  const { clock, network, endpoint } = asClient(world, 'ems', PORT);
  const master = new ModbusMaster(clock, tcpLink(network, endpoint));
  const unit = new ModbusUnit(master, { unit: 1, timeoutMs: 1000, readPriority: 'write' });
  const book = new Book(world, 'ems export limit', 100);
  let wishedPercent = 100;
  let beats = 0;
  let lastConfirmed = { sentMs: -Infinity, start: 0 };

  const isAlive = () =>
    lastConfirmed.start === world.controller.starts && clock.monotonicMs() - lastConfirmed.sentMs < HEARTBEAT_MS;

  async function beat() {
    const moment = { sentMs: clock.monotonicMs(), start: world.controller.starts };
    const words = [++beats % 0x10000, 0, ...wordsOf((wishedPercent * world.ratedKw) / 100)];
    const confirmed = await unit.writeWith(16, REGISTERS.heartbeat, words).then(
      () => true,
      () => false,
    );
    if (confirmed) lastConfirmed = moment;
    return confirmed;
  }

  async function audit() {
    const wasAlive = isAlive() && lastConfirmed;
    const words = await unit.readHolding(REGISTERS.maxExport, 2).catch(() => undefined);
    if (!words || wasAlive !== lastConfirmed || !isAlive()) return;
    // A float of 32 bits has seven digits.
    book.audit(Number(((100 * floatOf(words)) / world.ratedKw).toFixed(4)));
  }

  const wish = (percent) => book.send((wishedPercent = percent), beat);
  clock.every(HEARTBEAT_MS / 3, () => void beat());
  return {
    sections: { ems: { heartbeat_s: HEARTBEAT_MS / 1000, modbus: listeningFor('ems', PORT) } },
    async act() {
      await audit();
      await wish(anyLimit(dice));
    },
    release: () => wish(100),
    netPercent: () => (isAlive() ? book.loosest : 100),
  };
}

function wordsOf(float) {
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(float);
  return [bytes.readUInt16BE(0), bytes.readUInt16BE(2)];
}

const floatOf = (words) => Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff])).readFloatBE();
