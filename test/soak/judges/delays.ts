// How long the site's equipment makes any controller wait. Nothing here is a setting of Koppel's.

/** The controller's own share of a reaction: its cycle, and telling a change from noise. */
const THINKING_MS = 1000;
/** A request under way, a poll that is due, and the write. */
const REQUESTS_PER_COMMAND = 3;
/** A write that was lost shows only when it is read back. */
const READ_BACK_MS = 1000;
/** Until then, and some of its replies later, a device that has fallen silent cannot be told from a slow one. */
const MISSING_MS = 5000;
/** After a lost connection a device's map is walked again, since it may have moved. */
const RECONNECT_MS = 3000;
const REQUESTS_PER_SEARCH = 20;
/** A lag is over after this many time constants. */
const LAGS = 5;

/** `slowMs` is what a fault adds to each reply. */
export function delaysOf({ physics, site, pace }, slowMs = 0) {
  const { meter } = physics;
  const assets = site.plant.assets.map((asset, index) => {
    const { writeSpacingMs = 0, dataAgeMs = 0, refreshMs = 0 } = asset;
    const { deadTimeMs, lagMs, rampPercentPerS, minOffMs } = physics.machines[index];
    const replyMs = (asset.replyMs ?? 0) + slowMs;
    const writeMs = REQUESTS_PER_COMMAND * replyMs + writeSpacingMs;
    return {
      commandMs: (asset.earlyWrite === 'lost' ? 2 * writeMs + READ_BACK_MS : writeMs) + deadTimeMs,
      readingMs: dataAgeMs + refreshMs + pace.assetPollMs + REQUESTS_PER_COMMAND * replyMs,
      missingMs: MISSING_MS + REQUESTS_PER_COMMAND * replyMs,
      searchMs: RECONNECT_MS + REQUESTS_PER_SEARCH * replyMs,
      lagMs: LAGS * lagMs,
      returnMs: minOffMs + 100_000 / rampPercentPerS + LAGS * lagMs,
    };
  });
  const most = (key) => Math.max(...assets.map((asset) => asset[key]));
  const meterReplyMs = (site.plant.meterReplyMs ?? 0) + slowMs;
  const meterMs = meter.periodMs + meter.lateMs + meter.averageMs + pace.meterPollMs + meterReplyMs;
  const commandMs = THINKING_MS + pace.stepMs + most('commandMs');
  return {
    assets,
    /** From an order until every machine has begun to move. */
    commandMs,
    /** The same from a change that must first be measured. */
    feedbackMs: commandMs + Math.max(meterMs, most('readingMs')),
    missingMs: most('missingMs'),
    lagMs: most('lagMs'),
    /** From off to full power. */
    returnMs: most('returnMs'),
  };
}
