import type { Range } from '../range.ts';

// What the estimator assumes until it has seen otherwise. Each figure covers all ordinary equipment.

/** From a command to the first reading that shows it, apart from refresh and polling: dead time, write spacing and data age. */
export const LONGEST_DELAY_MS = 15_000;
/** Between two updates of a device's values. */
export const LONGEST_REFRESH_MS = 5000;
/** How much older an asset's values are than the meter's. */
export const DATA_AGE_MS: Range = { low: -9000, high: 16_000 };
export const LONGEST_LAG_MS = 20_000;
/** In fractions of the rating: the slowest that grid codes ask. */
export const SLOWEST_RAMP_PER_MS = 0.0033 / 1000;
/** Power delivered over power commanded, for a device that does not state its rating. */
export const GAIN: Range = { low: 0.68, high: 1.5 };
/** What an inverter with no limit gives, over its rating. */
export const MOST_OVERLOAD = 1.1;

// What counts as no difference, in fractions of an asset's rating.

/** Closer than this to its limit, an asset is at it. */
export const TOLERANCE = 0.005;
/** Slower than this, it stands still. */
export const STILL_PER_MS = 0.0005 / 1000;
