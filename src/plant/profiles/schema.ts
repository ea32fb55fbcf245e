import * as z from 'zod';
import { PLANT_BOUNDS } from '../../bounds/plant.ts';
import { sunspecQuirks } from '../sunspec/quirks.ts';
import { TYPES, WORD_ORDERS } from './words.ts';

/** What a written register can be set from. */
export const POWER_SOURCES = [
  'limit_kw',
  'limit_percent',
  'run',
  'setpoint_kw',
  'setpoint_percent',
  'override',
  'charge_limit_kw',
  'charge_limit_percent',
  'discharge_limit_kw',
  'discharge_limit_percent',
] as const;
export const FALLBACK_SOURCES = ['fallback_kw', 'fallback_percent'] as const;
export const REACTIVE_SOURCES = ['reactive_kvar', 'reactive_percent'] as const;
const SOURCES = [...POWER_SOURCES, ...FALLBACK_SOURCES, ...REACTIVE_SOURCES] as const;
export type Source = (typeof SOURCES)[number];

/** The keys under `read` of a meter's values per phase. */
export const PHASE_KEYS = {
  phaseVoltagesV: ['voltage_l1_v', 'voltage_l2_v', 'voltage_l3_v'],
  lineVoltagesV: ['voltage_l1_l2_v', 'voltage_l2_l3_v', 'voltage_l3_l1_v'],
  currentsA: ['current_l1_a', 'current_l2_a', 'current_l3_a'],
} as const;

const MODBUS_MAX_WORDS = 125;
const table = z.enum(['holding', 'input']);
const wordOrder = z.enum(WORD_ORDERS);

function line(maxChars: number): z.ZodString {
  return z
    .string()
    .refine(
      (text) => text !== '' && text.length <= maxChars && !/[\p{Cc}\p{Zl}\p{Zp}]/u.test(text),
      `text of 1 to ${maxChars} characters on one line`,
    );
}

function listOf<Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> {
  return z.array(item).max(PLANT_BOUNDS.profileListLength).default([]);
}

const registerKeys = {
  address: z.int().min(0).max(0xffff).describe('The address on the wire, counted from 0.'),
  type: z.enum(TYPES).describe('How the words make a number.'),
  word_order: wordOrder.optional().describe("The profile's word_order for this register alone."),
  step: z.number().min(1e-9).max(1e9).default(1).describe("What one count is worth, in the quantity's unit."),
  invert: z.boolean().default(false).describe('Turns the sign.'),
};

const point = z.strictObject({
  ...registerKeys,
  table: table.optional().describe("The profile's table for this register alone."),
  missing: listOf(z.number()).describe('Raw values or bit patterns that mean "not available".'),
  min: z.number().optional().describe('A value below this, after step and invert, is not believed.'),
  max: z.number().optional().describe('A value above this, after step and invert, is not believed.'),
});

const check = point.extend({ one_of: listOf(z.number()).describe('The values that this model can show.') });

const write = z.strictObject({
  ...registerKeys,
  value: z.number().optional().describe('A fixed raw value.'),
  from: z.enum(SOURCES).optional().describe('The quantity to write.'),
  when_on: z.number().default(1).describe('With from: run or override, the raw value for on.'),
  when_off: z.number().default(0).describe('With from: run or override, the raw value for off.'),
  function: z
    .literal([6, 16])
    .optional()
    .describe('The Modbus function for a 16-bit value. Default: whichever the device takes.'),
  stored: z.boolean().default(false).describe('Kept in flash memory: read first, and written only on change.'),
});

const link = z.strictObject({
  connect_delay_ms: z.int().min(0).max(PLANT_BOUNDS.maxConnectDelayMs).default(0).describe('Pause after connecting.'),
  request_gap_ms: z.int().min(0).max(PLANT_BOUNDS.maxRequestGapMs).default(0).describe('Pause between requests.'),
  write_gap_ms: z.int().min(0).max(PLANT_BOUNDS.maxWriteGapMs).default(0).describe('Pause between writes.'),
  max_words: z.int().min(2).max(MODBUS_MAX_WORDS).default(MODBUS_MAX_WORDS).describe('The longest read.'),
  max_gap_words: z.int().min(0).max(MODBUS_MAX_WORDS).default(0).describe('Unused words that one read may span.'),
});

const read = z.strictObject({
  power_kw: point.optional().describe("Active power: a meter's positive on import, an asset's on delivery."),
  reactive_kvar: point.optional().describe('Reactive power, with the sign of active power.'),
  voltage_v: point.optional().describe('Meter: voltage between phases.'),
  phase_voltage_v: point.optional().describe('Meter: voltage from phase to neutral, where it has no other.'),
  voltage_l1_v: point.optional().describe('Meter: voltage from L1 to neutral.'),
  voltage_l2_v: point.optional().describe('Meter: voltage from L2 to neutral.'),
  voltage_l3_v: point.optional().describe('Meter: voltage from L3 to neutral.'),
  voltage_l1_l2_v: point.optional().describe('Meter: voltage between L1 and L2.'),
  voltage_l2_l3_v: point.optional().describe('Meter: voltage between L2 and L3.'),
  voltage_l3_l1_v: point.optional().describe('Meter: voltage between L3 and L1.'),
  current_l1_a: point.optional().describe('Meter: current in L1.'),
  current_l2_a: point.optional().describe('Meter: current in L2.'),
  current_l3_a: point.optional().describe('Meter: current in L3.'),
  frequency_hz: point.optional().describe('Meter: frequency.'),
  soc_percent: point.optional().describe('Asset: state of charge.'),
  available_kw: point.optional().describe('Asset: what it could produce now without a limit.'),
  max_charge_kw: point.optional().describe('Asset: what storage can take now.'),
  max_discharge_kw: point.optional().describe('Asset: what storage can give now.'),
  irradiance_w_per_m2: point.optional().describe('Sensor: irradiance.'),
});

const rating = z.strictObject({
  max_kw: point.optional().describe("What the device takes for 100 %. Default: the site file's rated_kw."),
  max_kva: point.optional().describe('The most apparent power that it can give.'),
  max_kvar: point.optional().describe('The most reactive power that it can be told, and 100 % of reactive_percent.'),
});

const writes = z.strictObject({
  setup: listOf(write).describe('Written in this order at each new contact, before the first limit.'),
  power: listOf(write).describe('Written in this order when the command changes, and repeated.'),
  reactive: listOf(write).describe('The same, while reactive power is asked.'),
  reactive_mode: write.optional().describe('Set while reactive power is asked, and put back afterwards.'),
  refresh_s: z
    .number()
    .min(1)
    .max(3600)
    .default(10)
    .describe('Time until an unchanged command is repeated, and between read-backs.'),
  timeout_s: z
    .number()
    .min(2)
    .max(86_400)
    .optional()
    .describe('Time without a write after which the device drops its command, or goes to its fallback.'),
  stored_writes_per_day: z.int().min(1).max(1e6).default(1000).describe('Beyond this, raises are slowed.'),
  slow_raise_s: z.number().min(1).max(3600).default(60).describe('Time between two slowed raises.'),
});

export const profileSchema = z.strictObject({
  format: z.literal(1).describe('The version of this file format.'),
  kind: z
    .enum(['meter', 'asset', 'sensor', 'both'])
    .describe('Where a site file may use it. Only plain SunSpec can be both, which fits anywhere.'),
  manufacturer: line(PLANT_BOUNDS.nameLength).describe('The make.'),
  model: line(PLANT_BOUNDS.nameLength).describe('The models that it fits.'),
  enable_modbus: line(PLANT_BOUNDS.profileNoteChars).optional().describe('What the installer must set in the device.'),
  link: link.prefault({}).describe('What the device can bear.'),
  sunspec: sunspecQuirks.optional().describe('Present for a SunSpec device, with its quirks.'),
  sunspec_manufacturer: line(PLANT_BOUNDS.nameLength).optional().describe("How SunSpec's name of the make starts."),
  table: table.default('holding').describe('Where registers are read: holding (function 3) or input (function 4).'),
  word_order: wordOrder.default('high-first').describe('The order of the two words of a 32-bit value.'),
  identify: listOf(check).describe('Registers that must hold a known value before anything is believed or written.'),
  rating: rating.prefault({}).describe("The device's own ratings."),
  read: read.prefault({}).describe('The measurements.'),
  own_limiter: point.optional().describe("Not zero while the device's own export limiter is on."),
  write: writes.prefault({}).describe('The commands. They go to holding registers.'),
});

export type Profile = z.output<typeof profileSchema>;
export type Point = z.output<typeof point>;
export type Check = z.output<typeof check>;
export type Write = z.output<typeof write>;

/** Whether one of these registers takes a quantity whose name starts so. */
export function takes(writes: readonly Write[], start: string): boolean {
  return writes.some(({ from }) => from?.startsWith(start));
}
