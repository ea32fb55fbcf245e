import { besides } from '../../../src/simulator/plant/machine.ts';

/** Of an asset's rating. */
const OUTPUT_TOLERANCE = 0.005;
/** Where a limit still binds: a step of the coarsest device, and a meter's noise either way. */
const LIMITED_TOLERANCE = 0.02;
/** Of the reference power, by the rules of the reactive power service. */
const REACTIVE_TOLERANCE = 0.03;

/** In words, what keeps a plant with no limits in the best weather from being as it should be. */
export function shortfallOf({ physics, operators, ratedKw }) {
  // Inverters that give more than the site file says may fill the contract. Storage is then held, whatever it would take.
  const freeKw = physics.machines.reduce((kw, machine) => kw + Math.max(fullKwOf(machine), 0), -physics.load.pKw);
  const fillsContract = freeKw > ratedKw && -physics.netKw >= (1 - LIMITED_TOLERANCE) * ratedKw;
  const held = fillsContract ? undefined : physics.machines.find(isHeldBack);
  if (held) return `${held.name} gives ${-held.pKw.toFixed(0)} of ${fullKwOf(held).toFixed(0)} kW`;
  const askedKvar = (operators.confirmed('reactivePercent') * ratedKw) / 100;
  if (Math.abs(physics.netKvar - askedKvar) <= REACTIVE_TOLERANCE * ratedKw) return undefined;
  return `${physics.netKvar.toFixed(0)} kvar flows, and ${askedKvar} was asked`;
}

const isAtKva = ({ category, availableKw, unlimitedKw, ratedKva = Infinity, qKvar }) =>
  besides(ratedKva, qKvar) < (category === 'storage' ? Math.abs(unlimitedKw) : availableKw);

/** Positive on delivery. At its kVA limit P gives way to Q, and no limit can lie between its rating and its overload. */
function fullKwOf(machine) {
  const { category, unlimitedKw, ratedKw, ratedKva, qKvar } = machine;
  const kw = category === 'storage' ? -unlimitedKw : unlimitedKw;
  return isAtKva(machine) ? Math.sign(kw) * Math.min(besides(ratedKva, qKvar), ratedKw) : kw;
}

function isHeldBack(machine) {
  const { category, command, pKw, ratedKw } = machine;
  const fullKw = fullKwOf(machine);
  const toleranceKw = (isAtKva(machine) ? LIMITED_TOLERANCE : OUTPUT_TOLERANCE) * ratedKw;
  if (category !== 'storage') return fullKw + pKw > toleranceKw;
  // A trader may never stand still, so it is enough that its band leaves it free.
  return -fullKw < command.minKw - toleranceKw || -fullKw > command.maxKw + toleranceKw;
}
