import { MODBUS_MASTER_BOUNDS } from '../../../bounds/modbus.ts';
import type { UnitHealth } from './unit-health.ts';

/** Over the measured reply time, for each request that a slow device still has to work through. */
const BACKLOG_MARGIN = 1.25;

interface Abandoned {
  readonly health: UnitHealth;
  readonly dueAtMs: number;
}

/** The requests that timed out on one connection. A reply to one of them is dropped, but tells how slow its unit is. */
export class LateReplies {
  /** `backlog`: all that was heard so far came late, so the requests have piled up in a slow device. */
  private heard: 'nothing' | 'backlog' | 'in-time' = 'nothing';
  private heardAtMs = -Infinity;
  private readonly abandoned = new Map<number, Abandoned>();

  get heardNothing(): boolean {
    return this.heard === 'nothing';
  }

  abandon(id: number, { health, dueAtMs }: Abandoned): void {
    this.abandoned.set(id, { health, dueAtMs });
    const [oldest = id] = this.abandoned.keys();
    if (this.abandoned.size > MODBUS_MASTER_BOUNDS.owedReplies) this.abandoned.delete(oldest);
  }

  inTime(nowMs: number): void {
    this.heard = 'in-time';
    this.heardAtMs = nowMs;
  }

  /**
   * Returns how long to send nothing, so that a backlog clears; undefined for a reply that was not owed.
   * `peers` are the units that share one device, and `underWay` the requests that have not timed out yet.
   */
  late(id: number, nowMs: number, peers: Iterable<UnitHealth>, underWay: number): number | undefined {
    const request = this.abandoned.get(id);
    if (!request) return undefined;
    for (const owed of this.abandoned.keys())
      if (owed === id || (this.heard !== 'in-time' && owed < id)) this.abandoned.delete(owed);
    if (this.heard === 'in-time') {
      request.health.answeredLate(nowMs - request.dueAtMs);
      return 0;
    }
    const afterMs = nowMs - Math.max(request.dueAtMs, this.heardAtMs);
    for (const health of [request.health, ...(this.heardNothing ? peers : [])]) health.answeredLate(afterMs);
    this.heard = 'backlog';
    this.heardAtMs = nowMs;
    return Math.min((this.abandoned.size + underWay) * afterMs * BACKLOG_MARGIN, MODBUS_MASTER_BOUNDS.longestTimeoutMs);
  }
}
