// What a release makes of a pinned state directory.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { csvFacts, leavesOf, typesOnly } from './facts.ts';
import { eliaPeer, iec104Peer, rtiPeer } from './peers.ts';
import { INTERFACES, PASSWORD, pinnedSite, START_MS } from './site.ts';

const HOUR_MS = 3_600_000;
const DAY = ['--from', '2026-06-15', '--to', '2026-06-15'];

export function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return new Map(names.map((name) => [name, readFileSync(join(folder, name))]));
}

/** The journals, as the commands read them. */
export async function readBack(koppel, folder) {
  const state = ['--state', folder];
  const contract =
    '--direction inductive --p-ref-kw 1000 --q-range-kvar 200 --h-ava 4000 --price 12 --baseline-percent 5';
  const [hour, minute] = ['12:45', '12:00'].map((to) => ['--from', '2026-06-15 11:59', '--to', `2026-06-15 ${to}`]);
  const sheets = {
    quarters: ['export', ...DAY],
    seconds: ['export', ...minute, '--what', 'seconds'],
    events: ['export', ...DAY, '--what', 'events'],
    curtailment: ['export', ...DAY, '--what', 'curtailment', '--price', '80'],
    'elia fallback': ['elia', 'fallback', '--from', '2026-06-15 11:59', '--to', '2026-06-15 12:02'],
    settle: ['settle', ...hour.with(1, '2026-06-15 11:45'), ...contract.split(' '), '--csv'],
  };
  const facts = csvFacts('belgian', await koppel('export', ...DAY, '--csv', 'belgian', ...state), ';');
  for (const [name, args] of Object.entries(sheets))
    Object.assign(facts, csvFacts(name, await koppel(...args, ...state)));
  const explained = JSON.parse(await koppel('explain', '2026-06-15 12:01', '--json', '--price', '80', ...state));
  return { ...facts, ...leavesOf({ ...explained, lines: explained.lines.length > 0 }, 'explain') };
}

/** What the plant does on one interface's stored commands alone, while its operator stays away. */
export async function limitsAfterStart(disk) {
  const facts = {};
  const site = await pinnedSite({ wallMs: START_MS + HOUR_MS, battery: false });
  for (const name of ['reactive', 'openadr', 'rti', 'netflex', 'enexis']) {
    site.write({ [name]: INTERFACES[name] });
    await site.start(disk);
    await site.clock.advance(60_000);
    const { limits, links } = await site.json('/api/status');
    Object.assign(facts, leavesOf(limits, `${name} limits`), {
      [`${name} last setpoint`]: links[0].safe_because?.match(/\d+ %/)?.[0],
      // At the inverter, so that a limit of zero at the meter is a figure that has a tolerance.
      [`${name} plant kW`]: Math.round(site.physics.machine('roof').pKw),
      // Without the service, the inverter must be back on its own setting.
      [`${name} plant kvar`]: Math.round(site.physics.netKvar),
    });
    await site.stop();
  }
  return facts;
}

/** Starts on the state alone, without a site file, and then lets each party ask for what was kept for it. */
export async function keptAfterStart(disk) {
  const site = await pinnedSite({ wallMs: START_MS + HOUR_MS });
  const { clock } = site;
  const elia = eliaPeer(site);
  await site.start(disk);
  const first = await site.json('/api/status');
  await clock.advance(10_000);
  const [netflex, cabinet, rti] = [iec104Peer(site, 'netflex'), iec104Peer(site, 'cabinet'), rtiPeer(site)];
  await clock.until(Promise.all([netflex, cabinet, rti].map((peer) => peer.connected())));
  await clock.advance(120_000);

  const past = `from=${START_MS}&to=${START_MS + HOUR_MS - 1}`;
  const { alarms, schedule } = await site.json('/api/status');
  const terminal = await site.console();
  const isFeedback = ([name]) => /address (65793|660\d\d|665\d\d|13209\d) /.test(name);
  const buffered = rti.reports('MinMaxAvg').filter(({ timeMs }) => timeMs < START_MS + HOUR_MS);
  const backlog = elia.samples.filter(({ measuredMs }) => measuredMs < START_MS + HOUR_MS);
  const facts = {
    site: first.site,
    'cause of the start': site.lines.find(({ bootCause }) => bootCause)?.bootCause,
    'storage alarms': alarms.filter(({ code }) => /^(storage|journal)-/.test(code)).length,
    'the password opens the console': /koppel> $/.test(await terminal.say(`${PASSWORD}\r`, /(koppel>|assword:) $/)),
    // Enexis's restart is being counted again.
    ...leavesOf(
      first.curtailed.filter(({ source }) => source !== 'enexis'),
      'curtailed',
    ),
    ...Object.fromEntries(Object.entries({ ...netflex.heard, ...cabinet.heard }).filter(isFeedback)),
    'rti safe percent': await clock.until(rti.read('DWMX1$SP$WMaxSetPct$setMag$f')),
    'rti fallback': await clock.until(rti.read('DWMX1$SP$WMaxFto$setVal')),
    ...Object.fromEntries(buffered.map(({ entryId, values }) => [`rti report ${entryId}`, JSON.stringify(values)])),
    ...leavesOf(schedule, 'schedule'),
    'elia registrations': elia.counts.registrations,
    'elia key requests': elia.counts.keyRequests,
    'elia backlog': backlog.length,
    ...Object.fromEntries(backlog.map(({ measuredMs, body }) => [`elia at ${measuredMs}`, `${body.DPM} ${body.DPB}`])),
    ...leavesOf(await site.json(`/api/history?${past}&points=8`), 'history'),
  };
  await site.stop();
  return typesOnly(/\.text$/, facts);
}
