import type { Distribution } from '../../../diagnostics/histogram.ts';
import type { ApiAsset, ApiStatus, LimitName } from './types.ts';

const KILO = 1_000;
const JOULES_A_KWH = 3_600_000;
const MODES = ['boot', 'run', 'safe', 'stop'];
const SEVERITIES = ['warning', 'fault'];

type Sample = readonly [value: number | boolean | null | undefined, labels?: Readonly<Record<string, string>>];

/** Samples and their help text, in the base unit that the name ends in. `scale` leads there from the status's unit. */
type Family = readonly [name: string, help: string, samples: readonly Sample[], scale?: number];

/** The Prometheus text format. What is missing is absent, and so are the plant's values once they are old. */
export function metricsText(status: ApiStatus, latenessMs?: Distribution): string {
  const families = [...controllerFamilies(status), ...(status.healthy ? plantFamilies(status) : [])];
  return families.map(familyText).join('') + (latenessMs ? latenessText(latenessMs) : '');
}

function latenessText({ count, sum, buckets }: Distribution): string {
  const name = 'koppel_cycle_lateness_seconds';
  return [
    `# HELP ${name} How long after its time a regular control cycle began.`,
    `# TYPE ${name} histogram`,
    ...buckets.map((bucket) => `${name}_bucket{le="${bucket.atMost / KILO}"} ${bucket.count}`),
    `${name}_bucket{le="+Inf"} ${count}`,
    `${name}_sum ${sum / KILO}`,
    `${name}_count ${count}\n`,
  ].join('\n');
}

function controllerFamilies(status: ApiStatus): Family[] {
  const { version, site, loop, links, alarms } = status;
  const count = (severity: string): number => alarms.filter((alarm) => alarm.severity === severity).length;
  return [
    ['info', 'The release and the site.', [[1, { version, site: site ?? '' }]]],
    ['healthy', 'Whether control cycles complete.', [[status.healthy]]],
    ['mode', 'One for the present mode.', MODES.map((mode) => [mode === status.mode, { mode }])],
    ['uptime_seconds', 'Time since Koppel started.', [[status.uptime_s]]],
    ['clock_synchronised', 'Whether the wall clock is synchronised.', [[status.clock_synchronised]]],
    ['cycles_total', 'Control cycles.', [[loop.cycles]]],
    ['cycle_overruns_total', 'Control cycles that came late.', [[loop.overruns]]],
    ['cycle_failures_total', 'Control cycles that failed.', [[loop.failures]]],
    ['link_up', 'Whether the link is up.', links.map(({ name, up }) => [up, { link: name }])],
    [
      'link_safe',
      'Whether the link holds the plant at safe values.',
      links.map((link) => [link.safe_because !== null, { link: link.name }]),
    ],
    ['alarms', 'Alarms that stand.', SEVERITIES.map((severity) => [count(severity), { severity }])],
    [
      'alarm_active',
      'One for each alarm that stands.',
      alarms.map(({ code, subject, severity }) => [1, { code, subject, severity }]),
    ],
  ];
}

function plantFamilies({ power, limits, binding, assets, curtailed }: ApiStatus): Family[] {
  const perAsset = (value: (asset: ApiAsset) => Sample[0]): Sample[] =>
    assets.map((asset) => [value(asset), { asset: asset.name, category: asset.category }]);
  const wordsPerAsset = (words: (asset: ApiAsset) => Sample[1]): Sample[] =>
    assets.flatMap((asset): Sample[] => {
      const labels = words(asset);
      return labels ? [[1, { asset: asset.name, category: asset.category, ...labels }]] : [];
    });
  const limit = (name: LimitName): Sample[0] => limits[name]?.value;
  const flows = ['export', 'import', 'production', 'consumption'] as const;
  const stops = ['production', 'consumption'] as const;
  return [
    ['grid_power_watts', 'Active power at the connection point, positive when drawn.', [[power.p_kw]], KILO],
    [
      'grid_reactive_power_vars',
      'Reactive power at the connection point, positive when absorbed.',
      [[power.q_kvar]],
      KILO,
    ],
    ['grid_voltage_volts', 'Voltage at the connection point.', [[power.voltage_v]]],
    ['grid_frequency_hertz', 'Frequency at the connection point.', [[power.frequency_hz]]],
    [
      'limit_watts',
      'The most that may flow in this direction.',
      flows.map((direction) => [limit(`max_${direction}_kw`), { direction }]),
      KILO,
    ],
    ['reactive_target_vars', 'The reactive power that an operator asks.', [[limit('q_target_kvar')]], KILO],
    [
      'emergency_stop',
      'Whether this direction is stopped.',
      stops.map((direction) => [limit(`stop_${direction}`) ?? 0, { direction }]),
    ],
    [
      'binding',
      'One for each constraint that holds the plant back.',
      binding.by.map(({ source, reason }) => [1, { source, reason }]),
    ],
    [
      'curtailed_joules_total',
      'Estimated energy that generators were kept from producing.',
      curtailed.map(({ kwh, source, reason }) => [kwh, { source, reason }]),
      JOULES_A_KWH,
    ],
    [
      'curtailed_by_quality_joules_total',
      'The same energy, by what its estimate rests on.',
      curtailed.flatMap(({ source, reason, parts }) =>
        parts.map(({ kwh, quality, basis }): Sample => [kwh, { source, reason, quality, basis }]),
      ),
      JOULES_A_KWH,
    ],
    ['asset_online', 'Whether the asset answers.', perAsset((asset) => asset.online)],
    ['asset_state', 'One for the present state of the asset.', wordsPerAsset(({ state }) => ({ state }))],
    ['asset_held', 'Whether a constraint holds the asset back.', perAsset((asset) => asset.held_by !== null)],
    ['asset_rated_watts', 'Rated power.', perAsset((asset) => asset.rated_kw), KILO],
    ['asset_power_watts', 'Active power, positive when drawn.', perAsset((asset) => asset.p_kw), KILO],
    ['asset_reactive_power_vars', 'Reactive power, positive when absorbed.', perAsset((asset) => asset.q_kvar), KILO],
    [
      'asset_available_watts',
      'What a generator could produce without a limit.',
      perAsset((asset) => asset.available_kw),
      KILO,
    ],
    [
      'asset_available_quality',
      'One for what the available power of a generator rests on.',
      wordsPerAsset(({ available_quality: quality, available_basis: basis }) =>
        quality && basis ? { quality, basis } : undefined,
      ),
    ],
    [
      'asset_command_min_watts',
      'The lowest power that the asset is allowed.',
      perAsset((asset) => asset.command_min_kw),
      KILO,
    ],
    [
      'asset_command_max_watts',
      'The highest power that the asset is allowed.',
      perAsset((asset) => asset.command_max_kw),
      KILO,
    ],
    ['asset_charge_ratio', 'State of charge, from 0 to 1.', perAsset((asset) => asset.soc_percent), 0.01],
    [
      'asset_delay_seconds',
      'Learned: from a command to the first reading that shows it.',
      perAsset(({ learned }) => learned.delay_s),
    ],
    [
      'asset_ramp_watts_per_second',
      "Learned: the device's own ramp.",
      perAsset(({ learned }) => learned.ramp_kw_per_s),
      KILO,
    ],
    [
      'asset_data_age_seconds',
      "Learned: how much older its readings are than the meter's.",
      perAsset(({ learned }) => learned.data_age_s),
    ],
  ];
}

function familyText([suffix, help, samples, scale = 1]: Family): string {
  const name = `koppel_${suffix}`;
  const lines = samples.flatMap(([value, labels = {}]) => {
    if (value === null || value === undefined) return [];
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
    const scaled = Number((Number(value) * scale).toPrecision(15));
    return [`${name}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${scaled}\n`];
  });
  const type = name.endsWith('_total') ? 'counter' : 'gauge';
  return lines.length === 0 ? '' : `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

function escaped(text: string): string {
  return text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
}
