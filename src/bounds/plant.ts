export const PLANT_BOUNDS = {
  /** Characters in an asset's name. */
  nameLength: 64,
  /** Characters in a Modbus address. */
  addressLength: 300,
  /** The largest rating of one asset. */
  ratedKw: 1_000_000,
  /** The shortest time between two polls of a device. */
  minPollMs: 50,
  /** The longest: one missed poll must not make a reading expire. */
  maxPollMs: 2000,
  /** A sample this old no longer counts. After a start, a device has as long to give its first. */
  sampleLifeMs: 5000,
  /** The same on the slowest line. */
  longestSampleLifeMs: 15_000,
  /** The longest that the first sample is awaited on a slow line. */
  longestFirstSampleMs: 180_000,
  /** The longest timeout that a site file may set. */
  maxTimeoutMs: 4000,
  /** Requests waiting for one Modbus endpoint. */
  queuedRequests: 1024,
  /** A request that waited this long for its turn is given up, unless the line is slow. */
  queueWaitMs: 5000,
  /** SunSpec models followed in one device. */
  sunspecModels: 64,
  /** Characters in a profile's note on enabling Modbus. */
  profileNoteChars: 1000,
  /** Entries in one list of a profile: checks, sentinels or writes. */
  profileListLength: 16,
  /** The longest pause that a profile may ask for after connecting. */
  maxConnectDelayMs: 10_000,
  /** The longest pause that a profile may ask for between two writes. */
  maxWriteGapMs: 10_000,
  /** The longest pause that a profile may ask for between two requests. */
  maxRequestGapMs: 1000,
} as const;
