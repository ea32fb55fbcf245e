import { HOUR_MS } from '../../../hal/time-units.ts';
import { between, type Draw } from './noise.ts';
import type { Roof } from './roof.ts';

/** A number is a fixed fraction of full sun. */
export type Sun = 'full' | 'clear-day' | 'broken-cloud' | number;

type Range = readonly [low: number, high: number];

/** Broken cloud: the light moves between full sun and a shade over an edge, and then holds for a while. */
export interface Clouds {
  readonly edgeMs: Range;
  readonly holdMs: Range;
  /** The fraction of the light that a cloud lets through. */
  readonly shade: Range;
}

const CUMULUS: Clouds = { edgeMs: [4_000, 15_000], holdMs: [10_000, 150_000], shade: [0.2, 0.65] };
const SUNRISE_HOUR = 5;
const SUNSET_HOUR = 19;
/** A shadow at 15 m/s over a park of 300 m. */
const CROSSING_MS = 20_000;

/** The light changes from one level to another over `edgeMs`, and stays there until `endMs`. */
interface Spell {
  readonly startMs: number;
  readonly edgeMs: number;
  readonly endMs: number;
  readonly from: number;
  readonly to: number;
}

/** The sun on a summer day in solar time, and one train of clouds that drifts across the park. */
export class Sky {
  private nowMs = 0;
  /** The spell at the park's windward edge, and those before it that are still over the park. */
  private newest: Spell;
  private readonly earlier: Spell[] = [];

  constructor(
    public sun: Sun,
    public hour: number,
    private readonly draw: Draw,
    private readonly clouds: Clouds = CUMULUS,
  ) {
    this.newest = { startMs: -CROSSING_MS, edgeMs: 1, endMs: between(draw, 5_000, 40_000), from: 1, to: 1 };
  }

  step(dtMs: number): void {
    this.nowMs += dtMs;
    this.hour = (this.hour + dtMs / HOUR_MS) % 24;
    while (this.newest.endMs <= this.nowMs) {
      this.earlier.push(this.newest);
      this.newest = this.spellAfter(this.newest);
    }
    while ((this.earlier[0]?.endMs ?? Infinity) < this.nowMs - CROSSING_MS) this.earlier.shift();
  }

  /** The fraction of full sun at a position from 0, the windward edge of the park, to 1. */
  fractionAt(position: number, roof?: Roof): number {
    if (typeof this.sun === 'number') return this.sun;
    if (this.sun === 'full') return 1;
    if (this.hour <= SUNRISE_HOUR || this.hour >= SUNSET_HOUR) return 0;
    const clear =
      roof?.lightAt(this.hour) ?? Math.sin((Math.PI * (this.hour - SUNRISE_HOUR)) / (SUNSET_HOUR - SUNRISE_HOUR));
    return this.sun === 'clear-day' ? clear : clear * this.throughClouds(this.nowMs - position * CROSSING_MS);
  }

  private throughClouds(atMs: number): number {
    const { startMs, edgeMs, from, to } = this.earlier.find((spell) => atMs < spell.endMs) ?? this.newest;
    const done = Math.min((atMs - startMs) / edgeMs, 1);
    return from + (to - from) * done * done * (3 - 2 * done);
  }

  private spellAfter({ endMs: startMs, to: from }: Spell): Spell {
    const edgeMs = between(this.draw, ...this.clouds.edgeMs);
    const endMs = startMs + edgeMs + between(this.draw, ...this.clouds.holdMs);
    return { startMs, edgeMs, endMs, from, to: from === 1 ? between(this.draw, ...this.clouds.shade) : 1 };
  }
}
