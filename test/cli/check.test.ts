import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { check } from '../../src/cli/check.ts';
import { certificateAuthority } from '../../src/simulator/certificates.ts';
import { tempDir } from '../support/bundle.ts';

afterEach(() => vi.restoreAllMocks());

async function run(file) {
  const [stdout, stderr] = [process.stdout, process.stderr].map((out) => vi.spyOn(out, 'write').mockReturnValue(true));
  const code = await check(file);
  return { code, stdout: stdout.mock.calls.join(''), stderr: stderr.mock.calls.join('') };
}

test('a good file is printed as JSON, with exit code 0', async () => {
  const { code, stdout, stderr } = await run('flash/sites/netflex.yaml');
  // Its two SunSpec assets are larger than its contract.
  const warning = expect.stringContaining('warning: no safe fallback: unless');
  expect([code, ...stderr.trim().split('\n')]).toEqual([0, warning, warning]);
  expect(JSON.parse(stdout)).toMatchObject({ site: { export_kw: 2000 }, board: 'generic-linux' });
});

test('the wrong file gets its problems on stderr, with exit code 2', async () => {
  expect(await run('board/generic-linux.yaml')).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('board/generic-linux.yaml, line 3: name: found an unknown key'),
  });
});

const authority = certificateAuthority();
const { cert, key } = authority.issue('site');

async function warningsWith(contents, site = readFileSync('flash/sites/openadr.yaml', 'utf8')) {
  const folder = tempDir();
  const sound = { 'site.yaml': site, 'openadr.crt': cert, 'openadr.key': key, 'fluvius-ca.crt': authority.cert };
  for (const [name, content] of Object.entries<string>({ ...sound, ...contents })) {
    if (content) writeFileSync(join(folder, name), content);
  }
  const { code, stdout, stderr } = await run(join(folder, 'site.yaml'));
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toHaveProperty('site.name');
  return stderr.replaceAll(`${folder}/`, '').split('\n').filter(Boolean);
}

const old = authority.issue('old', { notAfter: new Date('2021-03-04') });

test.each([
  ['sound files', {}, []],
  ['an old authority beside a good one', { 'fluvius-ca.crt': old.cert + authority.cert }, []],
  [
    'missing and unreadable files',
    { 'openadr.crt': '', 'openadr.key': 'no key', 'fluvius-ca.crt': '' },
    [
      /^site.yaml, line 32: interfaces.openadr.cert: warning: .*read openadr.crt/,
      /^site.yaml, line 33: interfaces.openadr.key: warning: openadr.key does not hold a private key/,
      /^site.yaml, line 35: interfaces.openadr.ca: warning: .*read fluvius-ca.crt/,
    ],
  ],
  ['another key', { 'openadr.key': old.key }, [/line 32: .*the key in openadr.key does not match/]],
  [
    'expired certificates',
    { 'openadr.crt': old.cert, 'openadr.key': old.key, 'fluvius-ca.crt': old.cert },
    [/line 32: .*in openadr.crt expired on 2021-03-04$/, /line 35: .*in fluvius-ca.crt expired on 2021-03-04$/],
  ],
])('with %s, it warns as needed and still passes', async (_, contents, warnings) => {
  expect(await warningsWith(contents)).toEqual(warnings.map((warning) => expect.stringMatching(warning)));
});

test('it warns of a missing PFX and of missing password files', async () => {
  const site = `${readFileSync('flash/sites/elia.yaml', 'utf8')}web: { listen: 127.0.0.1:80, password_file: w }\n`;
  const keys = (await warningsWith({}, site)).map((warning) => warning.split(': ')[1]);
  expect(keys).toEqual(['interfaces.elia.pfx', 'interfaces.elia.pfx_password_file', 'web.password_file']);
});

const ownBattery = (write) => `format: 1
kind: asset
manufacturer: Example
model: Battery
identify: [{ address: 0, type: uint16, one_of: [7] }]
read: { power_kw: { address: 1, type: int16 } }
write: { power: [{ address: 2, type: int16, from: setpoint_kw }], ${write} }
`;
const FALLBACK = 'setup: [{ address: 3, type: int16, from: fallback_kw }]';
const BATTERIES = {
  'drops.yaml': ownBattery('timeout_s: 30'),
  'early.yaml': ownBattery(`timeout_s: 60, ${FALLBACK}`),
  'late.yaml': ownBattery(`timeout_s: 420, ${FALLBACK}`),
};
const OPERATOR = 'interfaces: { netflex: { listen: 127.0.0.1:2404, allow: [127.0.0.1] } }';

test.each([
  ['huawei-sun2000', undefined, 100, '', []],
  ['huawei-sun2000', undefined, 60, '', [/^site.yaml, line 4: assets.0..profile: warning: no safe fallback: it keeps/]],
  ['huawei-sun2000', undefined, 100, OPERATOR, [/it keeps its last limit .* when the load drops$/]],
  ['solaredge', undefined, 60, OPERATOR, []],
  ['sunspec', undefined, 60, '', [/unless `koppel scan` shows an own fallback/]],
  ['sunspec', 'sunspec', 200, OPERATOR, [/line 4: .* or the storage fills$/]],
  ['solaredge', 'drops.yaml', 200, '', []],
  ['solaredge', 'drops.yaml', 60, '', [/line 5: .* 30 s after Koppel falls silent it drops its command/]],
  ['solaredge', 'early.yaml', 60, '', [/line 5: .* after 60 s, and the generators may need 420 s/]],
  ['solaredge', 'late.yaml', 60, OPERATOR, []],
])('fallbacks of %s beside storage %s, with %i kW of export (%#)', async (solar, storage, exportKw, rest, warnings) => {
  const asset = (category, profile, unit) =>
    `  - { name: ${category}, category: ${category}, rated_kw: 100, profile: ${profile}, modbus: tcp://127.0.0.1/${unit} }`;
  const site = `site: { name: Park, import_kw: 100, export_kw: ${exportKw} }
meter: { profile: sunspec, modbus: tcp://127.0.0.1/1 }
assets:
${asset('solar', solar, 2)}
${storage ? asset('storage', storage, 3) : ''}
${rest}`;
  expect(await warningsWith(BATTERIES, site)).toEqual(warnings.map((warning) => expect.stringMatching(warning)));
});
