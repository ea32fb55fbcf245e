// Finds sustained swings of the steered power that sun, load and orders do not explain.

/** Swings are counted at each of these sizes, as parts of the steered assets' rating. */
const SIZES = [0.02, 0.04, 0.08, 0.16, 0.32];
/** Three full periods. */
const SUSTAINED = 6;
const LONGEST_SPAN_MS = 600_000;
/** A cause of half the size explains two swings, the response and an overshoot, for this long. */
const SWINGS_PER_CAUSE = 2;
const RESPONSE_MS = 30_000;

/** The moments at which a series has moved by `size` since it last turned. */
export function swingsOf(series, size, periodMs) {
  const moments = [];
  let [low, high, heading] = [series[0], series[0], 0];
  for (let index = 1; index < series.length; index++) {
    const value = series[index];
    low = Math.min(low, value);
    high = Math.max(high, value);
    const turnsUp = heading <= 0 && value - low >= size;
    if (!turnsUp && !(heading >= 0 && high - value >= size)) continue;
    moments.push(index * periodMs);
    heading = turnsUp ? 1 : -1;
    low = high = value;
  }
  return moments;
}

function countBefore(moments, ms) {
  let [low, high] = [0, moments.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (moments[middle] < ms) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * `effects` are series of steered power, by name. `causes` are groups of series; of each group the most restless
 * counts. Gives the largest oscillation, or undefined.
 */
export function findOscillation({ effects, causes, ordersMs, ratedKw, periodMs }) {
  for (const size of SIZES.toReversed()) {
    const groups = causes.map((group) => group.map((series) => swingsOf(series, (size * ratedKw) / 2, periodMs)));
    groups.push([ordersMs]);
    const causesIn = (fromMs, toMs) => {
      const count = (moments) => countBefore(moments, toMs + 1) - countBefore(moments, fromMs - RESPONSE_MS);
      return groups.reduce((sum, group) => sum + Math.max(...group.map(count)), 0);
    };
    for (const [name, series] of Object.entries(effects)) {
      const span = unexplainedSpan(swingsOf(series, size * ratedKw, periodMs), causesIn);
      if (span) return { name, percent: 100 * size, ...span };
    }
  }
  return undefined;
}

function unexplainedSpan(swings, causesIn) {
  for (let first = 0; first < swings.length; first++) {
    const fromMs = swings[first];
    for (let last = first + SUSTAINED - 1; swings[last] - fromMs <= LONGEST_SPAN_MS;) {
      const lacking = SUSTAINED + SWINGS_PER_CAUSE * causesIn(fromMs, swings[last]) - (last - first + 1);
      if (lacking <= 0) return { fromMs, toMs: swings[last] };
      last += lacking;
    }
  }
  return undefined;
}
