import { isRefusal, ModbusFailure } from './failure.ts';
import type { Ask, ModbusMaster, Priority } from './master.ts';
import type { BitTable, Request } from './transaction.ts';

const MAX_READ_WORDS = 125;

export interface RegisterWrite {
  readonly address: number;
  readonly words: readonly number[];
  readonly send: (priority: 'cut' | 'write', withdrawn?: Ask['withdrawn']) => Promise<unknown>;
  readonly readBack: () => Promise<readonly number[]>;
}

/** Sends a write to registers, or rejects. */
export interface WriteGate {
  pass(write: RegisterWrite): Promise<void>;
}

export interface UnitOptions {
  readonly unit: number;
  /** The least. A unit that is seen to be slower gets more. */
  readonly timeoutMs: number;
  readonly readPriority: Priority;
  /** The most registers that the device gives at once. A longer read is made in parts. */
  readonly maxWords?: number;
  /** No write leaves, whatever a driver asks. */
  readonly readOnly?: boolean;
  readonly writeGate?: WriteGate;
}

/** The registers of one device. Every call rejects with a `ModbusFailure` when it does not succeed. */
export class ModbusUnit {
  private takesSingleWrites = false;
  private closed = false;

  constructor(
    private readonly master: ModbusMaster,
    private readonly options: UnitOptions,
  ) {}

  /** Goes up whenever the device may have restarted or been replaced unseen. */
  get interruptions(): number {
    return this.master.health(this.options.unit).interruptions;
  }

  /** What one request to every unit on its line takes, as measured. */
  get roundMs(): number {
    return this.master.roundMs();
  }

  readHolding(address: number, count: number, priority = this.options.readPriority): Promise<readonly number[]> {
    return this.read('read-holding', address, count, priority);
  }

  readInput(address: number, count: number): Promise<readonly number[]> {
    return this.read('read-input', address, count, this.options.readPriority);
  }

  /** In one request, so the bits are of one instant. */
  async readBits(table: BitTable, address: number, count: number): Promise<boolean[]> {
    const bits = await this.ask({ kind: 'read-bits', table, address, count }, this.options.readPriority);
    return bits.map((bit) => bit === 1);
  }

  async writeCoil(address: number, on: boolean): Promise<void> {
    await this.ask({ kind: 'write-coil', address, on });
  }

  /** With function 16 or 6, whichever the device takes. Some ignore the other one instead of refusing it. */
  async writeWord(address: number, word: number): Promise<void> {
    const write = (single: boolean): Promise<unknown> => this.writeWith(single ? 6 : 16, address, [word]);
    const usual = this.takesSingleWrites;
    try {
      await write(usual);
    } catch (error) {
      if (!isRefusal(error) && !(error instanceof ModbusFailure && error.kind === 'timeout')) throw error;
      await write(!usual).catch((second: unknown) => {
        throw isRefusal(second) ? error : second;
      });
      this.takesSingleWrites = !usual;
    }
  }

  /** With the function that the device is known to need: 6 for one word, or 16. */
  async writeWith(code: 6 | 16, address: number, words: readonly number[]): Promise<void> {
    const [word = 0] = words;
    const request: Request =
      code === 6 ? { kind: 'write-single', address, word } : { kind: 'write-multiple', address, words };
    const send: RegisterWrite['send'] = (priority, withdrawn) => this.ask(request, priority, withdrawn);
    const readBack = (): Promise<readonly number[]> => this.readHolding(address, words.length, 'write');
    await (this.options.writeGate?.pass({ address, words, send, readBack }) ?? send('write'));
  }

  /** All in one request. False when the device takes them only one by one. */
  async writeTogether(address: number, words: readonly number[]): Promise<boolean> {
    if (this.takesSingleWrites) return false;
    try {
      await this.writeWith(16, address, words);
      return true;
    } catch (error) {
      if (isRefusal(error) || (error instanceof ModbusFailure && error.kind === 'timeout')) return false;
      throw error;
    }
  }

  /** Every later call fails. */
  close(): void {
    this.closed = true;
  }

  private read(
    kind: 'read-holding' | 'read-input',
    address: number,
    count: number,
    priority: Priority,
  ): Promise<readonly number[]> {
    const { maxWords = MAX_READ_WORDS } = this.options;
    const first = this.ask({ kind, address, count: Math.min(count, maxWords) }, priority);
    if (count <= maxWords) return first;
    return first.then(async (words) =>
      words.concat(await this.read(kind, address + maxWords, count - maxWords, priority)),
    );
  }

  private ask(
    request: Request,
    priority: Priority = 'write',
    withdrawn?: Ask['withdrawn'],
  ): Promise<readonly number[]> {
    const { unit, timeoutMs, readOnly } = this.options;
    if (this.closed) return Promise.reject(new ModbusFailure('link', 'stopped'));
    if (readOnly && !('count' in request)) return Promise.reject(new ModbusFailure('not-sent', 'this line only reads'));
    return this.master.ask({ unit, request, priority, timeoutMs, withdrawn });
  }
}
