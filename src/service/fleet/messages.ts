import * as z from 'zod';
import { FLEET_BOUNDS as BOUNDS } from '../../bounds/fleet.ts';
import { isVersion } from '../update/release/version.ts';

/** Keys and words may be added within a version, since a fleet runs several releases at once. None changes its meaning. */
export const VERSION = 1;

const version = z.literal(VERSION);
const text = z.string().max(BOUNDS.textChars);
const time = z.iso.datetime().max(BOUNDS.textChars);
const release = z.string().refine(isVersion);

export const onlineMessage = z.object({ version, online: z.boolean() });

const update = z.object({
  state: text,
  last: z.object({ outcome: text, release: text.nullable(), cause: text.nullable(), time }).nullable(),
  /** What the next command must quote. It works once. */
  ticket: text,
  /** The latest command since the start, with the cause if nothing came of it. */
  command: z.object({ ticket: text, refused: text.nullable() }).nullable(),
});

/** What a figure rests on. */
const estimate = { quality: text.nullable(), basis: text.nullable() };

export const statusMessage = z.object({
  version,
  time,
  interval_s: z.number().positive().max(3600),
  site: text.nullable(),
  release,
  arch: text.nullable(),
  mode: text,
  mode_cause: text.nullable(),
  p_kw: z.number().nullable(),
  /** These two are absent from the status of an earlier release. */
  available: z.object({ kw: z.number().nullable(), ...estimate }).nullish(),
  curtailed: z.object({ kwh: z.number(), ...estimate }).nullish(),
  limits: z.array(z.object({ name: text, value: z.number(), source: text, reason: text })).max(BOUNDS.listed),
  links: z.array(z.object({ name: text, up: z.boolean() })).max(BOUNDS.listed),
  /** Null on a controller that cannot update itself. */
  update: update.nullable(),
});

export const alarmsMessage = z.object({
  version,
  count: z.int().min(0),
  alarms: z.array(z.object({ code: text, severity: text, subject: text, cause: text, since: time })).max(BOUNDS.listed),
});

/** Strict, so that nothing can ride along. `release` only narrows what the site's own server may install. */
export const commandMessage = z.strictObject({
  version,
  command: z.literal('look-for-update'),
  ticket: text,
  release: release.optional(),
});

export type StatusMessage = z.infer<typeof statusMessage>;
export type UpdateReport = z.infer<typeof update>;
export type AlarmsMessage = z.infer<typeof alarmsMessage>;
export type CommandMessage = z.infer<typeof commandMessage>;

export type Reading<Content> =
  { readonly kind: 'read'; readonly content: Content } | { readonly kind: 'unreadable'; readonly cause: string };

/** The cause never quotes the message. */
export function readMessage<Content>(schema: z.ZodType<Content>, payload: Buffer): Reading<Content> {
  let json: unknown;
  try {
    json = JSON.parse(payload.toString('utf8'));
  } catch {
    return { kind: 'unreadable', cause: 'it is not JSON' };
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return { kind: 'read', content: parsed.data };
  const key = parsed.error.issues[0]?.path.join('.');
  return { kind: 'unreadable', cause: key ? `its ${key} is missing or wrong` : 'it has another form' };
}

export function clipped(words: string): string {
  return words.slice(0, BOUNDS.textChars);
}

export function clippedOrNull(words: string | undefined): string | null {
  return words === undefined ? null : clipped(words);
}
