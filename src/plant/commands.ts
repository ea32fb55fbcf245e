import type { AssetCommand } from '../control/command.ts';

// What a command means, whatever the profile.

/** From Koppel's last write until a device goes to its fallback. */
export const FALLBACK_AFTER_S = {
  /** Long enough for a restart of Koppel. */
  generator: 60,
  /** By then a generator has fallen back and come down, also on a ramp of 0.33 %/s. */
  storage: 420,
} as const;

/**
 * A bound of a command as a device must take it, given what it takes for 100 %.
 * Exactly the site file's rating is no limit, also on a device that is larger.
 */
export function boundKw(kw: number, ratedKw: number, fullKw: number): number {
  return kw === ratedKw ? fullKw : Math.min(kw, fullKw);
}

/** The power in the band that is nearest to `kw`. */
export function nearestKw({ minKw, maxKw }: AssetCommand, kw: number): number {
  return Math.min(Math.max(kw, minKw), maxKw);
}
