import type { Clock } from '../../../../hal/clock.ts';
import { valueOf } from '../../../control/reading.ts';
import type { AssetSnapshot, CurtailedEnergy, Snapshot } from '../../../control/snapshot.ts';
import type { Alarm } from '../../../diagnostics/alarm-list.ts';
import { estimateOfEnergy, kwhOf } from '../../curtailment.ts';
import {
  assetInWords,
  bindingInWords,
  connectionInWords,
  counted,
  dateAndTime,
  durationInWords,
  estimateInWords,
  learnedInWords,
  limitsInWords,
  modeInWords,
  reactiveInWords,
  stateInWords,
} from '../../in-words.ts';
import type { LinkStatus, Status } from '../../status.ts';
import { labelled } from '../layout.ts';

export function statusText(status: Status, clock: Clock): string {
  const { version, siteName, mode, bootCause, uptimeMs, loop, interfaces, ethernet, alarms, snapshot } = status;
  const counts = [counted(loop.cycles, 'cycle'), counted(loop.overruns, 'overrun'), counted(loop.failures, 'failure')];
  return [
    ...labelled('Koppel', `${version}, up ${durationInWords(uptimeMs)} (start: ${bootCause})`),
    ...labelled('Site', siteName ?? 'no site file is in use'),
    ...labelled('Mode', modeInWords(mode)),
    ...labelled('Alarms', alarmSummary(alarms)),
    ...(snapshot ? plantLines(snapshot) : []),
    '',
    ...labelled('Links', ...[...interfaces].flatMap(([name, link]) => linkTexts(name, link))),
    ...labelled('Ethernet', ...[...ethernet].map(([port, state]) => `${port}: ${state}`)),
    ...labelled('Clock', clockText(clock)),
    ...labelled('Loop', counts.join(', ')),
  ].join('\n');
}

function plantLines(snapshot: Snapshot): string[] {
  const { qKvar, voltageV, frequencyHz } = valueOf(snapshot.meter) ?? {};
  const others = [
    ...(qKvar === undefined ? [] : [reactiveInWords(qKvar)]),
    ...(voltageV === undefined ? [] : [`${Math.round(voltageV)} V`]),
    ...(frequencyHz === undefined ? [] : [`${frequencyHz.toFixed(2)} Hz`]),
  ];
  return [
    '',
    ...labelled('Grid', connectionInWords(snapshot), ...(others.length > 0 ? [others.join(', ')] : [])),
    ...labelled('Binding', bindingInWords(snapshot)),
    ...labelled('Limits', ...limitsInWords(snapshot.envelope)),
    ...labelled('Assets', ...snapshot.assets.flatMap(assetTexts)),
    ...labelled('Curtailed', ...curtailedTexts(snapshot.curtailed)),
  ];
}

function assetTexts(each: AssetSnapshot): string[] {
  const learned = learnedInWords(each.learned);
  return [
    `${each.asset.name}: ${assetInWords(each)}`,
    `(${stateInWords(each.state)}; ${learned === undefined ? 'nothing learned yet' : `learned: ${learned}`})`,
  ];
}

function curtailedTexts(curtailed: readonly CurtailedEnergy[]): string[] {
  const parts = curtailed.flatMap((each) => each.parts);
  const estimate = estimateOfEnergy(parts);
  return estimate ? [`${kwhOf(parts).toFixed(1)} kWh since the first start (${estimateInWords(estimate)})`] : [];
}

function linkTexts(name: string, { linkUp, safeBecause, details = {} }: LinkStatus): string[] {
  const known = Object.entries(details).flatMap(([key, value]) => (value === undefined ? [] : [`${key}=${value}`]));
  return [
    `${name}: ${linkUp ? 'up' : 'DOWN'}${safeBecause === undefined ? '' : `, at safe values: ${safeBecause}`}`,
    ...(known.length > 0 ? [`(${known.join(', ')})`] : []),
  ];
}

function clockText(clock: Clock): string {
  const { synchronised, offsetMs } = clock.sync();
  const offset = offsetMs === undefined ? '' : `, off by ${Math.abs(offsetMs).toFixed(1)} ms`;
  return `${dateAndTime(clock.wallMs())}, ${synchronised ? 'synchronised' : 'NOT synchronised'}${offset}`;
}

function alarmSummary(alarms: readonly Alarm[]): string {
  if (alarms.length === 0) return 'none';
  const faults = alarms.filter(({ severity }) => severity === 'fault').length;
  return `${counted(faults, 'fault')}, ${counted(alarms.length - faults, 'warning')}: type "alarms"`;
}

/** Faults first, and the oldest first: it is the likeliest cause of the rest. */
export function alarmsText(alarms: readonly Alarm[]): string {
  const rank = ({ severity }: Alarm): number => (severity === 'fault' ? 0 : 1);
  const blocks = alarms
    .toSorted((a, b) => rank(a) - rank(b) || a.sinceWallMs - b.sinceWallMs)
    .map((alarm) =>
      [
        ...labelled(alarm.severity.toUpperCase(), `${alarm.code}: ${alarm.subject}`),
        ...labelled('  Since', dateAndTime(alarm.sinceWallMs)),
        ...labelled('  Meaning', alarm.meaning),
        ...labelled('  Cause', alarm.cause),
        ...labelled('  Remedy', alarm.remedy),
      ].join('\n'),
    );
  return blocks.join('\n\n') || 'No alarms.';
}
