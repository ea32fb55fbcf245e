import { anyOf, type KeyPath } from '../../config/problem.ts';
import {
  FALLBACK_SOURCES,
  PHASE_KEYS,
  type Point,
  POWER_SOURCES,
  type Profile,
  REACTIVE_SOURCES,
  type Source,
  takes,
  type Write,
} from './schema.ts';
import { fits, widthOf } from './words.ts';

type Refuse = (keys: KeyPath, expected: string) => void;

const METER_ONLY = ['voltage_v', 'phase_voltage_v', 'frequency_hz', ...Object.values(PHASE_KEYS).flat()] as const;
const ASSET_ONLY = ['soc_percent', 'available_kw', 'max_charge_kw', 'max_discharge_kw'] as const;
const SENSOR_ONLY = 'irradiance_w_per_m2';
const FOREIGN_KEYS: Readonly<Record<Profile['kind'], readonly (keyof Profile['read'])[]>> = {
  meter: [...ASSET_ONLY, SENSOR_ONLY],
  asset: [...METER_ONLY, SENSOR_ONLY],
  sensor: ['power_kw', 'reactive_kvar', ...METER_ONLY, ...ASSET_ONLY],
  both: METER_ONLY,
};

/** What must hold between the keys of a profile whose keys are each sound. */
export function checkProfile(profile: Profile, refuse: Refuse): void {
  checkPurpose(profile, refuse);
  for (const [keys, point] of pointsOf(profile)) checkPoint(point, keys, refuse);
  profile.identify.forEach(({ min, max, one_of }, index) => {
    if (one_of.length > 0 || (min !== undefined && max !== undefined)) return;
    refuse(['identify', index], 'one_of, or both min and max, so that another device fails the check');
  });
  checkWrites(profile, refuse);
}

function checkPurpose(profile: Profile, refuse: Refuse): void {
  const { kind, sunspec, read, write } = profile;
  const writes = [...write.setup, ...write.power, ...write.reactive].length > 0 || write.reactive_mode !== undefined;
  if (sunspec) {
    if (Object.keys(read).length > 0) refuse(['read'], 'no such section: SunSpec gives the measurements');
    if (writes && !sunspec.measure_only) refuse(['write'], 'measure_only: true under sunspec, or no such section');
  } else {
    const [key, quantity] =
      kind === 'sensor' ? ([SENSOR_ONLY, 'irradiance'] as const) : (['power_kw', 'active power'] as const);
    if (!read[key]) refuse(['read', key], `this key, with the register of the ${quantity}`);
    if (profile.identify.length === 0) refuse(['identify'], 'at least one register that tells this device from others');
    if (kind === 'both') refuse(['kind'], 'meter, asset or sensor, since this is not a SunSpec device');
    if (profile.sunspec_manufacturer !== undefined) refuse(['sunspec_manufacturer'], 'a sunspec section beside it');
  }
  if (kind !== 'asset' && writes)
    refuse(['write'], `no such section: a ${kind === 'sensor' ? kind : 'meter'} is only read`);
  for (const key of FOREIGN_KEYS[kind]) {
    if (read[key]) refuse(['read', key], `no such key in a profile of kind ${kind}`);
  }
}

function pointsOf({ identify, read, rating, own_limiter }: Profile): (readonly [KeyPath, Point])[] {
  const all = [
    ...identify.map((point, index) => [['identify', index], point] as const),
    ...Object.entries(read).map(([key, point]) => [['read', key], point] as const),
    ...Object.entries(rating).map(([key, point]) => [['rating', key], point] as const),
  ];
  return own_limiter ? [...all, [['own_limiter'], own_limiter]] : all;
}

function checkPoint(point: Point, keys: KeyPath, refuse: Refuse): void {
  const { type, min = -Infinity, max = Infinity } = point;
  checkAddress(point, keys, refuse);
  if (min > max) refuse([...keys, 'max'], `at least min, which is ${min}`);
  point.missing.forEach((value, index) => {
    const isPattern = fits(widthOf(type) === 1 ? 'uint16' : 'uint32', value);
    if (!isPattern && !fits(type, value) && type !== 'float32') {
      refuse([...keys, 'missing', index], `a raw value that fits ${type}`);
    }
  });
}

function checkAddress({ address, type }: Point | Write, keys: KeyPath, refuse: Refuse): void {
  if (address + widthOf(type) > 0x10000) refuse([...keys, 'address'], 'at most 65534 for a value of two words');
}

function checkWrites({ write, rating }: Profile, refuse: Refuse): void {
  const sequences = [
    ['setup', FALLBACK_SOURCES],
    ['power', POWER_SOURCES],
    ['reactive', REACTIVE_SOURCES],
  ] as const;
  const placed: (readonly [KeyPath, Write])[] = [];
  for (const [name, sources] of sequences) {
    write[name].forEach((step, index) => {
      placed.push([['write', name, index], step]);
      checkWrite(step, ['write', name, index], sources, refuse);
    });
    if (name !== 'setup' && write[name].length > 0 && write[name].every(({ from }) => from === undefined)) {
      refuse(['write', name], `a register with from: ${anyOf(sources)}`);
    }
  }
  if (takes(write.power, 'override') && !takes(write.power, 'setpoint'))
    refuse(['write', 'power'], 'a setpoint for the override to switch on');
  if (2 * write.refresh_s > (write.timeout_s ?? Infinity)) refuse(['write', 'refresh_s'], 'at most half of timeout_s');
  if (write.reactive_mode) {
    const keys = ['write', 'reactive_mode'];
    placed.push([keys, write.reactive_mode]);
    checkWrite(write.reactive_mode, keys, [], refuse);
    if (write.reactive.length === 0) refuse(keys, 'a reactive list beside it');
    if (write.reactive_mode.type === 'float32') refuse([...keys, 'type'], 'a type of whole numbers');
  }
  if (write.reactive.filter(({ from }) => from !== undefined).length > 1) {
    refuse(['write', 'reactive'], 'one register with from, and fixed values for the rest');
  }
  if (write.reactive.some(({ from }) => from === 'reactive_percent') && !rating.max_kvar) {
    refuse(['rating', 'max_kvar'], 'this key, to say what 100 % of reactive_percent is');
  }
  // Two entries for one stored register would undo each other for ever.
  placed.forEach(([keys, step], index) => {
    if (placed.slice(0, index).some(([, other]) => (step.stored || other.stored) && overlap(step, other))) {
      refuse([...keys, 'address'], 'one entry only for a stored register');
    }
  });
}

function overlap(a: Write, b: Write): boolean {
  return a.address < b.address + widthOf(b.type) && b.address < a.address + widthOf(a.type);
}

function checkWrite(step: Write, keys: KeyPath, sources: readonly Source[], refuse: Refuse): void {
  const { type, from, value } = step;
  checkAddress(step, keys, refuse);
  if ((from === undefined) === (value === undefined)) refuse(keys, 'either value or from');
  if (from !== undefined && !sources.includes(from)) {
    refuse([...keys, 'from'], sources.length > 0 ? anyOf(sources) : 'a fixed value instead');
  }
  for (const key of ['value', 'when_on', 'when_off'] as const) {
    if (!fits(type, step[key] ?? 0)) refuse([...keys, key], `a raw value that fits ${type}`);
  }
  if (type.startsWith('uint') && from?.startsWith('reactive')) refuse([...keys, 'type'], 'a type with a sign');
  if (type.startsWith('uint') && step.invert && !/^(setpoint|fallback)/.test(from ?? '')) {
    refuse([...keys, 'invert'], 'false for a type without a sign');
  }
}
