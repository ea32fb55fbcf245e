import { MODBUS_MASTER_BOUNDS } from '../../../bounds/modbus.ts';

const MISSES_WHEN_SILENT = 2;
const FIRST_BACK_OFF_MS = 250;
const MAX_BACK_OFF_MS = 1000;
/** The least that the other units wait for an answer from this one. */
const HOLD_MS = { silent: 100, answering: 250, neverHeard: 400 };
/** One slow answer is remembered for some dozens of quick ones. */
const FORGETTING = 0.98;
/** The weight of one answer in the usual reply time. */
const SMOOTHING = 0.25;
const PATIENT_PROBE = { first: 4, every: 32 };

/** Whether one unit answers. A single missed reply is forgiven; after more, the unit is asked less often. */
export class UnitHealth {
  /** Goes up whenever the unit may have restarted or been replaced unseen. */
  interruptions = 0;
  lastCause = '';
  askedAtMs = -Infinity;
  private misses = 0;
  private slowestMs?: number;
  /** Of an answer that came after its timeout. It lengthens the timeout, but keeps no other unit waiting. */
  private lateMs = 0;
  private usualMs?: number;
  private restsUntilMs = -Infinity;

  get silent(): boolean {
    return this.misses >= MISSES_WHEN_SILENT;
  }

  resting(nowMs: number): boolean {
    return nowMs < this.restsUntilMs;
  }

  /** A unit that was never heard may be slow, and on a bus the next request would drown its answer every time. */
  get deservesPatience(): boolean {
    return this.slowestMs === undefined && this.misses % PATIENT_PROBE.every === PATIENT_PROBE.first;
  }

  /** After this long, an answer to a read is unlikely. */
  get holdMs(): number {
    if (this.slowestMs === undefined) return this.misses === 0 ? HOLD_MS.neverHeard : HOLD_MS.silent;
    return this.silent
      ? Math.max(HOLD_MS.silent, 1.5 * this.slowestMs)
      : Math.max(HOLD_MS.answering, 3 * this.slowestMs);
  }

  /** Zero while the unit is silent or unheard. */
  get replyMs(): number {
    return this.silent ? 0 : (this.usualMs ?? 0);
  }

  timeoutMs(leastMs: number): number {
    const measuredMs = Math.ceil(2 * Math.max(this.slowestMs ?? 0, this.lateMs));
    return Math.max(leastMs, Math.min(measuredMs, MODBUS_MASTER_BOUNDS.longestTimeoutMs));
  }

  answered(afterMs: number): void {
    this.slowestMs = Math.max(afterMs, FORGETTING * (this.slowestMs ?? 0));
    this.usualMs = afterMs + (1 - SMOOTHING) * ((this.usualMs ?? afterMs) - afterMs);
    this.lateMs *= FORGETTING;
    this.revive();
  }

  answeredLate(afterMs: number): void {
    this.lateMs = Math.max(afterMs, this.lateMs);
    this.slowestMs ??= afterMs;
    this.usualMs ??= afterMs;
    this.revive();
  }

  missed(nowMs: number, cause: string): void {
    this.misses += 1;
    this.lastCause = cause;
    if (!this.silent) return;
    this.interruptions += 1;
    this.restsUntilMs = nowMs + Math.min(FIRST_BACK_OFF_MS * (this.misses - 1), MAX_BACK_OFF_MS);
  }

  private revive(): void {
    this.misses = 0;
    this.restsUntilMs = -Infinity;
  }
}
