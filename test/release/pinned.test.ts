import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { builtBundle } from '../support/bundle.ts';
import { brokenFacts } from './facts.ts';
import { commandFacts, commandLine, keyFacts, nameFacts, toolFacts } from './offline.ts';
import { runWithEveryParty } from './running.ts';
import { pinnedSite } from './site.ts';
import { filesIn, keptAfterStart, limitsAfterStart, readBack } from './stored.ts';
import { readNotes } from './updates.ts';

/** For a live power: it tells a changed sign or unit, and leaves the controller its own margins. */
const LIVE = 0.05;

/** These two are hints to a controller that learns its own, so they need no default. The keys stay valid. */
const WITHDRAWN = /control\.(response_s|meter_delay_s)( default)?$/;

const HERE = 'test/release';
const releases = readdirSync(HERE, { withFileTypes: true }).flatMap((each) => (each.isDirectory() ? [each.name] : []));
const koppel = async (...args) => commandLine(await builtBundle())(...args);

test('the first release is pinned', () => {
  expect(releases).toContain('972e5cb');
});

describe.each(releases)('release %s', (release) => {
  const at = (name) => join(HERE, release, name);
  const expectKept = (name, today, tolerance) => {
    const pinned = Object.entries(JSON.parse(readFileSync(at(`${name}.json`), 'utf8')));
    expect(pinned).not.toEqual([]);
    const binding = Object.fromEntries(pinned.filter(([fact]) => !WITHDRAWN.test(fact)));
    expect(brokenFacts(binding, today, tolerance)).toEqual([]);
  };

  test("each operator's stored commands bind after a start", async () => {
    expectKept('limits-after-start', await limitsAfterStart(filesIn(at('state'))), LIVE);
  });

  test('its site, password, counters, reports and backlog are there after a start', async () => {
    expectKept('kept-after-start', await keptAfterStart(filesIn(at('state'))));
  });

  test('its history, ledger and samples read back with the same columns and values', async () => {
    expectKept('read-back', await readBack(koppel, at('state')));
  });

  test('its notes on updates and keys still count', async () => {
    expectKept('notes-read-back', await readNotes(filesIn(at('releases'))));
  });

  test('its routes, metrics, topics, registers, points and console commands mean the same', async () => {
    const site = await pinnedSite();
    const { facts } = await runWithEveryParty(site);
    await site.stop();
    expectKept('running', facts, LIVE);
  });

  test('its commands and flags are offered', async () => {
    expectKept('commands', await commandFacts(koppel));
  });

  test('its keys of site, profile and board files keep their types, ranges and defaults', () => {
    expectKept('keys', keyFacts());
  });

  test('its alarm codes, profiles, boards and starter files are there', () => {
    expectKept('names', nameFacts());
  });

  test('its starter files pass `check` with the same settings, and the office tools print the same', async () => {
    expectKept('tools', await toolFacts(koppel, at('sites')));
  });
});

describe('a pinned fact', () => {
  test.each([
    ['p_kw', -300, undefined],
    ['p_kw', -300, 300],
    ['p_kw', -300, -0.3],
    ['p_kw', -300, '-300'],
    ['p_kw', -300, null],
    ['soc', null, undefined],
    ['row starts with', 'a,b,', 'a,c,b,'],
    ['row starts with', 'a,b,', undefined],
    ['poll_ms at least', 50, 100],
    ['poll_ms at most', 5000, 1000],
    ['meter requires', ['profile'], ['profile', 'kind']],
    ['meter requires', [], undefined],
    ['scan needs words, no more than', 1, 2],
    ['scan needs words, no more than', 1, undefined],
  ])('%s is broken when %j becomes %j', (name, was, is) => {
    expect(brokenFacts({ [name]: was }, { [name]: is }, LIVE)).toHaveLength(1);
  });

  test('holds beside additions and wider ranges', () => {
    const pinned = { p_kw: -300, 'row starts with': 'a,b,', 'kw at most': 5, 'meter requires': ['a', 'b'] };
    const today = { p_kw: -297, 'row starts with': 'a,b,c,', 'kw at most': 9, 'meter requires': ['a'], more: 1 };
    expect(brokenFacts(pinned, today, LIVE)).toEqual([]);
  });
});
