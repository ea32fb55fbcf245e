import type { Clock } from '../../../../hal/clock.ts';
import { WEB_BOUNDS } from '../../../bounds/web.ts';
import { valueOf } from '../../../control/reading.ts';
import type { ServedReply } from '../../../protocols/http/server.ts';
import { curtailedKwOf, estimateOfPower } from '../../curtailment.ts';
import type { Status } from '../../status.ts';
import { textReply } from '../replies.ts';
import { shownKw, wholeNumber } from './numbers.ts';
import { isHealthy } from './status.ts';
import type { ApiPoint } from './types.ts';

/** The last minutes, for the live chart. Each point is rendered once, when it is added. */
export class RecentPower {
  private points: { readonly timeMs: number; readonly json: string }[] = [];

  add(status: Status, clock: Clock): void {
    const snapshot = isHealthy(status, clock) ? status.snapshot : undefined;
    const estimate = estimateOfPower(snapshot?.assets.filter(({ heldBy }) => heldBy) ?? []);
    const point: ApiPoint = {
      time_ms: Math.round(clock.wallMs()),
      p_kw: shownKw(snapshot && valueOf(snapshot.meter)?.pKw),
      min_kw: shownKw(snapshot?.envelope.netP.min?.kw),
      max_kw: shownKw(snapshot?.envelope.netP.max?.kw),
      curtailed_kw: shownKw(snapshot?.assets.reduce((sum, asset) => sum + curtailedKwOf(asset), 0)),
      curtailed_quality: estimate?.quality ?? null,
      curtailed_basis: estimate?.basis ?? null,
    };
    // When the wall clock steps back, what now lies in the future goes.
    const earlier = this.points.filter(({ timeMs }) => timeMs < point.time_ms).slice(1 - WEB_BOUNDS.recentPoints);
    this.points = [...earlier, { timeMs: point.time_ms, json: JSON.stringify(point) }];
  }

  reply(query: URLSearchParams): ServedReply {
    const afterMs = wholeNumber(query.get('after') ?? '0');
    if (afterMs === undefined) return textReply(400, '"after" must be a Unix time in milliseconds.');
    const points = this.points.filter(({ timeMs }) => timeMs > afterMs).map(({ json }) => json);
    const body = `{"format":1,"points":[${points.join(',')}]}`;
    return { status: 200, headers: { 'Content-Type': 'application/json' }, body };
  }
}
