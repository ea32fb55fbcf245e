import type { Hal } from '../../hal/hal.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import type { Snapshot } from '../control/snapshot.ts';
import { AlarmList, type Alarm } from '../diagnostics/alarm-list.ts';
import type { Distribution } from '../diagnostics/histogram.ts';
import { causeOf, type Log } from '../diagnostics/log.ts';
import type { ReceivedCommand } from '../diagnostics/received-command.ts';
import type { InterfaceStatus } from '../grid/grid-interface.ts';
import { HistoryRecorder } from '../service/history/recorder.ts';
import type { Site } from '../site/load-site.ts';
import { ratingsOf, tuningOf } from '../site/tuning.ts';
import { recordBoot, type Boot } from './boot-record.ts';
import { ControlMemory } from './control-memory.ts';
import { CurtailmentCounter } from './curtailment-counter.ts';
import { Cycle, type CycleParts } from './cycle.ts';
import { Equipment } from './equipment.ts';
import type { Carrier } from './ethernet-ports.ts';
import type { ForcibleIo } from './forcible-io.ts';
import { MainLoop, type LoopCounts } from './main-loop.ts';
import type { Mode } from './mode.ts';
import { Operators } from './operators.ts';
import { awaitStorage } from './orderly-stop.ts';

export interface RuntimeStatus {
  readonly mode: Mode;
  readonly bootCause: Boot['cause'];
  readonly loop: LoopCounts & { readonly latenessMs: Distribution };
  readonly interfaces: ReadonlyMap<string, InterfaceStatus>;
  readonly ethernet: ReadonlyMap<string, Carrier>;
  readonly alarms: readonly Alarm[];
}

export interface Runtime {
  /** The latest completed cycle. */
  snapshot(): Snapshot | undefined;
  status(): RuntimeStatus;
  /** Puts a command that came by another way than an interface in the history. */
  commandReceived(source: string, command: ReceivedCommand): void;
  /** With the terminals of I/O modules. */
  readonly hal: Hal;
  readonly io: ForcibleIo;
  /** Goes on with another site, without missing a cycle. Rejects when a part would not start; its last limits then hold. */
  reconfigure(site: Site, restarts: Restarts): Promise<void>;
  /** The site is no longer on trial. Until then a removed link's limits hold, so that a rollback finds all as it was. */
  keepSite(): void;
  /**
   * A stop for good waits while storage holds a limit, until `hurry` is aborted. A handover is for control that starts
   * again at once: it does not wait, and no output goes to its `at_stop` state.
   */
  stop(how?: 'for good' | 'handover', hurry?: AbortSignal): Promise<void>;
}

export interface Restarts {
  /** The interfaces, by their keys, and `ems`. */
  readonly links: readonly string[];
  /** For a changed board. It is called once nothing uses the old one, and gives the machine with the new one. */
  readonly changeBoard?: () => Hal;
}

/** What a supervisor brings. It keeps the boot record and releases the watchdog itself. */
export interface Supervision {
  readonly bootCause: Boot['cause'];
  readonly alarms: AlarmList;
  readonly withOverrides: CycleParts['withOverrides'];
  /** The machine as one part gets it: an interface by its key, `ems` or `plant`. */
  readonly halFor: (owner: string, hal: Hal) => Hal;
}

/** Wires the parts together. Nothing is written to a device before the stored constraints are known. */
export async function startRuntime(first: Site, machine: Hal, log: Log, supervision?: Supervision): Promise<Runtime> {
  const { clock, storage } = machine;
  const alarms = supervision?.alarms ?? new AlarmList(clock, log);
  const halFor = supervision?.halFor ?? ((_, hal) => hal);
  const feedWatchdog = (): void => equipment.hal.watchdog.feed();
  const loop = new MainLoop(() => cycle.run(), { clock, watchdog: { feed: feedWatchdog }, alarms });
  const requestCycle = (): void => loop.requestCycle();
  const equipmentOn = (hal: Hal): Equipment =>
    new Equipment(site, { machine: hal, linesHal: halFor('plant', hal), log, alarms, sampled: requestCycle });
  let site = first;
  let equipment = equipmentOn(machine);
  const history = new HistoryRecorder({ storage, clock, log, alarms });
  const operators = new Operators((name) => ({
    hal: halFor(name, equipment.hal),
    site: ratingsOf(site.settings),
    log: log.child({ interface: name }),
    alarms,
    constraintsChanged: requestCycle,
    commandReceived: (command) => history.command(name, command),
  }));
  async function stopOperators(names?: readonly string[]): Promise<void> {
    for (const error of await operators.stop(names)) log.warn('a part did not stop cleanly', { cause: causeOf(error) });
  }

  const starting = operators.follow(site.settings);
  const [boot, curtailment, memory] = await Promise.all([
    supervision ? undefined : recordBoot(machine, log, alarms),
    CurtailmentCounter.open({ storage, log, alarms }),
    ControlMemory.open({ storage, clock, log, alarms }, site.settings.assets.length),
    starting,
  ]).catch(async (error: unknown) => {
    // Those that did start must give up their ports, or no other site file could have them.
    await starting.catch(() => undefined);
    await stopOperators();
    await history.close(false);
    equipment.close();
    throw error;
  });
  const bootCause = supervision?.bootCause ?? boot?.cause ?? 'unknown';
  history.started(bootCause);
  equipment.connectBreakers(site.settings.breakers);
  const cycle = new Cycle({
    clock,
    log,
    alarms,
    tuning: tuningOf(site.settings),
    operators,
    withOverrides: supervision?.withOverrides,
    equipment,
    curtailment,
    memory,
    history,
  });

  log.info('started', { site: site.settings.site.name, mode: cycle.mode.kind, bootCause });
  loop.start();

  return {
    get hal() {
      return equipment.hal;
    },
    get io() {
      return equipment.io;
    },
    commandReceived: (source, command) => history.command(source, command),
    snapshot: () => cycle.snapshot,
    status: () => ({
      mode: cycle.mode,
      bootCause,
      loop: { ...loop.counts(), latenessMs: loop.latenessMs() },
      interfaces: cycle.interfaceStatus(),
      ethernet: equipment.ethernet.status(),
      alarms: alarms.active(),
    }),

    async reconfigure(next, { links, changeBoard }) {
      await stopOperators(links);
      // No cycle runs from here to the next wait, so none sees half of the change.
      site = next;
      if (changeBoard) {
        equipment.close();
        equipment.clearAlarms();
        equipment = equipmentOn(changeBoard());
      } else equipment.reconfigure(site);
      cycle.reconfigure(tuningOf(site.settings), equipment);
      await operators.follow(site.settings);
      equipment.connectBreakers(site.settings.breakers);
      requestCycle();
    },

    keepSite: () => operators.forgetRemoved(site.settings),

    async stop(how = 'for good', hurry) {
      equipment.io.releaseAll();
      cycle.stopping = true;
      if (how === 'for good') {
        loop.runCycle();
        await awaitStorage({ clock, log, handingOver: () => cycle.handingOver, hurry });
      }
      await stopOperators();
      loop.stop();
      // The last writes may take longer than a watchdog waits. Their time is bounded.
      const feeding = clock.every(RUNTIME_BOUNDS.cycleMs, feedWatchdog);
      await equipment.deliver(how, hurry).finally(() => feeding.cancel());
      equipment.close();
      await Promise.all([curtailment.close(), memory.close(), history.close(how === 'handover')]);
      if (boot) {
        await boot.noteOrderlyStop();
        equipment.hal.watchdog.release();
      }
      log.info('stopped', { ...loop.counts() });
    },
  };
}
