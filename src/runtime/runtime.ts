import type { Hal } from '../../hal/hal.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import { plausibleNetKw } from '../control/site.ts';
import type { Snapshot } from '../control/snapshot.ts';
import { AlarmList, type Alarm } from '../diagnostics/alarm-list.ts';
import type { Distribution } from '../diagnostics/histogram.ts';
import type { Log } from '../diagnostics/log.ts';
import type { ReceivedCommand } from '../diagnostics/received-command.ts';
import type { GridContext, InterfaceStatus } from '../grid/grid-interface.ts';
import { ModuleIo } from '../plant/io-module/module-io.ts';
import { Lines } from '../plant/lines.ts';
import { startPlant } from '../plant/plant.ts';
import { startEms } from '../service/ems/ems.ts';
import { HistoryRecorder } from '../service/history/recorder.ts';
import type { Site } from '../site/load-site.ts';
import { ratingsOf, tuningOf } from '../site/tuning.ts';
import { recordBoot, type Boot } from './boot-record.ts';
import { Breaker } from './breakers.ts';
import { CurtailmentCounter } from './curtailment-counter.ts';
import { Cycle, type CycleParts } from './cycle.ts';
import { type Carrier, EthernetPorts } from './ethernet-ports.ts';
import { ForcibleIo } from './forcible-io.ts';
import { MainLoop, type LoopCounts } from './main-loop.ts';
import type { Mode } from './mode.ts';
import { startInterfaces } from './start-interfaces.ts';
import { StatusLeds } from './status-leds.ts';
import { waitAtMost } from './wait-at-most.ts';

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
  readonly lines: Lines;
  /** A handover is for control that starts again at once: no output goes to its `at_stop` state. */
  stop(how?: 'for good' | 'handover'): Promise<void>;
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
export async function startRuntime(
  { settings, board, profiles }: Site,
  machine: Hal,
  log: Log,
  supervision?: Supervision,
): Promise<Runtime> {
  const { clock } = machine;
  const alarms = supervision?.alarms ?? new AlarmList(clock, log);
  const lines = new Lines(supervision?.halFor('plant', machine) ?? machine, settings.serial);
  const modules = new ModuleIo(board, { clock, alarms, lines, io: machine.io });
  const io = new ForcibleIo(modules, { clock, log, breakers: Object.values(settings.breakers) });
  const hal: Hal = { ...machine, io };
  const site = ratingsOf(settings);
  const loop = new MainLoop(() => cycle.run(), { clock, watchdog: hal.watchdog, alarms });
  const requestCycle = (): void => loop.requestCycle();
  const history = new HistoryRecorder({ storage: hal.storage, clock, log, alarms });
  const contextOf = (name: string): GridContext => ({
    hal: supervision?.halFor(name, hal) ?? hal,
    site,
    log: log.child({ interface: name }),
    alarms,
    constraintsChanged: requestCycle,
    commandReceived: (command) => history.command(name, command),
  });
  const deliveryPoints = (settings.interfaces.elia?.delivery_points ?? []).map(({ ean, baseline }) => ({
    ean,
    baselineAheadS: baseline === 'real_time' ? 0 : 60,
  }));

  const startingInterfaces = startInterfaces(settings.interfaces, contextOf);
  const startingEms = settings.ems && startEms(settings.ems, { ...contextOf('ems'), deliveryPoints });
  const stopListeners = (): Promise<unknown> =>
    Promise.allSettled([
      startingInterfaces.then((started) => Promise.all([...started.values()].map((grid) => grid.stop()))),
      startingEms?.then((started) => started.stop()),
    ]);
  const [boot, curtailment, interfaces, ems] = await Promise.all([
    supervision ? undefined : recordBoot(hal, log, alarms),
    CurtailmentCounter.open({ storage: hal.storage, log, alarms }),
    startingInterfaces,
    startingEms,
  ]).catch(async (error: unknown) => {
    await stopListeners();
    await history.close(false);
    lines.close();
    await waitAtMost(clock, RUNTIME_BOUNDS.lastWriteMs, modules.stop());
    throw error;
  });
  const bootCause = supervision?.bootCause ?? boot?.cause ?? 'unknown';
  history.started(bootCause);
  const plant = startPlant(
    { ...settings, profiles, maxMeterKw: plausibleNetKw(site) },
    { hal, log, alarms, lines, sampled: requestCycle },
  );
  const breakers = (['production', 'consumption'] as const).flatMap((direction) => {
    const terminal = settings.breakers[direction];
    return terminal === undefined ? [] : [new Breaker(direction, terminal, { clock, io, alarms })];
  });
  const leds = new StatusLeds(board.leds, { clock, io, alarms });
  const ethernet = new EthernetPorts(board.ethernet, { hal, log, alarms });
  const tuning = tuningOf(settings);
  const cycle = new Cycle({
    clock,
    log,
    alarms,
    tuning,
    interfaces,
    ems,
    withOverrides: supervision?.withOverrides,
    plant,
    breakers,
    leds,
    curtailment,
    history,
  });

  log.info('started', { site: site.name, mode: cycle.mode.kind, bootCause });
  loop.start();

  return {
    hal,
    io,
    lines,
    commandReceived: (source, command) => history.command(source, command),
    snapshot: () => cycle.snapshot,
    status: () => ({
      mode: cycle.mode,
      bootCause,
      loop: { ...loop.counts(), latenessMs: loop.latenessMs() },
      interfaces: cycle.interfaceStatus(),
      ethernet: ethernet.status(),
      alarms: alarms.active(),
    }),
    async stop(how = 'for good') {
      io.releaseAll();
      await stopListeners();
      cycle.stopping = true;
      loop.stop();
      ethernet.stop();
      const lastStates = Promise.all([
        ...breakers.map((breaker) => breaker.settled()),
        how === 'for good' && modules.stop(),
      ]);
      const { lastWriteMs } = RUNTIME_BOUNDS;
      await Promise.all([plant.settled(lastWriteMs), waitAtMost(clock, lastWriteMs, lastStates)]);
      plant.stop();
      lines.close();
      // With the lines closed, no state at stop reaches a module.
      if (how === 'handover') await waitAtMost(clock, lastWriteMs, modules.stop());
      await Promise.all([curtailment.close(), history.close(how === 'handover')]);
      if (boot) {
        await boot.noteOrderlyStop();
        hal.watchdog.release();
      }
      log.info('stopped', { ...loop.counts() });
    },
  };
}
