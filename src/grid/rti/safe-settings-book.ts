import { RTI_BOUNDS } from '../../bounds/rti.ts';
import type { DurableRecord } from '../../storage/durable-record.ts';
import { SteadyWriter } from '../../storage/steady-writer.ts';
import type { GridContext } from '../grid-interface.ts';
import { openRecord, storedOr } from '../stored-record.ts';
import type { Terms } from './constraints.ts';
import type { Limit } from './limit.ts';
import { type SafeSetting, type SafeSettings, safeSettingsSchema, tightens, withSetting } from './safe-settings.ts';

/** Stores the safe-mode settings before they are confirmed. One that tightens is kept even when the disk fails. */
export class SafeSettingsBook {
  private current: SafeSettings;
  private readonly waiting: SafeSetting[] = [];
  private readonly writer: SteadyWriter<SafeSettings>;

  private constructor(
    private readonly context: GridContext,
    private readonly terms: Terms,
    record: DurableRecord<SafeSettings>,
  ) {
    this.current = storedOr(record.found, { empty: {}, damaged: { limitLost: true } });
    this.writer = new SteadyWriter({
      clock: context.hal.clock,
      log: context.log,
      what: 'the safe-mode settings',
      bounds: RTI_BOUNDS,
      current: () => this.current,
      save: (settings) => record.save(settings),
    });
  }

  static async open(context: GridContext, terms: Terms): Promise<SafeSettingsBook> {
    const format = { name: 'rti', version: 1, schema: safeSettingsSchema };
    const record = await openRecord<SafeSettings>(context, format);
    return new SafeSettingsBook(context, terms, record);
  }

  /** The settings that have been answered. */
  get settled(): SafeSettings {
    return this.current;
  }

  /** The limits that still wait for the disk. */
  get waitingLimits(): Limit[] {
    return this.waiting.flatMap((setting) => (setting.kind === 'limit' ? [setting.limit] : []));
  }

  /** Resolves true once the setting is stored. */
  submit(setting: SafeSetting): Promise<boolean> {
    if (this.waiting.length >= RTI_BOUNDS.waitingSettings) return Promise.resolve(false);
    this.waiting.push(setting);
    return this.writer.inTurn(() => this.settle(setting));
  }

  close(): Promise<void> {
    return this.writer.close();
  }

  private async settle(setting: SafeSetting): Promise<boolean> {
    const next = withSetting(this.current, setting);
    const stored = await this.writer.store(next);
    const obeyed = stored || tightens(this.current, setting, this.terms.capacityKw);
    if (obeyed) this.current = next;
    this.waiting.shift();
    const fields = setting.kind === 'limit' ? setting.limit : { fallbackS: setting.seconds };
    if (stored) this.context.log.info('safe-mode setting accepted', fields);
    else this.context.log.error('safe-mode setting not stored', { ...fields, obeyed });
    return stored;
  }
}
