import { DAY_MS } from './run.ts';

const RUNS_PER_LINE = 50;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

/** Prints progress, each failure with its story, and a summary. */
export class Report {
  failures = [];
  #planned;
  #startMs = performance.now();
  #totals = { runs: 0, simulatedMs: 0, eliaSamples: 0, historySeconds: 0, overKwh: 0, unforcedKwh: 0 };

  constructor(planned) {
    this.#planned = planned;
  }

  day({ day, heapBytes, diskBytes, expiredFiles, timers, connections }) {
    this.#progress(
      `day ${day}: heap ${megabytes(heapBytes)}, disk ${megabytes(diskBytes)}, ${timers} timers, ` +
        `${connections} connections, ${expiredFiles} files of history expired`,
    );
  }

  result({ seed, days, quietCycleMs }, { failure, story, ...counts }) {
    for (const key of ['simulatedMs', 'eliaSamples', 'historySeconds', 'overKwh', 'unforcedKwh'])
      this.#totals[key] += counts[key];
    if (failure) {
      const long = `${days > 0 ? ` --days ${days}` : ''}${quietCycleMs ? ` --quiet-cycle-ms ${quietCycleMs}` : ''}`;
      const replay = `npm run soak -- --seed ${seed}${long} --trace`;
      this.failures.push(`Seed ${seed} fails, ${failure.invariant}: ${failure.detail}\n  Replay: ${replay}`);
      console.log([...story, this.failures.at(-1)].join('\n'));
    } else if (days > 0) this.#progress(`the run of ${days} days has passed`);
    if (++this.#totals.runs % RUNS_PER_LINE > 0) return;
    this.#progress(`${this.#totals.runs} of ${this.#planned} runs, ${this.failures.length} failed`);
  }

  summary() {
    const { runs, simulatedMs, eliaSamples, historySeconds, overKwh, unforcedKwh } = this.#totals;
    for (const failure of this.failures) console.log(failure);
    this.#progress(
      `${runs} runs, ${this.failures.length} failed: ${(simulatedMs / DAY_MS).toFixed(2)} simulated days, ` +
        `with ${eliaSamples} samples for Elia and ${historySeconds} seconds of history checked. ` +
        `${overKwh.toFixed(1)} kWh were over a limit, and physics forced all but ${unforcedKwh.toFixed(1)} kWh`,
    );
  }

  #progress(text) {
    console.log(`${((performance.now() - this.#startMs) / 1000).toFixed(0).padStart(5)} s  ${text}`);
  }
}
