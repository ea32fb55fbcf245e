import { isDeepStrictEqual } from 'node:util';
import type { Board } from '../../../hal/board.ts';
import type { Hal } from '../../../hal/hal.ts';
import { type BoardDevices, halOf, type Host } from '../../../hal/host.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import { type Alarm, AlarmList } from '../../diagnostics/alarm-list.ts';
import { causeOf, type Log } from '../../diagnostics/log.ts';
import type { Boot } from '../boot-record.ts';
import { ForcibleIo } from '../forcible-io.ts';
import { type Runtime, startRuntime } from '../runtime.ts';
import { BOARD_INCOMPLETE } from './alarms.ts';
import { AT_ZERO, plantOnly, type Scope } from './crash-policy.ts';
import { Simulations } from './simulations.ts';
import type { SiteText } from './site-store.ts';
import { WireTap } from './wire-tap.ts';

export interface ControlConfig {
  readonly file: SiteText | undefined;
  readonly scope: Scope;
}

export interface ControlHostParts {
  readonly host: Host;
  readonly log: Log;
  readonly alarms: AlarmList;
  /** The board while there is no site. */
  readonly bareBoard: Board;
}

/** Control's own alarms end with it. The supervisor's show among them, and so on the fault LED. */
class ControlAlarms extends AlarmList {
  constructor(private readonly outer: ControlHostParts) {
    super(outer.host.clock, outer.log);
  }

  override active(): Alarm[] {
    return [...this.outer.alarms.active(), ...super.active()];
  }
}

/** Where control runs. The board stays open from one run to the next, so its outputs hold and its watchdog stays armed. */
export class ControlHost {
  readonly wireTap = new WireTap();
  readonly simulations: Simulations;
  config: ControlConfig = { file: undefined, scope: 'console only' };
  control: { readonly runtime: Runtime; readonly sinceMs: number } | undefined;
  board: Board;
  private devices: BoardDevices;
  private idleIo: ForcibleIo;
  private switchingSinceMs: number | undefined;

  constructor(
    private readonly parts: ControlHostParts,
    firstBoard: Board,
  ) {
    this.simulations = new Simulations(parts.host.clock, parts.log);
    this.board = firstBoard;
    this.devices = this.open(firstBoard);
    this.idleIo = this.ioWithoutControl();
  }

  hal(): Hal {
    return this.control?.runtime.hal ?? { ...halOf(this.parts.host, this.devices), io: this.idleIo };
  }

  /** Throws for a terminal that cannot be tested now. */
  ioToForce(terminal: string): ForcibleIo {
    if (this.switchingSinceMs !== undefined) throw new Error('Control is restarting; try again in a moment');
    if (this.config.scope !== 'everything' && this.breakers().includes(terminal)) {
      throw new Error(`${terminal} is a breaker contact, and safe mode leaves those alone`);
    }
    return this.control?.runtime.io ?? this.idleIo;
  }

  /** Control feeds the watchdog itself, cycle by cycle. A switch that hangs must starve it too. */
  feedWhileIdle(): void {
    const nowMs = this.parts.host.clock.monotonicMs();
    const mayFeed =
      this.switchingSinceMs === undefined ? !this.control : nowMs - this.switchingSinceMs < SUPERVISOR_BOUNDS.switchMs;
    if (mayFeed) halOf(this.parts.host, this.devices).watchdog.feed();
  }

  /** Rejects when control would not start, and then none runs. */
  async start(config: ControlConfig, bootCause: Boot['cause']): Promise<void> {
    const { host, log, bareBoard } = this.parts;
    this.switchingSinceMs = host.clock.monotonicMs();
    try {
      await this.stopControl('handover');
      this.config = config;
      const { file, scope } = config;
      this.changeBoard(file?.site.board ?? bareBoard);
      if (!file || scope === 'console only') return;
      const atZero = scope === 'plant at zero';
      const runtime = await startRuntime(atZero ? plantOnly(file.site) : file.site, halOf(host, this.devices), log, {
        bootCause,
        alarms: new ControlAlarms(this.parts),
        withOverrides: (live, previous) =>
          atZero ? { ...live, constraints: AT_ZERO } : this.simulations.addTo(live, previous),
        halFor: (owner, hal) => this.wireTap.halFor(owner, hal),
      });
      this.control = { runtime, sinceMs: host.clock.monotonicMs() };
    } finally {
      this.switchingSinceMs = undefined;
    }
  }

  async stopControl(how: 'for good' | 'handover'): Promise<void> {
    this.idleIo.releaseAll();
    try {
      await this.control?.runtime.stop(how);
    } finally {
      this.control = undefined;
    }
  }

  /** Throws if an output did not reach its state at stop. */
  closeBoard(): void {
    this.devices.close();
  }

  private changeBoard(board: Board): void {
    if (!isDeepStrictEqual(board, this.board)) {
      try {
        this.closeBoard();
      } catch (error) {
        this.parts.log.warn('the old board did not close cleanly', { cause: causeOf(error) });
      }
      this.board = board;
      this.devices = this.open(board);
    }
    this.idleIo = this.ioWithoutControl();
  }

  private open(board: Board): BoardDevices {
    const devices = this.parts.host.openBoard(board);
    this.parts.alarms.set(BOARD_INCOMPLETE, 'watchdog', devices.problem);
    return devices;
  }

  private ioWithoutControl(): ForcibleIo {
    return new ForcibleIo(this.devices.io, {
      clock: this.parts.host.clock,
      log: this.parts.log,
      breakers: this.breakers(),
    });
  }

  private breakers(): (string | undefined)[] {
    return Object.values(this.config.file?.site.settings.breakers ?? {});
  }
}
