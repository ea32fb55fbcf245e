import type { Origin } from '../../control/constraint.ts';
import type { AssetRating, Category, SiteRatings } from '../../control/site.ts';
import { type AssetState, type Estimate, QUALITIES, type Quality } from '../../control/snapshot.ts';
import { kwhOf } from '../curtailment.ts';
import { ASSET_VALUES, type Availability, LIMITS, METER_VALUES, type SiteState } from './site-state.ts';
import { ASSET_WISHES, SITE_WISHES, type WishKey, type WishValues } from './wish-list.ts';

/** Rises when registers are added. A register never moves or changes its meaning. */
const MAP_VERSION = 3;

export const BLOCK_WORDS = 100;
export const HEARTBEAT = 1000;
const SITE_WISHES_AT = 1002;
const LIMITS_AT = 100;
const LIMIT_WORDS = 50;
export const DELIVERY_POINTS_AT = 2000;
const ASSETS_AT = 10_000;
const ASSET_WISHES_AT = 80;
const TEXT_WORDS = 12;

const CATEGORY_CODES: Record<Category, number> = { solar: 1, wind: 2, chp: 3, storage: 4, ev: 5, load: 6, other: 7 };
const QUALITY_CODES: Record<Quality, number> = { measured: 1, referenced: 2, rough: 3 };
const BASIS_CODES: Record<Estimate['basis'], number> = {
  unknown: 0,
  'own-output': 1,
  device: 2,
  sensor: 3,
  peers: 4,
  'last-output': 5,
};
const STATE_CODES: Record<AssetState, number> = {
  unknown: 0,
  free: 1,
  limited: 2,
  ramping: 3,
  'not-following': 4,
  off: 5,
};

export interface MapContent {
  readonly site: SiteRatings;
  readonly state: SiteState;
  readonly wishesLive: boolean;
  readonly heartbeat: number;
  readonly heartbeatS: number;
  readonly wishesFor: (asset?: AssetRating) => WishValues | undefined;
}

/** The hundred registers from `start`, or nothing where the map has none. Spare registers are zero. */
export function blockAt(start: number, content: MapContent): Block | undefined {
  if (start === 0) return siteBlock(content);
  if (start < HEARTBEAT) return limitsBlock(start, content.state);
  if (start === HEARTBEAT) {
    const wishes = SITE_WISHES.map((key) => content.wishesFor()?.[key]);
    return new Block().words(0, [content.heartbeat]).floats(SITE_WISHES_AT - HEARTBEAT, wishes);
  }
  const asset = assetAt(start, content.site);
  return asset && assetBlock(asset, content);
}

/** The wish whose first register is `address`. */
export function wishAt(address: number, site: SiteRatings): { key: WishKey; asset?: AssetRating } | undefined {
  const asset = assetAt(address, site);
  const key = asset
    ? ASSET_WISHES[((address % BLOCK_WORDS) - ASSET_WISHES_AT) / 2]
    : SITE_WISHES[(address - SITE_WISHES_AT) / 2];
  return key && { key, asset };
}

function assetAt(address: number, site: SiteRatings): AssetRating | undefined {
  return site.assets[Math.floor((address - ASSETS_AT) / BLOCK_WORDS)];
}

function siteBlock({ site, state, wishesLive, heartbeatS }: MapContent): Block {
  const curtailedKwh = (counts: (origin: Origin) => boolean): number =>
    state.curtailed.filter(counts).reduce((sum, { kwh }) => sum + kwh, 0);
  const parts = state.curtailed.flatMap((each) => each.parts);
  const unixS = Math.floor(Date.parse(state.time) / 1000);
  return new Block()
    .words(0, [MAP_VERSION, site.assets.length, Number(wishesLive), Number(state.clock_synchronised)])
    .words(4, [unixS >>> 16, unixS & 0xffff])
    .floats(6, [heartbeatS])
    .floats(
      10,
      METER_VALUES.map((key) => state.meter[key]),
    )
    .floats(18, [state.available_kw, site.exportKw, site.importKw])
    .floats(24, [curtailedKwh(() => true), curtailedKwh(({ source }) => source === 'ems')])
    .words(28, availabilityCodes(state))
    .floats(
      30,
      QUALITIES.map((quality) => kwhOf(parts, quality)),
    );
}

function availabilityCodes(of: Availability | undefined): number[] {
  return [
    of?.available_quality ? QUALITY_CODES[of.available_quality] : 0,
    BASIS_CODES[of?.available_basis ?? 'unknown'],
  ];
}

function limitsBlock(start: number, state: SiteState): Block {
  const block = new Block();
  for (let offset = 0; offset < BLOCK_WORDS; offset += LIMIT_WORDS) {
    const key = LIMITS[(start + offset - LIMITS_AT) / LIMIT_WORDS];
    const limit = key && state.limits[key];
    block
      .floats(offset, [limit?.value])
      .words(offset + 2, [limit ? 1 : 0])
      .origin(offset + 4, limit);
  }
  return block;
}

function assetBlock(asset: AssetRating, { state, wishesFor }: MapContent): Block {
  const values = state.assets[asset.name];
  return new Block()
    .words(0, [CATEGORY_CODES[asset.category], values?.online ? 1 : 0])
    .floats(
      2,
      ASSET_VALUES.map((key) => values?.[key]),
    )
    .words(36, [...availabilityCodes(values), STATE_CODES[values?.state ?? 'unknown']])
    .text(40, asset.name, 16)
    .origin(56, values?.held_by)
    .floats(
      ASSET_WISHES_AT,
      ASSET_WISHES.map((key) => wishesFor(asset)?.[key]),
    );
}

/** For a PLC that cannot write NaN, this much or more means no value too. */
const NO_VALUE_KW = 1e9;

export function kwOf(high: number, low: number): number | undefined {
  const kw = Buffer.of(high >> 8, high, low >> 8, low).readFloatBE();
  return Number.isNaN(kw) || kw >= NO_VALUE_KW ? undefined : kw;
}

export class Block {
  private readonly bytes = Buffer.alloc(2 * BLOCK_WORDS);

  wordAt(offset: number): number {
    return this.bytes.readUInt16BE(2 * offset);
  }

  words(offset: number, values: readonly number[]): this {
    values.forEach((value, index) => this.bytes.writeUInt16BE(value, 2 * (offset + index)));
    return this;
  }

  floats(offset: number, values: readonly (number | null | undefined)[]): this {
    values.forEach((value, index) => this.bytes.writeFloatBE(value ?? NaN, 2 * offset + 4 * index));
    return this;
  }

  text(offset: number, text: string, words: number): this {
    this.bytes.write(text, 2 * offset, 2 * words);
    return this;
  }

  origin(offset: number, origin: Origin | null | undefined): this {
    if (!origin) return this;
    return this.text(offset, origin.source, TEXT_WORDS).text(offset + TEXT_WORDS, origin.reason, TEXT_WORDS);
  }
}
