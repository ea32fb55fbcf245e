import { tightest } from '../../../src/control/envelope.ts';
import { startFleetAgent } from '../../../src/service/fleet/agent.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';

/**
 * The real agent over a simulated updater. Each step of an update takes `stepMs`, and each restart starts a new agent.
 * `server` holds `{ version, fate }`, where the fate is 'good', 'rolls-back', 'bricks' or 'unsigned'.
 */
export function simulatedController({ hal, settings, server, stepMs }) {
  const { clock } = hal;
  const { log, lines, alarms } = recordedDiagnostics(clock);
  const connections = new Set();
  const network = {
    ...hal.network,
    async connect(options) {
      const connection = await hal.network.connect(options);
      connections.add(connection);
      return connection;
    },
  };
  const failed = new Set();
  let agent, timer;
  const step = () => new Promise((resolve) => (timer = clock.after(stepMs, resolve)));
  const change = (changes) => Object.assign(it.update, changes);
  const outcome = (kind, version, cause) => ({ kind, version, cause, wallMs: clock.wallMs() });

  async function restart(changes) {
    await agent.stop();
    await step();
    change({ ...changes, look: undefined });
    it.start();
  }

  async function look(wanted) {
    const [{ release }, old] = [server, it.update.version];
    const { version, fate } = release;
    const giveUp = (cause, more) => change({ state: { kind: 'idle' }, look: { kind: 'fruitless', cause }, ...more });
    change({ state: { kind: 'checking' }, look: undefined });
    await step();
    if (version !== wanted) return giveUp(`the update server has ${version}, not ${wanted}`);
    if (failed.has(release)) return giveUp(`${version} failed its trial`);
    if (fate === 'unsigned') return giveUp('unknown key', { last: outcome('failed', undefined, 'unknown key') });
    if (fate === 'bricks') return agent.stop();
    await restart({ version, state: { kind: 'on-trial' } });
    await step();
    if (fate === 'good') return change({ state: { kind: 'idle' }, last: outcome('kept', version) });
    failed.add(release);
    await restart({ version: old, state: { kind: 'idle' }, last: outcome('rolled-back', version, 'it crashed') });
  }

  const it = {
    settings,
    lines,
    alarms,
    looks: 0,
    siteName: `Park ${settings?.id}`,
    pKw: -450,
    limitKw: 500,
    assets: [],
    curtailed: [],
    update: { version: '1.0.0', arch: 'arm64', state: { kind: 'idle' } },
    start() {
      const status = () => ({
        version: it.update.version,
        siteName: it.siteName,
        mode: { kind: 'run' },
        interfaces: new Map([['netflex', { linkUp: true }]]),
        alarms: alarms.active(),
        snapshot: {
          wallMs: clock.wallMs(),
          meter: { quality: 'good', value: { pKw: it.pKw } },
          envelope: tightest([{ kind: 'net-p', minKw: -it.limitKw, source: 'netflex', reason: 'congestion' }]),
          assets: it.assets,
          curtailed: it.curtailed,
        },
      });
      const lookForUpdate = (wanted) => {
        it.looks++;
        void look(wanted);
      };
      agent = startFleetAgent({
        appliance: { log, hal: () => ({ ...hal, network }), status },
        updater: { status: () => it.update, lookForUpdate },
        alarms,
        settings: () => it.settings,
      });
    },
    /** The link ends without a word, and nothing follows. */
    kill() {
      timer?.cancel();
      connections.forEach((connection) => connection.close());
      return agent.stop();
    },
  };
  it.start();
  return it;
}
