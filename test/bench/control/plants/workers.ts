import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { runPlant } from './run.ts';

/** Shares the seeds among `jobs` threads that run this same program, and gives the results in order. */
export async function runPlants(seeds, jobs, options) {
  const results = [];
  let [next, done] = [0, 0];
  async function work() {
    const worker = new Worker(process.argv[1], { workerData: options });
    while (next < seeds.length) {
      const index = next++;
      worker.postMessage(seeds[index]);
      [results[index]] = await once(worker, 'message');
      if (process.stderr.isTTY) process.stderr.write(`${++done} of ${seeds.length} plants\r`);
    }
    await worker.terminate();
  }
  await Promise.all(Array.from({ length: Math.min(jobs, seeds.length) }, work));
  return results;
}

export function serveAsWorker() {
  parentPort.on('message', async (seed) => parentPort.postMessage(await runPlant(seed, workerData)));
}
