import type { Clock } from '../../hal/clock.ts';
import { type Alarm, type AlarmKind, AlarmList, type AlarmListener } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';

/** One part's view of the alarm list. It knows which alarms are the part's own, so that they can end with it. */
export class AlarmScope extends AlarmList {
  private readonly own = new Map<AlarmKind, Set<string>>();
  private readonly list: AlarmList;
  private closed = false;

  constructor({ clock, log, alarms }: { clock: Clock; log: Log; alarms: AlarmList }) {
    super(clock, log);
    this.list = alarms;
  }

  override raise(kind: AlarmKind, subject: string, cause: string): void {
    if (this.closed) return;
    this.own.set(kind, (this.own.get(kind) ?? new Set<string>()).add(subject));
    this.list.raise(kind, subject, cause);
  }

  override clear(kind: AlarmKind, subject: string): void {
    if (this.closed) return;
    this.own.get(kind)?.delete(subject);
    this.list.clear(kind, subject);
  }

  override watch(listener: AlarmListener): () => void {
    return this.list.watch(listener);
  }

  override active(): Alarm[] {
    return this.list.active();
  }

  clearAbout(subject: string): void {
    for (const [kind, subjects] of this.own) if (subjects.has(subject)) this.clear(kind, subject);
  }

  /** Clears the part's alarms. What its last callbacks still raise is dropped. */
  close(): void {
    for (const [kind, subjects] of this.own) for (const subject of subjects) this.clear(kind, subject);
    this.closed = true;
  }
}
