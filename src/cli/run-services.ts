import { join } from 'node:path';
import { listenLocal } from '../../hal/linux/local-socket.ts';
import { linuxReleases } from '../../hal/linux/releases.ts';
import { linuxSystem } from '../../hal/linux/system/system.ts';
import manifest from '../../package.json' with { type: 'json' };
import { causeOf } from '../diagnostics/log.ts';
import { applianceOf } from '../runtime/supervisor/appliance.ts';
import type { RecentLog } from '../runtime/supervisor/recent-log.ts';
import { deviceOf, serialDevicesOf } from '../runtime/supervisor/site-claims.ts';
import type { Supervisor } from '../runtime/supervisor/supervisor.ts';
import type { Appliance } from '../service/appliance.ts';
import { commissionCommands } from '../service/commission/commands.ts';
import type { Command } from '../service/console/command.ts';
import { configureCommands } from '../service/console/configure/commands.ts';
import { type RunningConsole, startConsole } from '../service/console/console.ts';
import { diagnoseCommands } from '../service/console/diagnose/commands.ts';
import type { ConsolePort } from '../service/console/serial-console.ts';
import { followSettings, type Stoppable } from '../service/follow-settings.ts';
import { historyCommands } from '../service/history/commands.ts';
import { updateCommands } from '../service/update/commands.ts';
import { startUpdater, type Updater } from '../service/update/updater.ts';
import { catalogueOf } from '../site/catalogue.ts';
import { siteSchema, type SiteSettings } from '../site/site-schema.ts';
import type { RunOptions } from './run-options.ts';
import { scanReport } from './run-scan.ts';

const DEFAULT_BAUD = 115_200;

export interface ServiceOptions extends RunOptions {
  readonly recentLog: RecentLog;
  readonly exit: () => void;
}

/** Starts what serves people beside control: the console, the updater, and what the site file asks for. */
export async function startServices(
  supervisor: Supervisor,
  options: ServiceOptions,
): Promise<{ stop(): Promise<void> }> {
  let serial = unlessTaken(consolePortOf(supervisor, options), supervisor);
  const appliance = applianceOf(supervisor, {
    version: manifest.version,
    system: linuxSystem,
    recentLog: () => options.recentLog.lines(),
    consoleDevice: () => serial?.port,
    exit: options.exit,
  });
  const updater = await updaterOf(supervisor, appliance);
  const commands = (): Command[] => [
    ...diagnoseCommands(appliance, {
      platform: { node: process.versions.node, arch: process.arch },
      scan: (address, how) => scanReport(appliance.hal(), address, how),
    }),
    ...configureCommands(appliance, siteSchema, catalogueOf(appliance.hal().files)),
    ...commissionCommands(appliance),
    ...historyCommands(appliance),
    ...updateCommands(updater),
  ];
  const openConsole = (): Promise<RunningConsole> =>
    startConsole({
      appliance,
      commands,
      commandReceived: (command) => supervisor.parts.controlHost.control?.runtime.commandReceived('console', command),
      serial,
      listenLocal: (accept) => listenLocal(join(options.state, 'console.sock'), accept),
    });

  const optional = optionalServices(supervisor, appliance, updater);
  let running = openConsole();
  // A commit cannot take the console's port, but a file that was repaired by hand can, and control comes first.
  supervisor.settled = () => {
    if (!serial || unlessTaken(serial, supervisor)) return;
    serial = undefined;
    running = running.then((old) => old.stop()).then(openConsole);
  };
  await running;
  return {
    async stop() {
      await Promise.all([updater?.stop(), (await running).stop(), ...optional.map((service) => service.stop())]);
    },
  };
}

/** Their code is loaded only once the site file asks for them. */
function optionalServices({ parts }: Supervisor, appliance: Appliance, updater: Updater | undefined): Stoppable[] {
  const { host, controlHost, alarms, log } = parts;
  const { clock } = host;
  const site = (): SiteSettings | undefined => controlHost.config.file?.site.settings;
  return [
    followSettings({
      clock,
      settings: () => site()?.web,
      async start(settings) {
        const { startWeb } = await import('../service/web/web.ts');
        return startWeb(settings, { log, alarms, hal: () => appliance.hal(), status: () => appliance.status() });
      },
      failed: (error) => log.error('the status page is off', { cause: causeOf(error) }),
    }),
    followSettings({
      clock,
      // The agent follows changes within its section by itself.
      settings: () => site()?.fleet && 'wanted',
      async start() {
        const { startFleetAgent } = await import('../service/fleet/agent.ts');
        return startFleetAgent({ appliance, updater, alarms, settings: () => site()?.fleet });
      },
      failed: (error) => log.error('the link to the fleet is off', { cause: causeOf(error) }),
    }),
  ];
}

/** Only under the launcher. An updater that cannot start must not keep the console away. */
async function updaterOf(supervisor: Supervisor, appliance: Appliance): Promise<Updater | undefined> {
  const { controlHost, alarms, log } = supervisor.parts;
  const releases = linuxReleases(process.env);
  if (!releases) return undefined;
  try {
    return await startUpdater({
      appliance,
      releases,
      alarms,
      settings: () => controlHost.config.file?.site.settings.update,
      healthyForMs: () => supervisor.healthyForMs(),
    });
  } catch (error) {
    log.error('updates are off', { cause: causeOf(error) });
    return undefined;
  }
}

/** By its device, so that it stays the same port when a commit changes the board. */
function consolePortOf({ parts: { controlHost } }: Supervisor, options: RunOptions): ConsolePort | undefined {
  const chosen = options.console?.port ? options.console : controlHost.board.console;
  return chosen && { port: deviceOf(chosen.port, controlHost.board), baud: chosen.baud ?? DEFAULT_BAUD };
}

function unlessTaken(
  serial: ConsolePort | undefined,
  { parts: { controlHost, log } }: Supervisor,
): ConsolePort | undefined {
  const { file } = controlHost.config;
  if (!serial || !file || !serialDevicesOf(file).includes(serial.port)) return serial;
  log.warn('the console has no serial port: the site uses it', { port: serial.port });
  return undefined;
}
