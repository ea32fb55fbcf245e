import type { AlarmScope } from './alarm-scope.ts';

interface Restartable {
  handOver?(): unknown;
  stop(): Promise<void>;
}

/** The place of one part that a commit may restart. Between two runs, a stand-in repeats what the part last asked. */
export class PartSlot<Part extends Restartable> {
  /** The part, or its stand-in. */
  current?: Part;
  running?: Part;
  private alarms?: AlarmScope;
  private memory: unknown;

  constructor(private readonly standInFor: (part: Part) => Part) {}

  /** When it rejects, the stand-in stays. */
  async start(alarms: AlarmScope, start: (memory: unknown) => Promise<Part>): Promise<void> {
    this.clearAlarms();
    this.alarms = alarms;
    this.current = this.running = await start(this.memory);
  }

  async stop(): Promise<void> {
    const part = this.running;
    if (!part) return;
    this.running = undefined;
    this.current = this.standInFor(part);
    try {
      await part.stop();
    } finally {
      // A command may have come while it stopped.
      this.current = this.standInFor(part);
      this.memory = part.handOver?.();
    }
  }

  /** For a stopped part that has left the site file: its limits and its alarms end. */
  empty(): void {
    this.clearAlarms();
    this.current = this.memory = undefined;
  }

  private clearAlarms(): void {
    this.alarms?.close();
  }
}
