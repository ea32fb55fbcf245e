// Pins the release that is checked out and built: npx tsx build/run.ts test/release/record.ts NAME
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commandFacts, commandLine, keyFacts, nameFacts, toolFacts } from './offline.ts';
import { runWithEveryParty } from './running.ts';
import { INTERFACES, pinnedSite } from './site.ts';
import { keptAfterStart, limitsAfterStart, readBack } from './stored.ts';
import { readNotes, writeNotes } from './updates.ts';

const MINUTE_MS = 60_000;

/** Goes on until every record and journal has something in it that a later start needs. */
async function fillState(site, { terminal, netflex, rti, elia }) {
  const { clock } = site;
  await terminal.say('commission plant\r', /koppel> $|\[y\/N\] $/i, 200);
  await terminal.say('n\r', /koppel> $/, 200);
  await clock.advance(5 * MINUTE_MS);
  // The buffered reports and the samples of the last minutes reach nobody.
  rti.stop();
  await clock.until(netflex.limit('net-injection', 20, 'test'));
  await clock.advance(6 * MINUTE_MS);
  await clock.until(netflex.limit('net-injection', 35));
  await clock.until(elia.stop());
  await clock.advance(3 * MINUTE_MS);
  await site.stop();

  site.write(INTERFACES, 'Zonneweide Noord');
  await site.start();
  await clock.advance(MINUTE_MS);
  await site.stop();
}

async function record(release = '') {
  const folder = join('test/release', release);
  if (existsSync(folder)) throw new Error('Give the name of a release that is not pinned yet, such as 1.2.0');
  const save = (name, contents) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  };
  const pin = (name, facts) => save(`${name}.json`, `${JSON.stringify(facts, undefined, 2)}\n`);
  const koppel = commandLine('dist/bin/koppel.cjs');

  const site = await pinnedSite();
  const parties = await runWithEveryParty(site);
  pin('running', parties.facts);
  await fillState(site, parties);
  const disk = site.machine.disk.files;
  // The Linux side of the HAL adds this file, and the commands know a state directory by it.
  save('state/.lock', '');
  for (const [name, bytes] of disk) save(join('state', name), bytes);
  pin('read-back', await readBack(koppel, join(folder, 'state')));
  pin('limits-after-start', await limitsAfterStart(disk));
  pin('kept-after-start', await keptAfterStart(disk));

  const notes = await writeNotes();
  for (const [name, text] of notes) save(join('releases', name), text);
  pin('notes-read-back', await readNotes(notes));

  cpSync('flash/sites', join(folder, 'sites'), { recursive: true });
  pin('commands', await commandFacts(koppel));
  pin('keys', keyFacts());
  pin('names', nameFacts());
  pin('tools', await toolFacts(koppel, join(folder, 'sites')));
}

record(process.argv[2]).then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
