import type { Clock } from '../../hal/clock.ts';
import { ModbusFailure } from '../protocols/modbus/master/failure.ts';
import type { RegisterWrite, WriteGate } from '../protocols/modbus/master/unit.ts';

/** Loggers that space their writes take one a second. The rest allows for their clock. */
const SPACING_MS = 1020;
const FIRST_RETRY_MS = 100;
const BUSY_BEFORE_ALARM = 8;
/** What write-only registers commonly read as. */
const NOT_SHOWN = [0xffff, 0x8000];

/** The write has not happened, or not lasted, and is no fault: try again at `untilMs`, with the latest command. */
export class Deferred extends ModbusFailure {
  constructor(
    kind: 'not-sent' | 'busy',
    readonly untilMs: number,
  ) {
    super(kind, 'the device is not ready for another write');
  }
}

/** What the one who writes knows of the command. */
export interface Urgency {
  /** The next write is the first of a cut. */
  readonly isCut: () => boolean;
  /** A cut waits behind this command. */
  readonly overtaken: () => boolean;
}

/**
 * Keeps one device's writes as far apart as it needs. It learns that from a "busy", or from a write that came soon after
 * another and is missing when read back. It never waits itself, so that no old command stands in the way of a new one.
 */
export class WriteSpacing implements WriteGate {
  /** Writes that the device took. */
  taken = 0;
  urgency?: Urgency;
  private learnedFrom?: 'busy' | 'loss';
  private takenAtMs = -Infinity;
  private triedAtMs = -Infinity;
  private retryAtMs = -Infinity;
  private busyInARow = 0;
  /** The shortest gap after which a new value was seen to be kept. */
  private provenGapMs = Infinity;
  /** By address. */
  private readonly lastTaken = new Map<number, string>();
  private readonly unverifiable = new Set<number>();

  /** `statedMs` is the spacing that the profile asks for. */
  constructor(
    private readonly clock: Clock,
    private readonly statedMs: number,
  ) {}

  trouble(): string | undefined {
    return this.busyInARow >= BUSY_BEFORE_ALARM ? 'the device answers every write with "busy"' : undefined;
  }

  async pass(write: RegisterWrite): Promise<void> {
    const { address, words } = write;
    const isEarly = this.admit(address);
    await this.send(write);
    const [nowMs, triedAtMs] = [this.clock.monotonicMs(), this.triedAtMs];
    const gapMs = nowMs - triedAtMs;
    this.triedAtMs = nowMs;

    const inDoubt = this.learnedFrom === 'loss' || (gapMs < SPACING_MS && 2 * gapMs < this.provenGapMs);
    const kept = inDoubt && !this.unverifiable.has(address) ? await this.verify(write) : undefined;
    if (kept === false && gapMs < SPACING_MS) {
      this.learnedFrom = 'loss';
      throw this.retryAt(triedAtMs === this.takenAtMs ? triedAtMs + SPACING_MS : nowMs + SPACING_MS);
    }
    // Missing after a full pause too: the device rounds it, shows it late or ignores it.
    if (kept === false) this.unverifiable.add(address);
    const isNew = (this.lastTaken.get(address) ?? words.join()) !== words.join();
    if (kept && isNew) this.provenGapMs = Math.min(this.provenGapMs, gapMs);
    const disproved = this.learnedFrom === 'busy' ? isEarly : kept === false || (isEarly && kept && isNew);
    if (disproved) this.learnedFrom = undefined;
    this.lastTaken.set(address, words.join());
    this.takenAtMs = nowMs;
    this.taken += 1;
  }

  /** What was learned may be wrong, so a cut is tried once before its time, where its loss would show. True for that. */
  private admit(address: number): boolean {
    const nowMs = this.clock.monotonicMs();
    const earliestMs = Math.max(this.takenAtMs + this.statedMs, this.retryAtMs);
    const learnedMs = this.learnedFrom ? this.takenAtMs + SPACING_MS : -Infinity;
    const tries = this.urgency?.isCut() && (this.learnedFrom === 'busy' || !this.unverifiable.has(address));
    const atMs = tries ? earliestMs : Math.max(earliestMs, learnedMs);
    if (nowMs < atMs) throw new Deferred('not-sent', atMs);
    return nowMs < learnedMs;
  }

  private async send(write: RegisterWrite): Promise<void> {
    const { urgency } = this;
    // A cut is never withdrawn: with a new one in every cycle, none would get its turn.
    const withdrawn = urgency?.isCut() ? undefined : urgency?.overtaken;
    try {
      await write.send(urgency?.isCut() ? 'cut' : 'write', withdrawn);
      this.busyInARow = 0;
    } catch (error) {
      const nowMs = this.clock.monotonicMs();
      if (!(error instanceof ModbusFailure)) throw error;
      if (error.kind === 'not-sent' && withdrawn?.()) throw new Deferred('not-sent', nowMs);
      if (error.kind !== 'busy') throw error;
      const spacedMs = this.takenAtMs + SPACING_MS;
      if (nowMs < spacedMs) this.learnedFrom = 'busy';
      const backOffMs = Math.min(FIRST_RETRY_MS * 2 ** this.busyInARow, SPACING_MS);
      this.busyInARow += 1;
      throw this.retryAt(nowMs < spacedMs ? spacedMs : nowMs + backOffMs);
    }
  }

  private retryAt(atMs: number): Deferred {
    this.retryAtMs = atMs;
    return new Deferred('busy', atMs);
  }

  /** Undefined when the device does not say. */
  private async verify({ address, words, readBack }: RegisterWrite): Promise<boolean | undefined> {
    try {
      const shown = await readBack();
      if (shown.join() === words.join()) return true;
      if (!NOT_SHOWN.includes(shown[0] ?? 0) || this.lastTaken.get(address) === shown.join()) return false;
    } catch (error) {
      if (!(error instanceof ModbusFailure)) throw error;
      if (error.kind !== 'refused' && error.kind !== 'timeout') return undefined;
    }
    this.unverifiable.add(address);
    return undefined;
  }
}
