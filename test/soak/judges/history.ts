import { HISTORY_BOUNDS } from '../../../src/bounds/history.ts';
import { FOLDERS } from '../../../src/service/history/journals.ts';
import { storedSeconds } from '../../../src/service/history/seconds.ts';
import { SampleLedger } from './sample-ledger.ts';

const SERIES = {
  name: 'the history',
  periodMs: 1000,
  readingAgeMs: 5000,
  slowLineAgeMs: 15_000,
  unwrittenMs: HISTORY_BOUNDS.blockMs + 1000,
};
/** Age is counted in recorded time, which outages and clock steps put out of step with true time. */
const RETENTION_SLACK = 0.1;

/** Reads the seconds back from the disk, and watches when their files are deleted. */
export class HistoryJudge {
  /** Files that were deleted for their age. */
  expiredFiles = 0;
  #world;
  #lastWrittenMs = new Map();
  /** The errors that the controller's clock has had in the time that is not yet audited. */
  #clockErrorsMs = new Set();
  #auditedUntilMs = 0;

  constructor(world) {
    this.#world = world;
    this.ledger = new SampleLedger(world, SERIES);
    world.controller.onDiskChange = (change, name) => {
      if (!name.startsWith(FOLDERS.seconds)) return;
      if (change === 'append') this.#lastWrittenMs.set(name, world.clock.monotonicMs());
      else this.#judgeRemoval(name);
    };
  }

  observe() {
    this.ledger.observe();
    this.#clockErrorsMs.add(this.#world.controller.clockErrorMs);
  }

  /** Up to that monotonic time, all must be on the disk. By default, all that has had the time to get there. */
  async audit(untilMs = this.#world.clock.monotonicMs() - SERIES.unwrittenMs) {
    const { clock, disk } = this.#world;
    const startMs = clock.wallMs() - clock.monotonicMs();
    for (const errorMs of this.#clockErrorsMs) {
      const range = { fromMs: startMs + this.#auditedUntilMs + errorMs, toMs: clock.wallMs() + errorMs + 1 };
      for await (const { wallMs, pKw } of storedSeconds(disk.mount(), range, 'site')) this.ledger.received(wallMs, pKw);
    }
    const complaint = this.ledger.complaint(untilMs);
    if (complaint) this.#world.fail('sample-lost', complaint);
    this.#auditedUntilMs = Math.floor(untilMs / 1000) * 1000;
    this.#clockErrorsMs = new Set([this.#world.controller.clockErrorMs]);
    this.#checkNoneOverstays();
  }

  #judgeRemoval(name) {
    const { clock, faults } = this.#world;
    const writtenMs = this.#lastWrittenMs.get(name);
    this.#lastWrittenMs.delete(name);
    if (writtenMs === undefined) return;
    // On a full disk the oldest seconds make room for the records that matter more.
    if (faults.suffered(['full disk'], 1000)) return this.ledger.forgive(0, writtenMs);
    this.expiredFiles++;
    const ageMs = clock.monotonicMs() - writtenMs;
    if (ageMs < HISTORY_BOUNDS.secondsKeepMs * (1 - RETENTION_SLACK)) {
      this.#world.fail('sample-lost', `${name} was deleted ${ageMs / 1000} s after its last entry`);
    }
  }

  #checkNoneOverstays() {
    for (const [name, writtenMs] of this.#lastWrittenMs) {
      const ageMs = this.#world.clock.monotonicMs() - writtenMs;
      if (ageMs > HISTORY_BOUNDS.secondsKeepMs * (1 + RETENTION_SLACK) && this.#world.disk.files.has(name)) {
        this.#world.fail('growth', `${name} is still there, ${ageMs / 1000} s after its last entry`);
      }
    }
  }
}
