import type { Hal } from '../../hal/hal.ts';
import type { AssetCommand } from '../control/command.ts';
import type { MeterSample, PlantReadings, Reading, SensorSample } from '../control/reading.ts';
import type { AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import { Lines } from './lines.ts';
import { Asset, Meter, Sensor } from './members.ts';
import { Metronome } from './metronome.ts';
import { OwnSettingsStore } from './own-settings.ts';
import { carriesOver, type Devices, type Entry, rosterOf } from './roster.ts';

export interface PlantSettings extends Devices {
  /** More than this cannot flow through the connection point, so a meter that reads it is not believed. */
  readonly maxMeterKw: number;
}

export interface PlantContext {
  readonly hal: Hal;
  readonly log: Log;
  readonly alarms: AlarmList;
  /** A device gave its first sample, or its first since it was lost. Never called before `startPlant` returns. */
  readonly sampled: () => void;
  /** Lines that others use too, and that their owner closes. Without them, the plant has its own. */
  readonly lines?: Lines;
}

export interface Plant {
  readings(): PlantReadings;
  /** The meters besides the one at the connection point, by name. */
  furtherMeters(): ReadonlyMap<string, Reading<MeterSample>>;
  /** One command for each asset, in the order of the site file. Never waits. */
  apply(commands: readonly AssetCommand[]): void;
  /**
   * Goes on with other settings; `disturbedDevices` tells beforehand which devices notice. The lines get the new
   * serial settings too. From here on, readings and commands are in the new order.
   */
  reconfigure(settings: PlantSettings): void;
  /** Resolves when every asset that answers holds its last command, or when the time is up. */
  settled(limitMs: number): Promise<void>;
  /** The names of the assets that answer, and do not hold their last command yet. */
  unsettled(): string[];
  /** The devices keep their commands. */
  stop(): void;
}

/** Returns at once: the devices are looked for in the background. */
export function startPlant(settings: PlantSettings, context: PlantContext): Plant {
  return new ModbusPlant(settings, context);
}

type Member = Meter | Asset | Sensor;

class ModbusPlant implements Plant {
  private readonly lines: Lines;
  private readonly ownSettings: OwnSettingsStore;
  private readonly metronome: Metronome;
  private readonly waiters = new Set<() => void>();
  private members: readonly Member[] = [];
  /** The one at the connection point first. */
  private meters: readonly Meter[] = [];
  private assets: readonly Asset[] = [];
  private sensors: readonly Sensor[] = [];

  constructor(
    private settings: PlantSettings,
    private readonly context: PlantContext,
  ) {
    const { hal, log, alarms } = context;
    this.lines = context.lines ?? new Lines(hal);
    this.ownSettings = new OwnSettingsStore({ storage: hal.storage, log, alarms });
    this.metronome = new Metronome(hal.clock);
    this.reconfigure(settings);
  }

  readings(): PlantReadings {
    return {
      meter: this.meters[0]?.reading() ?? { quality: 'awaited' },
      assets: this.assets.map((asset) => asset.reading()),
      sensors: this.sensors.length > 0 ? this.sensorReadings() : undefined,
    };
  }

  furtherMeters(): ReadonlyMap<string, Reading<MeterSample>> {
    const further = new Map<string, Reading<MeterSample>>();
    for (const meter of this.meters) {
      if (meter.entry.role === 'further-meter') further.set(meter.entry.settings.name, meter.reading());
    }
    return further;
  }

  apply(commands: readonly AssetCommand[]): void {
    commands.forEach((command, index) => this.assets[index]?.command(command));
  }

  reconfigure(settings: PlantSettings): void {
    const roster = rosterOf(settings);
    this.settings = settings;
    this.lines.reconfigure(settings.serial ?? {});
    const leaving = new Set(this.members);
    // The new ones start first, so that a line which they share with one that leaves stays open.
    this.members = roster.map((entry) => {
      const kept = [...leaving].find((member) => carriesOver(member.entry, entry));
      if (!kept) return this.start(entry);
      leaving.delete(kept);
      kept.become(entry);
      return kept;
    });
    for (const member of leaving) {
      member.stop();
      member.clearAlarms();
    }
    this.meters = this.members.filter((member) => member instanceof Meter);
    this.assets = this.members.filter((member) => member instanceof Asset);
    this.sensors = this.members.filter((member) => member instanceof Sensor);
    this.metronome.beatFor(this.members);
    this.wakeWhenSettled();
  }

  settled(limitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        timer.cancel();
        this.waiters.delete(done);
        resolve();
      };
      const timer = this.context.hal.clock.after(limitMs, done);
      this.waiters.add(done);
      this.wakeWhenSettled();
    });
  }

  unsettled(): string[] {
    const assets = this.assets.filter((asset) => !asset.settled && asset.reading().quality === 'good');
    return assets.map(({ entry }) => entry.subject);
  }

  stop(): void {
    this.metronome.beatFor([]);
    for (const member of this.members) member.stop();
    for (const done of this.waiters) done();
  }

  private sensorReadings(): ReadonlyMap<string, Reading<SensorSample>> {
    const readings = new Map<string, Reading<SensorSample>>();
    for (const sensor of this.sensors) {
      if (sensor.entry.role === 'sensor') readings.set(sensor.entry.settings.name, sensor.reading());
    }
    return readings;
  }

  private start(entry: Entry): Member {
    const { hal, log, alarms, sampled } = this.context;
    const context = { clock: hal.clock, log, alarms, lines: this.lines, sampled };
    if (entry.role === 'sensor') return new Sensor(entry, context);
    if (entry.role !== 'asset') return new Meter(entry, context, () => this.settings.maxMeterKw);
    return new Asset(entry, context, this.ownSettings.of(entry.settings.modbus), () => this.wakeWhenSettled());
  }

  private wakeWhenSettled(): void {
    const isDone = (asset: Asset): boolean => asset.settled || asset.reading().quality === 'lost';
    if (this.waiters.size === 0 || !this.assets.every(isDone)) return;
    for (const done of this.waiters) done();
  }
}
