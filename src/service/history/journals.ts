import type { ReadableStorage, Storage } from '../../../hal/storage.ts';
import { isDiskFull } from '../../../hal/storage.ts';
import { HISTORY_BOUNDS as BOUNDS } from '../../bounds/history.ts';
import { JOURNAL_BOUNDS } from '../../bounds/storage.ts';
import { Journal, type JournalContext } from '../../storage/journal/journal.ts';
import { readJournal, type JournalDamage, type JournalEntry } from '../../storage/journal/reader.ts';
import { listSegments } from '../../storage/journal/segment.ts';

export const FOLDERS = {
  seconds: 'history-seconds',
  quarters: 'history-quarters',
  estimates: 'history-estimates',
  events: 'history-events',
} as const;
const FORMAT_VERSION = 1;

export type Journals = Readonly<Record<keyof typeof FOLDERS, Journal>>;

/** Unix times, from `fromMs` up to but without `toMs`. */
export interface Range {
  readonly fromMs: number;
  readonly toMs: number;
  readonly onDamage?: (damage: JournalDamage) => void;
}

export function openJournals(context: JournalContext): Journals {
  const common = { formatVersion: FORMAT_VERSION, flushMs: JOURNAL_BOUNDS.leastFlushMs };
  const lasting = { ...common, keepMs: BOUNDS.keepMs, segmentBytes: BOUNDS.segmentBytes };
  const favoured = { ...context, storage: takingRoomFromSeconds(context.storage) };
  const brief = { ...common, keepMs: BOUNDS.secondsKeepMs };
  return {
    seconds: new Journal(context, { ...brief, folder: FOLDERS.seconds, maxBytes: BOUNDS.secondsBytes }),
    quarters: new Journal(favoured, { ...lasting, folder: FOLDERS.quarters, maxBytes: BOUNDS.quartersBytes }),
    estimates: new Journal(favoured, { ...lasting, folder: FOLDERS.estimates, maxBytes: BOUNDS.estimatesBytes }),
    events: new Journal(favoured, { ...lasting, folder: FOLDERS.events, maxBytes: BOUNDS.eventsBytes }),
  };
}

/** An entry that `decode` throws at is reported as damage, and reading goes on. */
export async function* readDecoded<Value>(
  storage: ReadableStorage,
  folder: string,
  range: Range,
  decode: (entry: JournalEntry) => Value,
): AsyncGenerator<Value> {
  for await (const entry of readJournal(storage, folder, range)) {
    let value: Value;
    try {
      if (entry.formatVersion !== FORMAT_VERSION) throw new Error('unknown version');
      value = decode(entry);
    } catch {
      range.onDamage?.({ file: folder, cause: `this program cannot read an entry of version ${entry.formatVersion}` });
      continue;
    }
    yield value;
  }
}

/** A journal on a full disk gives up its own oldest file. This one is told to try again instead, while seconds can go. */
function takingRoomFromSeconds(storage: Storage): Storage {
  return {
    read: (...all) => storage.read(...all),
    replace: (...all) => storage.replace(...all),
    overwrite: (...all) => storage.overwrite(...all),
    rename: (...all) => storage.rename(...all),
    remove: (name) => storage.remove(name),
    list: (folder) => storage.list(folder),
    async append(name, bytes) {
      const failure = await storage.append(name, bytes).then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
      if (!failure) return;
      const [oldest, later] = isDiskFull(failure.error) ? await listSegments(storage, FOLDERS.seconds) : [];
      if (!oldest || !later) throw failure.error;
      await storage.remove(oldest.name);
      throw new Error('the disk is full, so the oldest seconds of history were deleted');
    },
  };
}
