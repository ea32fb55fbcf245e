import { expect, test } from 'vitest';
import { VirtualClock } from '../../hal/virtual/clock.ts';
import { Metronome } from '../../src/plant/metronome.ts';

function polled(clock, pollMs) {
  const device = { pollMs, atMs: [], pollDue: () => device.atMs.push(clock.monotonicMs()) };
  return device;
}

test('devices of one period are polled in step, halfway between two cycles, until the stop', async () => {
  const clock = new VirtualClock();
  const devices = [200, 500, 200].map((pollMs) => polled(clock, pollMs));
  const metronome = new Metronome(clock);
  metronome.beatFor(devices);
  await clock.advance(700);
  metronome.beatFor([]);
  await clock.advance(1000);
  expect(devices.map(({ atMs }) => atMs)).toEqual([[250, 450, 650], [550], [250, 450, 650]]);
});

test('a late beat does not shift the later ones, and those that were missed are skipped', async () => {
  const clock = new VirtualClock();
  const stalls = [430];
  const stalling = {
    monotonicMs: () => clock.monotonicMs(),
    after: (delayMs, action) => clock.after(delayMs + (stalls.pop() ?? 0), action),
  };
  const device = polled(clock, 200);
  new Metronome(stalling).beatFor([device]);
  await clock.advance(1100);
  expect(device.atMs).toEqual([680, 850, 1050]);
});
