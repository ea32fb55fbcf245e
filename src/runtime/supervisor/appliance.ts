import type { System } from '../../../hal/system.ts';
import { SUPERVISOR_BOUNDS } from '../../bounds/supervisor.ts';
import { ConfigError } from '../../config/problem.ts';
import type { Appliance, SiteFile } from '../../service/appliance.ts';
import type { Status } from '../../service/status.ts';
import { ratingsOf } from '../../site/tuning.ts';
import { NO_USABLE_SITE, REPEATED_CRASHES } from './alarms.ts';
import { disturbancesOf, LEAVES_SAFE_MODE } from './disturbances.ts';
import { checkTestDuration, type Simulations } from './simulations.ts';
import { serialDevicesOf } from './site-claims.ts';
import type { SiteText } from './site-store.ts';
import type { Supervisor } from './supervisor.ts';

export interface ApplianceOptions {
  readonly version: string;
  readonly system: System;
  readonly recentLog: () => readonly string[];
  /** The serial device that the console holds. No commit may give it to the site. */
  readonly consoleDevice?: () => string | undefined;
  /** Must stop the supervisor and end the process. */
  readonly exit: () => void;
}

/** The supervisor as the console and the updater see it. */
export function applianceOf(supervisor: Supervisor, options: ApplianceOptions): Appliance {
  const { host, log, controlHost } = supervisor.parts;
  const restart = (cause: string): void => {
    log.info('restarting', { cause });
    host.clock.after(SUPERVISOR_BOUNDS.goodbyeMs, options.exit);
  };
  const simulations = (): Simulations => {
    if (controlHost.control && controlHost.config.scope === 'everything') return controlHost.simulations;
    throw new Error('Nothing can be simulated while normal control does not run');
  };
  return {
    log,
    system: options.system,
    siteFile: siteFileOf(supervisor, options),
    hal: () => controlHost.hal(),
    board: () => controlHost.board,
    ratings: () => controlHost.config.file && ratingsOf(controlHost.config.file.site.settings),
    status: () => statusOf(supervisor, options.version),
    liveConstraints: () => controlHost.simulations.live,
    simulate: (constraints, forMs) => simulations().add({ constraints }, forMs),
    wish: (wishes, forMs) => simulations().add({ wishes }, forMs),
    probe: (probe, forMs) => simulations().add({ probe }, forMs),
    async forceOutput(terminal, value, forMs) {
      checkTestDuration(forMs);
      return controlHost.ioToForce(terminal).force(terminal, value, forMs);
    },
    watchWire: (listener) => controlHost.wireTap.watch(listener),
    recentLog: options.recentLog,
    restart,
    async factoryReset() {
      try {
        await supervisor.erase();
      } finally {
        // Nothing that was erased may live on in memory, also when a later step failed.
        if (!controlHost.config.file) restart('factory reset');
      }
    },
  };
}

function siteFileOf(supervisor: Supervisor, { consoleDevice }: ApplianceOptions): SiteFile {
  const { controlHost, store } = supervisor.parts;
  const checked = async (text: string): Promise<SiteText> => {
    const file = await store.parse(text);
    const device = consoleDevice?.();
    if (device === undefined || !serialDevicesOf(file).includes(device)) return file;
    throw new ConfigError([
      { file: store.path, found: `the serial port ${device}`, expected: 'a port that the console does not use' },
    ]);
  };
  const text = async (): Promise<string | undefined> =>
    controlHost.config.file?.text ?? store.read().catch(() => undefined);
  return {
    path: store.path,
    text,
    check: async (candidate) => (await checked(candidate)).site.settings,
    async disturbances(candidate) {
      const changes = controlHost.changesFor({ file: await checked(candidate), scope: 'everything' });
      if (changes) return disturbancesOf(changes);
      return controlHost.config.scope === 'everything' ? [] : [LEAVES_SAFE_MODE];
    },
    commit: async (candidate) => supervisor.commit(await checked(candidate)),
    async previous() {
      const present = await text();
      return store.goodTexts().find((good) => good !== present);
    },
  };
}

function statusOf({ parts, startedAtMs }: Supervisor, version: string): Status {
  const { host, controlHost, boot, alarms } = parts;
  const runtime = controlHost.control?.runtime;
  const control = runtime?.status();
  const unsafe = alarms.active().find(({ code }) => code === NO_USABLE_SITE.code || code === REPEATED_CRASHES.code);
  const safeCause = unsafe?.code === NO_USABLE_SITE.code ? 'no usable site file' : unsafe?.cause;
  const normal = control && controlHost.config.scope === 'everything';
  return {
    version,
    siteName: controlHost.config.file?.site.settings.site.name,
    mode: normal ? control.mode : safeCause === undefined ? { kind: 'boot' } : { kind: 'safe', cause: safeCause },
    bootCause: boot.cause,
    uptimeMs: host.clock.monotonicMs() - startedAtMs,
    loop: control?.loop ?? { cycles: 0, overruns: 0, failures: 0 },
    interfaces: control?.interfaces ?? new Map(),
    ethernet: control?.ethernet ?? new Map(),
    alarms: control?.alarms ?? alarms.active(),
    snapshot: runtime?.snapshot(),
  };
}
