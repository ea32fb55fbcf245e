export const RUNTIME_BOUNDS = {
  /** The time between two cycles. */
  cycleMs: 100,
  /** The most extra cycles that new constraints can start between two regular ones. */
  extraCyclesPerTick: 10,
  /** How long an orderly stop waits while storage holds a limit. A ramp of 0.33 %/s takes 303 s from full power. */
  handOverMs: 330_000,
  /** How long an orderly stop waits for its last limits to reach the assets that answer: six requests of 3 s. */
  lastWriteMs: 18_000,
  /** How long an orderly stop waits for contacts, I/O modules and assets that have yet to answer. */
  lastStateMs: 2000,
  /** The time between two tries to open a contact output that has failed. */
  reopenTerminalMs: 1000,
  /** The time between two looks at the carrier of an Ethernet port. */
  carrierPollMs: 1000,
  /** The span over which repeated log lines are folded. */
  logFoldMs: 60_000,
  /** The most lines with one message in that span; further ones are counted. */
  logLinesPerMessage: 60,
  /** Log text that waits for a stalled reader; further lines are dropped. */
  unwrittenLogBytes: 1_048_576,
  /** How long curtailed energy goes unsaved, and so the most that a power cut loses of the count. */
  unsavedEnergyMs: 900_000,
  /** How long after a change the release ramps and off timers are saved. */
  rampsSaveAfterMs: 2000,
  /** The shortest time between two such saves, to spare the flash. */
  rampsSaveEveryMs: 30_000,
  /** The shortest time between two saves of what the controller has learned. A change of limit asks for one. */
  learnedSaveEveryMs: 300_000,
  /** The longest time between them. */
  unsavedLearnedMs: 1_800_000,
  /** The assets in one record of what was learned. */
  assetsPerLearnedRecord: 50,
  /** Pairs of source and reason that are counted apart; further reasons are counted together. */
  curtailmentReasons: 200,
  /** How many boots are remembered, with their causes. */
  rememberedBoots: 20,
} as const;
