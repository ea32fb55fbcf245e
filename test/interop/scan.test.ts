import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, runKoppel, tempDir } from '../support/bundle.ts';
import { PythonPeer } from './peers/python-peer.ts';
import { sunSpecPlant } from './peers/sunspec-plant.ts';

test('a scan of pymodbus devices sends only reads, and prints lines that check accepts', async () => {
  const plant = await sunSpecPlant({
    inverters: [{ name: 'roof', ratedKw: 100, availableKw: 80, revertS: 0 }],
    loadKw: 30,
    loadKvar: 0,
  });
  onTestFinished(() => plant.stop());
  await plant.listen();
  const [meter, roof] = [await runKoppel(['scan', plant.url('meter')]), await runKoppel(['scan', plant.url('roof')])];
  expect(meter.stdout).toContain('50 kW export');
  expect(roof.stdout).toMatch(
    /Test pymodbus\n.*1, 103, 120, 121, 123[^]*80 kW delivered[^]*Active control +yes[^]*rated_kw: 100\n/,
  );

  const functions = plant.wire.filter(({ sender }) => sender === 'client').map(({ hex }) => hex.slice(14, 16));
  expect(new Set(functions)).toEqual(new Set(['03']));

  const file = join(tempDir(), 'site.yaml');
  const lines = [meter, roof].map(({ stdout }) => stdout.slice(stdout.indexOf('# For the site file')));
  writeFileSync(file, `site: {name: Park, import_kw: 0, export_kw: 100}\n${lines.join('')}`);
  expect(await runKoppel(['check', file])).toMatchObject({ code: 0, stderr: '' });
});

test('a scan reads the irradiance of a pymodbus weather station, and prints lines that check accepts', async () => {
  const [peer, port] = [new PythonPeer('sunspec_sensor.py'), await freePort()];
  onTestFinished(() => peer.stop());
  await peer.call('build', { horizontal: 610, inPlane: 835 });
  await peer.call('listen', { name: 'station', port });
  const { stdout } = await runKoppel(['scan', `tcp://127.0.0.1:${port}/1`]);
  expect(stdout).toMatch(/Models: 1, 302\n +Sensor, profile sunspec.*\n +Irradiance +835 W\/m²\n/);

  const file = join(tempDir(), 'site.yaml');
  const rest = 'site: {name: Park, import_kw: 0, export_kw: 100}\nmeter: {profile: sunspec, modbus: tcp://127.0.0.1/1}';
  writeFileSync(file, `${rest}\n${stdout.slice(stdout.indexOf('# For the site file'))}`);
  const checked = await runKoppel(['check', file]);
  expect(JSON.parse(checked.stdout).sensors).toMatchObject([{ modbus: `tcp://127.0.0.1:${port}/1` }]);
});

test('nothing there is a failure with the note of the profile, and a bad address is bad input', async () => {
  const nothing = await runKoppel(['scan', `127.0.0.1:${await freePort()}`, '--profile', 'huawei-sun2000']);
  expect(nothing).toMatchObject({ code: 1, stderr: expect.stringMatching(/no connection[^]*installer account/) });
  expect(await runKoppel(['scan', 'rtu://rs485/0'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('1 to 247'),
  });
});
