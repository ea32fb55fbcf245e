import { MODBUS_MASTER_BOUNDS } from '../../../bounds/modbus.ts';

export type Priority = 'cut' | 'write' | 'meter' | 'poll';

/** A request queues as if it came this much later. So writes and the meter go first, and yet no poll starves. */
const HANDICAP_MS: Readonly<Record<Priority, number>> = { cut: 0, write: 0, meter: 100, poll: 1500 };
/** This long after its turn, a meter that was passed over goes ahead of everything. */
const METER_OVERDUE_MS = 200;
/** A read that comes this soon after the unit's last answer belongs to the same sample. */
const SAME_SAMPLE_MS = 5;

/** A line is slow when one request to each of its units takes longer than this. */
const SLOW_ROUND_MS = 1000;

export interface Turn {
  readonly atMs: number;
  /** Reads that were made on this turn, this one included. */
  readonly reads: number;
}

interface Queued {
  readonly unit: number;
  readonly priority: Priority;
  readonly turn: Turn;
}

interface LastRead {
  readonly turn: Turn;
  readonly endedAtMs: number;
}

/** Who goes next on a line that cannot serve everybody at once. */
export class Turns {
  /** By unit. */
  private readonly lastReads = { meter: new Map<number, LastRead>(), poll: new Map<number, LastRead>() };
  private lastServed?: Priority;
  private meterPassedOver = false;

  /** `roundMs` is what one request to every unit takes. */
  constructor(private readonly roundMs: () => number) {}

  /** The reads of one sample share a turn, or a sample of three reads would wait three times. Not so on a slow line. */
  take(unit: number, priority: Priority, nowMs: number): Turn {
    const last = isRead(priority) && !this.isSlow() ? this.lastReads[priority].get(unit) : undefined;
    if (last && nowMs - last.endedAtMs <= SAME_SAMPLE_MS && last.turn.reads < MODBUS_MASTER_BOUNDS.readsPerTurn) {
      return { atMs: last.turn.atMs, reads: last.turn.reads + 1 };
    }
    return { atMs: nowMs + HANDICAP_MS[priority], reads: 1 };
  }

  answered({ unit, priority, turn }: Queued, nowMs: number): void {
    if (isRead(priority)) this.lastReads[priority].set(unit, { turn, endedAtMs: nowMs });
  }

  isSlow(): boolean {
    return this.roundMs() > SLOW_ROUND_MS;
  }

  /** `ready` is in the order of the turns. Overdue polls get every other request, so that they cannot hold up a cut. */
  choose<Job extends Queued>(ready: readonly Job[], nowMs: number): Job | undefined {
    if (this.isSlow()) return this.chooseOnSlowLine(ready, nowMs);
    const meter = ready.find(({ priority }) => priority === 'meter');
    const job =
      (meter && this.meterPassedOver && nowMs - meter.turn.atMs >= METER_OVERDUE_MS ? meter : undefined) ??
      (this.lastServed === 'poll' ? ready.find(({ priority }) => priority !== 'poll') : undefined) ??
      ready[0];
    if (job) this.lastServed = job.priority;
    this.meterPassedOver = meter !== undefined && meter !== job;
    return job;
  }

  /** Everybody waits about a round here. Cuts go first, but not twice in a row past a request that waited longer. */
  private chooseOnSlowLine<Job extends Queued>(ready: readonly Job[], nowMs: number): Job | undefined {
    const [first] = ready;
    const starves = first && this.lastServed === 'cut' && nowMs - first.turn.atMs > this.roundMs();
    const job = (starves ? undefined : ready.find(({ priority }) => priority === 'cut')) ?? first;
    if (job) this.lastServed = job.priority;
    return job;
  }
}

function isRead(priority: Priority): priority is 'meter' | 'poll' {
  return priority === 'meter' || priority === 'poll';
}
