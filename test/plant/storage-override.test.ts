import { describe, expect, test } from 'vitest';
import { bench, derInverter, GATEWAY_IP } from './bench.ts';
import { ownDevice, ownProfile, rig } from './profiles/rig.ts';

const OPEN = { minKw: -100, maxKw: 100 };
const band = (minKw, maxKw, fallbackKw = undefined) => ({ minKw, maxKw, fallbackKw });

/** A 100 kW battery with model 704 that draws `ownKw` unless a setpoint or its limit says otherwise. */
async function battery(ownKw, values = {}) {
  const device = derInverter({ SoC: 500, Pct_SF: -1, ...values });
  const it = { device, ownKw, releases: 0, overridden: () => device.get('WSetEna') === 1 };
  it.drawKw = () => {
    const mostKw = device.get('WMaxLimPctEna') ? device.get('WMaxLimPct') / 10 : 100;
    return Math.max(it.overridden() ? -device.get('WSet') / 1000 : it.ownKw, -mostKw) + 0;
  };
  const answer = device.answer.bind(device);
  device.answer = (pdu) => {
    device.set({ W: -100 * it.drawKw() });
    const was = it.overridden();
    const reply = answer(pdu);
    if (was && !it.overridden()) it.releases += 1;
    return reply;
  };
  return Object.assign(it, { site: await bench({ assets: [device], asset: { category: 'storage' } }) });
}

describe('a battery with model 704', () => {
  test.each([-25, 0, 60])('is left to draw %i kW inside its band', async (ownKw) => {
    const { site, device, drawKw } = await battery(ownKw);
    await site.hold(band(-40, 70), 3000);
    expect([drawKw(), device.writes.filter(([name]) => name.startsWith('WSet'))]).toEqual([ownKw, []]);
  });

  test('is bounded in discharging by its own limit', async () => {
    const { site, drawKw, overridden } = await battery(-90);
    await site.hold(band(-40, 70), 1000);
    expect([drawKw(), overridden()]).toEqual([-40, false]);
  });

  test('is held at the edge once it leaves the band, and let go when the band has had room for 10 s', async () => {
    const it = await battery(20);
    await it.site.hold(band(-100, 50), 1000);
    it.ownKw = 80;
    await it.site.hold(band(-100, 50), 400);
    expect(it.drawKw()).toBe(50);
    for (const maxKw of [48, 60, 90, 82, 55]) {
      await it.site.hold(band(-100, maxKw), 6000);
      expect([it.drawKw(), it.releases]).toEqual([Math.min(maxKw, 80), 0]);
    }
    await it.site.hold(band(-100, 90), 10_500);
    expect(it.overridden()).toBe(false);
  });

  test('is tried ever less often while it keeps wanting more, and stays free once it does not', async () => {
    const it = await battery(80);
    it.site.plant.apply([band(-100, 50)]);
    await it.site.clock.advance(890_000);
    expect([it.releases, it.drawKw()]).toEqual([1, 50]);
    it.ownKw = -30;
    await it.site.clock.advance(20_000);
    expect([it.releases, it.drawKw()]).toEqual([2, -30]);
  });

  test('stays under its setpoint while the band hovers around rest', async () => {
    const it = await battery(-60);
    for (let turn = 0; turn < 5; turn++) for (const minKw of [3, -3]) await it.site.hold(band(minKw, 100), 4000);
    expect(it.releases).toBe(0);
    await it.site.hold(band(-3, 100), 7000);
    expect([it.overridden(), it.drawKw()]).toEqual([false, -3]);
  });

  test('follows a setpoint in either direction with one request each', async () => {
    const { site, device, drawKw } = await battery(0);
    await site.hold(band(-10, -10, 0), 1000);
    await site.hold(band(-20, -20, 0), 1000);
    device.writeRequests = 0;
    for (const kw of [-60, 40, -90, 0]) {
      await site.hold(band(kw, kw, kw / 2), 1000);
      expect([drawKw(), device.get('WSetRvrt')]).toEqual([kw, 0 - kw * 500]);
    }
    expect(device.writeRequests).toBe(4);
  });

  test('falls back to the given power later than a generator, and keeps its setpoint without one', async () => {
    const { site, device } = await battery(0, { WSetRvrt: 5000 });
    const fallback = () => ['WSetRvrt', 'WSetEnaRvrt', 'WSetRvrtTms', 'WMaxLimPctRvrtTms'].map((at) => device.get(at));
    await site.hold(band(70, 100, 20), 500);
    expect([...fallback(), site.asset().value.hasFallback]).toEqual([-20_000, 1, 420, 0, true]);
    await site.hold(band(70, 100), 500);
    expect([device.get('WSetRvrtTms'), device.get('WSet')]).toEqual([0, -70_000]);
  });

  test.each([
    ['a restart', (site) => site.restart()],
    [
      'a lost cable',
      async (site) => {
        site.network.pullCable(GATEWAY_IP);
        await site.hold(OPEN, 8000);
        site.network.plugCable(GATEWAY_IP);
      },
    ],
  ])('keeps its setpoint after %s until a command rests on a reading', async (_, disturb) => {
    const it = await battery(0);
    await it.site.hold(band(70, 100), 500);
    await disturb(it.site);
    for (let cycle = 0; cycle < 50; cycle++) {
      await it.site.hold(it.site.asset().quality === 'good' ? band(70, 100) : OPEN);
    }
    expect([it.site.asset().quality, it.releases, it.drawKw()]).toEqual(['good', 0, 70]);
    await it.site.hold(OPEN);
    expect(it.overridden()).toBe(false);
  });

  test('that is found at the edge of its band stays there', async () => {
    const it = await battery(80, { WSetEna: 1, WSetMod: 1, WSet: -50_000 });
    await it.site.hold(band(-100, 50), 20_000);
    expect([it.releases, it.drawKw()]).toEqual([0, 50]);
  });
});

test('a battery whose profile has an override gets its setpoint only when needed, and a power to fall back to', async () => {
  const profile = ownProfile(`write:
  setup:
    - { address: 12, type: int16, from: fallback_kw }
  power:
    - { address: 10, type: int16, from: setpoint_kw }
    - { address: 11, type: uint16, from: override, when_on: 802, when_off: 803 }`);
  const device = ownDevice();
  const site = await rig(profile, device, { category: 'storage' });
  const held = () => [10, 11, 12].map((address) => (device.tables[3].get(address) << 16) >> 16);
  await site.command(band(-90, 50, 5));
  expect([...held(), site.sample().hasFallback]).toEqual([0, 803, -5, true]);
  await site.command(band(-60.5, 50));
  expect(held()).toEqual([60, 802, 60]);
  await site.command(OPEN);
  expect(held()).toEqual([0, 803, 0]);
});
