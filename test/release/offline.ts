// What needs no running site: commands and flags, the keys of users' files, names, and the output of the office tools.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { profileSchema } from '../../src/plant/profiles/schema.ts';
import { boardSchema } from '../../src/site/board-schema.ts';
import { catalogueOf } from '../../src/site/catalogue.ts';
import { siteSchema } from '../../src/site/site-schema.ts';
import { findAll, readXml } from '../support/xml.ts';
import { csvFacts, leavesOf } from './facts.ts';

/** Runs a built `koppel`, and gives what it prints. Rejects unless it exits with 0. */
export function commandLine(bundle) {
  return (...args) =>
    new Promise((done, fail) =>
      execFile(process.execPath, [bundle, ...args], (error, stdout) => (error ? fail(error) : done(stdout))),
    );
}

export async function commandFacts(koppel, words = []) {
  const help = (await koppel(...words, '--help')).replace(/\n {6,}/g, ' ');
  const command = ['koppel', ...words].join(' ');
  const facts = { [`${command} needs words, no more than`]: /^Usage: .*/.exec(help)[0].split('<').length - 1 };
  for (const [, short, long, value = '', rest] of help.matchAll(
    /^ {2}(?:(-\w), )?(--[\w-]+)(?: ([<[]\S+))? +(.*)$/gm,
  )) {
    const flag = `${command} ${long}`;
    facts[`${flag} in short`] = short;
    facts[flag] = { '<': 'takes a value', '[': 'may take a value' }[value[0]] ?? 'a switch';
    const [, choices = ''] = /\(choices: ((?:"[^"]*"(?:, )?)+)/.exec(rest) ?? [];
    for (const choice of choices.match(/"[^"]*"/g) ?? []) facts[`${flag} may be ${JSON.parse(choice)}`] = true;
    facts[`${flag} default`] = /default: "?([^")]*)"?\)$/.exec(rest)?.[1];
  }
  const names = [...(help.split('\nCommands:\n')[1] ?? '').matchAll(/^ {2}(?!help)([\w-]+)/gm)];
  for (const [, name] of names) Object.assign(facts, await commandFacts(koppel, [...words, name]));
  return facts;
}

export function keyFacts() {
  const schemas = Object.entries({ site: siteSchema, profile: profileSchema, board: boardSchema });
  const asJson = (schema) => z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return Object.assign({}, ...schemas.map(([name, schema]) => factsOfKey(asJson(schema), `${name}:`)));
}

function factsOfKey(key, path) {
  const { type, properties = {}, items, additionalProperties, anyOf, oneOf } = key;
  const facts = {
    [`${path} default`]: typeof key.default === 'object' ? undefined : key.default,
    [`${path} at least`]: key.minimum ?? key.exclusiveMinimum,
    [`${path} at most`]: key.maximum ?? key.maxItems ?? key.maxLength,
    [`${path} requires`]: key.properties && (key.required ?? []),
  };
  const types = type === 'number' ? ['number', 'integer'] : [type ?? []].flat();
  for (const each of key.enum ?? ('const' in key ? [key.const] : types)) facts[`${path} may be ${each}`] = true;
  // The sections of a union are told apart by their fixed key, or else by their first.
  const variantOf = ({ properties: keys }) =>
    keys ? `(${Object.values(keys).find((each) => 'const' in each)?.const ?? Object.keys(keys)[0]})` : '';
  const inner = [
    ...Object.entries(properties).map(([name, each]) => [each, `${path}${path.endsWith(':') ? ' ' : '.'}${name}`]),
    ...(anyOf ?? oneOf ?? []).map((each) => [each, path + variantOf(each)]),
    ...(items ? [[items, `${path}[]`]] : []),
    ...(additionalProperties ? [[additionalProperties, `${path}.NAME`]] : []),
  ];
  return Object.assign(facts, ...inner.map(([each, at]) => factsOfKey(each, at)));
}

export function nameFacts() {
  const { boards, profiles } = catalogueOf(undefined);
  // Another test keeps this page equal to the source.
  const alarms = [...readFileSync('docs/alarms.md', 'utf8').matchAll(/^\| `([\w-]+)` \| (\w+)/gm)];
  const names = [
    ...boards.map((name) => `board ${name}`),
    ...['meter', 'asset'].flatMap((use) => profiles(use).map((name) => `${use} profile ${name}`)),
    ...readdirSync('flash/sites').map((name) => `starter ${name}`),
  ];
  return Object.fromEntries([
    ...names.map((name) => [name, true]),
    ...alarms.map(([, code, severity]) => [`alarm ${code}`, severity]),
  ]);
}

/** `sites` is the folder with the pinned starter files. */
export async function toolFacts(koppel, sites) {
  const facts = {};
  for (const name of readdirSync(sites)) {
    const printed = (await koppel('check', join(sites, name))).replaceAll(resolve(sites), 'FOLDER');
    Object.assign(facts, leavesOf(JSON.parse(printed), `check ${name}`));
  }
  const bid = ['bid', '--years', '2', '--q-range-mvar', '3', '--h-ava', '4000', '--price', '12', '--capex', '9000'];
  return {
    ...facts,
    ...leavesOf(JSON.parse(await koppel(...bid, '--json')), 'bid'),
    ...csvFacts('bid', await koppel(...bid, '--csv')),
    ...icdFacts(readXml(await koppel('scl', join(sites, 'rti.yaml')))),
  };
}

/** Every attribute, data set member and report block of the Realtime Interface. */
function icdFacts(root) {
  const types = new Map(findAll(root, 'LNodeType', 'DOType', 'DAType').map((each) => [each.attributes.id, each]));
  const attributesIn = (type, path, outerFc) =>
    types.get(type).children.flatMap(({ attributes: { name, type: inner, bType, fc = outerFc } }) => {
      const at = `${path}.${name}`;
      if (!name) return [];
      return types.has(inner) ? attributesIn(inner, at, fc) : [[at, `${fc} ${bType}`]];
    });
  const members = findAll(root, 'DataSet').flatMap(({ attributes, children }) =>
    children.map((member, index) => [`rti ${attributes.name} ${index}`, Object.values(member.attributes).join(' ')]),
  );
  return Object.fromEntries([
    ['rti logical device', findAll(root, 'LDevice')[0].attributes.ldName],
    ...findAll(root, 'LN0', 'LN').flatMap(({ attributes: ln }) =>
      attributesIn(ln.lnType, `rti ${ln.lnClass}${ln.inst}`),
    ),
    ...members,
    ...findAll(root, 'ReportControl').map(({ attributes: it }) => [`rti ${it.name}`, `${it.rptID} of ${it.datSet}`]),
  ]);
}
