import type { Origin } from '../control/constraint.ts';
import type { Bound, Envelope } from '../control/envelope.ts';
import { valueOf } from '../control/reading.ts';
import type { AssetSnapshot, AssetState, Estimate, LearnedResponse, Snapshot } from '../control/snapshot.ts';
import { curtailedKwOf, estimateOf } from './curtailment.ts';
import type { Status } from './status.ts';

// People say "exporting 300 kW", not "-300 kW", so nothing here has a sign.

const SOURCES = new Map([
  ['contract', 'the connection contract'],
  ['ems', "the site's energy management system"],
  ['simulation', 'a simulation at the console'],
  ['netflex', 'Fluvius Netflex'],
  ['openadr', "the operator's OpenADR server"],
  ['rti', "the operator's Realtime Interface"],
  ['enexis', 'Enexis'],
  ['elia', 'Elia'],
  ['reactive', 'the reactive power service'],
]);

const MODES = {
  boot: 'starting, the stored limits apply',
  run: 'controlling the plant',
  safe: 'holding the plant at safe values',
  stop: 'not controlling the plant',
};

const BASIS_WORDS: Readonly<Record<Estimate['basis'], string>> = {
  'own-output': 'from its own output',
  device: "from the device's own figure",
  sensor: 'from the irradiance sensor',
  peers: 'from generators that run free',
  'last-output': 'from its last free output',
  unknown: 'with no basis recorded',
};

const STATE_WORDS: Readonly<Record<AssetState, string>> = {
  unknown: 'state unknown',
  free: 'free',
  limited: 'limited',
  ramping: 'ramping',
  'not-following': 'NOT FOLLOWING',
  off: 'off',
};

const OPPOSITES = { export: 'import', import: 'export', production: 'consumption', consumption: 'production' };

/** A power within this share of its limit is at the limit: a meter wanders. */
const AT_LIMIT_SHARE = 0.02;
const AT_LIMIT_KW = 1;

export function modeInWords({ kind, cause }: Status['mode']): string {
  return `${kind}: ${MODES[kind]}${cause === undefined ? '' : ` (${cause})`}`;
}

export function sourceInWords(source: string): string {
  return SOURCES.get(source) ?? source;
}

export function originInWords({ source, reason }: Origin): string {
  return `${sourceInWords(source)} (${reason})`;
}

export function kwInWords(kw: number): string {
  return `${Number(kw.toFixed(Math.abs(kw) < 100 ? 1 : 0))} kW`;
}

export function estimateInWords({ quality, basis }: Estimate): string {
  return `${quality}, ${BASIS_WORDS[basis]}`;
}

export function stateInWords(state: AssetState): string {
  return STATE_WORDS[state];
}

/** Undefined until something has been learned. */
export function learnedInWords({ delayMs, rampKwPerS, dataAgeMs }: LearnedResponse): string | undefined {
  const seconds = (ms: number): string => `${(Math.abs(ms) / 1000).toFixed(1)} s`;
  const parts: string[] = [];
  if (delayMs !== undefined) parts.push(`responds after ${seconds(delayMs)}`);
  if (rampKwPerS !== undefined) parts.push(`ramps at ${Number(rampKwPerS.toPrecision(3))} kW/s`);
  if (dataAgeMs !== undefined) {
    parts.push(`readings ${seconds(dataAgeMs)} ${dataAgeMs < 0 ? 'newer' : 'older'} than the meter's`);
  }
  return parts.join(', ') || undefined;
}

export function netPowerInWords(pKw: number): string {
  return `${pKw < 0 ? 'exporting' : 'importing'} ${kwInWords(Math.abs(pKw))}`;
}

export function reactiveInWords(kvar: number): string {
  return `${kvar < 0 ? 'injecting' : 'absorbing'} ${Math.round(Math.abs(kvar))} kvar`;
}

export function dateAndTime(wallMs: number): string {
  return `${new Date(wallMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function durationInWords(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes === 0) return `${seconds} s`;
  if (hours === 0) return `${minutes} min${seconds % 60 === 0 ? '' : ` ${seconds % 60} s`}`;
  return hours < 24 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** `kw` has the sign of the flow that it limits: negative for export and production. */
export function powerLimitInWords(flow: keyof typeof OPPOSITES, kw: number, by: Origin): string {
  const allowedKw = flow === 'export' || flow === 'production' ? -kw : kw;
  const rule = allowedKw >= 0 ? `${flow} at most` : `${OPPOSITES[flow]} at least`;
  return `${rule} ${kwInWords(Math.abs(kw))}, set by ${originInWords(by)}`;
}

export function reactiveLimitInWords(kvar: number, by: Origin): string {
  return `${reactiveInWords(kvar)}, set by ${originInWords(by)}`;
}

export function stopInWords(direction: string, by: Origin): string {
  return `EMERGENCY STOP of ${direction} by ${originInWords(by)}`;
}

/** One sentence for each limit in force, whether or not the plant feels it. */
export function limitsInWords({ netP, assetP, netQ, stops }: Envelope): string[] {
  const edge = (flow: keyof typeof OPPOSITES, bound: Bound | undefined): string[] =>
    bound ? [powerLimitInWords(flow, bound.kw, bound)] : [];
  return [
    ...Object.entries(stops).map(([direction, by]) => stopInWords(direction, by)),
    ...edge('export', netP.min),
    ...edge('import', netP.max),
    ...edge('production', assetP.min),
    ...edge('consumption', assetP.max),
    ...(netQ ? [reactiveLimitInWords(netQ.kvar, netQ)] : []),
  ];
}

/** The measured power against the limit in its own direction. */
export function connectionInWords({ meter, envelope }: Snapshot): string {
  if (meter.quality === 'awaited') return "waiting for the meter's first answer";
  if (meter.quality === 'lost') return `unknown, the meter is lost: ${meter.cause}`;
  const { pKw } = meter.value;
  const { min, max } = envelope.netP;
  const margins = [
    ...(min ? [{ limitKw: min.kw, roomKw: pKw - min.kw }] : []),
    ...(max ? [{ limitKw: max.kw, roomKw: max.kw - pKw }] : []),
  ];
  const own = margins.find(({ roomKw }) => roomKw < 0) ?? (pKw < 0 ? margins[0] : margins.at(-1));
  if (!own) return netPowerInWords(pKw);
  const limit = `the limit of ${kwInWords(Math.abs(own.limitKw))}`;
  if (Math.abs(own.roomKw) <= Math.max(AT_LIMIT_KW, AT_LIMIT_SHARE * Math.abs(own.limitKw))) {
    return `${netPowerInWords(pKw)}, at ${limit}`;
  }
  return `${netPowerInWords(pKw)}, ${kwInWords(Math.abs(own.roomKw))} ${own.roomKw < 0 ? 'BEYOND' : 'within'} ${limit}`;
}

/** What holds the plant back now, and on whose word. */
export function bindingInWords({ envelope, assets }: Snapshot): string {
  const held = new Map<string, string[]>();
  for (const each of assets) {
    if (!each.heldBy) continue;
    const how = `${isRampingBack(each) ? 'ramping back after a limit by' : 'held back by'} ${originInWords(each.heldBy)}`;
    held.set(how, [...(held.get(how) ?? []), each.asset.name]);
  }
  const sentences = [
    ...Object.entries(envelope.stops).map(([direction, by]) => `All ${direction} is stopped by ${originInWords(by)}.`),
    ...[...held].map(([how, names]) => `${names.join(', ')} ${names.length > 1 ? 'are' : 'is'} ${how}.`),
  ];
  return sentences.join(' ') || 'Nothing holds the plant back.';
}

/** Its limit is gone, and what it still misses is that limit's doing. */
function isRampingBack({ asset, command, heldBy }: AssetSnapshot): boolean {
  const isOpen = Math.max(-command.minKw, command.maxKw) >= asset.ratedKw;
  return heldBy !== undefined && asset.category !== 'storage' && isOpen;
}

export function assetInWords(snapshot: AssetSnapshot): string {
  const { asset, reading, command, heldBy, overrunKw, availableKw = 0 } = snapshot;
  const sample = valueOf(reading);
  const stores = asset.category === 'storage';
  const [gives, takes] = stores ? ['discharging', 'charging'] : ['producing', 'consuming'];
  const parts: string[] = [];
  if (sample) {
    const flow = `${sample.pKw < 0 ? gives : takes} ${kwInWords(Math.abs(sample.pKw))}`;
    parts.push(`${sample.pKw === 0 ? 'idle' : flow} (rated ${kwInWords(asset.ratedKw)})`);
  } else parts.push(reading.quality === 'lost' ? `LOST: ${reading.cause}` : 'waiting for its first answer');
  if (sample?.socPercent !== undefined) parts.push(`${Math.round(sample.socPercent)} % full`);
  if (command.minKw > 0) parts.push(`told to take at least ${kwInWords(command.minKw)}`);
  else if (command.maxKw < 0) parts.push(`told to give at least ${kwInWords(-command.maxKw)}`);
  else if (isRampingBack(snapshot)) parts.push('ramping back after a limit');
  else if (heldBy && stores) {
    parts.push(`may give ${kwInWords(-command.minKw)} and take ${kwInWords(command.maxKw)}`);
  } else if (heldBy) parts.push(`limited to ${kwInWords(Math.max(-command.minKw, command.maxKw))}`);
  // A generator that has been held back since the start has not shown what it can do.
  const estimate = estimateOf(snapshot);
  if (estimate && curtailedKwOf(snapshot) > AT_LIMIT_SHARE * availableKw) {
    parts.push(`an estimated ${kwInWords(availableKw)} is available (${estimateInWords(estimate)})`);
  }
  if (overrunKw > 0) parts.push(`${kwInWords(overrunKw)} BEYOND its limit`);
  return parts.join(', ');
}
