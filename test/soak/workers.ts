import { fork } from 'node:child_process';
import { runSeed } from './run.ts';

/** With a process on every core, the collector's own threads only get in the way. */
const V8_FLAGS = ['--single-threaded-gc', '--min-semi-space-size=16'];

/** Shares the runs among `jobs` copies of this program, in order. A copy that dies fails its run and is replaced. */
export async function runInWorkers(runs, jobs, { onResult, onDay }) {
  const queue = [...runs];
  async function work() {
    let child;
    for (let run = queue.shift(); run; run = queue.shift()) {
      if (!child?.connected) child = fork(process.argv[1], ['--worker'], { execArgv: V8_FLAGS });
      onResult(run, await resultOf(child, run, onDay));
    }
    if (child?.connected) child.disconnect();
  }
  await Promise.all(Array.from({ length: jobs }, work));
}

export function serveAsWorker() {
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ seed, ...options }) => {
    const result = await runSeed(seed, { ...options, onDay: (figures) => process.send({ figures }) });
    process.send({ result });
  });
}

function resultOf(child, run, onDay) {
  return new Promise((resolve) => {
    child.removeAllListeners('message').removeAllListeners('exit');
    child.on('message', ({ figures, result }) => (result ? resolve(result) : onDay(figures)));
    child.on('exit', (code, signal) => {
      const failure = { invariant: 'crash', detail: `the process ended with ${signal ?? code}` };
      resolve({ failure, story: [], simulatedMs: 0, eliaSamples: 0, historySeconds: 0, overKwh: 0, unforcedKwh: 0 });
    });
    child.send(run);
  });
}
