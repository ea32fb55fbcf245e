import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { linuxClock as clock } from '../../hal/linux/clock.ts';
import { linuxNetwork as network } from '../../hal/linux/network.ts';
import { FluviusRtu } from '../../src/simulator/operators/fluvius-rtu.ts';
import { startSimulatedPlant } from '../../src/simulator/simulated-plant.ts';
import { builtBundle, eventually, freePort, runKoppel, startKoppel, startProcess, tempDir } from '../support/bundle.ts';

const PASSWORD = 'correct horse';

/** A controller fresh from its box: no site file and no password. */
async function bareController(folder, ...flags) {
  const state = join(folder, 'state');
  const koppel = await startKoppel(['run', '--config', join(folder, 'site.yaml'), '--state', state, ...flags]);
  await eventually(() => expect(existsSync(join(state, 'console.sock')), koppel.output()).toBe(true));
  return { koppel, state, script: (input) => runKoppel(['console', '--state', state], { input }) };
}

/** Runs a program on a terminal of its own. `type` gives what it showed, up to the pattern. */
function atKeyboard(command) {
  const child = spawn('socat', ['STDIO', `EXEC:${command},pty,setsid,ctty,stderr`]);
  onTestFinished(() => void child.kill());
  let shown = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (shown += text));
  return async function type(keys, pattern = /koppel> $/) {
    const start = shown.length;
    child.stdin.write(keys);
    await eventually(() => expect(shown.slice(start)).toMatch(pattern));
    return shown.slice(start);
  };
}

it('serves picocom on a serial port that appears late', async () => {
  const folder = tempDir();
  const [port, laptop] = [join(folder, 'port'), join(folder, 'laptop')];
  const { koppel } = await bareController(folder, '--console', `${port}:115200`);
  await koppel.waitFor(/the console has no serial port/);
  await startProcess('socat', [`PTY,link=${port},rawer`, `PTY,link=${laptop},rawer`]);
  await koppel.waitFor(/the console is on its serial port/);

  const type = atKeyboard(`picocom -b 115200 ${laptop}`);
  await type('', /Terminal ready/);
  await type('\r', /New password: $/);
  await type(`${PASSWORD}\r`, /Repeat password: $/);
  expect(await type(`${PASSWORD}\r`)).not.toContain(PASSWORD);
  await type('hel\tpassw\t\r', /Change the password\r\nkoppel> $/);
  await type('\x1b[A\x17xit\x1b[D\x1b[D\x1b[De\r', /Log out\r\nkoppel> $/);
  await type('half a line\x03');
  await type('\x04', /Logged out[^]*Press Enter/);
  expect(await koppel.stop()).toBe(0);
  expect(koppel.output()).toContain('console login');
  expect(koppel.output()).not.toContain(PASSWORD);
});

it('serves scripts and a keyboard on the local socket, and resets the password while it runs', async () => {
  const { koppel, state, script } = await bareController(tempDir());
  const first = await script(`${PASSWORD}\n${PASSWORD}\nstatus\nhelp exit`);
  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(/exit +Log out/) });
  expect(first.stdout).not.toContain('\x1b');

  const failing = await script(`${PASSWORD}\nstauts\nhelp exit\n`);
  expect(failing).toMatchObject({ code: 1, stdout: expect.stringContaining('Did you mean "status"?') });
  expect(failing.stdout).not.toMatch(/exit +Log out/);
  expect(await script('forgotten\nstatus\n')).toMatchObject({ code: 1, stdout: expect.stringContaining('Wrong') });

  expect((await runKoppel(['console', '--reset-password', '--state', state])).code).toBe(0);
  const type = atKeyboard(`${process.execPath} ${await builtBundle()} console --state ${state}`);
  await type('', /New password: $/);
  expect(await type('battery staple\rbattery staple\r')).not.toContain('battery');
  await type('\x03', /\^C[^]*koppel> $/);
  await type('exit\r', /Logged out/);

  await koppel.stop();
  expect(await script('')).toMatchObject({ code: 1, stderr: expect.stringContaining('No Koppel is running') });
});

it('commits on a limited plant without letting it go, and asks first when a link will drop', async () => {
  const [folder, host, port] = [tempDir(), '127.0.0.1', await freePort()];
  const assets = [{ name: 'roof', category: 'solar', ratedKw: 1000, availableKw: 1000 }];
  const plant = await startSimulatedPlant({ clock, network, host, assets });
  onTestFinished(() => plant.stop());
  const site = { name: 'Old', import_kw: 100, export_kw: 1000 };
  const interfaces = { netflex: { listen: `${host}:${port}`, allow: [host] } };
  writeFileSync(join(folder, 'board.yaml'), 'name: box');
  writeFileSync(
    join(folder, 'site.yaml'),
    JSON.stringify({ site, board: 'board.yaml', ...plant.siteFile, interfaces }),
  );
  const { koppel, state } = await bareController(folder);
  const rtu = new FluviusRtu({ clock, network, endpoint: { host, port } });
  onTestFinished(() => rtu.stop());
  await rtu.connected();
  await rtu.limit('net-injection', 30);
  const exportedKw = [];
  const sampler = clock.every(50, () => exportedKw.push(-plant.physics.netKw));
  onTestFinished(() => sampler.cancel());
  await eventually(() => expect(exportedKw.slice(-60).filter((kw) => kw >= 280 && kw <= 300)).toHaveLength(60));
  exportedKw.length = 0;

  const type = atKeyboard(`${process.execPath} ${await builtBundle()} console --state ${state}`);
  await type('', /New password: $/);
  await type(`${PASSWORD}\r${PASSWORD}\r`);
  await type('set site.name New\r');
  expect(await type('commit\r', /Committed[^]*koppel> $/)).not.toContain('noticed');
  expect(koppel.output()).not.toContain('link changes');
  await type('add interfaces.netflex.allow 127.0.0.2\r');
  const shown = await type('commit\r', /Commit\? \[y\/N\] $/);
  expect(shown).toContain('Netflex drops and starts again');
  await type('y\r', /Committed[^]*koppel> $/);

  expect(readFileSync(join(folder, 'site.yaml'), 'utf8')).toMatch(/New[^]*127\.0\.0\.2/);
  expect(Math.min(...exportedKw)).toBeGreaterThanOrEqual(280);
  expect(Math.max(...exportedKw)).toBeLessThanOrEqual(300);
  await rtu.connected();
  expect(await rtu.limit('net-injection', 10)).toBe(true);
  await eventually(() => expect(-plant.physics.netKw).toBeLessThanOrEqual(100));
  expect(await koppel.stop()).toBe(0);
});
