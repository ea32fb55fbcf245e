// The same plant and story through the whole runtime: orders over Netflex, and Modbus frames to every device.
import { canProduce } from '../../../../src/control/site.ts';
import { FluviusRtu } from '../../../../src/simulator/operators/fluvius-rtu.ts';
import { siteFileEntry, wallMsAt } from '../../../support/closed-loop.ts';
import { CYCLE_MS } from '../../../support/plant-loop.ts';
import { KOPPEL_IP, OPERATOR_IP, simulatedSite } from '../../../support/simulated-site.ts';
import { Conduct } from './conduct.ts';
import { Ledger, percentages } from './energy.ts';

/** As in the closed loop, so that both meet the same weather and load. */
const HEAD_START_MS = 60_000;
const PORT = 2404;

export async function judgeRuntime(plant, ideal) {
  const { options } = plant;
  const writes = new Map();
  const world = await simulatedSite({
    plant: { ...options, stepMs: CYCLE_MS },
    settings: { site: options.site, interfaces: { netflex: { listen: `${KOPPEL_IP}:${PORT}`, allow: [OPERATOR_IP] } } },
    wallMs: wallMsAt(options.startHour),
    async prepare({ clock, plant, siteFile }) {
      siteFile.assets = siteFile.assets.map((entry, index) => ({ ...entry, ...siteFileEntry(options.assets[index]) }));
      for (const { name } of options.assets) writes.set(name, countWrites(plant.device(name)));
      await clock.advance(HEAD_START_MS - clock.monotonicMs());
    },
  });
  const { clock, network, physics } = world;
  const rtu = new FluviusRtu({ clock, network: network.host(OPERATOR_IP), endpoint: { host: KOPPEL_IP, port: PORT } });
  const loop = { nowMs: 0, physics, decision: undefined, writes: (name) => writes.get(name).count };
  // The SunSpec driver reads no available power, so the books are judged as having no reference.
  const tags = { ...plant.tags, reference: plant.tags.reference.replace('device', 'none') };
  const [ledger, conduct] = [new Ledger(plant, physics), new Conduct({ ...plant, tags }, loop)];
  const answers = [];
  while (loop.nowMs < plant.durationMs) {
    if (ledger.truth.follow(loop.nowMs) && loop.nowMs > 0) answers.push(send(rtu, plant, ledger.truth.order));
    loop.nowMs += CYCLE_MS;
    await clock.advance(Math.max(HEAD_START_MS + loop.nowMs - clock.monotonicMs(), 0));
    loop.decision = world.runtime.snapshot();
    ledger.count();
    conduct.count(ledger);
  }
  if ((await clock.until(Promise.all(answers))).flat().includes(false)) throw new Error('an order was not confirmed');
  const defect = world.alarmCodes().find((code) => code === 'cycle-failed');
  if (defect) throw new Error(`the alarm ${defect} stands`);
  return { ...percentages(plant, ledger.totals, ideal), ...conduct.figures };
}

/** Every request counts, also a repeat or one that the device refuses. */
function countWrites(device) {
  const counter = { count: 0 };
  const write = device.write.bind(device);
  device.write = (...request) => {
    counter.count += 1;
    return write(...request);
  };
  return counter;
}

function send(rtu, { direction, options }, { limitKw = options.site.export_kw, qKvar }) {
  const name = direction === 'production' ? 'net-injection' : 'net-consumption';
  const producersKw = options.assets.filter(canProduce).reduce((sum, { siteFileKw }) => sum + siteFileKw, 0);
  const qPercent = (100 * qKvar) / producersKw;
  return Promise.all([
    rtu.limit(name, (100 * limitKw) / options.site.export_kw),
    ...(qKvar === undefined
      ? [rtu.reactiveMode('local')]
      : [rtu.reactiveBand(qPercent, qPercent), rtu.reactiveMode('remote')]),
  ]);
}
