// The controller imports nothing, so it has its own units of time.
export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
