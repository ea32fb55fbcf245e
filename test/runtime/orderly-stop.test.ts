import { beforeEach, expect, test, vi } from 'vitest';
import { RUNTIME_BOUNDS } from '../../src/bounds/runtime.ts';
import { minutes, netflexSite, PLANT_IP, seconds, simulatedSite } from '../support/simulated-site.ts';
import { operatedSite } from './supervisor/operated-sites.ts';

/** The real controller decides, but the test says for how long storage holds a limit. */
const core = vi.hoisted(() => ({ holdsForMs: 0, stopping: [] }));
vi.mock('../../src/control/decide.ts', async (original) => {
  const real = await original();
  function decide(state, inputs, tuning) {
    const [next, decision] = real.decide(state, inputs, tuning);
    if (!inputs.stopping) return [next, decision];
    core.stopping.push(inputs);
    return [next, { ...decision, handingOver: inputs.nowMs - core.stopping[0].nowMs < core.holdsForMs }];
  }
  return { ...real, decide };
});
beforeEach(() => void Object.assign(core, { holdsForMs: 0, stopping: [] }));

async function timeOf({ clock }, stopping) {
  const startMs = clock.monotonicMs();
  await clock.until(stopping);
  return clock.monotonicMs() - startMs;
}
const said = (site, text) => site.lines.filter(({ message }) => message.includes(text));

test('a stop that waits for no storage is over at once, also beside an asset that is lost', async () => {
  const site = await netflexSite();
  site.network.pullCable(PLANT_IP);
  await site.clock.advance(seconds(30));
  expect(await timeOf(site, site.runtime.stop())).toBeLessThan(seconds(1));
  expect(said(site, 'storage')).toEqual([]);
});

test('a stop cycles on while storage holds a limit, with the meter read, the watchdog fed and the operator heard', async () => {
  const site = await netflexSite();
  const { clock, machine, runtime, rtu } = site;
  core.holdsForMs = minutes(1);
  const stopping = runtime.stop();
  const unfedMs = await site.watch(seconds(30), () => clock.monotonicMs() - machine.watchdog.lastFedMs);
  expect(unfedMs.highest).toBeLessThanOrEqual(RUNTIME_BOUNDS.cycleMs);
  expect(runtime.status().mode.kind).toBe('stop');
  expect(said(site, 'the stop waits')).toHaveLength(1);

  expect(await clock.until(rtu.limit('net-injection', 20))).toBe(true);
  expect(await timeOf(site, stopping)).toBeNear(seconds(30), seconds(2));
  expect(core.stopping.at(-1).constraints).toContainEqual(expect.objectContaining({ minKw: -200 }));
  expect(core.stopping.every(({ meter }) => meter.quality === 'good')).toBe(true);
});

test('the wait is bounded, and its end is logged as an error', async () => {
  const site = await netflexSite();
  core.holdsForMs = Infinity;
  expect(await timeOf(site, site.runtime.stop())).toBeNear(RUNTIME_BOUNDS.handOverMs, seconds(1));
  expect(said(site, 'still holds a limit')).toMatchObject([{ level: 'error', cause: 'the time is up' }]);
});

test("the wait is for the RTI's safe setpoint from its start, and can be cut short", async () => {
  const site = await operatedSite('rti');
  core.holdsForMs = Infinity;
  const stopping = site.supervisor.stop();
  await site.clock.advance(seconds(10));
  expect(core.stopping[0].constraints).toContainEqual(expect.objectContaining({ minKw: -200 }));
  site.supervisor.parts.controlHost.hurry.abort();
  expect(await timeOf(site, stopping)).toBeLessThan(seconds(1));
});

/** The roof has just been told a limit of 200 kW, and takes 3 s for each answer. */
async function siteWithSlowRoof() {
  let delayMs = 0;
  const site = await netflexSite({
    prepare({ clock, plant, siteFile }) {
      siteFile.assets[0].timeout_ms = 4000;
      const device = plant.device('roof');
      const serve = device.serve.bind(device);
      device.serve = (connection) => {
        const write = connection.write.bind(connection);
        serve(Object.assign(connection, { write: (bytes) => clock.after(delayMs, () => write(bytes)) }));
      };
    },
  });
  delayMs = 3000;
  await site.clock.advance(500);
  await site.clock.until(site.rtu.limit('net-injection', 20));
  return site;
}

test('a hurried stop leaves a slow device, and names it', async () => {
  const site = await siteWithSlowRoof();
  const stopping = site.runtime.stop('for good', AbortSignal.abort());
  expect(await timeOf(site, stopping)).toBeNear(RUNTIME_BOUNDS.lastStateMs, 500);
  expect(said(site, 'before the last limit')).toMatchObject([{ level: 'error', device: 'roof' }]);
});

test('a stop just after a start does not wait long for an asset that has never answered', async () => {
  const site = await simulatedSite({ prepare: ({ network }) => network.pullCable(PLANT_IP) });
  expect(await timeOf(site, site.runtime.stop())).toBeNear(RUNTIME_BOUNDS.lastStateMs, 500);
});

test('the last limit reaches a device that takes 3 s for each answer, and the watchdog is fed meanwhile', async () => {
  const site = await siteWithSlowRoof();
  const { clock, machine } = site;
  const stopping = site.runtime.stop();
  const unfedMs = await site.watch(seconds(3), () => clock.monotonicMs() - machine.watchdog.lastFedMs);
  expect(unfedMs.highest).toBeLessThanOrEqual(RUNTIME_BOUNDS.cycleMs);
  await clock.until(stopping);
  await clock.advance(seconds(10));
  expect(site.exportKw()).toBeLessThanOrEqual(200);
});
