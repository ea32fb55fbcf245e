import type { Clock } from '../../hal/clock.ts';
import type { Constraint } from '../control/constraint.ts';
import { decide, INITIAL_STATE, type ControlInputs, type ControlState, type Decision } from '../control/decide.ts';
import type { Snapshot } from '../control/snapshot.ts';
import type { Tuning } from '../control/tuning.ts';
import type { Wishes } from '../control/wish.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import type { InterfaceStatus } from '../grid/grid-interface.ts';
import type { HistoryRecorder } from '../service/history/recorder.ts';
import { AlarmScope } from './alarm-scope.ts';
import { raiseControlAlarms } from './control-alarms.ts';
import type { ControlMemory } from './control-memory.ts';
import type { CurtailmentCounter } from './curtailment-counter.ts';
import type { Equipment } from './equipment.ts';
import { modeOf, type Mode } from './mode.ts';
import type { Operators } from './operators.ts';

/** What people and their systems ask of the plant in one cycle. */
export type Requests = Pick<ControlInputs, 'constraints' | 'wishes' | 'probe'>;

export interface CycleParts {
  readonly clock: Clock;
  readonly log: Log;
  readonly alarms: AlarmList;
  readonly tuning: Tuning;
  readonly operators: Operators;
  /** Adds simulations, probes and safe mode to what the operators and the EMS ask. */
  readonly withOverrides?: (live: Requests, previous: Snapshot | undefined) => Requests;
  readonly equipment: Equipment;
  readonly curtailment: CurtailmentCounter;
  readonly memory: ControlMemory;
  readonly history: HistoryRecorder;
}

const NO_WISHES: Wishes = new Map();

/** Freeze the inputs, decide, write, tell. None of it waits. */
export class Cycle {
  snapshot?: Snapshot;
  mode: Mode = { kind: 'boot' };
  /** Set from the start of an orderly stop. The EMS no longer counts then, since its setpoints would lapse anyway. */
  stopping = false;
  handingOver = false;
  /** All that the controller remembers. It lasts as long as the process, through every commit. */
  private state: ControlState;
  private readonly controlAlarms: AlarmScope;

  constructor(private parts: CycleParts) {
    this.state = parts.memory.recall(parts.tuning);
    this.controlAlarms = new AlarmScope(parts);
  }

  /** The equipment's plant must give its readings in the order of this tuning. */
  reconfigure(tuning: Tuning, equipment: Equipment): void {
    const names = tuning.assets.map(({ name }) => name);
    for (const { name } of this.parts.tuning.assets) if (!names.includes(name)) this.controlAlarms.clearAbout(name);
    this.parts = { ...this.parts, tuning, equipment };
  }

  run(): void {
    try {
      this.control();
    } catch (error) {
      this.parts.equipment.leds.cycleFailed();
      throw error;
    }
  }

  interfaceStatus(): Map<string, InterfaceStatus> {
    const statuses = new Map<string, InterfaceStatus>();
    for (const [name, grid] of this.parts.operators.interfaces()) statuses.set(name, grid.status());
    return statuses;
  }

  private control(): void {
    const { equipment, operators, curtailment, memory } = this.parts;
    const { plant, breakers, leds } = equipment;
    const inputs = this.freeze();
    const decision = this.decide(inputs);
    this.handingOver = decision.handingOver;

    for (const breaker of breakers) breaker.follow(decision.envelope);
    plant.apply(decision.assets.map(({ command }) => command));

    this.snapshot = {
      meter: decision.meter,
      assets: decision.assets,
      envelope: decision.envelope,
      meters: plant.furtherMeters(),
      balancing: operators.ems?.balancing() ?? new Map(),
      monotonicMs: inputs.nowMs,
      wallMs: inputs.wallMs,
      clockSynchronised: !inputs.isClockInDoubt,
      curtailed: curtailment.count(decision.assets, inputs.nowMs),
    };
    memory.follow(this.state, inputs.nowMs);
    // The cycles of a stop that need not wait show nothing that happened.
    const shown = !this.stopping || this.handingOver;
    if (shown) {
      this.tell(this.snapshot);
      raiseControlAlarms(inputs, decision, this.controlAlarms);
    }
    const awaitingDevices = [inputs.meter, ...inputs.assets].some(({ quality }) => quality === 'awaited');
    const interfaces = this.interfaceStatus();
    this.enter(modeOf({ stopping: this.stopping, awaitingDevices, meter: decision.meter, interfaces }));
    leds.cycleCompleted(interfaces);
    this.parts.history.observe(shown ? this.snapshot : undefined, this.mode);
  }

  /** A fault in the controller must not repeat for ever, so the next cycle starts from its assumptions, on the same ramps. */
  private decide(inputs: ControlInputs): Decision {
    const earlier = this.state;
    this.state = { ...INITIAL_STATE, limits: earlier.limits };
    const [state, decision] = decide(earlier, inputs, this.parts.tuning);
    this.state = state;
    return decision;
  }

  private freeze(): ControlInputs {
    const { clock, operators, withOverrides } = this.parts;
    const { plant, breakers } = this.parts.equipment;
    const ems = this.stopping ? undefined : operators.ems;
    const constraints: Constraint[] = [];
    for (const grid of operators.interfaces().values()) {
      constraints.push(...grid.constraints());
      if (this.stopping) constraints.push(...(grid.unattended?.() ?? []));
    }
    if (ems) constraints.push(...ems.constraints());
    const live = { constraints, wishes: ems?.wishes() ?? NO_WISHES };
    const requests = withOverrides?.(live, this.snapshot) ?? live;
    return {
      nowMs: clock.monotonicMs(),
      wallMs: clock.wallMs(),
      isClockInDoubt: !clock.sync().synchronised,
      ...plant.readings(),
      ...requests,
      constraints: [...requests.constraints, ...breakers.flatMap((breaker) => breaker.constraints())],
      stopping: this.stopping,
    };
  }

  private tell(snapshot: Snapshot): void {
    for (const grid of this.parts.operators.interfaces().values()) grid.observe(snapshot);
    this.parts.operators.ems?.observe(snapshot);
  }

  private enter(next: Mode): void {
    if (next.kind !== this.mode.kind) {
      if (next.kind === 'safe') this.parts.log.warn('mode changed', { mode: next.kind, cause: next.cause });
      else this.parts.log.info('mode changed', { mode: next.kind });
    }
    this.mode = next;
  }
}
