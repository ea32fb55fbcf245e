import type { Clock } from '../../../hal/clock.ts';
import { isRefusal, mayHaveArrived, type ModbusFailure } from '../../protocols/modbus/master/failure.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import type { FlashWear } from './flash-wear.ts';
import type { Profile, Write } from './schema.ts';
import type { Target } from './targets.ts';
import { decode, encode, widthOf, type WordOrder } from './words.ts';

const RETRY_REFUSED_MS = 1000;
const LOSSES_BEFORE_ALARM = 3;
/** On a slow line, a stored register is read back once in this many rounds. */
const ROUNDS_PER_READ_BACK = 20;

export interface WriteContext {
  readonly unit: ModbusUnit;
  readonly profile: Profile;
  readonly clock: Clock;
  readonly wear: FlashWear;
}

/** One register that Koppel writes, and what the device is known to hold in it. */
export class Register {
  private held?: number;
  private writtenAtMs = -Infinity;
  private knownAtMs = -Infinity;
  /** Read-backs in a row that lacked what was written. */
  private losses = 0;
  private refused?: { readonly counts: number; readonly atMs: number; readonly failure: ModbusFailure };
  private readonly order: WordOrder;

  constructor(
    readonly write: Write,
    private readonly context: WriteContext,
  ) {
    this.order = write.word_order ?? context.profile.word_order;
  }

  holds({ counts }: Target): boolean {
    return this.held === counts;
  }

  /** Whether it was last written longer ago than the profile allows for a volatile register. */
  isDue(): boolean {
    const { clock, profile } = this.context;
    return clock.monotonicMs() - this.writtenAtMs >= profile.write.refresh_s * 1000;
  }

  /** Has a volatile register written at its next turn. */
  doubt(): void {
    if (!this.write.stored) this.held = undefined;
  }

  trouble(): string | undefined {
    const { address } = this.write;
    if (this.refused) return `register ${address}: ${this.refused.failure.message}`;
    return this.losses >= LOSSES_BEFORE_ALARM
      ? `the device does not keep what is written to register ${address}`
      : undefined;
  }

  /** True when it holds the target now. */
  async set(target: Target): Promise<boolean> {
    const due = this.write.stored ? await this.isStoredDue(target) : !this.holds(target);
    if (due) await this.send(target.counts);
    else if (this.holds(target)) this.refused = undefined;
    return this.holds(target);
  }

  /** Undefined when the device does not let it be read. */
  async read(): Promise<number | undefined> {
    const { address, type } = this.write;
    try {
      return decode(await this.context.unit.readHolding(address, widthOf(type), 'write'), type, this.order);
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  private async isStoredDue(target: Target): Promise<boolean> {
    const { clock, profile, unit, wear } = this.context;
    const isUrgent = (): boolean => this.held === undefined || (!this.holds(target) && !target.canWait(this.held));
    const periodMs = Math.max(profile.write.refresh_s * 1000, ROUNDS_PER_READ_BACK * unit.roundMs);
    const isStale = clock.monotonicMs() - this.knownAtMs >= periodMs;
    if (this.held !== undefined && isUrgent() && this.losses === 0) return true;
    if (isStale) await this.readBack();
    if (this.holds(target)) return false;
    return isUrgent() || !wear.holdsBack(this.writtenAtMs);
  }

  private async readBack(): Promise<void> {
    const shown = await this.read();
    this.knownAtMs = this.context.clock.monotonicMs();
    if (shown === undefined) return;
    if (this.held !== undefined) this.losses = shown === this.held ? 0 : this.losses + 1;
    this.held = shown;
  }

  private async send(counts: number): Promise<void> {
    const { clock, wear } = this.context;
    const nowMs = clock.monotonicMs();
    if (this.refused?.counts === counts && nowMs - this.refused.atMs < RETRY_REFUSED_MS) return;
    try {
      await this.transmit(counts);
    } catch (error) {
      if (isRefusal(error)) {
        this.refused = { counts, atMs: nowMs, failure: error };
        this.doubt();
        return;
      }
      if (mayHaveArrived(error)) {
        // So a stored register is read before the next write.
        this.held = undefined;
        this.knownAtMs = -Infinity;
      }
      throw error;
    }
    if (this.write.stored) wear.count();
    this.held = counts;
    this.refused = undefined;
    this.writtenAtMs = nowMs;
  }

  private async transmit(counts: number): Promise<void> {
    const { unit } = this.context;
    const { address, type, function: code } = this.write;
    const words = encode(counts, type, this.order);
    const [word = 0] = words;
    if (words.length === 1 && code === undefined) return unit.writeWord(address, word);
    return unit.writeWith(words.length === 1 && code === 6 ? 6 : 16, address, words);
  }
}
