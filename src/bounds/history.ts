import { DAY_MS } from '../../hal/time-units.ts';

const MB = 1024 * 1024;

export const HISTORY_BOUNDS = {
  /** How long power is kept by the second. */
  secondsKeepMs: 7 * DAY_MS,
  /** The disk space of the seconds; the oldest go first. */
  secondsBytes: 320 * MB,
  /** How long quarter hours and events are kept. */
  keepMs: 731 * DAY_MS,
  /** The disk space of the quarter hours. */
  quartersBytes: 64 * MB,
  /** The disk space of what the quarter hours' curtailed energy rests on. */
  estimatesBytes: 32 * MB,
  /** The disk space of the events. */
  eventsBytes: 128 * MB,
  /** One file of quarter hours or events. */
  segmentBytes: 256 * 1024,
  /** Seconds are written this often, so a power cut loses this much of them. */
  blockMs: 60_000,
  /** The running quarter hour is written this often. */
  partMs: 300_000,
  /** Up to this many assets are recorded each second, twice as many every other second, and so on. */
  assetsPerSecond: 50,
  /** A longer time between two cycles is a gap in the history. */
  cycleGapMs: 5_000,
  /** Changes of one command, limit or alarm that are recorded in a burst. */
  eventBurst: 60,
  /** After a burst, the latest change is recorded this often, with the number left out. */
  eventRefillMs: 60_000,
  /** With more commands, limits and alarms than this, each gets its turn less often. */
  eventLanesAtFullRate: 50,
  /** The commands, limits and alarms whose rate is followed one by one. Further ones share a rate. */
  eventLanes: 2048,
  /** A command that only repeats itself is recorded this often, with the number left out. */
  repeatMs: 3_600_000,
  /** How often all that stands is recorded again, which is how far a reader has to look back. */
  restateMs: 6 * 3_600_000,
  /** A name, value or cause in an event; the rest is cut off. */
  textChars: 300,
  /** A limit that follows a measurement is recorded when it has moved by this share. */
  wobbleShare: 0.05,
  /** The most events that one call gives; the latest are kept. */
  eventsRead: 2_000,
  /** The longest period that a chart draws from seconds. */
  chartSecondsMs: 6 * 3_600_000,
  /** A pause this long ends a spell of curtailment. */
  spellPauseMs: 300_000,
  /** How far a spell is followed either way. */
  spellMs: 31 * DAY_MS,
  /** A block of seconds, once unpacked. */
  unpackedBytes: 4 * MB,
} as const;
