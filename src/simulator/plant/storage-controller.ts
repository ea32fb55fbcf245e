import { between, type Draw } from './noise.ts';

/** What moves a battery inside its band. A number is a fixed power in kW, positive to charge. */
export type StorageController = number | 'self-consumption' | 'trader';

/** The part of the site's exchange with the grid that self-consumption sets out to remove at once. */
const SELF_CONSUMPTION_GAIN = 0.5;
const TRADE_MS = [120_000, 420_000] as const;

/** Gives the power that the battery's own controller wants, from its present power and that of the connection point. */
export function storageController(
  kind: StorageController,
  ratedKw: number,
  draw: Draw,
): (dtMs: number, pKw: number, netKw: number) => number {
  if (typeof kind === 'number') return () => kind;
  if (kind === 'self-consumption') return (_dtMs, pKw, netKw) => pKw - SELF_CONSUMPTION_GAIN * netKw;
  let [tradeKw, leftMs] = [0, 0];
  return (dtMs) => {
    leftMs -= dtMs;
    if (leftMs <= 0) [tradeKw, leftMs] = [between(draw, -ratedKw, ratedKw), between(draw, ...TRADE_MS)];
    return tradeKw;
  };
}
