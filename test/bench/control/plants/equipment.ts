// Ordinary commercial equipment, with each property drawn on its own over its range.
import { seededRandom } from '../../../../hal/virtual/random.ts';

/** Draws to three digits, so that a plant's description is short and exact. */
export function diceOf(seed) {
  const draw = seededRandom(seed);
  const short = (value) => Number(value.toPrecision(3));
  const dice = {
    chance: (part) => draw() < part,
    pick: (...options) => options[Math.floor(draw() * options.length)],
    between: (low, high) => short(low + (high - low) * draw()),
    /** For a range that spans decades. */
    logBetween: (low, high) => short(low * (high / low) ** draw()),
    noneOrUpTo: (high) => dice.pick(0, dice.between(0, high)),
  };
  return dice;
}

/** How one make of device responds and communicates. */
export function makeOf(dice, category) {
  const earlyWrite = dice.pick(undefined, 'latched', 'busy', 'lost');
  return {
    deadTimeMs: dice.logBetween(100, 4000),
    lagMs: dice.logBetween(200, category === 'wind' || category === 'chp' ? 20_000 : 5000),
    rampPercentPerS: dice.pick(undefined, 10, dice.between(0.33, 0.66)),
    dataAgeMs: dice.noneOrUpTo(10_000),
    refreshMs: dice.logBetween(200, 5000),
    ...(earlyWrite && { writeSpacingMs: 1000, earlyWrite }),
    replyMs: dice.logBetween(2, 3000),
    resolutionPercent: dice.pick(0.01, 0.1, 1),
    nameplate: dice.chance(0.5),
    ...OF_CATEGORY[category](dice),
  };
}

const inverter = (dice) => ({ kvaPerKw: dice.between(1, 1.1), qFirst: dice.chance(0.5) });
const minimum = (dice, percent) => ({ minRunPercent: percent, minOffMs: 1000 * dice.pick(30, 60, 120, 300) });
const flexibleLoad = (dice) =>
  dice.pick({}, minimum(dice, dice.pick(20, 30, 40)), { ...minimum(dice, 100), rampPercentPerS: undefined });

const OF_CATEGORY = {
  solar: (dice) => ({
    ...inverter(dice),
    overloadPercent: 100 + dice.noneOrUpTo(10),
    qAtNight: dice.chance(0.5),
    sleeps: dice.chance(0.5),
    droopPercent: 5,
  }),
  wind: (dice) => ({ ...inverter(dice), droopPercent: 5 }),
  chp: (dice) => ({ ...minimum(dice, dice.pick(30, 40, 50, 60)), droopPercent: 5 }),
  storage: (dice) => ({
    ...inverter(dice),
    taperPercent: dice.logBetween(1, 10),
    controller: dice.pick(undefined, 'self-consumption', 'trader'),
    reportsAvailable: dice.chance(0.5),
    // A battery near an end fills or empties during a limit.
    socPercent: dice.pick(dice.between(12, 25), dice.between(25, 80), dice.between(80, 94)),
    hours: dice.pick(1, 2),
  }),
  ev: flexibleLoad,
  load: flexibleLoad,
};

export function assetOf(dice, name, category, ratedKw, { kvaPerKw, minRunPercent, hours, ...make }) {
  const error = dice.pick(0, dice.between(-0.3, 0.3));
  return {
    ...{ name, category, ratedKw, siteFileKw: Math.round(ratedKw * (1 + error)) },
    ...make,
    ...(kvaPerKw && { ratedKva: Math.ceil(ratedKw * Math.max(kvaPerKw, (make.overloadPercent ?? 100) / 100)) }),
    ...(minRunPercent && { minRunKw: (ratedKw * minRunPercent) / 100 }),
    ...(hours && { capacityKwh: hours * ratedKw }),
  };
}

export function meterOf(dice, siteKw) {
  return {
    meterPeriodMs: dice.logBetween(100, 5000),
    meterLateMs: dice.noneOrUpTo(5000),
    meterAverageMs: dice.noneOrUpTo(1000),
    meterNoisePercent: dice.between(0, 0.5),
    meterNoiseKw: siteKw / 10_000,
    meterReplyMs: dice.logBetween(2, 200),
    lossPercent: dice.between(0, 2),
    reactiveUsePercent: dice.between(0, 6),
  };
}
