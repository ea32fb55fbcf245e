/**
 * The band that one asset must keep its active power in, positive when drawn from the grid.
 * A generator gets `-limit..0` and a load `0..limit`; a bound at the asset's rating means no limit.
 * Storage can get any band: a positive minimum makes it charge, a negative maximum makes it discharge.
 */
export interface AssetCommand {
  readonly minKw: number;
  readonly maxKw: number;
  /** Absent when no reactive power is asked and the device goes by its own settings. */
  readonly qKvar?: number;
  /**
   * Where the device goes once Koppel falls silent, if it can: for a generator a limit on production, for storage a
   * power to run at. Absent when it must keep this command. Storage falls back later than generators do.
   */
  readonly fallbackKw?: number;
}
