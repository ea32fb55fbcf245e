import { isDeepStrictEqual } from 'node:util';
import type { ReadableStorage } from '../../../hal/storage.ts';
import { HISTORY_BOUNDS as BOUNDS } from '../../bounds/history.ts';
import { JOURNAL_BOUNDS } from '../../bounds/storage.ts';
import type { Origin } from '../../control/constraint.ts';
import { valueOf } from '../../control/reading.ts';
import { BASES, QUALITIES, type Estimate, type Snapshot } from '../../control/snapshot.ts';
import type { Journal } from '../../storage/journal/journal.ts';
import { estimateOf, UNRECORDED } from '../curtailment.ts';
import { FOLDERS, readDecoded, type Range } from './journals.ts';
import { fromTenths, packTable, toTenths, unpackTable, type Row } from './table.ts';

/** Power is positive when drawn from the grid. What was not known is absent. */
export interface Second {
  readonly wallMs: number;
  readonly pKw?: number;
  readonly qKvar?: number;
  readonly limitMinKw?: number;
  readonly limitMaxKw?: number;
  /** Only when asked for, and on a large site not in every second. */
  readonly assets?: readonly AssetSecond[];
}

export interface AssetSecond {
  readonly name: string;
  readonly pKw?: number;
  readonly toldMinKw?: number;
  readonly toldMaxKw?: number;
  readonly toldKvar?: number;
  /** These three only while it is held back. */
  readonly availableKw?: number;
  readonly availability?: Estimate;
  readonly heldBy?: Origin;
}

const LENGTH_BYTES = 2;
const CELLS_PER_ASSET = 6;

/** Gathers a minute of seconds into one entry: a table for the site, then one for the assets. */
export class SecondsRecorder {
  private siteRows: Row[] = [];
  private assetRows: Row[] = [];
  /** The assets' names, then each hold that occurs: a source and a reason, and a generator's basis and quality. */
  private labels: string[] = [];
  private readonly holds = new Map<string, number>();
  private names: readonly string[] = [];
  private blockMs: number | undefined;

  constructor(private readonly journal: Journal) {}

  /** Takes the first cycle of each second. */
  add({ wallMs, meter, envelope, assets }: Snapshot): void {
    const blockMs = Math.floor(wallMs / BOUNDS.blockMs) * BOUNDS.blockMs;
    if (blockMs !== this.blockMs || this.siteRows.length * 1000 >= BOUNDS.blockMs) this.store();
    // A block has one list of assets, and a commit can change it.
    const names = assets.map(({ asset }) => asset.name);
    if (!isDeepStrictEqual(names, this.names)) this.store();
    this.names = names;
    if (this.siteRows.length === 0) this.labels = [...names];
    this.blockMs = blockMs;
    const second = Math.floor((wallMs - blockMs) / 1000);
    const { pKw, qKvar } = valueOf(meter) ?? {};
    if (this.siteRows.length % Math.ceil(assets.length / BOUNDS.assetsPerSecond) === 0) {
      const row: (number | undefined)[] = [second];
      for (const asset of assets) {
        const { reading, command, heldBy, availableKw } = asset;
        row.push(toTenths(valueOf(reading)?.pKw), toTenths(command.minKw), toTenths(command.maxKw));
        row.push(
          toTenths(command.qKvar),
          heldBy && toTenths(availableKw),
          heldBy && this.labelOf(heldBy, estimateOf(asset)),
        );
      }
      this.assetRows.push(row);
    }
    this.siteRows.push([second, ...[pKw, qKvar, envelope.netP.min?.kw, envelope.netP.max?.kw].map(toTenths)]);
  }

  store(): void {
    const { siteRows, assetRows, labels, blockMs } = this;
    [this.siteRows, this.assetRows] = [[], []];
    this.holds.clear();
    if (siteRows.length === 0) return;
    const site = packTable({ labels: [], rows: siteRows });
    const room = JOURNAL_BOUNDS.entryBytes - LENGTH_BYTES - site.length;
    let rows = assetRows;
    let assets = packTable({ labels, rows });
    while (assets.length > room) {
      rows = rows.length > 1 ? rows.filter((_, index) => index % 2 === 0) : [];
      assets = packTable({ labels: rows.length > 0 ? labels : [], rows });
    }
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt16BE(site.length);
    void this.journal.append(Buffer.concat([length, site, assets]), blockMs);
    void this.journal.flush();
  }

  private labelOf({ source, reason }: Origin, estimate: Estimate | undefined): number {
    const words = estimate ? [source, reason, estimate.basis, estimate.quality] : [source, reason];
    const key = words.join('\n');
    const index = this.holds.get(key) ?? this.labels.push(...words) - words.length;
    this.holds.set(key, index);
    return index;
  }
}

export async function* storedSeconds(
  storage: ReadableStorage,
  range: Range,
  depth: 'site' | 'with assets',
): AsyncGenerator<Second> {
  const blocks = { ...range, fromMs: range.fromMs - BOUNDS.blockMs + 1 };
  const decode = ({ wallMs, bytes }: { wallMs: number; bytes: Buffer }): Second[] => {
    const end = LENGTH_BYTES + bytes.readUInt16BE();
    const { labels, rows } = depth === 'site' ? { labels: [], rows: [] } : unpackTable(bytes.subarray(end));
    return unpackTable(bytes.subarray(LENGTH_BYTES, end)).rows.map(([second = 0, ...cells]) => {
      const [pKw, qKvar, limitMinKw, limitMaxKw] = cells.map(fromTenths);
      const row = rows.find(([at]) => at === second);
      return {
        wallMs: wallMs + second * 1000,
        pKw,
        qKvar,
        limitMinKw,
        limitMaxKw,
        assets: row && assetsOf(row, labels),
      };
    });
  };
  for await (const seconds of readDecoded(storage, FOLDERS.seconds, blocks, decode)) {
    yield* seconds.filter(({ wallMs }) => wallMs >= range.fromMs && wallMs < range.toMs);
  }
}

function assetsOf(row: Row, labels: readonly string[]): AssetSecond[] {
  return labels.slice(0, (row.length - 1) / CELLS_PER_ASSET).map((name, index) => {
    const cells = row.slice(1 + index * CELLS_PER_ASSET, 1 + (index + 1) * CELLS_PER_ASSET);
    const [pKw, toldMinKw, toldMaxKw, toldKvar, availableKw] = cells.map(fromTenths);
    const label = cells.at(-1);
    const [source = '', reason = '', ...words] = label === undefined ? [] : labels.slice(label, label + 4);
    const heldBy = label === undefined ? undefined : { source, reason };
    const availability = availableKw === undefined ? undefined : estimateIn(words);
    return { name, pKw, toldMinKw, toldMaxKw, toldKvar, availableKw, availability, heldBy };
  });
}

/** In an entry of an earlier release, what follows a reason is the next source, and no source is named like a basis. */
function estimateIn([first, second]: readonly string[]): Estimate {
  const basis = BASES.find((each) => each === first);
  const quality = QUALITIES.find((each) => each === second);
  return basis && quality ? { basis, quality } : UNRECORDED;
}
