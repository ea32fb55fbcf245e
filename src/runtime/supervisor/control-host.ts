import { isDeepStrictEqual } from 'node:util';
import type { Board } from '../../../hal/board.ts';
import type { Hal } from '../../../hal/hal.ts';
import { type BoardDevices, halOf, type Host } from '../../../hal/host.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import { type Alarm, AlarmList } from '../../diagnostics/alarm-list.ts';
import { causeOf, type Log } from '../../diagnostics/log.ts';
import type { Site } from '../../site/load-site.ts';
import type { Boot } from '../boot-record.ts';
import { ForcibleIo } from '../forcible-io.ts';
import { type Runtime, startRuntime } from '../runtime.ts';
import { BOARD_INCOMPLETE } from './alarms.ts';
import { AT_ZERO, plantOnly, type Scope } from './crash-policy.ts';
import { Simulations } from './simulations.ts';
import { changesBetween, type SiteChanges } from './site-changes.ts';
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

export interface RunningControl {
  readonly runtime: Runtime;
  /** When it took up the present config, and how many cycles had failed by then. */
  readonly sinceMs: number;
  readonly earlierFailures: number;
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
  control: RunningControl | undefined;
  board: Board;
  /** Aborted when a stop may no longer wait for the plant. */
  readonly hurry = new AbortController();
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
    if (this.switchingSinceMs !== undefined) throw new Error('Control is taking new settings; try again in a moment');
    if (this.config.scope !== 'everything' && this.breakers().includes(terminal)) {
      throw new Error(`${terminal} is a breaker contact, and safe mode leaves those alone`);
    }
    return this.control?.runtime.io ?? this.idleIo;
  }

  /** Control feeds the watchdog itself, cycle by cycle. */
  feedWhileIdle(): void {
    if (!this.control || this.switchingSinceMs !== undefined) this.machine().watchdog.feed();
  }

  /** What `start` would change in control that goes on running. Undefined when control would start afresh, or end. */
  changesFor({ file, scope }: ControlConfig): SiteChanges | undefined {
    const { config } = this;
    const goesOn = this.control && config.scope === 'everything' && scope === 'everything';
    return goesOn && config.file && file ? changesBetween(config.file, file) : undefined;
  }

  /** Control that runs takes the config as it goes. Rejects when a part would not start: then start another config. */
  async start(config: ControlConfig, bootCause: Boot['cause']): Promise<void> {
    const { clock } = this.parts.host;
    const changes = this.changesFor(config);
    let runtime = this.control?.runtime;
    this.switchingSinceMs = clock.monotonicMs();
    try {
      const earlierFailures = changes ? (runtime?.status().loop.failures ?? 0) : 0;
      if (runtime && changes && config.file) {
        this.config = config;
        await this.reconfigure(runtime, config.file.site, changes);
      } else runtime = await this.startAfresh(config, bootCause);
      this.control = runtime && { runtime, sinceMs: clock.monotonicMs(), earlierFailures };
    } finally {
      this.switchingSinceMs = undefined;
    }
  }

  async stopControl(how: 'for good' | 'handover'): Promise<void> {
    this.idleIo.releaseAll();
    try {
      await this.control?.runtime.stop(how, this.hurry.signal);
    } finally {
      this.control = undefined;
    }
  }

  /** Throws if an output did not reach its state at stop. */
  closeBoard(): void {
    this.devices.close();
  }

  private reconfigure(runtime: Runtime, site: Site, { links, board }: SiteChanges): Promise<void> {
    for (const { name, effect } of links) this.parts.log.info('link changes', { link: name, effect });
    const changeBoard = (): Hal => {
      this.changeBoard(site.board);
      return this.machine();
    };
    return runtime.reconfigure(site, { links: links.map(({ name }) => name), ...(board && { changeBoard }) });
  }

  private async startAfresh(config: ControlConfig, bootCause: Boot['cause']): Promise<Runtime | undefined> {
    const { log, bareBoard } = this.parts;
    await this.stopControl('handover');
    this.config = config;
    const { file, scope } = config;
    this.changeBoard(file?.site.board ?? bareBoard);
    if (!file || scope === 'console only') return undefined;
    const atZero = scope === 'plant at zero';
    return startRuntime(atZero ? plantOnly(file.site) : file.site, this.machine(), log, {
      bootCause,
      alarms: new ControlAlarms(this.parts),
      withOverrides: (live, previous) =>
        atZero ? { ...live, constraints: AT_ZERO } : this.simulations.addTo(live, previous),
      halFor: (owner, hal) => this.wireTap.halFor(owner, hal),
    });
  }

  /** A switch that hangs leaves operators unheard, so it starves the watchdog although cycles complete. */
  private machine(): Hal {
    const hal = halOf(this.parts.host, this.devices);
    const feed = (): void => {
      const nowMs = hal.clock.monotonicMs();
      if (nowMs - (this.switchingSinceMs ?? nowMs) < SUPERVISOR_BOUNDS.switchMs) hal.watchdog.feed();
    };
    return { ...hal, watchdog: { ...hal.watchdog, feed } };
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
      breakers: () => this.breakers(),
    });
  }

  private breakers(): (string | undefined)[] {
    return Object.values(this.config.file?.site.settings.breakers ?? {});
  }
}
