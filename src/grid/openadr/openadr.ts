import { watchTls } from '../../config/watched-tls.ts';
import type { Constraint } from '../../control/constraint.ts';
import type { Snapshot } from '../../control/snapshot.ts';
import { SAFE_VALUES_HELD } from '../alarms.ts';
import type { ComingLimit, GridContext, GridInterface, GridInterfaceKind, InterfaceStatus } from '../grid-interface.ts';
import { CLOCK_UNTRUSTED, NOT_COMPLIANT } from './alarms.ts';
import { ClockTrust } from './clock-trust.ts';
import { type Tally, verdictOf, withSample } from './compliance.ts';
import {
  ASSETS_AT_ZERO,
  comingLimits,
  SCHEDULE_LOST,
  type ScopeOf,
  scopesOf,
  SOURCE,
  strictest,
} from './constraints.ts';
import { Poller } from './poller.ts';
import { Reporter } from './reporter.ts';
import { during, type Stretch } from './schedule.ts';
import { ScheduleBook } from './schedule-book.ts';
import { Server } from './server.ts';
import { type OpenadrSettings, openadrSettings } from './settings.ts';
import { withVerdict } from './state.ts';
import { formatInstant } from './time.ts';

const TIME_UNKNOWN = 'the clock is not synchronised';

export const openadr: GridInterfaceKind<OpenadrSettings, ClockTrust> = {
  settings: openadrSettings,

  async start(settings, context, trust = new ClockTrust(context.hal.clock)) {
    const { hal, log, alarms } = context;
    const book = await ScheduleBook.open(context, settings.targets);
    const tls = await watchTls(settings, { files: hal.files, clock: hal.clock, log, alarms, subject: SOURCE });
    return new Openadr(settings, context, book, new Server(hal, settings, tls, trust), trust);
  },
};

class Openadr implements GridInterface<ClockTrust> {
  private scopeOf: ScopeOf;
  private readonly poller: Poller;
  private readonly reporter: Reporter;
  private tallies: readonly Tally[];
  private linkUp = false;
  private shown?: { readonly timeline: readonly Stretch[]; readonly coming: ComingLimit[]; readonly atMs: number };

  constructor(
    private readonly settings: OpenadrSettings,
    private readonly context: GridContext,
    private readonly book: ScheduleBook,
    private readonly server: Server,
    private readonly trust: ClockTrust,
  ) {
    this.scopeOf = scopesOf(context.site, settings.connection_targets);
    this.tallies = book.state.tallies;
    this.reporter = new Reporter(context, server, book);
    const polled = (succeeded: boolean): void => {
      this.linkUp = succeeded;
      this.reporter.polled(succeeded);
      this.raiseAlarms();
      context.constraintsChanged();
    };
    this.poller = new Poller({ settings, context, server, book, trust, polled });
    this.raiseAlarms();
  }

  /** The strictest of now and the lead time ahead: so a cut comes early, and a release never does. */
  constraints(): readonly Constraint[] {
    const { binding, state } = this.book;
    const time = this.trust.read();
    const leadMs = this.settings.lead_s * 1000;
    const holding =
      time.kind === 'known' ? during(binding, time.nowMs - time.doubtMs, time.nowMs + time.doubtMs + leadMs) : binding;
    return [...(state.lost ? [ASSETS_AT_ZERO] : []), ...strictest(holding, this.scopeOf)];
  }

  observe(snapshot: Snapshot): void {
    this.raiseAlarms();
    const time = this.trust.read();
    if (time.kind === 'unknown') return;
    const { nowMs } = time;
    for (const tally of this.tallies.filter(({ endMs }) => endMs <= nowMs)) this.judge(tally);
    const running = this.tallies.filter(({ endMs }) => endMs > nowMs);
    this.tallies = withSample(running, during(this.book.timeline, nowMs, nowMs), snapshot, this.scopeOf, nowMs);
  }

  status(): InterfaceStatus {
    const safeBecause = this.book.state.lost ? SCHEDULE_LOST : this.holdsBlindly() ? TIME_UNKNOWN : undefined;
    return { linkUp: this.linkUp, safeBecause, coming: this.coming() };
  }

  siteChanged({ site }: Pick<GridContext, 'site'>): void {
    this.scopeOf = scopesOf(site, this.settings.connection_targets);
  }

  /** Without it, a clock that only the server vouches for would hold the whole schedule at once. */
  handOver(): ClockTrust {
    return this.trust;
  }

  async stop(): Promise<void> {
    const { book } = this;
    this.poller.stop();
    await this.reporter.stop();
    this.server.close();
    await book.change({ ...book.state, tallies: this.tallies });
    await book.close();
  }

  private judge(tally: Tally): void {
    const { book, settings, context } = this;
    const verdict = verdictOf(tally, book.timeline, settings.tolerance_percent);
    const why = verdict === 'exceeded' ? 'the limit was exceeded' : 'the power was not measured';
    const cause = `${why} in the interval from ${formatInstant(tally.startMs)}`;
    context.alarms.set(NOT_COMPLIANT, SOURCE, verdict === 'compliant' ? undefined : cause);
    void book.change(withVerdict(book.state, tally, verdict === 'compliant'));
  }

  private holdsBlindly(): boolean {
    return this.trust.read().kind === 'unknown' && this.book.binding.length > 0;
  }

  /** Each cycle asks, and a week's schedule is long, so the answer serves for a second. */
  private coming(): ComingLimit[] {
    const { timeline } = this.book;
    const atMs = this.context.hal.clock.monotonicMs();
    if (this.shown?.timeline !== timeline || atMs - this.shown.atMs >= 1000) {
      const time = this.trust.read();
      const coming = comingLimits(timeline, this.scopeOf, time.kind === 'known' ? time.nowMs : -Infinity);
      this.shown = { timeline, coming, atMs };
    }
    return this.shown.coming;
  }

  private raiseAlarms(): void {
    const { alarms } = this.context;
    alarms.set(SAFE_VALUES_HELD, SOURCE, this.book.state.lost ? SCHEDULE_LOST : undefined);
    alarms.set(CLOCK_UNTRUSTED, SOURCE, this.holdsBlindly() ? TIME_UNKNOWN : undefined);
  }
}
