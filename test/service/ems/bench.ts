import { VirtualClock } from '../../../hal/virtual/clock.ts';
import { VirtualMachine } from '../../../hal/virtual/machine.ts';
import { VirtualNetwork } from '../../../hal/virtual/network.ts';
import { tightest } from '../../../src/control/envelope.ts';
import { startEms } from '../../../src/service/ems/ems.ts';
import { emsSettings } from '../../../src/service/ems/settings.ts';
import { recordedDiagnostics } from '../../support/diagnostics.ts';
import { mqttBroker } from '../../support/mqtt-broker.ts';

const [roof, big, small] = [
  { name: 'roof', category: 'solar', ratedKw: 1000 },
  { name: 'big', category: 'storage', ratedKw: 750 },
  { name: 'small', category: 'storage', ratedKw: 250 },
];
export const site = { name: 'North', importKw: 800, exportKw: 900, assets: [roof, big, small] };
const congestion = { source: 'netflex', reason: 'congestion' };
const bySensor = { basis: 'sensor', quality: 'referenced' };
const good = (value) => ({ quality: 'good', value, sampledAtMs: 0 });

/** The roof is held at 600 of its 950 kW by the grid operator, and the small battery is silent. */
export async function bench({ modbus = {}, mqtt = {}, deliveryPoints = [] } = {}) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const machine = new VirtualMachine(clock, network, '10.0.0.1');
  machine.files.set('password', 'open sesame\n');
  const broker = await mqttBroker(network.host('10.0.0.2'), { host: '10.0.0.2', port: 1883 });
  const diagnostics = recordedDiagnostics(clock);
  const settings = emsSettings.parse({
    heartbeat_s: 10,
    modbus: { listen: '10.0.0.1:502', allow: ['10.0.0.3'], ...modbus },
    mqtt: { broker: '10.0.0.2:1883', username: 'north', password_file: 'password', ...mqtt },
  });
  const cycles = { asked: 0 };
  const context = {
    hal: machine.boot(),
    site,
    deliveryPoints,
    ...diagnostics,
    constraintsChanged: () => cycles.asked++,
  };
  const ems = await startEms(settings, context);
  ems.observe({
    wallMs: clock.wallMs(),
    clockSynchronised: true,
    meter: good({ pKw: -450 }),
    envelope: tightest([{ kind: 'net-p', minKw: -450, ...congestion }]),
    curtailed: [
      {
        ...congestion,
        kwh: 12.5,
        parts: [
          { ...bySensor, kwh: 10 },
          { basis: 'last-output', quality: 'rough', kwh: 2.5 },
        ],
      },
      { source: 'ems', reason: 'export limit', kwh: 2, parts: [{ ...bySensor, kwh: 2 }] },
    ],
    assets: [
      {
        asset: roof,
        state: 'limited',
        reading: good({ pKw: -600 }),
        command: { minKw: -600, maxKw: 0 },
        heldBy: congestion,
        availableKw: 950,
        availability: bySensor,
      },
      { asset: big, state: 'free', reading: good({ pKw: 0, socPercent: 80 }), command: { minKw: 0, maxKw: 0 } },
      {
        asset: small,
        state: 'unknown',
        reading: { quality: 'lost', cause: 'silent' },
        command: { minKw: 0, maxKw: 0 },
      },
    ],
  });
  await clock.advance(100);

  async function tell(payload, options) {
    broker.publish('koppel/wish', payload, options);
    await clock.advance(100);
    return broker.messages('koppel/wish/reply').at(-1);
  }
  const stamped = (body) => JSON.stringify({ time: new Date(clock.wallMs()).toISOString(), ...body });

  async function master(ip = '10.0.0.3') {
    const connecting = network.host(ip).connect({ host: '10.0.0.1', port: 502, timeoutMs: 1000 });
    await clock.advance(50);
    const connection = await connecting;
    let answer;
    connection.receive({ data: (bytes) => (answer = bytes), closed: () => undefined });
    /** The data of the answer, or its exception code. */
    async function ask(pdu) {
      answer = undefined;
      connection.write(Buffer.of(0, 1, 0, 0, 0, pdu.length + 1, 1, ...pdu));
      await clock.advance(50);
      return answer && (answer[7] & 0x80 ? answer[8] : answer.subarray(9));
    }
    const read = (address, count) => ask([3, address >> 8, address, 0, count]);
    async function write(address, data) {
      const result = await ask([16, address >> 8, address, 0, data.length / 2, data.length, ...data]);
      return Buffer.isBuffer(result) ? 'written' : result;
    }
    return {
      read,
      write,
      beat: (count) => write(1000, [0, count]),
      float: async (address) => (await read(address, 2)).readFloatBE(),
      text: async (address) => String(await read(address, 12)).replaceAll('\0', ''),
    };
  }
  return { clock, broker, ems, cycles, tell, stamped, master, ...diagnostics };
}

export const floats = (...values) => [...Buffer.from(new Float32Array(values).buffer).swap32()];
