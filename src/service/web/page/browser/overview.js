/** @import { ApiStatus } from '../../api/types.ts' */
import { byId, fill, html } from './dom.js';
import { amount, capitalised, clockOf, duration } from './format.js';

const MODES = {
  boot: { name: 'Starting', tone: 'limit' },
  run: { name: 'Running', tone: 'good' },
  safe: { name: 'Safe mode', tone: 'bad' },
  stop: { name: 'Stopped', tone: 'bad' },
};

/**
 * The header, the footer and the card that answers "is anything holding my plant back?".
 * @param {ApiStatus} status
 */
export function showOverview(status) {
  const { site, mode, alarms, power, loop } = status;
  const tone = alarms.some(({ severity }) => severity === 'fault') ? 'bad' : 'limit';
  fill(byId('site'), site ?? 'No site file');
  fill(byId('mode'), html('span', `state ${MODES[mode].tone}`, MODES[mode].name));
  byId('alarm-count').hidden = alarms.length === 0;
  fill(byId('alarm-count'), html('span', `state ${tone}`, `${alarms.length} alarm${alarms.length === 1 ? '' : 's'}`));
  fill(byId('clock'), clockOf(status.time_ms), !status.clock_synchronised && ', not synchronised');

  byId('now').dataset.tone = toneOf(status);
  fill(byId('binding'), mode !== 'run' && `${capitalised(status.mode_text)}. `, status.binding.text);
  fill(byId('connection'), `At the connection: ${power.text}.`);
  fill(byId('figures'), ...figures(status));
  fill(
    byId('about'),
    `Koppel ${status.version} · up for ${duration(status.uptime_s * 1000)} · ${amount(loop.cycles)} control cycles, `,
    `${loop.overruns} late, ${loop.failures} failed · times are in this browser's time zone`,
  );
}

/** @param {ApiStatus} status */
function toneOf({ mode, limits, binding, power }) {
  if (limits.stop_production || limits.stop_consumption || MODES[mode].tone === 'bad') return 'bad';
  if (binding.by.length > 0) return 'limit';
  return power.p_kw === null ? 'unknown' : 'good';
}

/** @param {ApiStatus} status */
function figures({ power, limits }) {
  const exports = (power.p_kw ?? -1) < 0;
  const [flow, opposite] = exports ? ['Export', 'import'] : ['Import', 'export'];
  const limitKw = (exports ? limits.max_export_kw : limits.max_import_kw)?.value;
  const reactive = power.q_kvar === null ? 'Reactive' : `Reactive, ${power.q_kvar < 0 ? 'injected' : 'absorbed'}`;
  const available = power.available_quality ? `Available, ${power.available_quality}` : 'Available production';
  return [
    figure(power.p_kw === null ? 'Power' : flow, amount(power.p_kw), 'kW', 'power'),
    figure((limitKw ?? 0) < 0 ? `Least ${opposite}` : `${flow} limit`, amount(limitKw), 'kW', 'limit'),
    figure(available, amount(power.available_kw), 'kW'),
    figure(reactive, amount(power.q_kvar), 'kvar'),
    figure('Voltage', amount(power.voltage_v), 'V'),
    figure('Frequency', power.frequency_hz?.toFixed(2) ?? amount(null), 'Hz'),
  ];
}

/**
 * @param {string} name
 * @param {string} value
 * @param {string} unit
 */
function figure(name, value, unit, tone = '') {
  return html('div', '', html('dt', '', name), html('dd', tone, value, html('small', '', ` ${unit}`)));
}
