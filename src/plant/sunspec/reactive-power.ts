import type { AssetCommand } from '../../control/command.ts';
import type { OwnSettings } from '../own-settings.ts';
import { type Control, type ControlContext, type ControlPoints, Upkeep } from './control.ts';
import type { ModelImage } from './model-image.ts';
import { CONTROLS, DER_CONTROLS } from './models.ts';
import type { Ratings } from './ratings.ts';
import { countsOf, fullCounts, offered, type Setpoint } from './setpoint.ts';
import { turned } from './values.ts';

const { VArWMaxPct, VArMaxPct, VArPct_SF, VArPct_Mod, VArPct_Ena, VArPct_RvrtTms, VArPct_WinTms, VArPct_RmpTms } =
  CONTROLS.points;
const { VarSet, VarSet_SF, VarSetPct, VarSetPct_SF, VarSetMod, VarSetEna, VarSetRvrtTms } = DER_CONTROLS.points;

/** One way to tell a device its reactive power. */
export interface ReactiveMethod {
  readonly image: ModelImage;
  readonly setpoint: Setpoint;
  readonly points: Omit<ControlPoints, 'values'> & { readonly mode: number };
  readonly rangeKvar: number;
}

export function reactiveMethod123(image: ModelImage, { maxKw, maxKvar }: Ratings): ReactiveMethod | undefined {
  const setpoint = offered<Setpoint>(image, [
    { offset: VArWMaxPct, factor: VArPct_SF, mode: 1, unit: 'percent', reference: maxKw },
    { offset: VArMaxPct, factor: VArPct_SF, mode: 2, unit: 'percent', reference: maxKvar ?? 0 },
  ]);
  const points = {
    mode: VArPct_Mod,
    enable: VArPct_Ena,
    revertTime: VArPct_RvrtTms,
    delays: [VArPct_WinTms, VArPct_RmpTms],
  };
  return setpoint && { image, setpoint, points, rangeKvar: Math.min(maxKvar ?? maxKw, setpoint.reference) };
}

export function reactiveMethod704(image: ModelImage, { maxKw, maxKvar }: Ratings): ReactiveMethod | undefined {
  const setpoint = offered<Setpoint>(image, [
    { offset: VarSetPct, factor: VarSetPct_SF, mode: 0, unit: 'percent', reference: maxKw },
    { offset: VarSet, factor: VarSet_SF, mode: 4, unit: 'absolute', reference: maxKvar ?? maxKw },
  ]);
  const points = { mode: VarSetMod, enable: VarSetEna, revertTime: VarSetRvrtTms, delays: [] };
  return setpoint && { image, setpoint, points, rangeKvar: Math.min(maxKvar ?? maxKw, setpoint.reference) };
}

/** The device's own setting is put aside while we steer, and put back afterwards. */
export class ReactivePower implements Control {
  readonly upkeeps: readonly Upkeep[];
  private readonly upkeep: Upkeep;

  constructor(
    readonly method: ReactiveMethod,
    context: ControlContext,
    private readonly own: OwnSettings,
    private readonly positiveOnDelivery: boolean,
  ) {
    this.upkeep = new Upkeep(method.image, context, { ...method.points, values: [method.setpoint.offset] });
    this.upkeeps = [this.upkeep];
  }

  async write({ qKvar }: AssetCommand): Promise<void> {
    await this.own.loaded;
    await (qKvar === undefined ? this.handBack() : this.steer(qKvar));
  }

  private async steer(qKvar: number): Promise<void> {
    const { image, setpoint, points, rangeKvar } = this.method;
    const { offset, mode } = setpoint;
    const full = fullCounts(image, setpoint);
    if (full === undefined) return;
    if (!this.own.get()) {
      const enabled = image.held(points.enable) === 1;
      this.own.set({ enabled, mode: image.held(points.mode) ?? mode, counts: image.held(offset) ?? 0 });
    }
    const size = countsOf(Math.min(Math.abs(qKvar), rangeKvar), setpoint, full);
    const delivers = qKvar < 0;
    await this.upkeep.keep(async () => {
      await image.set(offset, turned(size, delivers !== this.positiveOnDelivery), Math.max(1, full / 100));
      await this.setMode(mode);
      await this.upkeep.enable(1);
    });
  }

  private async handBack(): Promise<void> {
    const own = this.own.get();
    if (!own) return;
    const { image, setpoint, points } = this.method;
    const { offset } = setpoint;
    if (own.enabled) {
      await image.set(offset, own.counts);
      await this.setMode(own.mode);
    } else if (image.shown(points.enable) === undefined) {
      await image.set(offset, 0);
      await this.upkeep.enable(0);
    } else {
      await image.set(points.enable, 0);
    }
    image.release([offset, points.mode, points.enable]);
    this.upkeep.release();
    this.own.set(undefined);
  }

  private async setMode(mode: number): Promise<void> {
    const { image, points } = this.method;
    if (image.shown(points.mode) !== undefined) await image.set(points.mode, mode);
  }
}
