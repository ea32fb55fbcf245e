import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseWishMessage } from '../../../src/service/ems/wish-message.ts';
import { bench, site } from './bench.ts';

const NO_EXPORT = { site: { max_export_kw: 0 } };

test('publishes the state, and a retained status that turns offline', async () => {
  const { clock, broker, ems, lines } = await bench();
  await clock.advance(1000);
  expect(broker.messages('koppel/state')).toMatchObject([
    {
      version: 1,
      meter: { p_kw: -450, q_kvar: null },
      limits: { max_export_kw: { value: 450, source: 'netflex', reason: 'congestion' }, max_import_kw: null },
      assets: { roof: { available_kw: 950 }, big: { soc_percent: 80 }, small: { online: false, p_kw: null } },
    },
  ]);
  const online = () => JSON.parse(broker.retained.get('koppel/status')).online;
  expect([online(), ems.status().linkUp]).toEqual([true, true]);
  await ems.stop();
  await clock.advance(100);
  expect(online()).toBe(false);
  expect(String(broker.received('connect')[0].password)).toBe('open sesame');
  expect(JSON.stringify(lines)).not.toContain('sesame');
});

test('the state says what each estimate rests on', async () => {
  const { clock, broker } = await bench();
  await clock.advance(1000);
  const bySensor = { available_kw: 950, available_quality: 'referenced', available_basis: 'sensor' };
  expect(broker.messages('koppel/state')[0]).toMatchObject({
    ...bySensor,
    assets: { roof: { ...bySensor, state: 'limited' }, big: { available_quality: null, available_basis: null } },
    curtailed: [
      { kwh: 12.5, quality: 'rough', basis: 'last-output', parts: [{ quality: 'referenced', kwh: 10 }, { kwh: 2.5 }] },
      { kwh: 2, quality: 'referenced', basis: 'sensor' },
    ],
  });
});

test("shares the site's wishes by rated power, and each message replaces the last", async () => {
  const { ems, tell, stamped } = await bench();
  const wishes = {
    site: { max_import_kw: 50, storage_power_kw: -100, max_production_kw: 1000, max_consumption_kw: 400 },
    assets: { roof: { max_production_kw: 200 }, big: { power_kw: 70, max_consumption_kw: 700 } },
  };
  expect(await tell(stamped({ id: 'a', ...wishes }))).toEqual({ version: 1, id: 'a', accepted: true });
  expect(ems.constraints()).toEqual([{ kind: 'net-p', source: 'ems', reason: 'import limit', maxKw: 50 }]);
  expect(Object.fromEntries(ems.wishes())).toEqual({
    roof: { maxProductionKw: 200 },
    big: { powerKw: 70, maxProductionKw: 375, maxConsumptionKw: 300 },
    small: { powerKw: -100, maxProductionKw: 125, maxConsumptionKw: 100 },
  });
  await tell(stamped({ site: { max_import_kw: null } }));
  expect([ems.constraints(), ems.wishes().size]).toEqual([[], 0]);
});

test.each([
  [{ site: { max_export_kw: -1 } }, 'site.max_export_kw: expected a number from 0 to'],
  [{ site: { max_export_kw: '0' } }, 'site.max_export_kw: expected a number'],
  [{ site: { export: 0 } }, 'site: unknown key "export"'],
  [{ assets: { shed: {} } }, 'no asset "shed"'],
  [{ assets: { roof: { power_kw: 1 } } }, 'assets.roof.power_kw: this needs storage'],
  [{ time: '2030-06-01T12:00:00' }, 'time: expected a time with its zone'],
  [{ time: '2001-06-01T12:00:00+02:00' }, 'time: more than 10 s away'],
  [{ assets: [[[[[[[[]]]]]]]] }, 'nests deeper'],
  [{ id: 'x'.repeat(70_000) }, 'larger than'],
])('refuses a faulty message whole, and names the cause (%#)', async (fault, cause) => {
  const { tell, stamped, cycles } = await bench();
  const reply = await tell(stamped({ ...NO_EXPORT, ...fault }));
  expect(reply).toMatchObject({ accepted: false, cause: expect.stringContaining(cause) });
  expect(cycles.asked).toBe(0);
});

test.each([true, false])('a replayed wish is no heartbeat (clock synchronised: %s)', async (synchronised) => {
  const { clock, ems, tell, stamped, alarmCodes } = await bench();
  clock.setSynchronised(synchronised);
  const wish = stamped(NO_EXPORT);
  await tell(wish);
  await clock.advance(9000);
  expect((await tell(wish)).cause).toMatch(/not later/);
  expect(ems.constraints()).toHaveLength(1);
  await clock.advance(1000);
  expect((await tell(wish)).accepted).toBe(false);
  expect([ems.constraints(), alarmCodes()]).toEqual([[], ['ems-wishes-lapsed']]);
});

test('a retained wish is not followed, however fresh', async () => {
  const { clock, broker, ems, stamped } = await bench();
  broker.retained.set('koppel/wish', stamped(NO_EXPORT));
  broker.dropClients();
  await clock.advance(2000);
  expect(broker.messages('koppel/wish/reply')).toMatchObject([{ cause: 'a retained wish is never followed' }]);
  expect(ems.constraints()).toEqual([]);
});

test('a missing password file is an alarm that names it', async () => {
  const { alarms } = await bench({ mqtt: { password_file: 'lost' } });
  expect(alarms.active()).toMatchObject([{ code: 'ems-unreachable', cause: 'lost does not exist' }]);
});

test('read_only refuses wishes', async () => {
  const { tell, stamped } = await bench({ mqtt: { read_only: true } });
  expect((await tell(stamped(NO_EXPORT))).cause).toBe('read_only is set');
});

test('any JSON gets a short verdict', () => {
  const any = fc.jsonValue();
  const message = fc.record({ time: fc.constant('2030-06-01T12:00:00Z'), site: any, assets: fc.record({ big: any }) });
  fc.assert(
    fc.property(fc.oneof(any, message), (value) => {
      const verdict = parseWishMessage(Buffer.from(JSON.stringify(value)), site.assets);
      expect(verdict.kind === 'wish' || verdict.cause.length < 1000).toBe(true);
    }),
  );
});

test('shares its wishes out anew when a commit changes the assets, and tells a new name', async () => {
  const { clock, broker, ems, tell, stamped } = await bench();
  await tell(stamped({ site: { storage_power_kw: -100 }, assets: { roof: { max_production_kw: 200 } } }));
  ems.siteChanged({ ...site, name: 'South', assets: site.assets.slice(2) });
  expect(Object.fromEntries(ems.wishes())).toEqual({ small: { powerKw: -100 } });
  expect(await tell(stamped({ assets: { roof: { max_production_kw: 200 } } }))).toMatchObject({ accepted: false });
  await clock.advance(100);
  expect(JSON.parse(broker.retained.get('koppel/status'))).toMatchObject({ online: true, site: 'South' });
});
