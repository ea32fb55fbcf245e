import type { AssetCommand } from '../../control/command.ts';
import { type AssetRating, canProduce } from '../../control/site.ts';
import { boundKw, FALLBACK_AFTER_S } from '../commands.ts';
import { type ControlContext, type ControlPoints, type PowerControl, Upkeep } from './control.ts';
import { Fallback, type FallbackPoints } from './fallback.ts';
import type { ModelImage } from './model-image.ts';
import { CONTROLS, DER_CONTROLS } from './models.ts';
import { countsAtMost, fullScale } from './values.ts';

interface LimitPoints extends ControlPoints {
  readonly values: readonly [number];
  readonly factor: number;
  readonly fallback?: FallbackPoints;
}

const [old, der] = [CONTROLS.points, DER_CONTROLS.points];

export const LIMIT_123: LimitPoints = {
  values: [old.WMaxLimPct],
  factor: old.WMaxLimPct_SF,
  enable: old.WMaxLim_Ena,
  revertTime: old.WMaxLimPct_RvrtTms,
  delays: [old.WMaxLimPct_WinTms, old.WMaxLimPct_RmpTms],
};

export const LIMIT_704: LimitPoints = {
  values: [der.WMaxLimPct],
  factor: der.WMaxLimPct_SF,
  enable: der.WMaxLimPctEna,
  revertTime: der.WMaxLimPctRvrtTms,
  delays: [],
  fallback: { value: der.WMaxLimPctRvrt, enable: der.WMaxLimPctEnaRvrt, revertTime: der.WMaxLimPctRvrtTms },
};

/** A limit in percent of the device's maximum. It stays enabled: no limit is 100 %. */
export class PowerLimit implements PowerControl {
  readonly upkeeps: readonly Upkeep[];
  private readonly upkeep: Upkeep;
  private readonly fallback?: Fallback;

  constructor(
    private readonly image: ModelImage,
    private readonly points: LimitPoints,
    context: ControlContext,
    private readonly asset: AssetRating,
    private readonly referenceKw: number,
  ) {
    this.upkeep = new Upkeep(image, context, points);
    this.upkeeps = [this.upkeep];
    // A running timer takes a write every few seconds, which flash memory would not survive.
    // The fallback of storage is a power to run at, which a limit cannot give.
    if (points.fallback && !context.quirks.stored && asset.category !== 'storage')
      this.fallback = new Fallback(image, context.clock, points.fallback, FALLBACK_AFTER_S.generator);
  }

  hasFallback(): boolean {
    return this.fallback?.usable() === true && !this.upkeep.refusesTimer;
  }

  stepKw(): number | undefined {
    const full = fullScale(this.image.held(this.points.factor));
    return full === undefined ? undefined : this.referenceKw / full;
  }

  async write({ minKw, maxKw, fallbackKw = Infinity }: AssetCommand): Promise<void> {
    const { image, points, asset, referenceKw } = this;
    const full = fullScale(image.held(points.factor));
    if (full === undefined) return;
    const countsOf = (kw: number): number =>
      countsAtMost(Math.max(0, boundKw(kw, asset.ratedKw, referenceKw)), referenceKw, full);
    const counts = countsOf(canProduce(asset) ? -minKw : maxKw);
    // Never above the present limit: other assets may be using the room, and they may have no fallback.
    const fallback =
      this.fallback && countsOf(fallbackKw) < full
        ? { to: this.fallback, counts: Math.min(counts, countsOf(fallbackKw)) }
        : undefined;
    const limit = { offset: points.values[0], value: counts, slack: Math.max(1, full / 100) };
    await this.upkeep.keep(() => this.upkeep.put([limit], fallback?.to.alongside(fallback.counts)), fallback);
  }
}
