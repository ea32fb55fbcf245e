import * as z from 'zod';
import { SITE_BOUNDS } from '../bounds/site.ts';

const qPercent = z.number().min(-100).max(100).describe("In % of the producers' summed rating. Positive is inductive.");

function curve<Point extends z.ZodType>(
  point: Point,
  xOf: (point: z.output<Point>) => number,
): z.ZodDefault<z.ZodArray<Point>> {
  return z
    .array(point)
    .max(SITE_BOUNDS.curvePoints)
    .refine((points) => points.map(xOf).every((x, at, all) => x > (all[at - 1] ?? -Infinity)), 'points in rising order')
    .default([]);
}

const localCurves = z.strictObject({
  power_factor: z.number().min(0.5).max(1).default(1).describe('A fixed cos φ.'),
  power_factor_is: z
    .enum(['inductive', 'capacitive'])
    .default('inductive')
    .describe('Inductive draws reactive power and lowers the voltage.'),
  q_of_p: curve(
    z.strictObject({
      p_percent: z.number().min(-1000).max(1000).describe("Net injection, in % of the producers' summed rating."),
      q_percent: qPercent,
    }),
    (point) => point.p_percent,
  ).describe('Q(P): points with straight lines between them, level beyond the ends.'),
  q_of_u: curve(
    z.strictObject({
      voltage_v: z.number().positive().max(1_000_000).describe('Phase to phase, as the meter reads it.'),
      q_percent: qPercent,
    }),
    (point) => point.voltage_v,
  ).describe('Q(U), likewise.'),
  voltage_smoothing_s: z.number().min(1).max(600).default(10).describe('The time constant with which Q(U) follows.'),
});

export const controlSettings = z.strictObject({
  response_s: z
    .number()
    .min(1)
    .max(600)
    .default(8)
    .describe(
      'A hint: how long an asset takes to show a new limit. Koppel learns this, and needs the hint only above 15 s.',
    ),
  meter_delay_s: z
    .number()
    .min(0.1)
    .max(30)
    .default(1.5)
    .describe(
      "A hint: how far the meter's value lags the assets' own. Koppel learns this, and needs the hint only above 9 s.",
    ),
  release_percent_per_s: z
    .number()
    .min(0.01)
    .max(1000)
    .default(10)
    .describe("How fast a lifted limit opens, in % of the assets' summed rating. Cuts are always immediate."),
  margin_kw: z.number().min(0).default(0).describe('How far to stay inside each limit at the connection point.'),
  peak_load_kw: z
    .number()
    .min(0)
    .optional()
    .describe('The most that the unsteered load can draw, assumed while the meter is lost. Default: site.import_kw.'),
  silent_asset: z
    .enum(['rated', 'metered'])
    .default('rated')
    .describe('What a silent asset counts for at the connection point: its full rating, or what the meter shows.'),
  reactive: localCurves
    .optional()
    .describe('The local rule for Q at the meter, followed while no operator steers Q. Its parts add up.'),
});

export const assetControlKeys = {
  priority: z
    .number()
    .min(0)
    .max(1000)
    .optional()
    .describe('The lowest is reduced first. Default: other 10, chp 20, storage 30, solar, wind and load 40, ev 50.'),
  response_s: z.number().min(1).max(600).optional().describe('control.response_s for this asset alone.'),
  min_kw: z.number().min(0).default(0).describe('The least that it can run at. Equal to rated_kw for an on/off load.'),
  min_off_s: z.number().min(0).max(86_400).default(60).describe('With min_kw: how long it stays off once stopped.'),
  rated_kvar: z
    .number()
    .min(0)
    .optional()
    .describe('The most reactive power to ask of it. Default: what the device states, at most 33 % of rated_kw.'),
  soc_min_percent: z.number().min(0).max(100).default(10).describe('Storage is never made to discharge below this.'),
  soc_max_percent: z.number().min(0).max(100).default(95).describe('Storage is never made to charge above this.'),
};
