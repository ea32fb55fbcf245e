// A site under each operator, settled at what that operator asks.
import { fileBoardText } from '../../../src/cli/file-board.ts';
import { ModbusMaster } from '../../../src/protocols/modbus/master/master.ts';
import { tcpLink } from '../../../src/protocols/modbus/master/tcp-link.ts';
import { ModbusUnit } from '../../../src/protocols/modbus/master/unit.ts';
import { EliaPlatform } from '../../../src/simulator/operators/elia-platform.ts';
import { ENEXIS_WIRING, EnexisCabinet } from '../../../src/simulator/operators/enexis-cabinet.ts';
import { EnexisMaster } from '../../../src/simulator/operators/enexis-master.ts';
import { FluviusRtu } from '../../../src/simulator/operators/fluvius-rtu.ts';
import { RtiOperator } from '../../../src/simulator/operators/rti-operator.ts';
import { virtualWires } from '../../grid/enexis/wired/virtual-wires.ts';
import { event, FILES, NOON, SETTINGS, standIn } from '../../grid/openadr/site.ts';
import {
  asServer,
  CREDENTIAL_FILES,
  CREDENTIAL_KEYS,
  GATEWAY_ID,
  siteIdentity,
} from '../../soak/operators/addresses.ts';
import { KOPPEL_IP, OPERATOR_IP, seconds } from '../../support/simulated-site.ts';
import { simulatedSupervisedSite } from './supervised-site.ts';

export const roof = { name: 'roof', category: 'solar', ratedKw: 1000, availableKw: 1000 };
export const listening = (port) => ({ listen: `${KOPPEL_IP}:${port}`, allow: [OPERATOR_IP] });
export const calling = ({ clock, network }, port) => ({
  clock,
  network: network.host(OPERATOR_IP),
  endpoint: { host: KOPPEL_IP, port },
});

export async function netflexOn(options) {
  const { settings } = options;
  const interfaces = { netflex: listening(2404), ...settings?.interfaces };
  const site = await simulatedSupervisedSite({ ...options, settings: { ...settings, interfaces } });
  site.rtu = new FluviusRtu(calling(site, 2404));
  await site.clock.until(site.rtu.connected());
  return site;
}

const plant = { assets: [roof] };

/** Each holds the roof at 600 kW, but for the reactive service and Elia, which leave its active power free. */
const OPERATORS = {
  async netflex() {
    const site = await netflexOn({ plant });
    await site.clock.until(site.rtu.limit('net-injection', 60));
    return site;
  },
  async rti() {
    const site = await simulatedSupervisedSite({ plant, settings: { interfaces: { rti: listening(102) } } });
    site.operator = new RtiOperator(calling(site, 102));
    await site.clock.until(site.operator.connected());
    await site.clock.until(site.operator.commission({ limitPercent: 60, safePercent: 20, fallbackS: 120 }));
    return site;
  },
  async 'enexis by Modbus'() {
    const modbus = { ...listening(503), registers: { qact: 0x3c, setpoint: 0x70 } };
    const site = await simulatedSupervisedSite({ plant, settings: { interfaces: { enexis: { modbus } } } });
    await site.clock.until(new EnexisMaster(calling(site, 503)).setpoint(60));
    return site;
  },
  async 'enexis by wires'() {
    const site = await simulatedSupervisedSite({
      plant,
      files: { '/board.yaml': fileBoardText('/io') },
      settings: { board: '/board.yaml', interfaces: { enexis: { wired: ENEXIS_WIRING } } },
    });
    void new EnexisCabinet({ clock: site.clock, wires: virtualWires(site.machine) }).setpoint(60);
    return site;
  },
  openadr: () =>
    simulatedSupervisedSite({
      plant,
      wallMs: NOON,
      files: FILES,
      settings: { interfaces: { openadr: SETTINGS } },
      prepare: async (world) => (await standIn(world)).publish(event([[100, 60]])),
    }),
  async reactive() {
    const reactive = { direction: 'inductive', q_range_kvar: 200, p_ref_kw: 500, channel: 'netflex' };
    const site = await netflexOn({ plant, settings: { site: { export_kw: 1500 }, interfaces: { reactive } } });
    await site.clock.until(site.rtu.reactiveMode('remote'));
    await site.clock.until(site.rtu.reactiveBand(20, 20, 'none'));
    return site;
  },
  elia: () =>
    simulatedSupervisedSite({
      plant,
      files: CREDENTIAL_FILES,
      settings: { site: { export_kw: 1500 } },
      prepare(world) {
        const { settings } = new EliaPlatform({
          ...asServer(world, 'elia'),
          gatewayId: GATEWAY_ID,
          gatewayCert: siteIdentity.cert,
        });
        const delivery_points = [{ ean: '541400000000000019', endpoint_id: 'EP' }];
        world.siteFile.interfaces = { elia: { ...settings, ...CREDENTIAL_KEYS, delivery_points } };
      },
    }),
  async ems() {
    const site = await simulatedSupervisedSite({
      plant,
      settings: { ems: { heartbeat_s: 300, modbus: listening(502) } },
    });
    const { clock, network, endpoint } = calling(site, 502);
    const master = new ModbusMaster(clock, tcpLink(network, endpoint));
    const unit = new ModbusUnit(master, { unit: 1, timeoutMs: 1000, readPriority: 'write' });
    await clock.advance(seconds(1));
    // One heartbeat, and an export limit of 600 kW as a float.
    await clock.until(unit.writeWith(16, 1000, [1, 0, 0x4416, 0]));
    return site;
  },
};

export const OPERATOR_NAMES = Object.keys(OPERATORS);

export async function operatedSite(operator) {
  const site = await OPERATORS[operator]();
  await site.clock.advance(seconds(60));
  return site;
}
