import { causeOf } from '../../../diagnostics/log.ts';
import type { Schema } from '../../../config/shape.ts';
import { parseYamlTree } from '../../../config/yaml-tree.ts';
import type { SiteFile } from '../../appliance.ts';
import type { Terminal } from '../command.ts';
import { wrap } from '../layout.ts';
import type { Place } from './keys.ts';
import { formatDiff } from './line-diff.ts';

/** One session's changes to the site file. Until it has any, it follows the file. */
export class Draft {
  private base = '';
  private changed: string | undefined;

  constructor(
    readonly file: SiteFile,
    private readonly schema: Schema,
  ) {}

  /** As of the last `refresh`. */
  get text(): string {
    return this.changed ?? this.base;
  }

  get hasChanges(): boolean {
    return this.changed !== undefined;
  }

  async refresh(): Promise<void> {
    if (this.hasChanges) return;
    const text = await this.file.text();
    if (this.changed === undefined) this.base = text ?? '';
  }

  root(text = this.text): Place {
    return { keys: [], schema: this.schema, tree: parseYamlTree(text, 'the draft') };
  }

  change(text: string): void {
    this.changed = text === this.base ? undefined : text;
  }

  discard(): void {
    this.changed = undefined;
  }

  diff(): string {
    return formatDiff(this.base, this.text);
  }

  /** All that is wrong, if anything is. */
  problems(): Promise<string | undefined> {
    return this.file.check(this.text).then(() => undefined, causeOf);
  }

  /** Says how a commit would disturb the plant or an operator's link. True when it would. Throws for a wrong draft. */
  async tellDisturbances(terminal: Terminal): Promise<boolean> {
    const sentences = this.text === '' ? [] : await this.file.disturbances(this.text);
    if (sentences.length === 0) return false;
    terminal.print(['This change will be noticed:', ...sentences.flatMap((each) => wrap(each, '- '))].join('\n'));
    return true;
  }

  /** Throws unless the draft is now in use. It is kept then, to be corrected. */
  async commit(terminal: Terminal): Promise<void> {
    if (this.text === '') throw new Error('There is nothing to commit: start with "setup" or "edit"');
    await this.file.check(this.text);
    if (((await this.file.text()) ?? '') !== this.base) {
      throw new Error('The site file has changed since this draft began. Note your "diff", then "discard" and redo it');
    }
    terminal.print('Trying the new site file...');
    const outcome = await this.file.commit(this.text);
    if (outcome.kind === 'rolled-back') throw new Error(`Rolled back: ${outcome.cause}. Your draft is still here`);
    this.base = this.text;
    this.discard();
    terminal.print('Committed. Control runs on the new site file.');
  }
}
