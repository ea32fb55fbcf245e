import * as z from 'zod';
import type { Files } from '../../../hal/files.ts';
import { STORAGE_BOUNDS } from '../../bounds/storage.ts';
import { readText } from '../../config/text.ts';
import { parseSiteText } from '../../site/load-site.ts';
import { DurableRecord, type StorageContext } from '../../storage/durable-record.ts';
import { fingerprintsOf, type LoadedSite } from './site-changes.ts';

export interface SiteText extends LoadedSite {
  readonly text: string;
}

const schema = z.object({ last: z.string().optional(), before: z.string().optional() });
type GoodTexts = z.infer<typeof schema>;
const FORMAT = { name: 'good-sites', version: 1, schema };

/** The site file, and the last two texts that control ran healthily on. */
export class SiteStore {
  private good: GoodTexts;

  private constructor(
    readonly path: string,
    private readonly files: Files,
    private readonly record: DurableRecord<GoodTexts>,
  ) {
    this.good = record.found.kind === 'stored' ? record.found.value : {};
  }

  static async open(path: string, files: Files, context: StorageContext): Promise<SiteStore> {
    return new SiteStore(path, files, await DurableRecord.open(context, FORMAT));
  }

  /** Throws a ConfigError. */
  read(): Promise<string> {
    return readText(this.path, this.files);
  }

  /** Throws a ConfigError. */
  async parse(text: string): Promise<SiteText> {
    const site = await parseSiteText(text, { path: this.path, files: this.files });
    return { text, site, fingerprints: await fingerprintsOf(site, this.files) };
  }

  write(text: string): Promise<void> {
    return this.files.replace(this.path, Buffer.from(text));
  }

  /** Newest first. */
  goodTexts(): string[] {
    return [this.good.last, this.good.before].filter((text) => text !== undefined);
  }

  /** Only the last will do: the one before it may lack an operator whose limits now count. */
  async lastGood(): Promise<SiteText | undefined> {
    return this.good.last === undefined ? undefined : this.parse(this.good.last).catch(() => undefined);
  }

  async noteGood(text: string): Promise<void> {
    if (text === this.good.last) return;
    const both = { last: text, before: this.good.last };
    this.good = Buffer.byteLength(JSON.stringify(both)) <= STORAGE_BOUNDS.recordBytes ? both : { last: text };
    // A failed save has raised its own alarm, and the site file itself still serves.
    await this.record.save(this.good).catch(() => undefined);
  }

  /** Afterwards no start finds a site. Rejects if one still might. */
  async forget(): Promise<void> {
    await this.files.remove(this.path);
    await this.record.save({});
    await this.record.idle();
    this.good = {};
  }

  idle(): Promise<void> {
    return this.record.idle();
  }
}
