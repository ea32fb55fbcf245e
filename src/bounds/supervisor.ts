export const SUPERVISOR_BOUNDS = {
  /** The time between two feeds of the watchdog while no control runs, and between two looks at its health. */
  tickMs: 250,
  /** How long control may take to change to another site file before the watchdog goes unfed. */
  switchMs: 30_000,
  /** How long a start waits for its boot record to be stored. */
  bootRecordMs: 250,
  /** The time between two looks at a site file that could not be used. */
  repairPollMs: 2000,
  /** The time between two checks of such a file when its text is unchanged: a file that it names may be repaired. */
  recheckMs: 30_000,
  /** How long control must run without a failed cycle to count as healthy. */
  healthyMs: 3000,
  /** How long a commit waits for ports to open and devices to answer. */
  trialMs: 30_000,
  /** Commits that may wait for their turn. */
  waitingChanges: 8,
  /** Crashes in a row after which the plant is held at zero. After one more, only the console runs. */
  crashesToSafeMode: 3,
  /** How long control must run for earlier crashes to be forgotten. */
  steadyMs: 600_000,
  /** How long safe mode after crashes lasts before normal control is tried again. */
  quietMs: 3_600_000,
  /** How long the console gets to say goodbye before a restart. */
  goodbyeMs: 300,
  /** How long control runs before the console and the updater are loaded, and servers are called over TLS. */
  headStartMs: 500,
  /** How long an orderly stop waits for those two. */
  servicesStopMs: 3000,
  /** The JavaScript heap beyond which Koppel ends as after a crash, and is started again. */
  heapBytes: 201_326_592,
  /** Simulations that may stand at once. */
  simulations: 16,
  /** The longest that a simulation or a forced output lasts. */
  testMs: 3_600_000,
  /** Log lines kept for the console. */
  recentLogLines: 1000,
  /** Characters of log text kept for the console. */
  recentLogChars: 524_288,
} as const;
