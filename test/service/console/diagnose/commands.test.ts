import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  BY_SENSOR,
  CONGESTION,
  curtailedSnapshot,
  generator,
  LEARNED,
  rampingBack,
} from '../../../support/snapshots.ts';
import { bench, printedBundle } from './bench.ts';

const logLine = (level, msg, fields) => JSON.stringify({ level, time: '2026-06-01T10:00:00.000Z', ...fields, msg });
const alarm = (code, severity, cause) => ({
  code,
  severity,
  cause,
  subject: 'roof',
  meaning: 'It is silent.',
  remedy: 'Check the cable.',
  sinceWallMs: 0,
});

it('lists faults before warnings, with cause and remedy, in 80 columns', async () => {
  const alarms = [alarm('slow', 'warning', 'late '.repeat(40)), alarm('lost', 'fault', 'no answer')];
  const output = await bench({ status: { alarms } }).type('alarms');
  expect(output).toMatch(/^FAULT +lost: roof\n[^]*Cause +no answer\n +Remedy +Check the cable.\n\nWARNING +slow/);
  expect(output).not.toMatch(/.{80}/);
});

describe('status', () => {
  async function statusOf(assets, curtailed = []) {
    const status = {};
    const { clock, type } = bench({ status });
    status.snapshot = curtailedSnapshot(clock, assets, curtailed);
    const output = await type('status');
    expect(output).toMatch(/^([ -~]{0,79}\n)+$/);
    return output.replace(/\s+/g, ' ');
  }

  it("gives each asset's state and response, and what the estimates rest on", async () => {
    const curtailed = [{ ...CONGESTION, kwh: 12.5, parts: [{ ...BY_SENSOR, kwh: 12.5 }] }];
    const output = await statusOf([generator({ learned: LEARNED })], curtailed);
    expect(output).toContain('an estimated 900 kW is available (referenced, from the irradiance sensor)');
    expect(output).toContain(
      "(limited; learned: responds after 2.4 s, ramps at 16.7 kW/s, readings 0.8 s newer than the meter's)",
    );
    expect(output).toContain('Curtailed 12.5 kWh since the first start (referenced, from the irradiance sensor)');
  });

  it('does not call an asset limited that only ramps back', async () => {
    const output = await statusOf([rampingBack(500)]);
    expect(output).toContain('roof is ramping back after a limit by Fluvius Netflex (congestion).');
    expect(output).toContain('(ramping; nothing learned yet)');
    expect(output).not.toMatch(/limited to|Curtailed/);
  });
});

describe('io', () => {
  it('shows inputs as they change, and never shows a broken one as open', async () => {
    const { machine, terminal, type } = bench();
    machine.io.fail('DI2');
    terminal.whileWatching = () => void machine.io.contacts.set('DI1', true);
    expect(await type('io')).toMatch(/DI1 +open\nDI2 +unknown: terminal DI2 does not answer[^]*DI1 +closed/);
  });

  it('holds an output only after a yes, and for a bounded time', async () => {
    const { asked, type } = bench();
    await type('io set DO1 closed', 'n');
    await expect(type('io set DO1 closed 301')).rejects.toThrow('seconds from 1 to 300');
    await expect(type('io set DO9 closed')).rejects.toThrow('an output: DO1, AO1');
    await expect(type('io set AO1 99')).rejects.toThrow('mA from 0');
    expect(asked).toEqual([]);
    await type('io set do1 closed', 'y');
    await type('io set AO1 12,5 mA 30', 'y');
    expect(await type('status')).toContain('AO1 at 12.5 mA, 30 s left');
    await type('io release');
    expect(asked).toEqual([['force', 'DO1', true, 10_000], ['force', 'AO1', 12.5, 30_000], ['cancel'], ['cancel']]);
  });
});

describe('scan', () => {
  it.each(['modbus: rtu://rs485/1', 'serial: /dev/ttyS1'])('keeps off a bus named by %s', async (siteText) => {
    const { type } = bench({ siteText });
    await expect(type('scan rtu:///dev/ttyS1/4')).rejects.toThrow('one master');
    await expect(type('scan rtu://rs485')).rejects.toThrow('one master');
    expect(await type('scan rtu:///dev/ttyUSB0')).toContain('scanned');
  });

  it('asks before it disturbs a device that control talks to', async () => {
    const { type } = bench({ siteText: 'modbus: tcp://192.0.2.20:502/1' });
    expect(await type('scan 192.0.2.20', 'n')).not.toContain('scanned');
    expect(await type('scan 192.0.2.20', 'y')).toContain('scanned');
    expect(await type('scan 192.0.2.2')).toContain('scanned');
  });
});

describe('logs', () => {
  it('shows the latest lines of a level in words', async () => {
    const log = [
      logLine('error', 'old'),
      logLine('warn', 'link down', { cause: 'no answer\x1b' }),
      logLine('info', 'ok'),
    ];
    expect(await bench({ log }).type('logs 1 warn')).toBe('06-01 10:00:00 WARN  link down cause="no answer\\u001b"\n');
  });

  it('follows only new lines, also while old ones fall away', async () => {
    const log = [logLine('info', 'first'), logLine('info', 'second')];
    const { clock, follow } = bench({ log });
    const output = await follow('logs follow', async () => {
      log.splice(0, 2, log[1], logLine('info', 'third'));
      await clock.advance(1000);
    });
    expect(output.match(/INFO.*/g)).toEqual(['INFO  third']);
  });
});

it('accounts for every frame of a flood, shown or dropped, and stops listening at the end', async () => {
  const { clock, listeners, follow } = bench();
  const bytes = Buffer.from('00010000000601039c400002', 'hex');
  const event = { owner: 'plant', stream: {}, kind: 'tcp', peer: '192.0.2.20:502', direction: 'out', bytes };
  const output = await follow('trace plant', async () => {
    for (let count = 0; count < 1000; count++) for (const listener of listeners) listener(event);
    await clock.advance(10_000);
  });
  const shown = output.match(/read holding 40000 x2/g).length;
  expect(shown).toBeLessThan(200);
  expect(output).toContain(`(${1000 - shown} lines dropped`);
  expect(listeners.size).toBe(0);
});

it('restarts, reboots and erases only when told so twice', async () => {
  const { asked, type } = bench();
  await type('restart', 'n');
  await type('reboot', '');
  expect((await type('factory-reset', 'yes')).replaceAll('\n', ' ')).toContain('The plant keeps its last limits');
  expect(asked).toEqual([]);
  await type('restart', 'y');
  await type('reboot', 'y');
  await type('factory-reset', 'erase');
  expect(asked.map(([what]) => what)).toEqual(['restart', 'reboot', 'reset']);
});

describe('support', () => {
  it('holds what support needs, and none of the secrets that lie about', async () => {
    const siteText = [
      '# the portal login is admin / SECRET01',
      'site: { name: Testpark } # SECRET02',
      'url: https://me:SECRET03@vtn.example/path?code=SECRET04',
      'broker: mqtts://me:SE/CRET@SECRET05@broker.example',
      'password: SECRET06 SECRET07',
      'client_secret: |',
      '  SECRET08',
      'tls: { cert: koppel.pem, "passphrase": "SECRET09" }',
      'key: koppel.key',
      'pasted: -----BEGIN PRIVATE KEY-----\nSECRET10\n-----END PRIVATE KEY-----',
    ].join('\r\n');
    const cause = `${'x '.repeat(29)}password: SECRET11`;
    const log = [
      logLine('warn', 'refused', { url: 'https://me:SECRET12@vtn.example', nested: { accessToken: 'SECRET13' } }),
      logLine('info', 'sent', { header: 'Bearer SECRET14', blob: 'q83vEjRWeJSECRET15qrzN7wEjRWeJ==' }),
      'half a line with token=SECRET16',
    ];
    const interfaces = new Map([['elia', { linkUp: true, details: { key: 'SECRET17', backlog: 4 } }]]);
    const status = { alarms: [alarm('lost', 'fault', cause)], mode: { kind: 'safe', cause }, interfaces };
    const { clock, hal, machine, type } = bench({ siteText, log, status });
    machine.files.set('koppel.key', 'SECRET18');
    for (const name of ['elia-keys', 'console-password'])
      await clock.until(hal.storage.replace(name, Buffer.from('SECRET19')));

    const archive = gunzipSync(printedBundle(await type('support print'))).toString();

    expect(archive.match(/.*SECRET.*/g)).toBeNull();
    for (const kept of [
      'Testpark',
      'vtn.example/path',
      'key: koppel.key',
      '8 elia-keys',
      'backlog=4',
      'Check the cable',
      '"msg":"refused"',
      '1.2.3',
      '192.0.2.1',
    ]) {
      expect(archive).toContain(kept);
    }
  });

  it('keeps the latest three bundles', async () => {
    const { clock, hal, type } = bench();
    const saved = [];
    for (let count = 0; count < 5; count++) {
      saved.push(/support\/\S+/.exec(await type('support'))[0]);
      await clock.advance(1000);
    }
    expect((await clock.until(hal.storage.list('support'))).map(({ name }) => name)).toEqual(saved.slice(2));
  });
});
