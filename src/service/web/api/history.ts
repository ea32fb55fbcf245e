import { sleep } from '../../../../hal/clock.ts';
import { DAY_MS } from '../../../../hal/time-units.ts';
import { WEB_BOUNDS } from '../../../bounds/web.ts';
import { jsonReply, type ServedReply } from '../../../protocols/http/server.ts';
import type { Range } from '../../history/journals.ts';
import { type PowerPoint, readEvents, readPower } from '../../history/read.ts';
import { laterReply, textReply } from '../replies.ts';
import type { WebSource } from '../source.ts';
import { shownKw, wholeNumber } from './numbers.ts';
import type { ApiEvents, ApiHistory } from './types.ts';

const { historyDays, historyEvents, historyPoints, historyQuestions, historyRestMs } = WEB_BOUNDS;

const BAD_RANGE = textReply(
  400,
  `"from" and "to" must be Unix times in milliseconds, in that order and at most ${historyDays} days apart.`,
);

/** Reads the history for one visitor at a time, and rests in between. */
export class HistoryDesk {
  private work: Promise<unknown> = Promise.resolve();
  private questions = 0;

  constructor(private readonly source: Pick<WebSource, 'hal'>) {}

  power(query: URLSearchParams): ServedReply | Promise<ServedReply> {
    const range = this.rangeOf(query);
    if (!range) return BAD_RANGE;
    const asked = wholeNumber(query.get('points') ?? String(historyPoints));
    if (!asked) return textReply(400, '"points" must be a whole number above zero.');
    return this.inTurn(async () => {
      const { stepMs, points } = await readPower(this.source.hal().storage, range, Math.min(asked, historyPoints));
      return { format: 1, step_ms: stepMs, points: points.map(pointOf) };
    });
  }

  events(query: URLSearchParams): ServedReply | Promise<ServedReply> {
    const range = this.rangeOf(query);
    if (!range) return BAD_RANGE;
    return this.inTurn(async () => {
      const all = await readEvents(this.source.hal().storage, range);
      const events = all
        .slice(-historyEvents)
        .map(({ wallMs, kind, sentence }) => ({ time_ms: wallMs, kind, text: sentence }));
      return { format: 1, events, truncated: all.length > events.length };
    });
  }

  /** Without times, the last day. */
  private rangeOf(query: URLSearchParams): Range | undefined {
    const toMs = query.has('to') ? wholeNumber(query.get('to')) : Math.ceil(this.source.hal().clock.wallMs());
    if (toMs === undefined) return undefined;
    const fromMs = query.has('from') ? wholeNumber(query.get('from')) : Math.max(0, toMs - DAY_MS);
    return fromMs !== undefined && fromMs < toMs && toMs - fromMs <= historyDays * DAY_MS
      ? { fromMs, toMs }
      : undefined;
  }

  private async inTurn(read: () => Promise<ApiHistory | ApiEvents>): Promise<ServedReply> {
    if (this.questions >= historyQuestions) return laterReply(historyRestMs, 'The history is being read for others.');
    this.questions++;
    const answer = this.work.then(read).finally(() => this.questions--);
    this.work = answer.catch(() => undefined).then(() => sleep(this.source.hal().clock, historyRestMs));
    return jsonReply(200, await answer);
  }
}

function pointOf(point: PowerPoint): ApiHistory['points'][number] {
  return {
    time_ms: point.wallMs,
    p_kw: shownKw(point.meanKw),
    lowest_kw: shownKw(point.minKw),
    highest_kw: shownKw(point.maxKw),
    min_kw: shownKw(point.limitMinKw),
    max_kw: shownKw(point.limitMaxKw),
    curtailed_kw: null,
    curtailed_quality: null,
    curtailed_basis: null,
  };
}
