import './zod-setup.ts';
import { resolve } from 'node:path';
import { linuxClock } from '../../hal/linux/clock.ts';
import { openLinuxHost } from '../../hal/linux/linux-hal.ts';
import { keepMemorySmall } from '../../hal/linux/memory.ts';
import { SUPERVISOR_BOUNDS } from '../bounds/supervisor.ts';
import { causeOf, type Log } from '../diagnostics/log.ts';
import { createLog } from '../runtime/pino-log.ts';
import { RecentLog } from '../runtime/supervisor/recent-log.ts';
import { Supervisor } from '../runtime/supervisor/supervisor.ts';
import { waitAtMost } from '../runtime/wait-at-most.ts';
import { withTlsAfter } from './head-start.ts';
import type { RunOptions } from './run-options.ts';

const EXIT_CRASHED = 70;

/** Runs a site until SIGTERM, SIGINT or a restart from the console. A second signal ends a stop's wait for the plant. */
export async function run(options: RunOptions): Promise<void> {
  let exit = (): void => undefined;
  const stopAsked = new Promise<void>((asked) => (exit = asked));
  let signals = 0;
  const signalled = (): void => {
    if (++signals > 1) supervisor?.parts.controlHost.hurry.abort();
    exit();
  };
  process.on('SIGTERM', signalled).on('SIGINT', signalled);

  const recentLog = new RecentLog();
  let supervisor: Supervisor | undefined = undefined;
  const log = createLog({
    clock: linuxClock,
    level: () => supervisor?.parts.controlHost.config.file?.site.settings.log.level ?? 'info',
    copy: (line) => recentLog.add(line),
  });
  exitOnCrash(log);

  let endHeadStart = (): void => undefined;
  const headStart = new Promise<void>((ended) => (endHeadStart = ended));
  const machine = await openLinuxHost(options.state);
  const host = { ...machine, network: withTlsAfter(headStart, machine.network) };
  const sitePath = resolve(options.config);
  const started = await Supervisor.start({ host, log, sitePath, boardFile: options.boardFile });
  supervisor = started;
  // Loading the console takes the processor, so the first limits get a head start.
  if (started.parts.controlHost.control) await waitAtMost(linuxClock, SUPERVISOR_BOUNDS.headStartMs, stopAsked);
  endHeadStart();
  keepMemorySmall(SUPERVISOR_BOUNDS.heapBytes);
  const services = await import('./run-services.ts')
    .then(({ startServices }) => startServices(started, { ...options, recentLog, exit }))
    .catch((error: unknown) => log.error('control runs without console and updates', { cause: causeOf(error) }));

  await stopAsked;
  try {
    await Promise.all([
      started.stop(),
      services && waitAtMost(linuxClock, SUPERVISOR_BOUNDS.servicesStopMs, services.stop()),
    ]);
  } finally {
    await host.close();
  }
}

/** The watchdog is not released: should the service manager fail to start us again, the machine resets. */
function exitOnCrash(log: Log): void {
  process.on('uncaughtException', (error) => crash(log, error)).on('unhandledRejection', (error) => crash(log, error));
}

function crash(log: Log, error: unknown): never {
  log.error('crashed', { cause: causeOf(error), stack: error instanceof Error ? error.stack : undefined });
  process.exit(EXIT_CRASHED);
}
