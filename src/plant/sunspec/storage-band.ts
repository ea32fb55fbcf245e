import type { AssetCommand } from '../../control/command.ts';
import { boundKw } from '../commands.ts';
import { type ControlContext, type PowerControl, Upkeep } from './control.ts';
import type { ModelImage } from './model-image.ts';
import { STORAGE } from './models.ts';
import { countsAtMost, fullScale } from './values.ts';

const { OutWRte, InWRte, InOutWRte_SF, StorCtl_Mod, InOutWRte_RvrtTms, InOutWRte_WinTms, InOutWRte_RmpTms } =
  STORAGE.points;
const LIMIT_CHARGE_AND_DISCHARGE = 0b11;

/**
 * Model 124's rates: the most that storage may discharge and charge. A negative rate forces the other direction.
 * Its revert timer lifts both limits, so it is no way out of a forced rate.
 */
export class StorageBand implements PowerControl {
  readonly upkeeps: readonly Upkeep[];
  private readonly upkeep: Upkeep;

  constructor(
    private readonly image: ModelImage,
    context: ControlContext,
    private readonly ratedKw: number,
    private readonly referenceKw: number,
  ) {
    this.upkeep = new Upkeep(image, context, {
      values: [OutWRte, InWRte],
      enable: StorCtl_Mod,
      revertTime: InOutWRte_RvrtTms,
      delays: [InOutWRte_WinTms, InOutWRte_RmpTms],
    });
    this.upkeeps = [this.upkeep];
  }

  hasFallback(): boolean {
    return false;
  }

  stepKw(): number | undefined {
    const full = fullScale(this.image.held(InOutWRte_SF));
    return full === undefined ? undefined : this.referenceKw / full;
  }

  async write({ minKw, maxKw }: AssetCommand): Promise<void> {
    const { image, ratedKw, referenceKw } = this;
    const full = fullScale(image.held(InOutWRte_SF));
    if (full === undefined) return;
    const rateOf = (kw: number): number => countsAtMost(boundKw(kw, ratedKw, referenceKw), referenceKw, full);
    // A band narrower than one step would turn inside out. Then the forced rate gives way to the limit.
    const discharge = Math.max(rateOf(-minKw), -Math.max(rateOf(maxKw), 0));
    const charge = Math.max(rateOf(maxKw), -discharge);
    const slack = Math.max(1, full / 100);

    await this.upkeep.keep(async () => {
      await image.setTogether([
        { offset: OutWRte, value: discharge, slack },
        { offset: InWRte, value: charge, slack },
      ]);
      await this.setOneByOne(discharge, charge, slack);
      await this.upkeep.enable(LIMIT_CHARGE_AND_DISCHARGE);
    });
  }

  /**
   * The bound that tightens goes first, but no further than the other one, because a device refuses an empty band.
   * So the band only ever covers the old one, the new one, or the way between them.
   */
  private async setOneByOne(discharge: number, charge: number, slack: number): Promise<void> {
    const { image } = this;
    const before = (offset: number): number => image.held(offset) ?? image.shown(offset) ?? Infinity;
    const out = { offset: OutWRte, rate: discharge };
    const into = { offset: InWRte, rate: charge };
    const chargeFirst = charge < -before(OutWRte) || discharge >= before(OutWRte);
    const [first, second] = chargeFirst ? [into, out] : [out, into];
    await image.set(first.offset, Math.max(first.rate, -before(second.offset)), slack);
    await image.set(second.offset, second.rate, slack);
    await image.set(first.offset, first.rate, slack);
  }
}
