import { expect, test } from 'vitest';
import { textReply } from '../../../src/service/web/replies.ts';
import { BY_SENSOR, CONGESTION, curtailedSnapshot, LEARNED, generator } from '../../support/snapshots.ts';
import { webBench } from './bench.ts';

const ALARM = { code: 'a', severity: 'warning', subject: 's', cause: 'c', meaning: 'm', remedy: 'r', sinceWallMs: 1 };

test('a curtailed park says what holds it back, in JSON, in metrics and in its chart', async () => {
  const { clock, json, ask } = await webBench();
  await clock.advance(60_000);
  const status = await json('/api/status');
  expect(status).toMatchObject({
    site: 'Testpark',
    mode: 'run',
    healthy: true,
    limits: { max_export_kw: { value: 600, source: 'contract' }, stop_production: null },
    binding: { by: [{ source: 'contract' }], text: expect.stringContaining('roof is held back by the connection') },
    assets: [{ name: 'roof', online: true, soc_percent: null }],
  });
  expect(status.power.p_kw).toBeNear(-600, 30);

  const { body } = await ask('/metrics');
  expect(Number(/^koppel_grid_power_watts (.*)$/m.exec(body)[1])).toBeNear(-600_000, 30_000);
  expect(body).toContain('koppel_limit_watts{direction="export"} 600000\n');
  expect(body).not.toContain('charge_ratio');
  expect(body).toMatch(/_lateness_seconds_bucket\{le="0.005"\} (\d{3})\n[^]*_lateness_seconds_count \1\n/);
  expect(body.split('\n').filter((line) => !/^(# (HELP|TYPE) )?koppel_/.test(line))).toEqual(['']);

  const { points } = await json('/api/recent');
  expect(points).toHaveLength(60);
  expect(points.at(-1)).toMatchObject({ min_kw: -600, max_kw: 1000 });
  expect((await json(`/api/recent?after=${points.at(-3).time_ms}`)).points).toEqual(points.slice(-2));
  expect((await ask('/api/recent?after=soon')).status).toBe(400);
});

test('estimates come with their basis and quality, and assets with their state and response', async () => {
  const { clock, changes, json, ask } = await webBench();
  clock.every(100, () => {
    const assets = [generator({ learned: LEARNED })];
    changes.snapshot = curtailedSnapshot(clock, assets, [{ ...CONGESTION, kwh: 2, parts: [{ ...BY_SENSOR, kwh: 2 }] }]);
  });
  await clock.advance(3000);
  const available = { available_kw: 900, available_quality: 'referenced', available_basis: 'sensor' };
  expect(await json('/api/status')).toMatchObject({
    power: available,
    assets: [{ ...available, state: 'limited', learned: { delay_s: 2.4, ramp_kw_per_s: 16.7, data_age_s: -0.8 } }],
    curtailed: [{ kwh: 2, ...BY_SENSOR, parts: [{ kwh: 2 }], text: 'referenced, from the irradiance sensor' }],
  });
  expect((await json('/api/recent')).points.at(-1)).toMatchObject({
    curtailed_kw: 600,
    curtailed_quality: 'referenced',
    curtailed_basis: 'sensor',
  });
  const roof = 'asset="roof",category="solar"';
  expect((await ask('/metrics')).body.split('\n')).toEqual(
    expect.arrayContaining([
      'koppel_curtailed_joules_total{source="netflex",reason="congestion"} 7200000',
      'koppel_curtailed_by_quality_joules_total{source="netflex",reason="congestion",quality="referenced",basis="sensor"} 7200000',
      `koppel_asset_available_quality{${roof},quality="referenced",basis="sensor"} 1`,
      `koppel_asset_state{${roof},state="limited"} 1`,
      `koppel_asset_delay_seconds{${roof}} 2.4`,
      `koppel_asset_ramp_watts_per_second{${roof}} 16700`,
      `koppel_asset_data_age_seconds{${roof}} -0.8`,
    ]),
  );
});

test('what has not been learned is null in JSON and absent from the metrics', async () => {
  const { clock, changes, json, ask } = await webBench();
  changes.snapshot = curtailedSnapshot(clock, [generator()], []);
  const [{ learned }] = (await json('/api/status')).assets;
  expect(learned).toEqual({ delay_s: null, ramp_kw_per_s: null, data_age_s: null, text: null });
  expect((await ask('/metrics')).body).not.toMatch(/asset_(delay|ramp|data_age)/);
});

test('when cycles stop, health fails and old values leave the metrics and the chart', async () => {
  const { world, clock, changes, ask, json } = await webBench();
  await clock.advance(2_000);
  expect((await ask('/healthz')).status).toBe(200);
  changes.snapshot = world.runtime.snapshot();
  await clock.advance(3_500);
  expect((await ask('/healthz')).status).toBe(503);
  expect((await ask('/metrics')).body).not.toContain('_watts');
  expect((await json('/api/recent')).points.at(-1).p_kw).toBeNull();
});

test('without a plant, what is missing is null', async () => {
  const { changes, json, ask } = await webBench();
  changes.snapshot = undefined;
  expect(await json('/api/status')).toMatchObject({ power: { p_kw: null }, limits: { max_export_kw: null } });
  expect((await ask('/healthz')).status).toBe(503);
});

test('the schedule is in words, faults come first, and a label stays one label', async () => {
  const { changes, json, ask } = await webBench();
  const band = { kind: 'net-p', minKw: -250, source: 'openadr', reason: 'congestion' };
  changes.interfaces = new Map([['openadr', { linkUp: true, coming: [{ startMs: 5, endMs: Infinity, band }] }]]);
  changes.alarms = [ALARM, { ...ALARM, code: 'b', severity: 'fault', subject: 'a"b\\c\nd', sinceWallMs: 2 }];
  expect(await json('/api/status')).toMatchObject({
    schedule: [{ from_ms: 5, to_ms: null, text: expect.stringContaining('export at most 250 kW') }],
    alarms: [{ code: 'b', remedy: 'r' }, { code: 'a' }],
  });
  expect((await ask('/metrics')).body).toContain(String.raw`subject="a\"b\\c\nd"`);
});

test('the page comes with its policy, and nothing but reading is possible', async () => {
  const { ask } = await webBench();
  const page = await ask('/');
  expect(page.body).toMatch(/^<!doctype html>/i);
  expect(page.head).toContain("Content-Security-Policy: default-src 'none'; script-src 'self';");
  expect(await ask('/', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' });
  for (const method of ['POST', 'PUT', 'DELETE']) expect((await ask('/api/status', { method })).status).toBe(405);
  for (const path of ['/../site.yaml', '/constructor', '/%']) expect((await ask(path)).status).toBe(404);
});

test('an extra POST route is for the page itself', async () => {
  const routes = [{ method: 'POST', path: '/play', answer: () => textReply(200, 'done') }];
  const { ask } = await webBench({}, { routes });
  const post = async (Origin) => (await ask('/play', { method: 'POST', headers: { Origin } })).status;
  expect([await post('http://127.0.0.1:8080'), await post('http://other.example'), await post('null')]).toEqual([
    200, 403, 403,
  ]);
  expect((await ask('/play')).status).toBe(405);
});

test('a port that cannot be had, or a missing certificate, is an alarm that ends with the server', async () => {
  const absent = await webBench({ listen: '192.0.2.99:8080' });
  expect(absent.alarmCodes()).toEqual(['web-unreachable']);
  const uncertified = await webBench({ tls: { cert: '/web.crt', key: '/web.key' } });
  expect(uncertified.alarmCodes()).toEqual(['certificate-unusable']);
  await expect(uncertified.ask('/')).rejects.toThrow('refused');
  for (const { clock, server, alarmCodes } of [absent, uncertified]) {
    await clock.until(server.stop());
    expect(alarmCodes()).toEqual([]);
  }
});
