import { isCalm, type AssetEstimate } from './asset-estimate.ts';
import { LONGEST_DELAY_MS } from './assumptions.ts';
import { asAt } from './history.ts';
import type { Residual } from './residual.ts';

/** How soon the meter shows a command. It cannot be later than that itself, which bounds every data age from below. */
export interface MeterResponse {
  readonly delayMs?: number;
  /** When the last command that was looked at went out. */
  readonly triedAtMs?: number;
  readonly step?: { readonly atMs: number; readonly fromKw: number; readonly sign: number };
}

// In fractions of the site's rating.
const SMALLEST_STEP = 0.03;
const SMALLEST_MOVE = 0.01;
/** In standard deviations of the meter. */
const BEYOND_NOISE = 4;

export function timeMeter(
  earlier: MeterResponse,
  assets: readonly AssetEstimate[],
  { meter, scatter }: Residual,
  ratedKw: number,
): MeterResponse {
  const { delayMs, step, triedAtMs = -Infinity } = earlier;
  const moveKw = Math.max(SMALLEST_MOVE * ratedKw, BEYOND_NOISE * scatter.deviation);
  if (step) {
    const movedKw = step.sign * (meter.samples.value - step.fromKw);
    const seenMs = meter.sampledAtMs - step.atMs;
    if (movedKw < -moveKw || seenMs > LONGEST_DELAY_MS) return { delayMs, triedAtMs };
    // A longer delay is believed at once, and a shorter one by halves.
    return movedKw < moveKw ? earlier : { delayMs: Math.max(seenMs, ((delayMs ?? seenMs) + seenMs) / 2), triedAtMs };
  }

  let [atMs, sumKw, isQuiet] = [Infinity, 0, true];
  for (const estimate of assets) {
    const timed = estimate.response.step;
    isQuiet &&= isCalm(estimate);
    if (!timed || timed.atMs <= triedAtMs) continue;
    atMs = Math.min(atMs, timed.atMs);
    sumKw += timed.toKw - timed.fromKw;
  }
  if (atMs === Infinity) return earlier;
  const fromKw = asAt(meter.samples, atMs).value;
  const wasStill = Math.abs(fromKw - asAt(meter.samples, atMs - 2 * meter.refreshMs - 1000).value) < moveKw;
  const isClear = isQuiet && wasStill && Math.abs(sumKw) >= Math.max(SMALLEST_STEP * ratedKw, 2 * moveKw);
  return {
    delayMs,
    triedAtMs: meter.sampledAtMs,
    step: isClear ? { atMs, fromKw, sign: Math.sign(sumKw) } : undefined,
  };
}
