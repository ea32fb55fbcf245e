/** Koppel as the master of meters, assets and I/O modules. */
export const MODBUS_MASTER_BOUNDS = {
  /** The slowest serial line, in baud. */
  minBaud: 1200,
  /** The fastest. */
  maxBaud: 921_600,
  /** Bytes kept from a serial line while they make no frame. */
  unframedBytes: 512,
  /** How long a reply on a serial line is still reckoned with, after its request. */
  lateReplyMs: 10_000,
  /** Unanswered requests that are remembered for one line, and for one unit on a serial line. */
  owedReplies: 32,
  /** The longest that a timeout, or a wait in the queue, grows to for a slow unit. */
  longestTimeoutMs: 15_000,
  /** Times that one request goes back in the queue because a reply was in doubt. */
  repeats: 4,
  /** Reads of one unit that follow each other on a single turn in the queue. */
  readsPerTurn: 8,
} as const;

/** Koppel as a slave. */
export const MODBUS_SLAVE_BOUNDS = {
  /** Function code and data of one request, as the Modbus Application Protocol fixes it. */
  pduBytes: 253,
  /** Registers in one read, as the protocol fixes it. */
  readRegisters: 125,
  /** Registers in one write, as the protocol fixes it. */
  writeRegisters: 123,
  /** Unanswered bytes on one connection: a full read of a socket and the start of a frame. More closes it. */
  backlogBytes: 66_000,
  /** Requests answered on one connection in a second. The rest wait for the next second. */
  requestsPerSecond: 200,
  /** Time for the rest of a frame to follow its first byte. Longer closes the connection. */
  frameMs: 5_000,
  /** Bytes kept from a serial line while they make no frame. Older ones are dropped. */
  unframedBytes: 768,
  /** How long a serial adapter may hold bytes back. A longer silence is a pause on the line itself. */
  adapterDelayMs: 40,
  /** The longest silence inside one frame on a serial line. After it, the part that came is forgotten. */
  splitFrameMs: 500,
  /** Requests on a serial line that wait while a write is being stored. More are ignored. */
  waitingRequests: 8,
  /** Time from a request on a serial line to its reply. A later reply is not sent. */
  replyMs: 500,
} as const;
