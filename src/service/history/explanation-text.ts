import { formatLocalTime } from '../../config/local-time.ts';
import { estimateOfEnergy } from '../curtailment.ts';
import {
  durationInWords,
  estimateInWords,
  kwInWords,
  modeInWords,
  netPowerInWords,
  originInWords,
} from '../in-words.ts';
import type { Explanation, LimitInForce } from './explain.ts';
import type { Loss } from './quarters.ts';
import type { AssetSecond } from './seconds.ts';
import { limitInWords, sentenceOf } from './sentences.ts';

/** Less would print as 0.0 kWh. */
const LEAST_SHOWN_KWH = 0.05;

type Of<Kind> = Extract<Explanation, { kind: Kind }>;

export function explanationInWords(explanation: Explanation, eurosPerMwh?: number): string[] {
  const { damagedPlaces } = explanation;
  return [
    ...(explanation.kind === 'running' ? running(explanation, eurosPerMwh) : notRunning(explanation)),
    ...(damagedPlaces > 0 ? ['', `This may be incomplete. Places that cannot be read: ${damagedPlaces}.`] : []),
  ];
}

export function eurosOf(kwh: number, eurosPerMwh: number): number {
  return Math.round((kwh * eurosPerMwh) / 10) / 100;
}

function notRunning({ askedMs, stopped, started }: Of<'not-running'>): string[] {
  const at = formatLocalTime(askedMs);
  return [
    stopped
      ? `Koppel was not running at ${at}. It was stopped at ${formatLocalTime(stopped.wallMs)}.`
      : `Nothing is recorded for ${at}: Koppel was not running, or that history is gone.`,
    ...(started ? [`${formatLocalTime(started.wallMs)}  ${sentenceOf(started)}`] : []),
  ];
}

function running(explanation: Of<'running'>, eurosPerMwh: number | undefined): string[] {
  const { askedMs, wallMs, second, quarter, mode, limits, alarms, heldBy, spells } = explanation;
  const verdict =
    heldBy.length > 0 ? `the plant was held back by ${heldBy.map(originInWords).join(' and ')}` : undefined;
  const since = (event: { wallMs: number }): string => `since ${formatLocalTime(event.wallMs)}`;
  return [
    `At ${formatLocalTime(wallMs)} ${verdict ?? (second ? 'nothing held the plant back' : 'no production was curtailed')}.`,
    ...(askedMs - wallMs >= 2000
      ? [`That is the last second on the disk, ${durationInWords(askedMs - wallMs)} earlier.`]
      : []),
    powerInWords(explanation),
    ...(quarter?.clockSynchronised === false ? ['The clock was not synchronised, so these times may be wrong.'] : []),
    ...section(
      'Cost',
      spells.flatMap((spell) => spellInWords(spell, eurosPerMwh)),
    ),
    ...section('Limits', limits.toSorted((a, b) => Number(b.binding) - Number(a.binding)).flatMap(limitLines)),
    ...section('Assets', second?.assets?.map(assetInWords) ?? ['No longer kept for this time.']),
    ...section('Mode', mode ? [`${modeInWords({ kind: mode.mode, cause: mode.cause })}, ${since(mode)}`] : []),
    ...section(
      'Alarms',
      alarms.length > 0
        ? alarms.map((each) => `${each.code} (${each.subject}) ${since(each)}: ${each.cause}`)
        : ['None.'],
    ),
  ];
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
}

function powerInWords({ second, quarter }: Of<'running'>): string {
  if (second?.pKw !== undefined) return `The site was ${netPowerInWords(second.pKw)}.`;
  if (second || quarter?.meanKw === undefined) return 'The meter gave no value.';
  return `In that quarter hour the site was ${netPowerInWords(quarter.meanKw)} on average.`;
}

function spellInWords(spell: Loss, eurosPerMwh: number | undefined): string[] {
  const { kwh, parts, firstMs, lastMs } = spell;
  const whole = estimateOfEnergy(parts);
  const shown = parts.filter((part) => part.kwh >= LEAST_SHOWN_KWH).toSorted((a, b) => b.kwh - a.kwh);
  const euros =
    eurosPerMwh === undefined ? '' : `, or EUR ${eurosOf(kwh, eurosPerMwh).toFixed(2)} at ${eurosPerMwh} EUR/MWh`;
  return [
    `An estimated ${kwh.toFixed(1)} kWh was not produced${euros},`,
    `for ${originInWords(spell)},`,
    `from ${formatLocalTime(firstMs)} to ${formatLocalTime(lastMs)} (${durationInWords(lastMs - firstMs)}).`,
    ...(whole ? [`The figure is ${shown.length > 1 ? `${whole.quality}:` : `${estimateInWords(whole)}.`}`] : []),
    ...(shown.length > 1 ? shown.map((part) => `  ${part.kwh.toFixed(1)} kWh ${estimateInWords(part)}`) : []),
  ];
}

function limitLines(limit: LimitInForce): string[] {
  return [
    `${limit.binding ? 'BINDING: ' : ''}${limitInWords(limit)}, since ${formatLocalTime(limit.wallMs)}`,
    ...limit.commands.map((command) => `  ${formatLocalTime(command.wallMs)}  ${sentenceOf(command)}`),
  ];
}

function assetInWords(asset: AssetSecond): string {
  const { name, pKw, toldMinKw = 0, toldMaxKw = 0, availableKw, availability, heldBy } = asset;
  const orders = [
    ...(toldMinKw > 0 ? [`take at least ${kwInWords(toldMinKw)}`] : []),
    ...(toldMaxKw < 0 ? [`give at least ${kwInWords(-toldMaxKw)}`] : []),
    ...(toldMinKw < 0 ? [`give at most ${kwInWords(-toldMinKw)}`] : []),
    ...(toldMaxKw > 0 ? [`take at most ${kwInWords(toldMaxKw)}`] : []),
  ];
  const did = pKw === undefined ? 'did not answer' : `${pKw > 0 ? 'took' : 'gave'} ${kwInWords(Math.abs(pKw))}`;
  const could = availableKw === undefined ? '' : ` of an estimated ${kwInWords(availableKw)}`;
  const basis = availability ? ` (${estimateInWords(availability)})` : '';
  const held = heldBy ? `; held by ${heldBy.source}` : '';
  return `${name}: told to ${orders.join(' and ') || 'stay at 0 kW'}; ${did}${could}${basis}${held}`;
}
