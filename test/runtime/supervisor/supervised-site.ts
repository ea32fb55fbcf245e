import { applianceOf } from '../../../src/runtime/supervisor/appliance.ts';
import { Supervisor } from '../../../src/runtime/supervisor/supervisor.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';
import { netflexSite, simulatedSite } from '../../support/simulated-site.ts';

export const SITE_PATH = '/etc/koppel/site.yaml';

/** A supervised 1000 kW roof with a breaker, whose operator has left it a stored limit of 300 kW. */
export async function supervisedSite({ file = true } = {}) {
  const world = await netflexSite({
    files: {
      '/board.yaml':
        'name: test\ncontact_outputs: { K1: { driver: file, path: /k1 }, K2: { driver: file, path: /k2 } }',
    },
    settings: { board: '/board.yaml', breakers: { production: 'K1' } },
  });
  const { clock, machine } = world;
  await clock.until(world.rtu.limit('net-injection', 30));
  await clock.advance(10_000);
  await world.stop();
  const site = supervised(world);
  if (file) machine.files.set(SITE_PATH, site.textWith());
  await site.start();
  await clock.advance(5000);
  return site;
}

/** As `simulatedSite`, but under a supervisor from its first start. */
export async function simulatedSupervisedSite(options) {
  let site;
  await simulatedSite({
    ...options,
    async prepare(world) {
      await options.prepare?.(world);
      site = supervised(world);
      world.machine.files.set(SITE_PATH, site.textWith());
      world.start = site.start;
    },
  });
  return site;
}

function supervised(world) {
  const { clock, machine } = world;
  const { log, lines } = recordedDiagnostics(clock);
  const textWith = (changes = {}) => JSON.stringify({ ...world.siteFile, ...changes });

  const site = {
    ...world,
    lines,
    textWith,
    named: (name) => textWith({ site: { ...world.siteFile.site, name } }),
    fileText: () => machine.files.get(SITE_PATH)?.toString(),
    status: () => site.appliance.status(),
    alarmCodes: () => site.status().alarms.map(({ code }) => code),
    commit: (text) => clock.until(site.appliance.siteFile.commit(text)),
    exits: 0,
    async start(bootOptions, adapt = (host) => host) {
      const host = adapt(machine.bootHost(bootOptions));
      site.supervisor = await clock.until(Supervisor.start({ host, log, sitePath: SITE_PATH }));
      site.appliance = applianceOf(site.supervisor, {
        version: '1.0.0',
        recentLog: () => [],
        consoleDevice: () => '/dev/ttyS0',
        exit: () => site.exits++,
      });
    },
    async stop() {
      await clock.until(site.supervisor.stop());
      machine.shutDown();
    },
    async crash(times = 1) {
      for (let each = 0; each < times; each++) {
        machine.shutDown();
        await site.start({ sameBoot: true });
        await clock.advance(500);
      }
    },
    async cutPower() {
      machine.cutPower();
      await site.start();
    },
  };
  return site;
}
