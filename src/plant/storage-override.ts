import type { Clock } from '../../hal/clock.ts';
import type { AssetCommand } from '../control/command.ts';
import { boundKw, nearestKw } from './commands.ts';

/** Of the rating: how far outside its band a battery may read, and how far inside it must fit to be let go. */
const TOLERANCE = 0.01;
const MARGIN = 0.05;
/** How long the band must leave room. */
const ROOM_MS = 10_000;
/** A setpoint hides what the battery's own controller wants, so after this long it is let go to find out. */
const TRIAL_MS = 300_000;
/** Both waits double when it has to be overridden again this soon, up to the longest. */
const RELAPSE_MS = 60_000;
const LONGEST_WAIT_MS = 900_000;

export interface Battery {
  readonly ratedKw: number;
  /** What the device takes for 100 %. */
  readonly fullKw: number;
  /** The directions in which the device has a limit of its own, so that no setpoint is needed to bound it. */
  readonly limits: { readonly charge: boolean; readonly discharge: boolean };
}

interface Override {
  /** `forced`: the band excluded rest. `caught`: the battery left its band, or was found under a setpoint. */
  readonly kind: 'forced' | 'caught';
  /** What its own controller is taken to want. */
  readonly ownKw: number;
  readonly sinceMs: number;
  readonly roomSinceMs?: number;
}

type State = Override | { readonly kind: 'free'; readonly sinceMs: number };

/** Decides when a battery that has its own controller, and takes a setpoint but no band, is given that setpoint. */
export class StorageOverride {
  private state?: State;
  private measuredKw?: number;
  private relapses = 0;

  /** `foundOn`: a setpoint was in force when the device was found. */
  constructor(
    private readonly clock: Clock,
    private readonly foundOn: boolean,
  ) {}

  measured(kw: number): void {
    this.measuredKw = kw;
  }

  /** Undefined while the battery runs free. */
  setpointKw(command: AssetCommand, battery: Battery): number | undefined {
    this.state = this.next(command, battery, this.clock.monotonicMs());
    return this.state.kind === 'free' ? undefined : nearestKw(command, this.state.ownKw);
  }

  private next({ minKw, maxKw }: AssetCommand, { ratedKw, fullKw, limits }: Battery, nowMs: number): State {
    const { measuredKw = 0 } = this;
    const state: State =
      this.state ??
      (this.foundOn ? { kind: 'caught', ownKw: measuredKw, sinceMs: nowMs } : { kind: 'free', sinceMs: -Infinity });
    if (minKw > 0 || maxKw < 0 || minKw === maxKw) return { kind: 'forced', ownKw: 0, sinceMs: nowMs };

    const isOpen = (kw: number): boolean => boundKw(kw, ratedKw, fullKw) === fullKw;
    const lowKw = limits.discharge || isOpen(-minKw) ? -Infinity : minKw;
    const highKw = limits.charge || isOpen(maxKw) ? Infinity : maxKw;
    const roomKw = (kw: number): number => Math.min(kw - lowKw, highKw - kw);
    const outside = roomKw(measuredKw) < -TOLERANCE * fullKw;

    if (state.kind === 'free') {
      if (!outside) return state;
      this.relapses = nowMs - state.sinceMs < RELAPSE_MS ? this.relapses + 1 : 0;
      return { kind: 'caught', ownKw: measuredKw, sinceMs: nowMs };
    }

    // It is often caught on its way, so the furthest reading counts.
    const goesOn = state.kind === 'caught' && Math.sign(state.ownKw) * (measuredKw - state.ownKw) > 0;
    const ownKw = goesOn && outside ? measuredKw : state.ownKw;
    const hasRoom = !outside && (state.kind === 'forced' || roomKw(ownKw) >= MARGIN * fullKw);
    const roomSinceMs = hasRoom ? (state.roomSinceMs ?? nowMs) : undefined;
    const waited = (sinceMs: number, waitMs: number): boolean =>
      nowMs - sinceMs >= Math.min(waitMs * 2 ** this.relapses, LONGEST_WAIT_MS);
    const letGo =
      (isOpen(-minKw) && isOpen(maxKw)) || waited(roomSinceMs ?? nowMs, ROOM_MS) || waited(state.sinceMs, TRIAL_MS);
    return letGo ? { kind: 'free', sinceMs: nowMs } : { ...state, ownKw, roomSinceMs };
  }
}
