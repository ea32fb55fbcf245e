import type { Clock } from '../../hal/clock.ts';
import type { Constraint } from '../control/constraint.ts';
import { decide, INITIAL_STATE, type ControlInputs } from '../control/decide.ts';
import type { Snapshot } from '../control/snapshot.ts';
import type { Tuning } from '../control/tuning.ts';
import type { Wishes } from '../control/wish.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import type { GridInterface, InterfaceStatus } from '../grid/grid-interface.ts';
import type { Plant } from '../plant/plant.ts';
import type { Ems } from '../service/ems/ems.ts';
import type { HistoryRecorder } from '../service/history/recorder.ts';
import type { Breaker } from './breakers.ts';
import { raiseControlAlarms } from './control-alarms.ts';
import type { CurtailmentCounter } from './curtailment-counter.ts';
import { modeOf, type Mode } from './mode.ts';
import type { StatusLeds } from './status-leds.ts';

/** What people and their systems ask of the plant in one cycle. */
export type Requests = Pick<ControlInputs, 'constraints' | 'wishes' | 'probe'>;

export interface CycleParts {
  readonly clock: Clock;
  readonly log: Log;
  readonly alarms: AlarmList;
  readonly tuning: Tuning;
  readonly interfaces: ReadonlyMap<string, GridInterface>;
  readonly ems?: Ems;
  /** Adds simulations, probes and safe mode to what the operators and the EMS ask. */
  readonly withOverrides?: (live: Requests, previous: Snapshot | undefined) => Requests;
  readonly plant: Plant;
  readonly breakers: readonly Breaker[];
  readonly leds: StatusLeds;
  readonly curtailment: CurtailmentCounter;
  readonly history: HistoryRecorder;
}

const NO_WISHES: Wishes = new Map();

/** Freeze the inputs, decide, write, tell. None of it waits. */
export class Cycle {
  snapshot?: Snapshot;
  mode: Mode = { kind: 'boot' };
  /** Set for the last cycle, after which nobody watches the meter or hears the EMS. */
  stopping = false;
  private state = INITIAL_STATE;

  constructor(private readonly parts: CycleParts) {}

  run(): void {
    try {
      this.control();
    } catch (error) {
      this.parts.leds.cycleFailed();
      throw error;
    }
  }

  interfaceStatus(): Map<string, InterfaceStatus> {
    const statuses = new Map<string, InterfaceStatus>();
    for (const [name, grid] of this.parts.interfaces) statuses.set(name, grid.status());
    return statuses;
  }

  private control(): void {
    const { clock, alarms, tuning, plant, breakers, leds, curtailment } = this.parts;
    const inputs = this.freeze();
    const [state, decision] = decide(this.state, inputs, tuning);
    this.state = state;

    for (const breaker of breakers) breaker.follow(decision.envelope);
    plant.apply(decision.assets.map(({ command }) => command));

    this.snapshot = {
      meter: decision.meter,
      assets: decision.assets,
      envelope: decision.envelope,
      meters: plant.furtherMeters(),
      balancing: this.parts.ems?.balancing() ?? new Map(),
      monotonicMs: inputs.nowMs,
      wallMs: inputs.wallMs,
      clockSynchronised: clock.sync().synchronised,
      curtailed: curtailment.count(decision.assets, inputs.nowMs),
    };
    if (!this.stopping) {
      this.tell(this.snapshot);
      raiseControlAlarms(inputs, this.snapshot, alarms);
    }
    const awaitingDevices = [inputs.meter, ...inputs.assets].some(({ quality }) => quality === 'awaited');
    const interfaces = this.interfaceStatus();
    this.enter(modeOf({ stopping: this.stopping, awaitingDevices, meter: decision.meter, interfaces }));
    leds.cycleCompleted(interfaces);
    this.parts.history.observe(this.snapshot, this.mode);
  }

  private freeze(): ControlInputs {
    const { clock, plant, interfaces, breakers, withOverrides } = this.parts;
    const ems = this.stopping ? undefined : this.parts.ems;
    const constraints: Constraint[] = [];
    for (const grid of interfaces.values()) constraints.push(...grid.constraints());
    if (ems) constraints.push(...ems.constraints());
    const live = { constraints, wishes: ems?.wishes() ?? NO_WISHES };
    const requests = withOverrides?.(live, this.snapshot) ?? live;
    return {
      nowMs: clock.monotonicMs(),
      wallMs: clock.wallMs(),
      ...plant.readings(),
      ...requests,
      constraints: [...requests.constraints, ...breakers.flatMap((breaker) => breaker.constraints())],
      stopping: this.stopping,
    };
  }

  private tell(snapshot: Snapshot): void {
    for (const grid of this.parts.interfaces.values()) grid.observe(snapshot);
    this.parts.ems?.observe(snapshot);
  }

  private enter(next: Mode): void {
    if (next.kind !== this.mode.kind) {
      if (next.kind === 'safe') this.parts.log.warn('mode changed', { mode: next.kind, cause: next.cause });
      else this.parts.log.info('mode changed', { mode: next.kind });
    }
    this.mode = next;
  }
}
