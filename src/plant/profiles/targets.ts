import type { AssetCommand } from '../../control/command.ts';
import { type AssetRating, canProduce } from '../../control/site.ts';
import { boundKw, nearestKw } from '../commands.ts';
import type { Source, Write } from './schema.ts';
import { RANGES } from './words.ts';

/** Without it, 29 % would come out as 28.999... and lose a whole step. */
const ALLOWANCE = 1e-9;

/** What a command is measured against. */
export interface Scale {
  readonly asset: AssetRating;
  /** What the device takes for 100 %. */
  readonly fullKw: number;
  readonly fullKvar: number;
  readonly invertQ: boolean;
  /** The machine can only run or stand still. */
  readonly onOff: boolean;
  /** For storage with an override register: its setpoint, while one is needed. */
  readonly overrideKw?: number;
}

/** What one register should hold. */
export interface Target {
  readonly counts: number;
  /** Whether the device may keep `held` a while longer without breaking the command's band. */
  readonly canWait: (held: number) => boolean;
}

export function fixedTarget(counts: number, { type }: Write): Target {
  return { counts: type === 'float32' ? Math.fround(counts) : counts, canWait: () => false };
}

export function targetOf(write: Write, command: AssetCommand, scale: Scale): Target {
  const { from, type, step } = write;
  if (from === undefined) return fixedTarget(write.value ?? 0, write);
  if (from === 'run') {
    const limitKw = limitOf(command, scale);
    const runs = scale.onOff ? limitKw >= scale.asset.ratedKw : limitKw > 0;
    return { ...fixedTarget(runs ? write.when_on : write.when_off, write), canWait: () => runs };
  }
  if (from === 'override') {
    const isFree = scale.asset.category === 'storage' && scale.overrideKw === undefined;
    return fixedTarget(isFree ? write.when_off : write.when_on, write);
  }
  const { amount, round } = amountOf(from, command, scale);
  if (Number.isNaN(amount)) throw new Error('the command is not a number');
  const full = from.startsWith('reactive') ? scale.fullKvar : scale.fullKw;
  const exact = (within(amount, -full, full) * (from.endsWith('percent') ? 100 / full : 1)) / step;
  const sign = write.invert ? -1 : 1;
  // Adding zero turns a negative zero, which a float would carry to the device, into zero.
  const counts = within(sign * (type === 'float32' ? Math.fround(exact) : round(exact)), ...RANGES[type]) + 0;
  const isPower = from.startsWith('setpoint') || (from.startsWith('fallback') && scale.asset.category === 'storage');
  if (isPower) return { counts, canWait: () => false };
  return { counts, canWait: (held) => from.startsWith('reactive') || sign * held < sign * counts };
}

/** The smallest change of active power that these registers can ask for. A float has none. */
export function stepKwOf(writes: readonly Write[], { asset, fullKw, onOff }: Scale): number | undefined {
  if (onOff) return asset.ratedKw;
  const steps = writes
    .filter(({ from, type }) => from !== undefined && from !== 'run' && from !== 'override' && type !== 'float32')
    .map(({ from, step }) => (from?.endsWith('percent') ? (step * fullKw) / 100 : step));
  return steps.length > 0 ? Math.max(...steps) : undefined;
}

interface Amount {
  /** In kW or kvar, positive on delivery where it has a direction. */
  readonly amount: number;
  /** To the side that stays within the band. */
  readonly round: (counts: number) => number;
}

function amountOf(from: Exclude<Source, 'run' | 'override'>, command: AssetCommand, scale: Scale): Amount {
  const { minKw, maxKw, qKvar = 0, fallbackKw } = command;
  const ceiling = (kw: number): Amount => ({ amount: boundKw(kw, scale.asset.ratedKw, scale.fullKw), round: down });
  switch (from) {
    case 'limit_kw':
    case 'limit_percent':
      return ceiling(limitOf(command, scale));
    case 'fallback_kw':
    case 'fallback_percent':
      // A profile's timer cannot be stopped, so a device that must keep its command falls back to that command.
      if (scale.asset.category !== 'storage') return ceiling(Math.max(0, fallbackKw ?? limitOf(command, scale)));
      return fallbackKw === undefined ? setpointOf(command, scale) : { amount: -fallbackKw, round: Math.round };
    case 'charge_limit_kw':
    case 'charge_limit_percent':
      return ceiling(maxKw);
    case 'discharge_limit_kw':
    case 'discharge_limit_percent':
      return ceiling(-minKw);
    case 'setpoint_kw':
    case 'setpoint_percent':
      return setpointOf(command, scale);
    case 'reactive_kvar':
    case 'reactive_percent':
      return { amount: scale.invertQ ? qKvar : -qKvar, round: Math.round };
  }
}

/** Storage does the least that its band asks. Any other machine does the most that its band allows. */
function setpointOf(command: AssetCommand, scale: Scale): Amount {
  if (scale.asset.category === 'storage') {
    const amount = -(scale.overrideKw ?? nearestKw(command, 0));
    const isForced = command.minKw > 0 || command.maxKw < 0;
    return { amount, round: amount > 0 === isForced ? up : down };
  }
  const limitKw = boundKw(limitOf(command, scale), scale.asset.ratedKw, scale.fullKw);
  return canProduce(scale.asset) ? { amount: limitKw, round: down } : { amount: -limitKw, round: up };
}

function limitOf({ minKw, maxKw }: AssetCommand, { asset }: Scale): number {
  return Math.max(0, canProduce(asset) ? -minKw : maxKw);
}

function down(counts: number): number {
  return Math.floor(counts + ALLOWANCE);
}

function up(counts: number): number {
  return Math.ceil(counts - ALLOWANCE);
}

function within(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
