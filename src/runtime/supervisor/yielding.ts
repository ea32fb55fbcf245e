// How what an installer makes up gives way to what operators really ask.
import type { Constraint } from '../../control/constraint.ts';
import type { Probe } from '../../control/decide.ts';
import type { Envelope } from '../../control/envelope.ts';
import { valueOf } from '../../control/reading.ts';
import { canConsume, canProduce } from '../../control/site.ts';
import type { AssetSnapshot } from '../../control/snapshot.ts';
import type { Wish, Wishes } from '../../control/wish.ts';

export function producedKw(assets: readonly AssetSnapshot[]): number {
  return assets.reduce((sum, { asset, reading }) => sum - (canProduce(asset) ? (valueOf(reading)?.pKw ?? 0) : 0), 0);
}

/** `neededKw` is the production without which the offtake would pass its live limit. */
export function yieldingConstraint(constraint: Constraint, live: Envelope, neededKw: number): Constraint[] {
  if (constraint.kind === 'net-q') return [constraint];
  if (constraint.kind === 'emergency-stop') {
    return constraint.direction === 'production' && neededKw > 0 ? [] : [constraint];
  }
  const { min, max } = constraint.kind === 'net-p' ? live.netP : live.assetP;
  let { minKw, maxKw } = constraint;
  if (minKw !== undefined) minKw = Math.min(minKw, max?.kw ?? Infinity);
  if (maxKw !== undefined) maxKw = Math.max(maxKw, min?.kw ?? -Infinity);
  if (minKw !== undefined && constraint.kind === 'asset-p') minKw = Math.min(minKw, 0 - neededKw);
  return [{ ...constraint, minKw: minKw === -Infinity ? undefined : minKw, maxKw }];
}

/** A power to run at is a limit in each direction, so two that differ leave the one nearer zero. */
export function tighterWishes(all: readonly Wishes[]): Wishes {
  const merged = new Map<string, Wish>();
  for (const [name, wish] of all.flatMap((wishes) => [...wishes])) {
    const earlier = merged.get(name);
    merged.set(name, {
      maxProductionKw: Math.min(
        earlier?.maxProductionKw ?? Infinity,
        wish.maxProductionKw ?? Infinity,
        0 - (wish.powerKw ?? -Infinity),
      ),
      maxConsumptionKw: Math.min(
        earlier?.maxConsumptionKw ?? Infinity,
        wish.maxConsumptionKw ?? Infinity,
        wish.powerKw ?? Infinity,
      ),
    });
  }
  return merged;
}

/**
 * All probes as one. The caps are set aside while they would leave less than `neededKw`, and the kvar while an
 * operator steers Q or has stopped the plant. `assets` are the previous cycle's.
 */
export function yieldingProbe(
  probes: readonly Probe[],
  assets: readonly AssetSnapshot[],
  live: Envelope,
  neededKw: number,
): Probe {
  const capsKw = new Map<string, number>();
  const kvar = new Map<string, number>();
  let leftKw = 0;
  for (const each of assets) {
    const { name } = each.asset;
    const caps = canConsume(each.asset) ? [] : probes.flatMap((probe) => probe.capsKw?.get(name) ?? []);
    const capKw = Math.max(0, Math.min(...caps));
    if (capKw < Infinity) capsKw.set(name, capKw);
    leftKw += Math.min(producedKw([each]), capKw);

    const askedKvar = probes.findLast((probe) => probe.kvar?.has(name))?.kvar?.get(name);
    const rangeKvar = valueOf(each.reading)?.reactiveRangeKvar;
    if (askedKvar !== undefined && rangeKvar) kvar.set(name, Math.min(Math.max(askedKvar, -rangeKvar), rangeKvar));
  }
  const mayAskQ = !live.netQ && Object.keys(live.stops).length === 0;
  return { capsKw: leftKw >= neededKw ? capsKw : undefined, kvar: mayAskQ ? kvar : undefined };
}
