import { limitDirection, type Limit } from './active-power.ts';
import type { AssetView } from './asset-view.ts';
import { estimateAvailable, type Availability } from './available-power.ts';
import type { Constraint, Direction } from './constraint.ts';
import { contractConstraints } from './contract.ts';
import { tightest, type Envelope } from './envelope.ts';
import { fallbackFraction } from './fallback.ts';
import { told } from './follower.ts';
import { grantWishes } from './grant-wishes.ts';
import { followLocalCurves, type LocalState } from './local-curve.ts';
import { observeSite, type SiteView } from './observe-site.ts';
import { regulateReactive, type ReactiveState } from './reactive-power.ts';
import { valueOf, type PlantReadings } from './reading.ts';
import { rampAllowance, type Allowance } from './release-ramp.ts';
import { canConsume, canProduce } from './site.ts';
import type { AssetSnapshot, Snapshot } from './snapshot.ts';
import type { Tuning } from './tuning.ts';
import type { Wishes } from './wish.ts';

export interface ControlState {
  readonly atMs?: number;
  readonly site?: SiteView;
  readonly allowances?: Record<Direction, Allowance>;
  readonly local?: LocalState;
  readonly reactive?: ReactiveState;
  readonly available: readonly (Availability | undefined)[];
}

export interface ControlInputs extends PlantReadings {
  readonly nowMs: number;
  /** Only tells where the sun stands. No limit depends on it. */
  readonly wallMs: number;
  readonly constraints: readonly Constraint[];
  readonly wishes: Wishes;
  readonly probe?: Probe;
  /** Koppel is about to stop: the plant is taken to limits that hold with nobody watching. */
  readonly stopping?: boolean;
}

/** What a commissioning test asks of single assets, by name. It loosens no limit, and yields to an operator's Q. */
export interface Probe {
  readonly capsKw?: ReadonlyMap<string, number>;
  readonly kvar?: ReadonlyMap<string, number>;
}

export interface Decision extends Pick<Snapshot, 'meter' | 'assets' | 'envelope'> {
  /** Storage still holds a limit for assets that are on their way down. A stop waits for this to end. */
  readonly handingOver: boolean;
}

const STOPPING = { quality: 'lost', cause: 'Koppel is stopping' } as const;

export const INITIAL_STATE: ControlState = { available: [] };

/** One cycle's decision. Pure: the same state and inputs always give the same result. */
export function decide(state: ControlState, inputs: ControlInputs, tuning: Tuning): [ControlState, Decision] {
  const { nowMs } = inputs;
  const elapsedMs = nowMs - (state.atMs ?? nowMs);
  const site = observeSite(state.site, inputs.stopping ? { ...inputs, meter: STOPPING } : inputs, nowMs, tuning);
  const { meter } = site;

  const asked = tightest(inputs.constraints);
  const local = tuning.localCurves && followLocalCurves(state.local, tuning.localCurves, valueOf(meter), elapsedMs);
  const netQ = asked.netQ ?? local?.target;
  const netKvar = Math.max(Math.abs(valueOf(meter)?.qKvar ?? 0), Math.abs(reachableKvar(netQ?.kvar ?? 0, tuning)));
  const envelope = { ...tightest([...contractConstraints(tuning, netKvar), ...inputs.constraints]), netQ };
  const allowances = {
    production: rampAllowance(state.allowances?.production, envelope, 'production', elapsedMs, tuning),
    consumption: rampAllowance(state.allowances?.consumption, envelope, 'consumption', elapsedMs, tuning),
  };

  const { views, limits } = limitActivePower(site, inputs, envelope, allowances, tuning);
  const targetKvar = reachableKvar(netQ?.kvar ?? 0, tuning);
  const reactive = netQ && regulateReactive(state.reactive, { nowMs, targetKvar, meter, views }, tuning);
  const available = estimateAvailable(state.available, site.assets, { wallMs: inputs.wallMs, elapsedMs });

  const fallback = fallbackFraction(asked, tuning);
  const assets = views.map(({ asset, reading }, index): AssetSnapshot => {
    const [production, consumption] = [limits.production[index], limits.consumption[index]];
    const { minKw, maxKw } = bandOf(production?.kw ?? 0, consumption?.kw ?? 0);
    const fallbackKw = canConsume(asset) ? undefined : fallback * asset.ratedKw;
    const heldBy = production?.heldBy ?? consumption?.heldBy;
    const capKw = canConsume(asset) ? Infinity : (inputs.probe?.capsKw?.get(asset.name) ?? Infinity);
    const probeKvar = asked.netQ ? undefined : inputs.probe?.kvar?.get(asset.name);
    const qKvar = probeKvar ?? reactive?.givers[index]?.askedKvar;
    return {
      asset,
      state: reading.quality !== 'good' ? 'unknown' : heldBy ? 'limited' : 'free',
      learned: {},
      reading,
      command: { minKw: Math.max(minKw, 0 - capKw), maxKw, qKvar, fallbackKw },
      heldBy,
      availability:
        available[index] &&
        (heldBy ? { basis: 'last-output', quality: 'rough' } : { basis: 'own-output', quality: 'measured' }),
      overrunKw: Math.max(production?.overrunKw ?? 0, consumption?.overrunKw ?? 0),
      availableKw: available[index]?.kw,
    };
  });
  return [
    { atMs: nowMs, site: { ...site, assets: views }, allowances, local, reactive, available },
    { meter, assets, envelope, handingOver: false },
  ];
}

/** A target beyond the contracted kVA is held to it. */
function reachableKvar(kvar: number, { capacityKva = Infinity }: Tuning): number {
  return Math.sign(kvar) * Math.min(Math.abs(kvar), capacityKva);
}

function limitActivePower(
  site: SiteView,
  { nowMs, wishes }: ControlInputs,
  envelope: Envelope,
  allowances: Record<Direction, Allowance>,
  tuning: Tuning,
): { views: readonly AssetView[]; limits: Record<Direction, (Limit | undefined)[]> } {
  const { remainder } = site;
  const wished = grantWishes(wishes, site.assets, () => {
    const loadsKw = site.assets.reduce((sum, view) => sum + (canProduce(view.asset) ? 0 : view.pKw), 0);
    return (remainder?.most ?? tuning.peakLoadKw) + loadsKw + tuning.marginKw - allowances.consumption.net.kw;
  });

  // Consumption goes first: what the loads may still draw decides how much production fits.
  let views = site.assets;
  const limits: Record<Direction, (Limit | undefined)[]> = { production: [], consumption: [] };
  for (const direction of ['consumption', 'production'] as const) {
    const mayReverse = remainder !== undefined && !(direction === 'production' && envelope.forbidsAbsorbing);
    const allowance = allowances[direction];
    const situation = { direction, nowMs, allowance, views, remainder, mayReverse, wishedKw: wished[direction] };
    const byView = limitDirection(situation, tuning);
    limits[direction] = views.map((view) => byView.get(view));
    views = views.map((view, index) => tell(view, direction, limits[direction][index], nowMs));
  }
  return { views, limits };
}

function tell(view: AssetView, direction: Direction, limit: Limit | undefined, nowMs: number): AssetView {
  const follower = limit ? told(view[direction], view.asset, limit.kw, nowMs) : view[direction];
  if (follower === view[direction]) return view;
  return direction === 'production' ? { ...view, production: follower } : { ...view, consumption: follower };
}

/** Should the two cross, a limit beats being driven: the band becomes the point nearest zero. */
function bandOf(productionKw: number, consumptionKw: number): { minKw: number; maxKw: number } {
  return {
    minKw: Math.min(0 - productionKw, Math.max(consumptionKw, 0)),
    maxKw: Math.max(consumptionKw, Math.min(0 - productionKw, 0)),
  };
}
