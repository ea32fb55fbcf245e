import { expect, test } from 'vitest';
import { bench, floats } from './bench.ts';

const [ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, BUSY] = [1, 2, 3, 6];
const NO_EXPORT = [{ kind: 'net-p', source: 'ems', reason: 'export limit', minKw: 0 }];

test('the documented registers hold measurements and limits, and NaN for what is missing', async () => {
  const plc = await (await bench()).master();
  expect([...(await plc.read(0, 4))]).toEqual([0, 3, 0, 3, 0, 0, 0, 1]);
  const expected = {
    10: -450,
    12: NaN,
    18: 950,
    24: 14.5,
    26: 2,
    100: 450,
    150: NaN,
    1002: NaN,
    10004: -600,
    10110: 80,
    10204: NaN,
  };
  for (const [address, value] of Object.entries(expected)) expect(await plc.float(+address), address).toBe(value);
  const texts = { 104: 'netflex', 116: 'congestion', 154: '', 10040: 'roof', 10056: 'netflex', 10068: 'congestion' };
  for (const [address, text] of Object.entries(texts)) expect(await plc.text(+address), address).toBe(text);
  expect((await plc.read(0, 125)).readFloatBE(200)).toBe(450);
  expect([await plc.read(2000, 1), await plc.read(10299, 2)]).toEqual([ILLEGAL_ADDRESS, ILLEGAL_ADDRESS]);
});

test('available power and curtailed energy come with their quality and basis, and an asset with its state', async () => {
  const plc = await (await bench()).master();
  const words = async (address, count) => [...(await plc.read(address, count))].filter((_, index) => index % 2);
  expect(await words(28, 2)).toEqual([2, 3]);
  expect([await plc.float(30), await plc.float(32), await plc.float(34)]).toEqual([0, 12, 2.5]);
  expect(await words(10036, 3)).toEqual([2, 3, 2]);
  expect(await words(10136, 3)).toEqual([0, 0, 1]);
});

test('wishes start with the heartbeat, lapse when it stands still, and do not come back with it', async () => {
  const { clock, ems, master, alarmCodes, cycles } = await bench();
  const plc = await master();
  await plc.write(1002, floats(0));
  expect(ems.constraints()).toEqual([]);
  await plc.beat(1);
  expect([ems.constraints(), cycles.asked]).toEqual([NO_EXPORT, 1]);
  await clock.advance(9000);
  await plc.beat(1);
  await plc.write(10180, floats(-200));
  expect(ems.wishes()).toEqual(new Map([['big', { powerKw: -200 }]]));
  await clock.advance(1000);
  expect([ems.constraints(), ems.wishes().size, alarmCodes()]).toEqual([[], 0, ['ems-wishes-lapsed']]);
  await plc.beat(2);
  expect([ems.constraints(), ems.wishes().size, alarmCodes()]).toEqual([[], 0, []]);
});

test('a wish that waited too long for its first heartbeat is forgotten', async () => {
  const { clock, ems, master } = await bench();
  const plc = await master();
  await plc.write(1002, floats(0));
  await clock.advance(10_000);
  await plc.beat(1);
  expect(ems.constraints()).toEqual([]);
});

test('one write carries the heartbeat and the wishes; NaN or a huge number withdraws one', async () => {
  const { ems, master } = await bench();
  const plc = await master();
  await plc.write(1000, [0, 1, 0, 0, ...floats(0, NaN, 400)]);
  expect(ems.constraints()).toEqual(NO_EXPORT);
  expect(Object.fromEntries(ems.wishes())).toEqual({ big: { powerKw: 300 }, small: { powerKw: 100 } });
  await plc.write(1002, floats(1e9, NaN, NaN));
  expect([ems.constraints(), ems.wishes().size]).toEqual([[], 0]);
});

test.each([
  ['a negative limit after a good one', 1002, floats(0, -1), ILLEGAL_VALUE],
  ['a power for solar panels', 10080, floats(10), ILLEGAL_VALUE],
  ['half a float', 1002, [0, 0], ILLEGAL_ADDRESS],
  ['halves of two floats', 1003, floats(0), ILLEGAL_ADDRESS],
  ["the operator's limit", 100, floats(900), ILLEGAL_ADDRESS],
])('refuses %s and changes nothing', async (_, address, data, exception) => {
  const { master, cycles } = await bench();
  const plc = await master();
  await plc.beat(1);
  expect([await plc.write(address, data), cycles.asked]).toEqual([exception, 0]);
});

test('a stranger gets no answer, and read_only refuses writes', async () => {
  const { master } = await bench({ modbus: { read_only: true } });
  expect(await (await master('10.0.0.9')).read(0, 1)).toBeUndefined();
  expect(await (await master()).beat(1)).toBe(ILLEGAL_FUNCTION);
});

test('one transport has the say at a time', async () => {
  const { master, tell, stamped } = await bench();
  const plc = await master();
  await tell(stamped({ site: { max_export_kw: 0 } }));
  expect(await plc.beat(1)).toBe(BUSY);
  await tell(stamped({}));
  expect(await plc.write(1000, [0, 1, 0, 0, ...floats(5)])).toBe('written');
  expect((await tell(stamped({}))).cause).toBe('wishes by Modbus are in force');
});
