import { parser } from 'mqtt-packet';
import { EliaPlatform } from '../../src/simulator/operators/elia-platform.ts';
import { FluviusRtu } from '../../src/simulator/operators/fluvius-rtu.ts';
import { FluviusVtn } from '../../src/simulator/operators/fluvius-vtn.ts';
import { RtiOperator } from '../../src/simulator/operators/rti-operator.ts';
import { mqttBroker } from '../support/mqtt-broker.ts';
import { BROKER, ELIA, gateway, KOPPEL, PEER, PORTS, serverTls, START_MS, VTN } from './site.ts';

// The stand-ins share constants with the product, so what is pinned is read off the wire.

const DAY_MS = 86_400_000;

function overheard(connection, hear) {
  const receive = connection.receive.bind(connection);
  connection.receive = (receiver) =>
    receive({ closed: (cause) => receiver.closed(cause), data: (bytes) => (hear(bytes), receiver.data(bytes)) });
  return connection;
}

/** An IEC 104 master. `points` has the last value of each type at each address, confirmations of commands included. */
export function iec104Peer({ clock, network }, name) {
  const points = {};
  let unread = Buffer.alloc(0);
  const hear = (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    for (; unread.length >= 2 && unread.length >= 2 + unread[1]; unread = unread.subarray(2 + unread[1])) {
      const asdu = unread.subarray(6, 2 + unread[1]);
      const count = asdu[1] & 0x7f;
      for (let index = 0; index < count; index++) {
        const object = asdu.subarray(6 + (index * (asdu.length - 6)) / count);
        const value = [13, 36, 50].includes(asdu[0]) ? object.readFloatLE(3) : object[3];
        points[`${name} station ${asdu.readUInt16LE(4)} address ${object.readUIntLE(0, 3)} type ${asdu[0]}`] = value;
      }
    }
  };
  const host = network.host(PEER);
  const tapped = { ...host, connect: (to) => host.connect(to).then((connection) => overheard(connection, hear)) };
  const rtu = new FluviusRtu({ clock, network: tapped, endpoint: { host: KOPPEL, port: PORTS[name] } });
  return Object.assign(rtu, { heard: points });
}

export function rtiPeer({ clock, network }) {
  return new RtiOperator({ clock, network: network.host(PEER), endpoint: { host: KOPPEL, port: PORTS.rti } });
}

export function openadrPeer({ clock, network }) {
  return new FluviusVtn({ clock, network: network.host(VTN), endpoint: { host: VTN, port: 443 }, tls: serverTls });
}

/** Elia's platform, with the MQTT packets and the decrypted samples that it got. */
export function eliaPeer({ clock, network }) {
  const [packets, samples] = [[], []];
  const host = network.host(ELIA);
  const listen = (options, accept) =>
    host.listen(options, (connection) => {
      const mqtt = parser().on('packet', (packet) => packets.push(packet));
      accept(options.port === 443 ? connection : overheard(connection, (bytes) => mqtt.parse(Buffer.from(bytes))));
    });
  const platform = new EliaPlatform({
    ...{ clock, network: { ...host, listen }, endpoint: { host: ELIA, port: 443 }, tls: serverTls },
    ...{ gatewayId: 'SN1', gatewayCert: gateway.cert, onSample: (sample) => samples.push(sample) },
  });
  // The key of the day ends up in the pinned state.
  const fromMs = START_MS - (START_MS % DAY_MS);
  platform.keys.made.push({ version: 1, secret: Buffer.from('not a real key..'), fromMs, untilMs: fromMs + DAY_MS });
  return Object.assign(platform, { packets, samples });
}

export async function brokers({ clock, network }) {
  const open = (options) => clock.until(mqttBroker(network.host(BROKER), { host: BROKER, ...options }));
  return { ems: await open({ port: 1883 }), fleet: await open({ port: 8883, tls: { ...serverTls, ca: undefined } }) };
}

/** Modbus TCP in raw bytes. Both calls throw on an exception reply. */
export function modbusPeer({ clock, network }, name, unit) {
  async function ask(pdu) {
    const endpoint = { host: KOPPEL, port: PORTS[name], timeoutMs: 1000 };
    const connection = await clock.until(network.host(PEER).connect(endpoint));
    connection.write(Buffer.of(0, 1, 0, 0, 0, pdu.length + 1, unit, ...pdu));
    const reply = await clock.until(new Promise((data) => connection.receive({ data, closed: () => undefined })));
    connection.close();
    if (reply[7] & 0x80) throw new Error(`${name} refuses register ${(pdu[1] << 8) + pdu[2]} with code ${reply[8]}`);
    return Buffer.from(reply.subarray(9));
  }
  return {
    read: (address, count) => ask([3, address >> 8, address, 0, count]),
    write: (address, bytes) => ask([16, address >> 8, address, 0, bytes.length / 2, bytes.length, ...bytes]),
  };
}
