import { type Clock, sleep } from '../../hal/clock.ts';
import type { Hal } from '../../hal/hal.ts';
import { RUNTIME_BOUNDS } from '../bounds/runtime.ts';
import type { Direction } from '../control/constraint.ts';
import { plausibleNetKw } from '../control/site.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import { ModuleIo } from '../plant/io-module/module-io.ts';
import { Lines } from '../plant/lines.ts';
import { type Plant, type PlantSettings, startPlant } from '../plant/plant.ts';
import type { Site } from '../site/load-site.ts';
import type { SiteSettings } from '../site/site-schema.ts';
import { ratingsOf } from '../site/tuning.ts';
import { AlarmScope } from './alarm-scope.ts';
import { Breaker } from './breakers.ts';
import { EthernetPorts } from './ethernet-ports.ts';
import { ForcibleIo } from './forcible-io.ts';
import { StatusLeds } from './status-leds.ts';
import { waitAtMost } from './wait-at-most.ts';

export const DIRECTIONS: readonly Direction[] = ['production', 'consumption'];

export interface EquipmentParts {
  readonly machine: Hal;
  /** The same machine, as the plant's lines use it. */
  readonly linesHal: Hal;
  readonly log: Log;
  readonly alarms: AlarmList;
  readonly sampled: () => void;
}

/** All that control reaches through one board: the plant, the terminals, the LEDs and the ports. */
export class Equipment {
  /** With the terminals of I/O modules. */
  readonly hal: Hal;
  readonly io: ForcibleIo;
  readonly plant: Plant;
  readonly leds: StatusLeds;
  readonly ethernet: EthernetPorts;
  breakers: readonly Breaker[] = [];
  private readonly lines: Lines;
  private readonly modules: ModuleIo;
  private readonly shared: { readonly clock: Clock; readonly log: Log; readonly alarms: AlarmScope };

  constructor(
    private site: Site,
    { machine, linesHal, log, alarms: list, sampled }: EquipmentParts,
  ) {
    const { clock } = machine;
    const { board, settings } = site;
    const alarms = new AlarmScope({ clock, log, alarms: list });
    this.shared = { clock, log, alarms };
    const lines = (this.lines = new Lines(linesHal, settings.serial));
    this.modules = new ModuleIo(board, { clock, alarms, lines, io: machine.io });
    this.io = new ForcibleIo(this.modules, { clock, log, breakers: () => Object.values(this.site.settings.breakers) });
    const hal = (this.hal = { ...machine, io: this.io });
    this.plant = startPlant(plantSettingsOf(site), { hal, log, alarms, lines, sampled });
    this.leds = new StatusLeds(board.leds, { clock, io: this.io, alarms });
    this.ethernet = new EthernetPorts(board.ethernet, { hal, log, alarms });
  }

  /** For a site on the same board. A contact that is no longer this direction's breaker stays as it is. */
  reconfigure(site: Site): void {
    this.site = site;
    this.plant.reconfigure(plantSettingsOf(site));
    const leaving = this.breakers.filter(({ direction, terminal }) => site.settings.breakers[direction] !== terminal);
    for (const { terminal } of leaving) this.shared.alarms.clearAbout(terminal);
    this.breakers = this.breakers.filter((breaker) => !leaving.includes(breaker));
  }

  /** Only once the stored constraints are known, or a breaker might close against a stored stop. */
  connectBreakers(terminals: SiteSettings['breakers']): void {
    this.breakers = DIRECTIONS.flatMap((direction) => {
      const terminal = terminals[direction];
      if (terminal === undefined) return [];
      const connected = this.breakers.find((breaker) => breaker.direction === direction);
      return connected ?? new Breaker(direction, terminal, { ...this.shared, io: this.io });
    });
  }

  /** Resolves when the devices and contacts have what the last cycle told them, or when the time is up. */
  async deliver(how: 'for good' | 'handover', hurry?: AbortSignal): Promise<void> {
    const { clock, log } = this.shared;
    const { cycleMs, lastWriteMs, lastStateMs } = RUNTIME_BOUNDS;
    const untilMs = clock.monotonicMs() + lastWriteMs;
    const lastStates = Promise.all([
      ...this.breakers.map((breaker) => breaker.settled()),
      how === 'for good' && this.modules.stop(),
    ]);
    await Promise.all([this.plant.settled(lastStateMs), waitAtMost(clock, lastStateMs, lastStates)]);
    // Only a slow asset that answers is worth a longer wait.
    while (this.plant.unsettled().length > 0 && !hurry?.aborted && clock.monotonicMs() < untilMs) {
      await sleep(clock, cycleMs);
    }
    for (const device of this.plant.unsettled()) log.error('stopping before the last limit is confirmed', { device });
  }

  /** Nothing more is sent: with the lines closed, no state at stop reaches a module either. */
  close(): void {
    this.io.releaseAll();
    this.ethernet.stop();
    this.plant.stop();
    this.lines.close();
    this.modules.stop().catch(() => undefined);
  }

  /** For equipment that other equipment replaces. */
  clearAlarms(): void {
    this.shared.alarms.close();
  }
}

function plantSettingsOf({ settings, profiles }: Site): PlantSettings {
  return { ...settings, profiles, maxMeterKw: plausibleNetKw(ratingsOf(settings)) };
}
