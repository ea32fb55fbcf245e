import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseYamlTree } from '../../../../src/config/yaml-tree.ts';
import { allKeys, placeOf } from '../../../../src/service/console/configure/keys.ts';
import { diffLines } from '../../../../src/service/console/configure/line-diff.ts';
import { withValue } from '../../../../src/service/console/configure/yaml-edit.ts';
import { siteSchema } from '../../../../src/site/site-schema.ts';
import { openSession } from './session.ts';

const starter = (name: string) => readFileSync(`flash/sites/${name}`, 'utf8');
const NETFLEX = starter('netflex.yaml');
const rootOf = (text: string) => ({ keys: [], schema: siteSchema, tree: parseYamlTree(text, 'site.yaml') });

test('any text set at any key reads back as typed, and only its own line changes', () => {
  const starters = readdirSync('flash/sites').map(starter);
  const aligned = starters.map((text) => text.replace(/(?<=\S) # /g, '      # '));
  const awkward = fc.constantFrom('null', '~', '007', 'a: b', 'a #b', '*x', '- x', '[x', "it's", '1.0', '!x', 'é€');
  const typed = fc.oneof(awkward, fc.string({ minLength: 1 })).filter((text) => text === text.trim());
  fc.assert(
    fc.property(fc.constantFrom(...starters, ...aligned), fc.nat(), typed, (text, pick, value) => {
      const leaves = allKeys(rootOf(text)).filter(({ place }) => place.tree?.kind === 'text');
      const { keys, tree } = leaves[pick % leaves.length]?.place ?? expect.unreachable();
      const changed = withValue(text, keys, value);
      const key = keys.map((step) => `[${step}]`).join('');
      expect(placeOf(rootOf(changed), key).tree).toMatchObject({ kind: 'text', text: value });
      const others = (each: string) => each.split('\n').filter((_, at) => at + 1 !== tree?.line);
      expect(others(changed)).toEqual(others(text));
      for (const comment of text.match(/# .*/g) ?? []) expect(changed).toContain(comment);
    }),
    { numRuns: 60 },
  );
});

test('a diff holds both of its texts', () => {
  const lines = fc.array(fc.constantFrom('a', 'b', 'c'));
  fc.assert(
    fc.property(lines, lines, (before, after) => {
      const without = (sign: string) =>
        diffLines(before, after).flatMap((line) => (line.sign === sign ? [] : [line.text]));
      expect([without('+'), without('-')]).toEqual([before, after]);
    }),
  );
});

test('a change by name stays in the draft until it is committed, and can be rolled back', async () => {
  const { type, texts } = await openSession(NETFLEX);
  await type('set assets.inverter-2.rated_kw 900 kW');
  expect(await type('diff')).toContain('-     rated_kw: 1250\n+     rated_kw: 900 kW\n');
  expect(texts).toEqual([NETFLEX]);
  expect(await type('commit')).toContain('Committed');
  expect(texts.at(-1)).toBe(NETFLEX.replace('rated_kw: 1250\n', 'rated_kw: 900 kW\n'));
  await type('rollback', 'n');
  expect(await type('diff')).toBe('No changes.\n');
  await type('rollback', 'y');
  expect(texts.at(-1)).toBe(NETFLEX);
});

test('entries and keys come and go', async () => {
  const { type, settings, texts } = await openSession(NETFLEX);
  await type('add assets roof 1.2', 'sun', 'solar', '80', 'sunspec', 'tcp://192.168.1.30/1');
  await type('set assets[2].min_kw 5');
  await type('remove assets inverter-1');
  await type('add interfaces.netflex.allow 10.0.0.1');
  await type('remove interfaces.netflex.allow 172.31.254.101');
  await type('set control.margin_kw 2,5');
  await type('set log.level debug');
  await type('unset log.level');
  await type('commit');
  expect(await settings()).toMatchObject({
    assets: [{ name: 'inverter-2' }, { name: 'roof 1.2', rated_kw: 80, min_kw: 5 }],
    interfaces: { netflex: { allow: ['10.0.0.1'] } },
    control: { margin_kw: 2.5 },
    log: { level: 'info' },
  });
  expect(texts.at(-1)).toContain('# One entry for each Modbus address');
  expect(texts.at(-1)).toContain('# board: my-board.yaml');
});

test('removing the last allowed address does not let everyone in', async () => {
  const { type } = await openSession(NETFLEX.replace('[172.31.254.101]', '172.31.254.101'));
  await type('remove interfaces.netflex.allow 0');
  await expect(type('validate')).rejects.toThrow('interfaces.netflex.allow');
});

test.each([
  ['set site.export_kw 2.000', 'ambiguous'],
  ['set site.exprot_kw 5', 'did you mean export_kw'],
  ['set assets.roof.rated_kw 5', 'inverter-1 or inverter-2'],
  ['set assets.0.category sun', 'solar, wind'],
  ['set meter 5', 'one of its keys'],
  ['set site.name a\u001b[2J', 'control character'],
  ['unset control.margin_kw', 'is not set'],
  ['remove site name', 'Name a list'],
  ['commit now', 'takes nothing'],
])('"%s" is refused and changes nothing', async (line, cause) => {
  const { type } = await openSession(NETFLEX);
  await expect(type(line)).rejects.toThrow(cause);
  expect(await type('diff')).toBe('No changes.\n');
});

test('a value that others share through an anchor is not changed', async () => {
  const { type } = await openSession('site:\n  import_kw: &kw 5\n  export_kw: *kw\n');
  await expect(type('set site.import_kw 6')).rejects.toThrow('anchor');
});

test('a commit does not overwrite what somebody else changed', async () => {
  const { type, texts } = await openSession(NETFLEX);
  await type('set site.name Mine');
  texts.push(`${NETFLEX}# theirs\n`);
  await expect(type('commit')).rejects.toThrow('has changed since');
  await type('discard');
  expect(await type('show')).toContain('# theirs');
});

test('a pasted file that is rolled back stays as the draft', async () => {
  const { type, trial, texts } = await openSession();
  expect(await type('edit', 'site: [')).toContain('not valid YAML');
  expect(await type('edit', NETFLEX)).toContain('is valid');
  trial.failure = 'the meter is silent';
  await expect(type('commit')).rejects.toThrow('Rolled back: the meter is silent');
  delete trial.failure;
  await type('commit');
  expect(texts).toEqual([NETFLEX]);
});

test('keys are explained and completed from the schema', async () => {
  const { type, complete } = await openSession(NETFLEX);
  expect(await type('show meter.poll_ms')).toMatch(/is not set.*Time between two readings.*Default: 200/s);
  expect(complete('set')).toEqual(expect.arrayContaining(['assets.inverter-1.rated_kw', 'ems.mqtt.broker']));
  expect(complete('set', 'log.level')).toEqual(['debug', 'info', 'warn', 'error']);
  expect(complete('remove', 'assets')).toEqual(['inverter-1', 'inverter-2']);
});

test('a commit that will be noticed says how before it asks, and a script is told but not asked', async () => {
  const { type, trial, texts, terminal } = await openSession(NETFLEX);
  trial.disturbances = ['The meter is looked for anew.'];
  await type('set meter.invert true');
  expect(await type('commit', 'n')).toMatch(/- The meter is looked for anew\.\nCommit\? .*\nNothing was changed/);
  expect(texts).toHaveLength(1);
  expect(await type('commit', 'y')).toContain('Committed');
  expect(await type('rollback', 'y')).toMatch(/looked for anew\.\nGo back to that\?/);

  terminal.scripted = true;
  await type('set meter.invert true');
  expect(await type('commit')).toMatch(/looked for anew[^?]*Committed/);
});
