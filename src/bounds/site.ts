/** What one site file may describe. */
export const SITE_BOUNDS = {
  /** Points in one curve of reactive power. */
  curvePoints: 32,
  /** Characters in the name of a site or a board. */
  nameChars: 128,
  /** Assets on one site. */
  assets: 500,
  /** Meters besides the one at the connection point. */
  meters: 16,
  /** Irradiance sensors on one site. */
  sensors: 16,
  /** Contracted power, in kW or kVA. */
  contractKw: 5_000_000,
  /** The longest timeout that a board may give its watchdog. */
  watchdogTimeoutS: 600,
} as const;
