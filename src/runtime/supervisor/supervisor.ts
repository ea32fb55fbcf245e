import type { Board } from '../../../hal/board.ts';
import type { Timer } from '../../../hal/clock.ts';
import type { Host } from '../../../hal/host.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import { resolveBeside } from '../../config/document.ts';
import { readText, trim } from '../../config/text.ts';
import { AlarmList } from '../../diagnostics/alarm-list.ts';
import { causeOf, type Log } from '../../diagnostics/log.ts';
import type { CommitOutcome } from '../../service/appliance.ts';
import { PASSWORD_FILES } from '../../service/console/login/password-files.ts';
import { DEFAULT_BOARD, isBoardPath, loadBoard } from '../../site/boards.ts';
import { type BootRecord, recordBoot } from '../boot-record.ts';
import { waitAtMost } from '../wait-at-most.ts';
import { BOARD_INCOMPLETE, LAST_GOOD_SITE, NO_USABLE_SITE, REPEATED_CRASHES } from './alarms.ts';
import { CRASHES_ON_PROBATION, type Scope, scopeAfter } from './crash-policy.ts';
import { watchForRepair } from './repair-watch.ts';
import { credentialFilesOf } from './site-claims.ts';
import { SiteStore, type SiteText } from './site-store.ts';
import { type ControlConfig, ControlHost } from './control-host.ts';
import { healthOf, judge } from './trial.ts';

export interface SupervisorOptions {
  readonly host: Host;
  readonly log: Log;
  readonly sitePath: string;
  /** A file with one line: the board to use while there is no site. */
  readonly boardFile?: string;
}

interface Parts extends SupervisorOptions {
  readonly alarms: AlarmList;
  readonly store: SiteStore;
  readonly controlHost: ControlHost;
  readonly boot: BootRecord;
}

/** Decides what runs: which site text, and how much of Koppel. One change is made at a time. */
export class Supervisor {
  readonly startedAtMs: number;
  /** Called whenever what runs has changed and is not on trial. */
  settled: () => void = () => undefined;
  private readonly ticker: Timer;
  private repairWatch: Timer | undefined;
  private quietHour: Timer | undefined;
  private changes: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private stopping = false;
  private erased = false;

  private constructor(readonly parts: Parts) {
    this.startedAtMs = parts.host.clock.monotonicMs();
    this.ticker = parts.host.clock.every(SUPERVISOR_BOUNDS.tickMs, () => this.tick());
  }

  /** Resolves after the first cycle, or once it is clear that there will be none. No site file makes it reject. */
  static async start(options: SupervisorOptions): Promise<Supervisor> {
    const { host, log, sitePath } = options;
    const alarms = new AlarmList(host.clock, log);
    const store = await SiteStore.open(sitePath, host.files, { storage: host.storage, log, alarms });
    const found = await store
      .read()
      .then((text) => store.parse(text))
      .catch(causeOf);
    const file = typeof found === 'string' ? await store.lastGood() : found;
    const bareBoard = file?.site.board ?? (await loadBareBoard(options, alarms));
    const controlHost = new ControlHost({ host, log, alarms, bareBoard }, bareBoard);
    const boot = await recordBoot(controlHost.hal(), log, alarms);
    // A crash counts only if the start before it was stored.
    await waitAtMost(host.clock, SUPERVISOR_BOUNDS.bootRecordMs, boot.stored);

    const supervisor = new Supervisor({ ...options, alarms, store, controlHost, boot });
    await supervisor.inTurn(async () => {
      const started = await supervisor.run({ file, scope: scopeAfter(boot.crashes) });
      if (typeof found === 'string' && started) supervisor.awaitRepair(found);
    });
    controlHost.feedWhileIdle();
    return supervisor;
  }

  /** How long all of control has run without a failed cycle. Zero while it does not, or is on trial. */
  healthyForMs(): number {
    const { control, config } = this.parts.controlHost;
    if (!control || config.scope !== 'everything' || this.waiting > 0) return 0;
    const failed = control.runtime.status().loop.failures > control.earlierFailures;
    return failed ? 0 : this.parts.host.clock.monotonicMs() - control.sinceMs;
  }

  /** The file is written only after the trial, in one step, so a power cut at any moment leaves the old text or the new. */
  commit(file: SiteText): Promise<CommitOutcome> {
    return this.inTurn(async () => {
      const { controlHost, store, log } = this.parts;
      const old = controlHost.config;
      const cause = await this.tryOut(file).catch(causeOf);
      if (cause !== undefined) {
        log.warn('commit rolled back', { cause });
        // A stop, too, must leave the plant to the site that is in the file.
        if (!this.stopping || controlHost.changesFor(old)) await this.run(old);
        return { kind: 'rolled-back', cause };
      }
      await store.noteGood(file.text);
      this.fileIsInUse();
      this.enter('everything');
      log.info('commit kept', { site: file.site.settings.site.name });
      return { kind: 'kept' };
    });
  }

  /** The site goes before its stored limits: the other way round, a power cut would leave a plant that runs unlimited. */
  erase(): Promise<void> {
    return this.inTurn(async () => {
      const { host, controlHost, store, log } = this.parts;
      log.warn('factory reset');
      const texts = [await store.read().catch(() => ''), ...store.goodTexts()];
      await store.forget();
      this.erased = true;
      this.fileIsInUse();
      this.quietHour?.cancel();
      await controlHost.stopControl('for good');
      controlHost.config = { file: undefined, scope: 'everything' };
      for (const path of texts.flatMap((text) => credentialFilesOf(text, store.path))) await host.files.remove(path);
      // The password has an order of its own, or a power cut could leave the console locked.
      for (const name of [...PASSWORD_FILES, ...(await host.storedNames())]) await host.storage.remove(name);
    });
  }

  /** Stops control in order. A commit on trial is given up. The caller then releases the host. */
  async stop(): Promise<void> {
    const { controlHost, store, boot } = this.parts;
    this.stopping = true;
    await this.changes;
    for (const timer of [this.ticker, this.repairWatch, this.quietHour]) timer?.cancel();
    await controlHost.stopControl('for good');
    await store.idle();
    if (!this.erased) await boot.noteOrderlyStop();
    controlHost.closeBoard();
  }

  /** Resolves with why the text is not kept, or with nothing once it is in the file. */
  private async tryOut(file: SiteText): Promise<string | undefined> {
    const { host, controlHost, store, boot } = this.parts;
    const { control, config } = controlHost;
    const before = control && config.file && healthOf(control.runtime, config.file.site);
    if (config.scope !== 'everything') await boot.noteCrashes(CRASHES_ON_PROBATION);
    await controlHost.start({ file, scope: 'everything' }, boot.cause);
    if (!controlHost.control) return 'control did not start';
    const trial = { ...controlHost.control, clock: host.clock, site: file.site, before };
    const cause = await judge({ ...trial, abandoned: () => this.stopping });
    if (cause === undefined) await store.write(file.text);
    return cause;
  }

  /** Falls back to the last good text, and then to none. False when it had to. */
  private async run(config: ControlConfig): Promise<boolean> {
    const { controlHost, store, boot } = this.parts;
    const { file, scope } = config;
    const failure = await controlHost.start(config, boot.cause).then(() => undefined, causeOf);
    if (failure !== undefined) {
      const good = await store.lastGood();
      const none = (): Promise<void> => controlHost.start({ file: undefined, scope }, boot.cause);
      await (good && good.text !== file?.text
        ? controlHost.start({ file: good, scope }, boot.cause).catch(none)
        : none());
      this.awaitRepair(`control did not start: ${failure}`, file?.text);
    }
    this.enter(scope);
    return failure === undefined;
  }

  private enter(scope: Scope): void {
    const { host, alarms, boot, controlHost } = this.parts;
    controlHost.control?.runtime.keepSite();
    const cause = `${boot.crashes} crashes in a row: ${scope}`;
    alarms.set(REPEATED_CRASHES, 'koppel', scope === 'everything' ? undefined : cause);
    this.quietHour?.cancel();
    if (scope !== 'everything') {
      this.quietHour = host.clock.after(SUPERVISOR_BOUNDS.quietMs, () =>
        this.byItself('trying control again after a quiet hour', async () => {
          if (controlHost.config.scope === 'everything') return;
          await boot.noteCrashes(CRASHES_ON_PROBATION);
          await this.run({ file: controlHost.config.file, scope: 'everything' });
        }),
      );
    }
    this.settled();
  }

  private awaitRepair(problems: string, unstartable?: string): void {
    const { host, controlHost, store, alarms } = this.parts;
    const alarm = controlHost.config.file ? LAST_GOOD_SITE : NO_USABLE_SITE;
    const stillBroken = (cause: string): void => alarms.raise(alarm, store.path, cause);
    const repaired = (file: SiteText): void =>
      this.byItself('the site file is usable again', async () => {
        // A commit that came first has written another text.
        if (this.repairWatch !== watch) return;
        this.fileIsInUse();
        const { config } = controlHost;
        if (file.text !== config.file?.text) await this.run({ file, scope: config.scope });
      });
    this.fileIsInUse();
    stillBroken(problems);
    const watch = watchForRepair(host.clock, store, { repaired, stillBroken }, unstartable);
    this.repairWatch = watch;
  }

  private fileIsInUse(): void {
    this.repairWatch?.cancel();
    this.repairWatch = undefined;
    for (const alarm of [LAST_GOOD_SITE, NO_USABLE_SITE]) this.parts.alarms.clear(alarm, this.parts.store.path);
  }

  private tick(): void {
    const { controlHost, store, boot } = this.parts;
    controlHost.feedWhileIdle();
    const { file } = controlHost.config;
    const healthyMs = this.stopping ? 0 : this.healthyForMs();
    if (file && healthyMs >= SUPERVISOR_BOUNDS.healthyMs) void store.noteGood(file.text);
    if (healthyMs >= SUPERVISOR_BOUNDS.steadyMs) void boot.noteCrashes(0);
  }

  private byItself(why: string, change: () => Promise<void>): void {
    const { log } = this.parts;
    log.info('changing what runs', { why });
    this.inTurn(change).catch((error: unknown) => log.warn('change not made', { why, cause: causeOf(error) }));
  }

  private async inTurn<T>(change: () => Promise<T>): Promise<T> {
    if (this.waiting >= SUPERVISOR_BOUNDS.waitingChanges) throw new Error('Too many changes wait for their turn');
    this.waiting += 1;
    const made = this.changes.then(() => {
      if (this.stopping || this.erased) throw new Error('Koppel is stopping');
      return change();
    });
    this.changes = made.catch(() => undefined);
    return made.finally(() => (this.waiting -= 1));
  }
}

async function loadBareBoard({ host: { files }, boardFile }: SupervisorOptions, alarms: AlarmList): Promise<Board> {
  const name = boardFile === undefined ? '' : trim(await readText(boardFile, files).catch(() => ''));
  if (boardFile === undefined || name === '') return loadBoard(DEFAULT_BOARD, files);
  return loadBoard(isBoardPath(name) ? resolveBeside(boardFile, name) : name.toLowerCase(), files).catch(
    (error: unknown) => {
      alarms.raise(BOARD_INCOMPLETE, boardFile, causeOf(error));
      return loadBoard(DEFAULT_BOARD, files);
    },
  );
}
