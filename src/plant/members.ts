import type { Clock } from '../../hal/clock.ts';
import type { AssetCommand } from '../control/command.ts';
import type { AssetSample, MeterSample, Reading, SensorSample } from '../control/reading.ts';
import type { AlarmKind, AlarmList } from '../diagnostics/alarm-list.ts';
import type { Log } from '../diagnostics/log.ts';
import type { ModbusUnit, WriteGate } from '../protocols/modbus/master/unit.ts';
import {
  ASSET_SILENT,
  FLASH_WEAR,
  METER_SILENT,
  OWN_LIMITER,
  RATING_DIFFERS,
  REVERT_TIMER_STUCK,
  SENSOR_SILENT,
  UNCONTROLLABLE,
  WRITE_REFUSED,
} from './alarms.ts';
import { Commander } from './commander.ts';
import type { AssetDevice, Device, Driver } from './driver.ts';
import { assetDriver, meterDriver, paceOf, sensorDriver } from './drivers.ts';
import type { Lines } from './lines.ts';
import type { Polled } from './metronome.ts';
import type { OwnSettings } from './own-settings.ts';
import { Poller } from './poller.ts';
import type { AssetEntry, Entry, MeterEntry, SensorEntry } from './roster.ts';
import { WriteSpacing } from './write-spacing.ts';

export interface MemberContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly alarms: AlarmList;
  readonly lines: Lines;
  /** A device gave its first sample, or its first since it was lost. */
  readonly sampled: () => void;
}

/** One device of the running plant: its line, its poller and its alarms. */
export abstract class Member<Sample, Found extends Device<Sample> = Device<Sample>> implements Polled {
  protected readonly poller: Poller<Sample, Found>;
  private readonly line: ModbusUnit;
  private readonly raised = new Set<AlarmKind>();
  private stopped = false;

  protected constructor(
    public entry: Entry,
    private readonly context: MemberContext,
    driverOn: (line: ModbusUnit) => Driver<Found>,
    writeGate?: WriteGate,
  ) {
    this.line = context.lines.unit(entry.settings.modbus, {
      ...paceOf(entry.profile),
      writeGate,
      timeoutMs: entry.settings.timeout_ms,
      // On a shared bus, nothing else that is read may delay the meter that control depends on.
      readPriority: entry.role === 'meter' ? 'meter' : 'poll',
    });
    this.poller = new Poller({
      clock: context.clock,
      driver: driverOn(this.line),
      line: this.line,
      found: (identity) => this.log().info('device found', { ...identity }),
      returned: context.sampled,
      progressed: () => this.progressed(),
    });
  }

  get pollMs(): number {
    return this.entry.settings.poll_ms;
  }

  pollDue(): void {
    this.poller.pollDue();
  }

  reading(): Reading<Sample> {
    return this.poller.reading();
  }

  /** For an entry that carries over. Under a new name, its alarms return with the next poll. */
  become(entry: Entry): void {
    if (entry.subject !== this.entry.subject) this.clearAlarms();
    this.entry = entry;
  }

  /** Nothing more is sent to it, and its line closes unless others use it. */
  stop(): void {
    this.stopped = true;
    this.poller.stop();
    this.context.lines.release(this.line);
  }

  clearAlarms(): void {
    for (const kind of this.raised) this.alarm(kind, undefined);
  }

  protected abstract progressed(): void;

  protected alarm(kind: AlarmKind, cause: string | undefined): void {
    if (cause !== undefined) this.raised.add(kind);
    this.context.alarms.set(kind, this.entry.subject, cause);
  }

  protected causeOfLoss(): string | undefined {
    const reading = this.reading();
    return reading.quality === 'lost' ? reading.cause : undefined;
  }

  protected warn(message: string, cause: string): void {
    if (!this.stopped) this.log().warn(message, { cause });
  }

  private log(): Log {
    return this.context.log.child({ device: this.entry.subject });
  }
}

export class Meter extends Member<MeterSample> {
  constructor(entry: MeterEntry, context: MemberContext, maxKw: () => number) {
    super(entry, context, (line) => meterDriver(line, entry.profile, entry.settings, maxKw));
  }

  protected progressed(): void {
    this.alarm(METER_SILENT, this.causeOfLoss());
  }
}

export class Sensor extends Member<SensorSample> {
  constructor(entry: SensorEntry, context: MemberContext) {
    super(entry, context, (line) => sensorDriver(line, entry.profile));
  }

  protected progressed(): void {
    this.alarm(SENSOR_SILENT, this.causeOfLoss());
  }
}

export class Asset extends Member<AssetSample, AssetDevice> {
  private readonly commander: Commander;
  private readonly spacing: WriteSpacing;
  /** The device as it was known when the last command was decided. */
  private decidedFor?: AssetDevice;

  constructor(entry: AssetEntry, context: MemberContext, own: OwnSettings, written: () => void) {
    const spacing = new WriteSpacing(context.clock, entry.profile.link.write_gap_ms);
    super(entry, context, (line) => assetDriver(line, entry.profile, entry.settings, context.clock, own), spacing);
    this.spacing = spacing;
    // A battery may be holding a limit, so it keeps its setpoint until a command is based on a reading of it.
    const waitsForReading = entry.settings.category === 'storage';
    this.commander = new Commander({
      clock: context.clock,
      spacing,
      device: () => (waitsForReading && this.decidedFor !== this.poller.device ? undefined : this.poller.device),
      failed: (cause) => this.warn('a command did not reach the asset', cause),
      progressed: written,
    });
  }

  override stop(): void {
    this.commander.stop();
    super.stop();
  }

  get settled(): boolean {
    return this.commander.settled;
  }

  command(command: AssetCommand): void {
    const isFirst = this.decidedFor !== this.poller.readDevice;
    this.decidedFor = this.poller.readDevice;
    this.commander.want(command);
    if (isFirst) void this.commander.deliver();
  }

  protected progressed(): void {
    this.alarm(ASSET_SILENT, this.causeOfLoss());
    const troubles = this.poller.device?.troubles();
    if (!troubles) return;
    this.alarm(UNCONTROLLABLE, troubles.uncontrollable);
    this.alarm(WRITE_REFUSED, troubles.writeRefused ?? this.spacing.trouble());
    this.alarm(REVERT_TIMER_STUCK, troubles.revertTimer);
    this.alarm(RATING_DIFFERS, troubles.ratingDiffers);
    this.alarm(FLASH_WEAR, troubles.flashWear);
    this.alarm(OWN_LIMITER, troubles.ownLimiter);
    void this.commander.deliver();
  }
}
