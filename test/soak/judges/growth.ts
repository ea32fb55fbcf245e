import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** What may be under way at one look and not at another. Most records are first saved only after the first look. */
const SLACK = { timers: 20, connections: 3, 'stored records': 8, 'bytes outside the journals': 512 * 1024 };
const HEAP_SLACK_BYTES = 4e6;

/** Compares what Koppel holds at rest with what it held when it was first at rest. */
export class GrowthJudge {
  #world;
  #first;
  #firstHeapBytes;

  constructor(world) {
    this.#world = world;
    this.#first = this.#holdings();
  }

  /** In words, what it holds too much of. */
  complaint() {
    for (const [what, count] of Object.entries(this.#holdings())) {
      const first = this.#first[what];
      if (count > first + SLACK[what]) return `${count} ${what}, from ${first}`;
    }
    return undefined;
  }

  /** The first call sets the mark. */
  checkHeap(bytes) {
    const grownBytes = bytes - (this.#firstHeapBytes ??= bytes);
    if (grownBytes > HEAP_SLACK_BYTES) this.#world.fail('growth', `the heap has grown by ${grownBytes} bytes`);
  }

  #holdings() {
    const records = [...this.#world.disk.files].filter(([name]) => !name.endsWith('.jnl'));
    return {
      ...this.#world.controller.held(),
      // A record takes turns between two files, and the second comes with its second save.
      'stored records': new Set(records.map(([name]) => name.replace(/\.[ab]$/, ''))).size,
      'bytes outside the journals': records.reduce((sum, [, { length }]) => sum + length, 0),
    };
  }
}

/** All that the process keeps alive, buffers included, less the simulated disk. */
export function liveHeapBytes(disk) {
  // Buffers are counted as freed one collection late.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const diskBuffers = new Set([...disk.files.values()].map(({ buffer }) => buffer));
  return heapUsed + arrayBuffers - [...diskBuffers].reduce((sum, { byteLength }) => sum + byteLength, 0);
}
