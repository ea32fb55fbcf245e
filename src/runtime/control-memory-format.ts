import * as z from 'zod';
import { CATEGORIES } from '../control/site.ts';

const amount = z.number().min(0);
const origin = { source: z.string(), reason: z.string() };
const bound = z.object({ ...origin, kw: z.number(), opening: z.boolean().optional() });
const rampedLimits = z.object({
  net: bound,
  flexible: bound.optional(),
  stop: z.object({ ...origin, fraction: amount }).optional(),
});

const ramps = z.object({
  /** Absent when the clock was not synchronised. */
  wallMs: z.number().optional(),
  limits: z.object({ production: rampedLimits, consumption: rampedLimits }).optional(),
  stopped: z.array(z.object({ name: z.string(), forMs: amount, dwellMs: amount, limitsKw: z.number() })),
  meterDevice: z.string().optional(),
  slackMs: amount,
  meterRefreshMs: amount.optional(),
  meterDelayMs: amount.optional(),
});

const relation = z.object({
  kw: z.number().positive(),
  reference: z.number().positive(),
  hour: amount.max(24),
  byHour: z.array(amount).length(24),
});

const learned = z.array(
  z.object({
    name: z.string(),
    category: z.enum(CATEGORIES),
    device: z.string(),
    ratedKw: amount,
    delayMs: amount.optional(),
    ramp: z.object({ kwPerMs: z.number().positive(), cutKw: z.number().positive() }).nullish(),
    refreshMs: amount,
    age: z.object({ low: z.number(), high: z.number(), bestMs: z.number() }).optional(),
    gain: z.object({ value: z.number().positive(), low: amount, high: amount }),
    storageKwh: z.number().positive().optional(),
    potential: z
      .object({
        relations: z.record(z.string(), relation),
        last: z.object({ usual: amount, bright: amount, sun: amount }).optional(),
      })
      .optional(),
  }),
);

export type StoredRamps = z.output<typeof ramps>;
export type StoredAssets = z.output<typeof learned>;

/** Small, and saved soon after each change. */
export const RAMPS_FORMAT = { name: 'control-ramps', version: 1, schema: ramps };

/** A large site takes several of these. */
export function learnedFormat(part: number): { name: string; version: number; schema: typeof learned } {
  return { name: `control-learned-${part + 1}`, version: 1, schema: learned };
}
