import { ENEXIS_BOUNDS } from '../../bounds/enexis.ts';
import type { PowerBand } from '../../control/constraint.ts';
import type { Log } from '../../diagnostics/log.ts';
import { allowedPercent, blockedBecause, type Mode, modeAtStart, type ModeInputs, nextMode } from './modes.ts';
import type { SetpointBook } from './setpoint-book.ts';
import { SOURCE } from './variant.ts';

export interface BehaviourContext {
  readonly book: SetpointBook;
  readonly log: Log;
  /** The mode to go on in, when only the interface has restarted. */
  readonly mode?: Mode;
  /** 100 % of a setpoint. */
  readonly exportKw: () => number;
  readonly linkUp: () => boolean;
  /** Told when a setpoint has been obeyed. */
  readonly changed: () => void;
}

interface Waiting {
  readonly percent: number;
  /** A later setpoint is in force already, so this one may never take effect. */
  overtaken: boolean;
}

/** Runs the modes. A cut is obeyed at once, and a release once it is stored. */
export class Behaviour {
  private current: Mode;
  private inOperation = false;
  private readonly waiting = new Set<Waiting>();

  constructor(private readonly context: BehaviourContext) {
    this.current = context.mode ?? modeAtStart(context.book.history);
    context.log.info('mode entered', { mode: this.current.kind });
  }

  get mode(): Mode {
    return this.current;
  }

  get blockedBecause(): string | undefined {
    return blockedBecause(this.current, this.context.book.history);
  }

  /** Section 1.3: 100 % is no limit. */
  constraints(): PowerBand[] {
    const percent = allowedPercent(this.current);
    if (percent === 100) return [];
    const reason = this.current.kind === 'restart' ? 'restart' : 'setpoint';
    return [{ kind: 'net-p', minKw: 0 - (this.context.exportKw() * percent) / 100, source: SOURCE, reason }];
  }

  tick(inOperation: boolean): void {
    this.inOperation = inOperation;
    this.step({});
  }

  async take(percent: number): Promise<boolean> {
    const isRelease = percent > allowedPercent(this.current);
    if (!isRelease) {
      for (const earlier of this.waiting) earlier.overtaken = true;
      this.obey(percent);
    }
    if (this.waiting.size >= ENEXIS_BOUNDS.waitingSetpoints) return false;
    const entry: Waiting = { percent, overtaken: false };
    this.waiting.add(entry);
    const stored = await this.context.book.store(percent);
    this.waiting.delete(entry);
    if (!stored) this.context.log.error('setpoint not stored', { percent, obeyed: !isRelease });
    else if (isRelease && !entry.overtaken) this.release(percent);
    return stored;
  }

  /** A lower setpoint that came meanwhile has become a cut, and a cut does not wait. */
  private release(percent: number): void {
    this.obey(Math.min(percent, ...[...this.waiting].map((later) => later.percent)));
  }

  private obey(percent: number): void {
    const isNew = !('percent' in this.current) || this.current.percent !== percent;
    if (!isNew) return;
    this.context.log.info('setpoint accepted', { percent });
    this.step({ received: percent });
    this.context.changed();
  }

  private step({ received }: Pick<ModeInputs, 'received'>): void {
    const { linkUp, log } = this.context;
    const next = nextMode(this.current, { linkUp: linkUp(), inOperation: this.inOperation, received });
    if (next.kind !== this.current.kind) log.info('mode entered', { mode: next.kind });
    this.current = next;
  }
}
