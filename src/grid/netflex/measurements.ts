import { CATEGORIES, type Category, type SiteRatings, totalRatedKw } from '../../control/site.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import { MeasuredValue } from '../../protocols/iec104/measured-value.ts';
import type { Point } from '../../protocols/iec104/objects.ts';
import { CATEGORY_ADDRESSES } from './data-model.ts';
import type { NetflexSettings } from './settings.ts';

interface Channel {
  readonly category: Category;
  readonly quantity: 'pKw' | 'qKvar';
  readonly reporting: { deadband: number };
  /** In MW or Mvar. */
  readonly measured: MeasuredValue;
}

/** P and Q of the seven categories. */
export class Measurements {
  private readonly channels: readonly Channel[];

  constructor(
    site: SiteRatings,
    private readonly settings: NetflexSettings['measurements'],
  ) {
    this.channels = CATEGORIES.flatMap((category): Channel[] => {
      const assets = site.assets.filter((asset) => asset.category === category);
      const reporting = {
        deadband: this.deadbandOf(site, category),
        minIntervalMs: settings.min_interval_s * 1000,
        refreshMs: settings.refresh_s * 1000,
      };
      const { p, q } = CATEGORY_ADDRESSES[category];
      return [
        { category, quantity: 'qKvar', reporting, measured: new MeasuredValue(q, reporting, assets.length > 0) },
        { category, quantity: 'pKw', reporting, measured: new MeasuredValue(p, reporting, assets.length > 0) },
      ];
    });
  }

  /** Deadbands follow the rated power. */
  rate(site: SiteRatings): void {
    for (const { category, reporting } of this.channels) reporting.deadband = this.deadbandOf(site, category);
  }

  points(): Point[] {
    return this.channels.map(({ measured }) => measured.point);
  }

  /** Takes in a cycle's readings and returns the points to send now. */
  update(snapshot: Snapshot): Point[] {
    const due: Point[] = [];
    for (const channel of this.channels) {
      if (channel.measured.update(megaTotalOf(snapshot, channel), snapshot.monotonicMs))
        due.push(channel.measured.point);
    }
    return due;
  }

  private deadbandOf({ assets }: SiteRatings, category: Category): number {
    const ratedKw = totalRatedKw(assets.filter((asset) => asset.category === category));
    return (ratedKw / 1000) * (this.settings.deadband_percent / 100);
  }
}

/** Undefined when one asset of the category does not give the quantity: a part of a sum is not the sum. */
function megaTotalOf({ assets }: Snapshot, { category, quantity }: Channel): number | undefined {
  let total = 0;
  for (const { asset, reading } of assets) {
    if (asset.category !== category) continue;
    const value = reading.quality === 'good' ? reading.value[quantity] : undefined;
    if (value === undefined || !Number.isFinite(value)) return undefined;
    total += value;
  }
  return total / 1000;
}
