// Loaded before the run: virtual time does not wait for an import.
import 'mqtt';
import { VirtualClock } from '../../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../../hal/virtual/network.ts';
import { Supervisor } from '../../../src/runtime/supervisor/supervisor.ts';
import { startSimulatedPlant } from '../../../src/simulator/simulated-plant.ts';
import { confirmed, PORT_NAMES, startOperators } from './rig/operators.ts';
import { ASSET_KW, INTERFACES, plantOptions, siteText } from './rig/site.ts';
import { rounded } from './statistics.ts';
import { countingBlocks, megabytesOf } from './worn-blocks.ts';

const ASSETS = 50;
const QUARTERS = 1;
const QUARTER_MS = 900_000;
const QUARTERS_A_DAY = 96;
const WARM_UP_MS = 60_000;
const ELIA_PERIOD_MS = 4000;
/** The history takes one value a second, so faster polls would only make the run longer. */
const POLL_MS = 1000;
const IPS = { koppel: '192.0.2.1', plant: '192.0.2.2', operators: '192.0.2.3' };
const SERVED_BY_OPERATORS = ['openadr', 'elia', 'eliaHub'];

/** The real supervisor and runtime in virtual time, since some records are written only each quarter of an hour. */
export async function storage({ scaled }) {
  const worn = new Map();
  const { clock, peers, supervisor } = await startVirtualSite((name, { data, metadata }) => {
    const owner = name.split(/[/.]/)[0];
    const sum = worn.get(owner) ?? { data: 0, metadata: 0 };
    worn.set(owner, { data: sum.data + data, metadata: sum.metadata + metadata });
  });
  await clock.advance(WARM_UP_MS);
  worn.clear();

  const quarters = scaled(QUARTERS);
  const samplesBefore = peers.elia.counts.samples;
  for (let quarter = 0; quarter < quarters; quarter++) {
    const endMs = clock.monotonicMs() + QUARTER_MS;
    await clock.until(newLimits(peers, 40 + 10 * (quarter % 2)));
    await clock.advance(endMs - clock.monotonicMs());
    checkWorking(supervisor.parts.controlHost.control.runtime);
  }
  const samples = peers.elia.counts.samples - samplesBefore;
  if (samples < (quarters * QUARTER_MS) / ELIA_PERIOD_MS - 1) throw new Error(`Elia got only ${samples} samples`);

  const aDay = (blocks) => (megabytesOf(blocks) * QUARTERS_A_DAY) / quarters;
  const total = (part) => aDay([...worn.values()].reduce((sum, blocks) => sum + blocks[part], 0));
  const owners = [...worn].map(([owner, { data, metadata }]) => [owner, aDay(data + metadata)]);
  const largest = owners.sort(([, a], [, b]) => b - a).map(([owner, mb]) => `${owner} ${rounded(mb)}`);
  return [
    {
      name: 'storage a day, in 4 kB blocks',
      value: total('data') + total('metadata'),
      unit: 'MB',
      target: { atMost: 200 },
      note: `${rounded(total('data'))} of data and ${rounded(total('metadata'))} of metadata, from ${quarters / 4} h: ${largest.join(', ')}`,
    },
  ];
}

async function newLimits({ netflex, rti, enexis }, percent) {
  await confirmed("Netflex's limit", netflex.limit('net-injection', percent));
  await confirmed("RTI's limit", rti.limit({ percent: percent + 5 }, 1));
  await confirmed("Enexis's limit", enexis.setpoint(percent + 10));
}

function checkWorking(runtime) {
  const { mode, interfaces } = runtime.status();
  const held = runtime.snapshot().assets.filter(({ reading, heldBy }) => reading.quality === 'good' && heldBy).length;
  const down = [...interfaces].filter(([, { linkUp }]) => !linkUp).map(([name]) => name);
  if (mode.kind === 'run' && held === ASSETS && down.length === 0) return;
  throw new Error(`the mode is ${mode.kind}, ${held} assets are held, and these links are down: ${down.join(', ')}`);
}

async function startVirtualSite(count) {
  const clock = new VirtualClock({ wallMs: Date.UTC(2027, 5, 1, 10) });
  const network = new VirtualNetwork(clock);
  const plantHost = { clock, network: network.host(IPS.plant), host: IPS.plant };
  const plant = await clock.until(
    startSimulatedPlant({ ...plantOptions({ assets: ASSETS, restless: true }), ...plantHost }),
  );
  const endpoints = Object.fromEntries(
    PORT_NAMES.map((name, at) => [
      name,
      { host: SERVED_BY_OPERATORS.includes(name) ? IPS.operators : IPS.koppel, port: 2000 + at },
    ]),
  );
  const site = { interfaces: INTERFACES, assets: ASSETS, ratedKw: ASSETS * ASSET_KW };
  const operators = await clock.until(
    startOperators({ clock, networkOf: () => network.host(IPS.operators), endpoints, ...site }),
  );

  const machine = new VirtualMachine(clock, network, IPS.koppel);
  const assets = plant.siteFile.assets.map((asset) => ({ ...asset, poll_ms: POLL_MS }));
  const files = { ...operators.files, 'site.yaml': siteText(plant, operators, { assets }) };
  for (const [name, text] of Object.entries(files)) machine.files.set(`/etc/koppel/${name}`, text);
  const bare = machine.bootHost();
  const host = {
    ...bare,
    storage: countingBlocks(bare.storage, (name) => machine.disk.files.get(name)?.length, count),
  };
  const ignore = () => undefined;
  const log = { debug: ignore, info: ignore, warn: ignore, error: ignore, child: () => log };
  const supervisor = await clock.until(Supervisor.start({ host, log, sitePath: '/etc/koppel/site.yaml' }));
  await clock.until(operators.connect());
  return { clock, peers: operators.peers, supervisor };
}
