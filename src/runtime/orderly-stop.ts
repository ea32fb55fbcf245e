import { type Clock, sleep } from '../../hal/clock.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import type { Log } from '../diagnostics/log.ts';

export interface StopParts {
  readonly clock: Clock;
  readonly log: Log;
  /** What the latest cycle decided. */
  readonly handingOver: () => boolean;
  readonly hurry?: AbortSignal;
}

/** Make before break: resolves once no storage holds a limit for assets that are still on their way down. */
export async function awaitStorage({ clock, log, handingOver, hurry }: StopParts): Promise<void> {
  if (!handingOver()) return;
  const { cycleMs, handOverMs } = RUNTIME_BOUNDS;
  const startMs = clock.monotonicMs();
  const waitedMs = (): number => clock.monotonicMs() - startMs;
  log.warn('the stop waits: storage holds a limit until the other assets have come down', {
    atMostS: handOverMs / 1000,
    remedy: 'A second SIGTERM or Ctrl-C ends the wait.',
  });
  while (handingOver() && !hurry?.aborted && waitedMs() < handOverMs) await sleep(clock, cycleMs);

  const waitedS = Math.round(waitedMs() / 1000);
  if (!handingOver()) log.info('storage no longer holds a limit', { waitedS });
  else {
    const cause = hurry?.aborted ? 'asked to stop at once' : 'the time is up';
    log.error('stopping while storage still holds a limit', { cause, waitedS });
  }
}
