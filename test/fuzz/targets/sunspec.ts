// Discovery and the drivers, on a device in which some registers hold anything.
import assert from 'node:assert/strict';
import { VirtualClock } from '../../../hal/virtual/clock.ts';
import { assetSettings, meterSettings } from '../../../src/plant/settings.ts';
import { sunspecAsset } from '../../../src/plant/sunspec/asset.ts';
import { sunspecMeter } from '../../../src/plant/sunspec/meter.ts';
import { sunspecQuirks } from '../../../src/plant/sunspec/quirks.ts';
import { ModbusFailure } from '../../../src/protocols/modbus/master/failure.ts';
import { battery, derInverter, inverter, meter } from '../../plant/bench.ts';
import { assertDeliberate, assertFinite } from '../oracles.ts';

const WORDS = [
  0, 1, 2, 10, 11, 103, 113, 123, 124, 203, 213, 701, 704, 0x7f80, 0x7fc0, 0x7fff, 0x8000, 0xfff6, 0xfffe, 0xffff,
];
const MOST_REQUESTS = 500;
const DEVICES = [
  [inverter, 'solar'],
  [derInverter, 'solar'],
  [derInverter, 'storage'],
  [battery, 'storage'],
  [meter],
  [() => meter({}, 213)],
];
const COMMANDS = [
  { minKw: -40, maxKw: 0, qKvar: 10 },
  { minKw: -100, maxKw: 100 },
  { minKw: 20, maxKw: 20, qKvar: -500 },
];

/** The registers that it reads are noted in `touched`, and those in `forged` are replaced. */
function unitOver(device, forged, touched) {
  let requests = 0;
  const ask = async (code, address, words, ...data) => {
    assert(++requests <= MOST_REQUESTS, 'the driver asks without end');
    for (const word of [address, ...words, ...data])
      assert.equal(word, word & 0xffff, `${word} does not fit a register`);
    const bytes = (list) => list.flatMap((word) => [word >> 8, word]);
    const reply = device.answer(
      Buffer.of(code, ...bytes([address, ...words]), ...(code === 16 ? [2 * data.length, ...bytes(data)] : [])),
    );
    if (reply[0] & 0x80) throw new ModbusFailure('refused', `exception ${reply[1]}`);
    return reply;
  };
  return {
    async readHolding(address, count) {
      assert(count >= 1 && address + count <= 0x10000, `a read of ${count} at ${address}`);
      const words = [];
      for (let at = address; at < address + count; at += 125) {
        const reply = await ask(3, at, [Math.min(125, address + count - at)]);
        for (let byte = 2; byte < reply.length; byte += 2) words.push(reply.readUInt16BE(byte));
      }
      words.forEach((word, at) => touched?.push(...Array(word === 0 || word === 0xffff ? 1 : 5).fill(address + at)));
      return words.map((word, at) => forged.get(address + at) ?? word);
    },
    writeWord: (address, word) => ask(6, address, [word]),
    writeTogether: (address, words) => ask(16, address, [words.length], ...words),
  };
}

function driverOf(unit, category, clock) {
  const common = { profile: 'sunspec', modbus: 'tcp://10.0.0.2/1' };
  if (!category) return sunspecMeter(unit, meterSettings.parse(common), () => 3000);
  const settings = assetSettings.parse({ ...common, name: 'roof', category, rated_kw: 100 });
  const own = { loaded: Promise.resolve(), get: () => undefined, set: (...values) => assertFinite(values) };
  return sunspecAsset(unit, settings, clock, own, sunspecQuirks.parse({}));
}

async function use(driver, clock) {
  const device = await driver.identify();
  for (const command of COMMANDS) {
    assertFinite(await device.read());
    await device.write?.(command);
    await clock.advance(2000);
  }
}

export async function devices() {
  const registers = [];
  for (const [make, category] of DEVICES) {
    const [clock, touched] = [new VirtualClock(), []];
    await use(driverOf(unitOver(make(), new Map(), touched), category, clock), clock);
    registers.push(touched);
  }
  return async (dice) => {
    const which = dice.between(0, DEVICES.length - 1);
    const [make, category] = DEVICES[which];
    const anyWord = () => (dice.chance(0.7) ? dice.pick(WORDS) : dice.between(0, 0xffff));
    const forged = new Map(dice.show(dice.times(1, 8, () => [dice.pick(registers[which]), anyWord()])));
    const clock = new VirtualClock();
    const driver = driverOf(unitOver(make(), forged), category, clock);
    const outcome = await use(driver, clock).then(
      () => 'driven',
      (error) => (assertDeliberate(error), 'refused'),
    );
    forged.clear();
    assertFinite(await (await driver.identify()).read());
    return outcome;
  };
}
