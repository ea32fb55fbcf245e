import type { Snapshot } from '../../control/snapshot.ts';
import { causeOf } from '../../diagnostics/log.ts';
import type { ReceivedCommand } from '../../diagnostics/received-command.ts';
import type { JournalContext } from '../../storage/journal/journal.ts';
import type { Status } from '../status.ts';
import { EventRecorder } from './event-recorder.ts';
import { openJournals, type Journals } from './journals.ts';
import { QuartersRecorder } from './quarters.ts';
import { SecondsRecorder } from './seconds.ts';

/** Records one run of control. Only `close` waits for the disk, and no fault in here fails a cycle. */
export class HistoryRecorder {
  private readonly journals: Journals;
  private readonly events: EventRecorder;
  private readonly seconds: SecondsRecorder;
  private readonly quarters: QuartersRecorder;
  private stopWatching: (() => void) | undefined;
  private second: number | undefined;

  constructor(private readonly context: JournalContext) {
    this.journals = openJournals(context);
    this.events = new EventRecorder(context.clock, this.journals.events);
    this.seconds = new SecondsRecorder(this.journals.seconds);
    this.quarters = new QuartersRecorder(this.journals);
  }

  /** Alarms that stand already are recorded with the first cycle. */
  started(bootCause: string): void {
    this.events.started(bootCause);
    this.stopWatching = this.context.alarms.watch((alarm, stands) => this.events.alarm(alarm, stands));
  }

  command(source: string, command: ReceivedCommand): void {
    this.events.command({ kind: 'command', source, ...command });
  }

  /** Without a snapshot, only the mode is recorded. */
  observe(snapshot: Snapshot | undefined, mode: Status['mode']): void {
    try {
      this.events.mode(mode);
      if (!snapshot) return;
      this.events.limits(snapshot.envelope);
      this.quarters.add(snapshot);
      const second = Math.floor(snapshot.wallMs / 1000);
      if (second === this.second) return;
      this.second = second;
      this.events.eachSecond(this.context.alarms.active());
      this.seconds.add(snapshot);
    } catch (error) {
      this.context.log.error('a cycle is missing from the history', { cause: causeOf(error) });
    }
  }

  async close(handover: boolean): Promise<void> {
    if (this.stopWatching) this.events.stopped(handover);
    this.stopWatching?.();
    this.seconds.store();
    this.quarters.store();
    await Promise.all(Object.values(this.journals).map((journal) => journal.close()));
  }
}
