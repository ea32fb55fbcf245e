import { boundaryEvent } from '../../src/simulator/operators/fluvius-events.ts';
import { leavesOf, typesOnly } from './facts.ts';
import { brokers, eliaPeer, iec104Peer, modbusPeer, openadrPeer, rtiPeer } from './peers.ts';
import { EAN, PASSWORD, START_MS } from './site.ts';

/** Wording, times, counters and energies, which depend on how fast the plant was steered. */
const FREE = new RegExp(
  [
    /text(\[\d+\])?$|cause$|meaning$|remedy$|\.details\.|ticket$|release$|uptime|\.loop\.|kwh$/,
    /^(ems .*|\/api\/status)\.version$|^ems (word at [05]|float at 24)$|alarms\.count$|koppel_alarms\{/,
    // The answer to the first interrogation, when the plant has barely started.
    /address (\d|\d{7}) type 13$/,
    /time$|since$|_ms$|cycle|joules|lateness|\.(CTS|MTS|SID|Body)$|\.start$|compliance.*values/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

const RTI_NAMES = [
  ...['TotW', 'TotVAr'].map((name) => `MMXU1$MX$${name}$mag$f`),
  ...['WMaxSpt', 'WMaxSptPct'].map((name) => `DWMX1$MX$${name}$mxVal$f`),
  ...['WMaxSet', 'WMaxSetPct'].map((name) => `DWMX1$SP$${name}$setMag$f`),
  ...['DWMX1$SP$WMaxFto$setVal', 'DWMX1$ST$SptReas$stVal', 'DGEN1$ST$DEROpSt$stVal'],
];

const every = (step, from, to) => Array.from({ length: (to - from) / step + 1 }, (_, index) => from + step * index);
const ENEXIS_MAP = { word: [0x70, 0x72, 0x120], float: [0x38, 0x3c, 0x40] };
const LIMITS = every(50, 100, 400);
const ASSETS = [10_000, 10_100];
const inEach = (blocks, offsets) => blocks.flatMap((block) => offsets.map((offset) => block + offset));
const EMS_MAP = {
  word: [0, 1, 2, 3, 4, 5, ...inEach(LIMITS, [2]), 2008, 2009, 2020, 2021, ...inEach(ASSETS, [0, 1])],
  float: [
    ...[6, ...every(2, 10, 26), ...LIMITS, ...every(2, 1002, 1010), 2002, 2004, 2006],
    ...inEach(ASSETS, [...every(2, 2, 18), 80, 82, 84]),
  ],
  text: [...inEach(LIMITS, [4, 16]), 2040, ...inEach(ASSETS, [40, 56, 68])],
};

const SITE_WISHES = {
  ...{ max_export_kw: 980, max_import_kw: 390, storage_power_kw: 50 },
  ...{ max_production_kw: 1150, max_consumption_kw: 190 },
};
const BATTERY_WISHES = { power_kw: 50, max_production_kw: 120, max_consumption_kw: 160 };
const BALANCING = { baseline_kw: -450, afrr_active: true, afrr_supplied_kw: 30, fcr_active: true, fcr_supplied_kw: 7 };

/**
 * Starts a new site, lets every party command it, and gives what each then sees. The plant ends in a state that the
 * limits fix, whatever the controller: the battery draws 50 kW, and the roof is held at 450 of its 900 kW.
 */
export async function runWithEveryParty(site) {
  const { clock } = site;
  const confirmed = async (sent) => {
    if (!(await clock.until(sent))) throw new Error('A command was refused');
  };
  const [vtn, elia, mqtt] = [openadrPeer(site), eliaPeer(site), await brokers(site)];
  site.write();
  await site.start();
  const [netflex, cabinet, rti] = [iec104Peer(site, 'netflex'), iec104Peer(site, 'cabinet'), rtiPeer(site)];
  const [enexis, ems] = [modbusPeer(site, 'enexis', 100), modbusPeer(site, 'ems', 1)];
  await clock.until(Promise.all([netflex, cabinet, rti].map((peer) => peer.connected())));
  await site.until(() => mqtt.fleet.received('subscribe').length > 0);

  const publish = (topic, body) =>
    mqtt.ems.publish(topic, JSON.stringify({ id: 'a1', time: new Date(clock.wallMs()).toISOString(), ...body }));
  const emsByMqtt = clock.every(5000, () => {
    publish('koppel/wish', { site: SITE_WISHES, assets: { battery: BATTERY_WISHES } });
    publish(`koppel/balancing/${EAN}`, BALANCING);
  });
  await confirmed(rti.commission({ limitPercent: 100, safePercent: 40, fallbackS: 600 }));
  await enexis.write(0x70, [0, 100]);
  await clock.advance(60_000);

  await confirmed(rti.limit({ percent: 70 }, 1));
  await enexis.write(0x70, [0, 60]);
  const intervals = [55, 65].map((exportPercent, index) => {
    return { startMs: START_MS + index * 7_200_000, durationS: 7200, importPercent: 95, exportPercent };
  });
  vtn.publish(boundaryEvent({ modifiedMs: START_MS, intervals, reportEveryS: 60 }));
  for (const direction of ['production', 'consumption']) await confirmed(netflex.emergencyStop(direction, false));
  await confirmed(netflex.test(false));
  await confirmed(netflex.reactiveBand(-30, 35));
  await confirmed(netflex.reactiveMode('local'));
  const limits = { 'net-injection': 30, 'net-consumption': 70, 'asset-production': 85, 'asset-consumption': 80 };
  for (const [name, percent] of Object.entries(limits)) await confirmed(netflex.limit(name, percent));
  await confirmed(cabinet.reactiveMode('remote'));
  await confirmed(cabinet.command('q-min', 10));
  elia.heartbeat({ versions: true });
  // Enexis stays silent, so there is an alarm to show.
  await clock.advance(90_000);

  const facts = {
    ...(await webFacts(site)),
    ...{ ...netflex.heard, ...cabinet.heard },
    ...(await rtiFacts(site, rti)),
    ...(await registerFacts('enexis', enexis, ENEXIS_MAP)),
    ...(await registerFacts('ems', ems, EMS_MAP)),
    ...mqttFacts('ems', mqtt.ems.packets),
    ...mqttFacts('fleet', mqtt.fleet.packets),
    ...mqttFacts('elia', elia.packets),
    ...leavesOf(elia.samples.at(-1).body, 'elia sample'),
    ...Object.assign({}, ...vtn.reports.map((report) => leavesOf(report, `openadr ${report.reportName}`))),
  };

  emsByMqtt.cancel();
  await clock.advance(25_000);
  await ems.write(1000, Buffer.concat([Buffer.of(0, 1, 0, 0), floats(SITE_WISHES)]));
  await ems.write(10_180, floats(BATTERY_WISHES));
  await ems.write(2000, Buffer.concat([Buffer.of(0, 1, 0, 0), floats([-440, 20, 5]), Buffer.of(0, 1, 0, 0)]));
  await clock.advance(12_000);
  Object.assign(facts, leavesOf(mqtt.ems.messages('koppel/state').at(-1).wishes, 'ems wishes by Modbus'));
  Object.assign(facts, leavesOf(elia.samples.at(-1).body, 'elia sample by Modbus'));

  const terminal = await site.console();
  await terminal.say(`${PASSWORD}\r${PASSWORD}\r`);
  Object.assign(facts, consoleFacts(await terminal.say('help\r')));
  return { facts: typesOnly(FREE, withoutNoise(lasting(facts))), terminal, netflex, rti, elia };
}

function floats(values) {
  return Buffer.from(Float32Array.from(Object.values(values)).buffer).swap32();
}

/** Which limits cost energy on the way to the steady state is up to the controller. */
function lasting(facts) {
  const passing = /(curtailed\[|joules_total\{source=")(?!netflex)/;
  return Object.fromEntries(Object.entries(facts).filter(([name]) => !passing.test(name)));
}

/** Drops the meter's flicker from a power that is zero, and the digits that a float32 adds. */
function withoutNoise(facts) {
  const least = (name) => (/watts|vars/.test(name) ? 2000 : /kw|kvar|float/.test(name) ? 2 : 0.002);
  const steady = (name, value) => (Math.abs(value) < least(name) ? 0 : Number(value.toPrecision(4)));
  const entries = Object.entries(facts).map(([name, it]) => [name, typeof it === 'number' ? steady(name, it) : it]);
  return Object.fromEntries(entries);
}

async function webFacts(site) {
  const facts = {};
  for (const path of ['/', '/healthz', '/metrics', '/api/status', '/api/recent', '/api/history', '/api/events']) {
    const { status, type, body } = await site.get(path);
    facts[`GET ${path}`] = `${status} ${type}`;
    if (path === '/metrics') Object.assign(facts, metricFacts(body));
    if (!path.startsWith('/api/')) continue;
    const { points, events, ...rest } = JSON.parse(body);
    Object.assign(facts, leavesOf({ ...rest, last_point: points?.at(-1), first_event: events?.[0] }, path));
  }
  // A point of the history spans the start, and its values are pinned with the state.
  return typesOnly(/^\/api\/history\.last_point/, facts);
}

function metricFacts(text) {
  const types = [...text.matchAll(/^# TYPE (\S+) (\S+)$/gm)].map(([, name, type]) => [`${name} is a ${type}`, true]);
  const samples = [...text.matchAll(/^(\w+(?:\{.*\})?) (\S+)$/gm)].map(([, series, value]) => {
    return [`metric ${series.replace(/version="[^"]*"/, 'version')}`, Number(value)];
  });
  return Object.fromEntries([...types, ...samples]);
}

async function rtiFacts({ clock }, rti) {
  const facts = {};
  for (const name of RTI_NAMES) facts[`rti ${name}`] = await clock.until(rti.read(name));
  for (const id of ['Setpoints', 'ActualValues']) {
    for (const name of rti.reports(id).flatMap(({ values }) => Object.keys(values))) facts[`rti ${id} ${name}`] = true;
  }
  return facts;
}

async function registerFacts(name, peer, map) {
  const kinds = {
    word: [1, (bytes) => String(bytes.readUInt16BE())],
    float: [2, (bytes) => (Number.isNaN(bytes.readFloatBE()) ? null : bytes.readFloatBE())],
    text: [12, (bytes) => bytes.toString().replaceAll('\0', '')],
  };
  const facts = {};
  for (const [kind, addresses] of Object.entries(map)) {
    const [count, decode] = kinds[kind];
    for (const address of addresses) facts[`${name} ${kind} at ${address}`] = decode(await peer.read(address, count));
  }
  return facts;
}

/** The subscriptions, and the last message of each kind on each topic. */
function mqttFacts(name, packets) {
  const messages = new Map();
  const facts = {};
  for (const { cmd, topic, payload, retain, qos, subscriptions = [], will, clientId } of packets) {
    for (const each of subscriptions) facts[`${name} subscribes to ${each.topic}`] = true;
    if (cmd === 'connect') facts[`${name} client`] = clientId;
    if (will) messages.set(`${name} will on ${will.topic}`, JSON.parse(will.payload));
    if (cmd !== 'publish') continue;
    const { version, ...body } = JSON.parse(payload);
    const kind = [name, topic, body.MT].filter(Boolean).join(' ');
    facts[`${kind} is sent`] = `at QoS ${qos}${retain ? ', retained' : ''}`;
    messages.set(kind, { version, ...body });
  }
  return Object.assign(facts, ...[...messages].map(([kind, body]) => leavesOf(body, kind)));
}

/** Each command in the console's help, and how many words it needs. */
function consoleFacts(help) {
  const forms = [...help.matchAll(/^([a-z][\w-]*(?: [a-z][\w-]*)?)((?: [<[]\S*(?: [^\sA-Z]\S*)*)?)/gm)].slice(1, -1);
  return Object.fromEntries(
    forms.flatMap(([, name, usage]) => [
      [`console ${name}`, true],
      [`console ${name} needs words, no more than`, usage.replace(/\[.*?\]/g, '').split('<').length - 1],
    ]),
  );
}
