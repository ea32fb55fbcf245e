import type { Clock } from '../../../hal/clock.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import type { Constraint } from '../../control/constraint.ts';
import { CONTRACTED_POWER } from '../../control/contract.ts';
import type { Probe } from '../../control/decide.ts';
import { tightest } from '../../control/envelope.ts';
import { valueOf } from '../../control/reading.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import type { Wishes } from '../../control/wish.ts';
import type { Log } from '../../diagnostics/log.ts';
import type { Cancellable, Lease } from '../../service/appliance.ts';
import type { Requests } from '../cycle.ts';
import { producedKw, tighterWishes, yieldingConstraint, yieldingProbe } from './yielding.ts';

export function checkTestDuration(forMs: number): void {
  if (forMs > 0 && forMs <= SUPERVISOR_BOUNDS.testMs) return;
  throw new Error(`A test lasts more than 0 and at most ${SUPERVISOR_BOUNDS.testMs / 1000} seconds`);
}

interface Simulation {
  readonly constraints?: readonly Constraint[];
  readonly wishes?: Wishes;
  readonly probe?: Probe;
}

/** Meter and assets are not read at one instant, so the site's demand counts for its highest over this time. */
const DEMAND_MEMORY_MS = 10_000;

/** What an installer has made up. It expires, is never stored, and yields to what is really asked. */
export class Simulations {
  /** The operators' and the EMS's constraints in the latest cycle. */
  live: readonly Constraint[] = [];
  private readonly standing = new Set<Simulation>();
  /** What the site would draw with no production. Oldest and highest first; empty without a meter. */
  private demands: { readonly kw: number; readonly atMs: number }[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  add(simulation: Simulation, forMs: number): Lease {
    checkTestDuration(forMs);
    if (this.standing.size >= SUPERVISOR_BOUNDS.simulations) {
      throw new Error(`${SUPERVISOR_BOUNDS.simulations} simulations stand already`);
    }
    const own = structuredClone(simulation);
    const facts = loggable(own);
    const cancel = (): void => {
      timer.cancel();
      if (this.standing.delete(own)) this.log.info('simulation ended', facts);
    };
    const renew = (): void => {
      timer.cancel();
      if (this.standing.has(own)) timer = this.clock.after(forMs, cancel);
    };
    let timer: Cancellable = this.clock.after(forMs, cancel);
    this.standing.add(own);
    this.log.warn('simulation started', { ...facts, forMs });
    return { cancel, renew };
  }

  /** Simulated constraints come last, so where bands exclude each other they yield. */
  addTo(live: Requests, previous: Snapshot | undefined): Requests {
    this.live = live.constraints;
    if (previous) this.noteDemand(previous);
    if (this.standing.size === 0) return live;

    const standing = [...this.standing];
    const envelope = tightest(live.constraints);
    const neededKw = this.neededKw();
    const constraints = standing
      .flatMap((each) => each.constraints ?? [])
      .flatMap((constraint) => yieldingConstraint(constraint, envelope, neededKw));
    const wishes = standing.flatMap((each) => each.wishes ?? []);
    const probes = standing.flatMap((each) => each.probe ?? []);
    return {
      constraints: [...live.constraints, ...constraints],
      wishes: wishes.length === 0 ? live.wishes : tighterWishes([live.wishes, ...wishes]),
      probe: probes.length === 0 ? undefined : yieldingProbe(probes, previous?.assets ?? [], envelope, neededKw),
    };
  }

  private noteDemand({ meter, assets, monotonicMs: atMs }: Snapshot): void {
    const netKw = valueOf(meter)?.pKw;
    if (netKw === undefined) {
      this.demands = [];
      return;
    }
    const kw = netKw + producedKw(assets);
    this.demands = this.demands.filter((earlier) => earlier.kw > kw && atMs - earlier.atMs < DEMAND_MEMORY_MS);
    this.demands.push({ kw, atMs });
  }

  private neededKw(): number {
    // The contract is left out: with a reversed meter it would seem broken, and block the test that finds that.
    const offtake = tightest(this.live.filter(({ reason }) => reason !== CONTRACTED_POWER)).netP.max;
    return offtake ? (this.demands[0]?.kw ?? Infinity) - offtake.kw : -Infinity;
  }
}

function loggable({ constraints, wishes, probe }: Simulation): Record<string, unknown> {
  return {
    constraints,
    wishes: wishes && Object.fromEntries(wishes),
    capsKw: probe?.capsKw && Object.fromEntries(probe.capsKw),
    kvar: probe?.kvar && Object.fromEntries(probe.kvar),
  };
}
