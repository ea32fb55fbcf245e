import { formatModbusLine } from '../modbus-address.ts';
import { type AssetFit, type Fit, type Recognised, ROLES } from './recognise.ts';
import type { ScanRequest, ScanResult } from './scan.ts';
import { siteLines } from './site-lines.ts';

/** What could steer a terminal, start a line or turn the text around. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const UNKNOWN = '\ufffd';
const TITLES = { meter: 'Meter', asset: 'Asset', sensor: 'Sensor' };

export function foundAnything(result: ScanResult): boolean {
  return result.kind === 'answered' && result.devices.some(({ fits }) => fits.length > 0);
}

export function reportText(result: ScanResult, request: ScanRequest): string {
  const lines = linesOf(result, request).map((line) => `${line.replace(UNPRINTABLE, UNKNOWN)}\n`);
  const forSite = result.kind === 'answered' ? siteLines(result.devices, request) : '';
  return lines.join('') + (forSite && `\n# For the site file:\n${forSite}`);
}

export function reportJson(result: ScanResult, request: ScanRequest): string {
  const plain = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replace(UNPRINTABLE, UNKNOWN) : value;
  const report = JSON.parse(JSON.stringify(result, plain)) as object;
  const forSite = result.kind === 'answered' ? siteLines(result.devices, request) : '';
  return `${JSON.stringify({ format: 1, ...report, siteLines: forSite }, undefined, 2)}\n`;
}

function linesOf(result: ScanResult, request: ScanRequest): string[] {
  const { line, port } = request;
  const where = formatModbusLine(line);
  if (result.kind === 'answered') return result.devices.flatMap((device) => deviceLines(device, request));
  if (result.kind === 'no-line') {
    const advice =
      line.kind === 'tcp'
        ? ['Check the address, the cable, and that Modbus TCP is enabled in the device.', ...notes(request)]
        : ['Check the name of the port, and that no other program holds it, such as a running Koppel.'];
    return [`Cannot use ${where}: ${result.cause}.`, ...advice];
  }
  const one = result.units.length === 1;
  return [
    `No answer at ${where} from ${one ? 'unit' : 'units'} ${result.units.join(', ')} (${result.cause}).`,
    one
      ? 'Check the unit, or leave it out to try the usual ones.'
      : 'Look up the unit in the device and add it to the address.',
    line.kind === 'tcp'
      ? 'The connection itself works. Some devices serve one client only.'
      : `Check that A and B are not swapped, and that the device is set to ${port.baud} baud, parity ${port.parity}.`,
    ...notes(request),
  ];
}

/** With every profile in play, their notes would bury the message. */
function notes({ profiles }: ScanRequest): string[] {
  if (profiles.size > 1) return ['Add --profile NAME to see how Modbus is enabled in that device.'];
  return [...profiles].flatMap(([name, { enable_modbus }]) => (enable_modbus ? [`${name}: ${enable_modbus}`] : []));
}

function deviceLines({ address, sunspec, fits, misfits }: Recognised, request: ScanRequest): string[] {
  const lines = [address];
  if (sunspec) {
    const name = [sunspec.manufacturer, sunspec.model].filter(Boolean).join(' ') || 'no name given';
    lines.push(`  SunSpec device: ${name}`, `  Models: ${sunspec.models.join(', ')}`);
  }
  for (const role of ROLES) lines.push(...fits.filter((fit) => fit.role === role).flatMap(fitLines));
  if (fits.filter(({ certainty }) => certainty === 'guess').length > 1) {
    lines.push('  Several profiles fit. The lines below use the first of each kind; choose another with --profile.');
  }
  if (fits.length > 0) return lines;
  const causes =
    request.profiles.size > 1
      ? [
          `  Tried: ${[...request.profiles.keys()].join(', ')}.`,
          '  Check the unit, or write a profile file for the device.',
        ]
      : misfits.map(({ cause }) => `  Cause: ${cause}.`);
  return [
    ...lines,
    '  The device answers, but no profile fits.',
    ...causes,
    ...notes(request).map((note) => `  ${note}`),
  ];
}

function fitLines(fit: Fit): string[] {
  const rows = [...valueRows(fit), ...(fit.role === 'asset' ? assetRows(fit) : [])];
  return [
    `  ${TITLES[fit.role]}, profile ${fit.profile}: ${fit.description}`,
    ...(fit.certainty === 'guess'
      ? ["    This is a guess from plausible registers. Compare the values with the device's display."]
      : []),
    ...rows.flatMap(([label, value]) => (value === undefined ? [] : [`    ${label.padEnd(18)}${value}`])),
  ];
}

type Row = readonly [label: string, value: string | undefined];

function valueRows(fit: Fit): Row[] {
  if (!fit.values) return [['No live values', fit.problem]];
  if (fit.role === 'sensor') return [['Irradiance', amount(fit.values.irradianceWPerM2, 'W/m²')]];
  const [drawn, given] = fit.role === 'meter' ? ['import', 'export'] : ['drawn', 'delivered'];
  const flow = (value: number | undefined, unit: string): string | undefined =>
    value ? amount(Math.abs(value), `${unit} ${value > 0 ? drawn : given}`) : amount(value, unit);
  const power: Row[] = [
    ['Active power', flow(fit.values.pKw, 'kW')],
    ['Reactive power', flow(fit.values.qKvar, 'kvar')],
  ];
  return fit.role === 'meter'
    ? [
        ...power,
        ['Line voltage', amount(fit.values.voltageV, 'V')],
        ['Frequency', amount(fit.values.frequencyHz, 'Hz')],
      ]
    : [
        ...power,
        ['State of charge', amount(fit.values.socPercent, '%')],
        ['Available', amount(fit.values.availableKw, 'kW')],
      ];
}

function assetRows({ ratedKw, uncontrollable, ownLimiter, values }: AssetFit): Row[] {
  const step = amount(values?.stepKw, 'kW');
  const range = amount(values?.reactiveRangeKvar, 'kvar');
  return [
    ['Rating', amount(ratedKw, 'kW') ?? 'not stated: take rated_kw from the nameplate'],
    ['Active control', uncontrollable ? `no: ${uncontrollable}` : `yes${step ? `, in steps of ${step}` : ''}`],
    ['Reactive control', values && (range ? `yes, up to ${range}` : 'no')],
    ['Own fallback', values && (values.hasFallback ? 'yes' : 'no')],
    ['Own limiter', ownLimiter],
  ];
}

function amount(value: number | undefined, unit: string): string | undefined {
  return value === undefined ? undefined : `${Number(value.toFixed(3))} ${unit}`;
}
