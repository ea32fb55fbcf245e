import type { ReadableStorage } from '../../../hal/storage.ts';
import type { CsvCell } from '../../config/csv-output.ts';
import { rounded } from '../../control/rounding.ts';
import { QUALITIES, type EnergyPart } from '../../control/snapshot.ts';
import { estimateOfEnergy, kwhOf } from '../curtailment.ts';
import { eurosOf } from './explanation-text.ts';
import type { Range } from './journals.ts';
import { storedQuarters } from './quarters.ts';
import { eventsIn } from './read.ts';
import { storedSeconds } from './seconds.ts';

export type ExportKind = 'quarters' | 'seconds' | 'events' | 'curtailment';

interface Sheet {
  /** Separated by spaces. */
  readonly header: string;
  rows(storage: ReadableStorage, range: Range, eurosPerMwh?: number): AsyncGenerator<CsvCell[]>;
}

const ESTIMATE_COLUMNS = 'quality basis measured_kwh referenced_kwh rough_kwh';

function estimateCells(parts: readonly EnergyPart[], decimals: number): CsvCell[] {
  const estimate = estimateOfEnergy(parts);
  return [estimate?.quality, estimate?.basis, ...QUALITIES.map((quality) => rounded(kwhOf(parts, quality), decimals))];
}

/** Users' scripts count on the place of each column: only ever add at the end. */
export const SHEETS: Readonly<Record<ExportKind, Sheet>> = {
  quarters: {
    header: `start running_s measured_s mean_kw min_kw max_kw limit_min_kw limit_max_kw curtailed_kwh curtailed_by clock_synchronised ${ESTIMATE_COLUMNS}`,
    async *rows(storage, range) {
      for await (const quarter of storedQuarters(storage, range)) {
        const { meanKw, minKw, maxKw, limitMinKw, limitMaxKw, curtailed } = quarter;
        const parts = curtailed.flatMap((loss) => loss.parts);
        const totalKwh = curtailed.reduce((sum, { kwh }) => sum + kwh, 0);
        yield [
          { timeMs: quarter.startMs },
          ...[quarter.runningMs, quarter.measuredMs].map((ms) => Math.round(ms / 1000)),
          ...[meanKw, minKw, maxKw, limitMinKw, limitMaxKw].map((kw) => kw && rounded(kw, 1)),
          rounded(totalKwh, 2),
          curtailed.map(({ source, reason, kwh }) => `${source} (${reason}) ${kwh.toFixed(2)} kWh`).join(' + '),
          quarter.clockSynchronised,
          ...estimateCells(parts, 2),
        ];
      }
    },
  },
  curtailment: {
    header: `start source reason curtailed_kwh cost_eur ${ESTIMATE_COLUMNS}`,
    async *rows(storage, range, eurosPerMwh) {
      for await (const { startMs, curtailed } of storedQuarters(storage, range)) {
        for (const { source, reason, kwh, parts } of curtailed) {
          const euros = eurosPerMwh === undefined ? undefined : eurosOf(kwh, eurosPerMwh);
          yield [{ timeMs: startMs }, source, reason, rounded(kwh, 4), euros, ...estimateCells(parts, 4)];
        }
      }
    },
  },
  seconds: {
    // A row for each asset, since a period may span several site files.
    header: 'time asset p_kw q_kvar limit_min_kw limit_max_kw told_kvar available_kw source reason quality basis',
    async *rows(storage, range) {
      for await (const second of storedSeconds(storage, range, 'with assets')) {
        const time = { timeMs: second.wallMs };
        yield [time, '', second.pKw, second.qKvar, second.limitMinKw, second.limitMaxKw, '', '', '', '', '', ''];
        for (const { name, pKw, toldMinKw, toldMaxKw, toldKvar, availableKw, ...rest } of second.assets ?? []) {
          const words = [
            rest.heldBy?.source,
            rest.heldBy?.reason,
            rest.availability?.quality,
            rest.availability?.basis,
          ];
          yield [time, name, pKw, '', toldMinKw, toldMaxKw, toldKvar, availableKw, ...words];
        }
      }
    },
  },
  events: {
    header: 'time kind source text',
    async *rows(storage, range) {
      for await (const event of eventsIn(storage, range)) {
        yield [{ timeMs: event.wallMs }, event.kind, 'source' in event ? event.source : '', event.sentence];
      }
    },
  },
};
