// Loaded before any run: virtual time does not wait for an import.
import 'mqtt';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as realPause } from 'node:timers/promises';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../hal/virtual/network.ts';
import { startServices } from '../../src/cli/run-services.ts';
import { RecentLog } from '../../src/runtime/supervisor/recent-log.ts';
import { Supervisor } from '../../src/runtime/supervisor/supervisor.ts';
import { certificateAuthority } from '../../src/simulator/certificates.ts';
import { PROGRAM_ID, TARGET } from '../../src/simulator/operators/fluvius-events.ts';
import { STAND_IN_SCOPE } from '../../src/simulator/operators/elia-platform.ts';
import { startSimulatedPlant } from '../../src/simulator/simulated-plant.ts';
import { recordedDiagnostics } from '../support/diagnostics.ts';

// Addresses on the virtual network, which exists only inside this process.
export const KOPPEL = '192.0.2.2';
export const [PEER, VTN, ELIA, BROKER, PLANT] = [1, 14, 15, 16, 20].map((last) => `192.0.2.${last}`);
export const PORTS = { netflex: 2404, cabinet: 2405, rti: 102, enexis: 502, ems: 1502, web: 8080 };
export const SITE_PATH = '/etc/koppel/site.yaml';
export const EAN = '541400000000000019';
export const PASSWORD = 'not a real password';
/** 11:58 in Belgium, so that a short run ends a quarter hour. */
export const START_MS = Date.UTC(2026, 5, 15, 9, 58);

const authority = certificateAuthority();
export const gateway = authority.issue('SN1', { keyType: 'rsa' });
export const serverTls = { ...authority.issue('server', { hosts: [VTN, ELIA, BROKER] }), ca: authority.cert };
const credentials = { cert: '/site.crt', key: '/site.key', ca: '/ca.crt' };

const listening = (name) => ({ listen: `${KOPPEL}:${PORTS[name]}`, allow: [PEER] });

/** The cabinet has the addresses of Netflex's lower bound and mode, so that the same stand-in drives both. */
const cabinet = {
  ...listening('cabinet'),
  common_address: 100,
  addresses: { setpoint: 67075, setpoint_feedback: 66563, mode: 66305, mode_feedback: 65793, p: 1, v: 2, q: 3 },
};

export const INTERFACES = {
  netflex: listening('netflex'),
  reactive: {
    ...{ direction: 'inductive', q_range_kvar: 200, p_ref_kw: 1000, channel: 'cabinet', cabinet },
    ...{ h_ava_hours: 4000, price_eur_per_mvarh: 12, baseline_percent: 5 },
  },
  rti: { ...listening('rti'), max_capacity_kw: 1000 },
  enexis: { modbus: { ...listening('enexis'), registers: { qact: 0x3c, setpoint: 0x70 } } },
  openadr: { url: `https://${VTN}:443/netflex/`, program: PROGRAM_ID, targets: [TARGET], poll_s: 10, ...credentials },
  elia: {
    ...{ gateway_id: 'SN1', id_scope: STAND_IN_SCOPE, provisioning_url: `https://${ELIA}:443`, ...credentials },
    delivery_points: [{ ean: EAN, endpoint_id: 'EP' }],
  },
};

const ASSETS = [
  { name: 'roof', category: 'solar', ratedKw: 1000, availableKw: 900 },
  { name: 'battery', category: 'storage', ratedKw: 200, capacityKwh: 20_000 },
];

/** A plant and a controller that is not yet switched on. */
export async function pinnedSite({ wallMs = START_MS, battery = true } = {}) {
  const clock = new VirtualClock({ wallMs });
  const network = new VirtualNetwork(clock);
  const machine = new VirtualMachine(clock, network, KOPPEL);
  machine.files.set('/site.crt', gateway.cert).set('/site.key', gateway.key).set('/ca.crt', authority.cert);
  const physics = { assets: ASSETS.slice(0, battery ? 2 : 1), loadKw: 100, loadKvar: 20, meterNoiseKw: 0.2, seed: 1 };
  const plant = await clock.until(
    startSimulatedPlant({ clock, network: network.host(PLANT), host: PLANT, stepMs: 100, ...physics }),
  );
  const { log, lines } = recordedDiagnostics(clock);
  let supervisor, services, sockets;

  /** For what takes real time: imports, hashing and the console's socket. */
  async function until(isDone, stepMs = 1) {
    for (const deadline = Date.now() + 100_000; !(await isDone()); await realPause(2)) {
      if (Date.now() > deadline) throw new Error(`Still waiting for ${isDone}`);
      await clock.advance(stepMs);
    }
  }

  const site = {
    clock,
    network,
    machine,
    lines,
    physics: plant.physics,
    until,
    supervisor: () => supervisor,

    write(interfaces = INTERFACES, name = 'Zonneweide') {
      const sections = {
        site: { name, import_kw: 500, export_kw: 1000 },
        meter: plant.siteFile.meter,
        // The roof alone gives reactive power, so that no rule for sharing it is pinned.
        assets: plant.siteFile.assets.map((asset) => (asset.name === 'roof' ? asset : { ...asset, rated_kvar: 0 })),
        interfaces,
        ems: { heartbeat_s: 20, modbus: listening('ems'), mqtt: { broker: `${BROKER}:1883`, interval_s: 5 } },
        fleet: { broker: `${BROKER}:8883`, id: 'north-1', tls: { ca: '/ca.crt' }, interval_s: 5 },
        web: { listen: `127.0.0.1:${PORTS.web}` },
      };
      machine.files.set(SITE_PATH, JSON.stringify(sections, undefined, 1));
    },

    /** `disk` takes the place of the state directory, as a map of its files. */
    async start(disk) {
      if (disk) machine.disk.files.clear();
      for (const [name, bytes] of disk ?? []) machine.disk.files.set(name, Buffer.from(bytes));
      supervisor = await clock.until(Supervisor.start({ host: machine.bootHost(), log, sitePath: SITE_PATH }));
      sockets = mkdtempSync(join(tmpdir(), 'koppel-pin-'));
      const options = { config: SITE_PATH, state: sockets, recentLog: new RecentLog(), exit: () => undefined };
      services = await startServices(supervisor, options);
      await until(() => site.get('/healthz').catch(() => false));
    },

    async stop() {
      let stopped = false;
      const stopping = Promise.all([supervisor.stop(), services.stop()]).finally(() => (stopped = true));
      await until(() => stopped, 50);
      await stopping;
      machine.shutDown();
      rmSync(sockets, { recursive: true });
    },

    async get(path) {
      const endpoint = { host: '127.0.0.1', port: PORTS.web, timeoutMs: 100 };
      const connection = await clock.until(network.host(KOPPEL).connect(endpoint));
      connection.write(Buffer.from(`GET ${path} HTTP/1.1\r\nHost: 127.0.0.1:${PORTS.web}\r\n\r\n`));
      const pieces = [];
      await clock.until(new Promise((closed) => connection.receive({ data: (bytes) => pieces.push(bytes), closed })));
      const [head, ...body] = Buffer.concat(pieces).toString().split('\r\n\r\n');
      const type = /^Content-Type: (.*)$/im.exec(head)?.[1];
      return { status: Number(head.split(' ')[1]), type, body: body.join('\r\n\r\n') };
    },

    json: async (path) => JSON.parse((await site.get(path)).body),

    /** Opens the console. `say` types a text and gives what comes back, up to the next prompt. */
    async console() {
      const socket = connect(join(sockets, 'console.sock')).setEncoding('utf8');
      await once(socket, 'connect');
      let heard = '';
      socket.on('data', (text) => (heard += text)).on('error', () => undefined);
      const say = async (text, prompt = /koppel> $/, stepMs = 1) => {
        heard = '';
        socket.write(text);
        await until(() => prompt.test(heard), stepMs);
        return heard;
      };
      return { say, greeting: await say('', /assword: $/) };
    },
  };
  return site;
}
