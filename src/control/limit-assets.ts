import { allocate } from './allocation/active-power.ts';
import type { Allotment } from './allocation/allotment.ts';
import type { Cap, Situation } from './allocation/situation.ts';
import type { Switch } from './allocation/switching.ts';
import type { Direction } from './constraint.ts';
import type { AssetEstimate } from './estimator/asset-estimate.ts';
import { siteScaleKw } from './estimator/estimator.ts';
import { forecast } from './estimator/forecast.ts';
import { recordCommand } from './estimator/record-command.ts';
import { opposite } from './flow.ts';
import { commandsFor } from './output.ts';
import { paceOf } from './pacing.ts';
import type { RampedLimits } from './ramped-limit.ts';
import type { ControlState } from './state.ts';

/** What the two directions share. */
export interface Terms
  extends
    Pick<Situation, 'nowMs' | 'tuning' | 'site' | 'stopping' | 'available' | 'sun'>,
    Pick<ControlState, 'course' | 'frequency'> {
  readonly limits: Readonly<Record<Direction, RampedLimits>>;
  readonly caps: Readonly<Record<Direction, ReadonlyMap<string, Cap>>>;
  readonly forbidsAbsorbing: boolean;
}

/** Lists go by asset. */
export interface Limited {
  /** With the new commands recorded. */
  readonly assets: readonly AssetEstimate[];
  readonly allotments: Readonly<Record<Direction, readonly (Allotment | undefined)[]>>;
  readonly switches: readonly (Switch | undefined)[];
}

/** Allocates both directions and passes the result through the output stage. */
export function limitAssets(state: ControlState, terms: Terms): Limited {
  const { nowMs, site, limits } = terms;
  const perAsset = <Item>(): (Item | undefined)[] => site.assets.map(() => undefined);
  const allotments = { production: perAsset<Allotment>(), consumption: perAsset<Allotment>() };
  const commandsKw = { production: perAsset<number>(), consumption: perAsset<number>() };
  const switches = perAsset<Switch>();
  const { isTracking, noise, trimMs } = paceOf('P', site.residual?.scatter, siteScaleKw(terms.tuning), nowMs);

  // Consumption goes first: what the loads may still draw decides how much production fits.
  for (const direction of ['consumption', 'production'] as const) {
    const isNewCut = isTighter(limits[direction], state.limits?.[direction]);
    const situation: Situation = {
      direction,
      nowMs,
      tuning: terms.tuning,
      site,
      limits: limits[direction],
      isNewCut,
      load: forecast(site, terms.course, direction),
      stopping: terms.stopping,
      opposite: {
        limits: limits[opposite(direction)],
        caps: direction === 'production' ? allotments.consumption : state.caps,
      },
      forbidsReversing: direction === 'production' && terms.forbidsAbsorbing,
      caps: terms.caps[direction],
      ceilingsKw: terms.frequency?.direction === direction ? terms.frequency.ceilingsKw : undefined,
      available: terms.available,
      sun: terms.sun,
    };
    const allocation = allocate(situation, state.switches, nowMs - (state.atMs ?? nowMs));
    const outputKw = commandsFor(allocation.allotments, {
      nowMs,
      isTracking,
      noise,
      trimMs,
      direction,
      isNewCut: isNewCut || terms.stopping,
    });
    allocation.allotments.forEach((allotment, at) => {
      allotments[direction][allotment.member.index] = allotment;
      commandsKw[direction][allotment.member.index] = outputKw[at];
    });
    for (const [index, next] of allocation.switches) {
      // Until an asset has been heard, whether it runs is a guess that is not kept.
      if (state.switches[index] || site.assets[index]?.reading.quality === 'good') switches[index] = next;
    }
  }

  const assets = site.assets.map((estimate, index) => {
    let [productionKw, consumptionKw] = [commandsKw.production[index], commandsKw.consumption[index]];
    if (productionKw !== undefined && consumptionKw !== undefined && productionKw + consumptionKw < 0) {
      // The two cross. A hand-over goes on; otherwise a limit beats being driven, and the band is the point nearest zero.
      const nearestKw = productionKw < 0 ? Math.max(consumptionKw, 0) : -productionKw;
      const kw = allotments.production[index]?.isHandingOver
        ? -productionKw
        : allotments.consumption[index]?.isHandingOver
          ? consumptionKw
          : nearestKw;
      [productionKw, consumptionKw] = [0 - kw, kw + 0];
    }
    const told = productionKw === undefined ? estimate : recordCommand(estimate, 'production', productionKw, nowMs);
    return consumptionKw === undefined ? told : recordCommand(told, 'consumption', consumptionKw, nowMs);
  });
  return { assets, allotments, switches };
}

/** The contract's kVA follows the meter, so it is no new order. */
function isTighter({ net, flexible, stop }: RampedLimits, earlier: RampedLimits | undefined): boolean {
  return (
    !earlier ||
    (net.source !== 'contract' && net.kw < earlier.net.kw) ||
    (flexible?.kw ?? Infinity) < (earlier.flexible?.kw ?? Infinity) ||
    (stop?.fraction ?? 1) < (earlier.stop?.fraction ?? 1)
  );
}
