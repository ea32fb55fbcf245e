// The measurements of section 1.2. Here production is positive.

import { valueOf } from '../../control/reading.ts';
import { canProduce } from '../../control/site.ts';
import type { AssetSnapshot, Snapshot } from '../../control/snapshot.ts';
import type { Signals } from './variant.ts';

export type Powers = Pick<Signals, 'pMaxKw' | 'pActKw' | 'qActKvar'>;

/**
 * Sums over the generators and storage. Many inverters are silent at night, and a silent one may also be producing,
 * so then the meter stands in: the plant produces at least what the site feeds in.
 */
export function powersOf({ meter, assets }: Pick<Snapshot, 'meter' | 'assets'>): Powers {
  const units = assets.filter(({ asset }) => canProduce(asset));
  const net = valueOf(meter);
  const produced = units.map(producedKw);
  const pActKw = sumOfAll(produced) ?? (net && Math.max(sumOfKnown(produced), 0 - net.pKw));
  const drawnKvar = sumOfAll(units.map(({ reading }) => valueOf(reading)?.qKvar)) ?? net?.qKvar;
  return {
    pActKw,
    pMaxKw: pActKw === undefined ? undefined : pActKw + sumOfKnown(units.map(heldBackKw)),
    qActKvar: drawnKvar === undefined ? undefined : 0 - drawnKvar,
  };
}

function producedKw({ reading }: AssetSnapshot): number | undefined {
  const sample = valueOf(reading);
  return sample && Math.max(0, -sample.pKw);
}

/** Nothing for a free generator, whatever its device says it could give: without a limit, Pmax equals Pact. */
function heldBackKw(unit: AssetSnapshot): number | undefined {
  if (!unit.heldBy) return 0;
  const kw = producedKw(unit);
  return kw === undefined || unit.availableKw === undefined ? undefined : Math.max(0, unit.availableKw - kw);
}

function sumOfAll(terms: readonly (number | undefined)[]): number | undefined {
  return terms.includes(undefined) ? undefined : sumOfKnown(terms);
}

function sumOfKnown(terms: readonly (number | undefined)[]): number {
  return terms.reduce<number>((sum, term) => sum + (term ?? 0), 0);
}
