// The updater's notes, which it keeps beside the releases and not in the state directory.
import { createPublicKey } from 'node:crypto';
import { VirtualReleases } from '../../hal/virtual/releases.ts';
import { applianceOf } from '../../src/runtime/supervisor/appliance.ts';
import { updateCommands } from '../../src/service/update/commands.ts';
import { publicKeyOf } from '../../src/service/update/release/keys.ts';
import { updateSettings } from '../../src/service/update/settings.ts';
import { startUpdater } from '../../src/service/update/updater.ts';
import { makeRelease, testKey } from '../service/update/release/releases.ts';
import { ScriptedTerminal } from '../support/scripted-terminal.ts';
import { leavesOf } from './facts.ts';
import { pinnedSite } from './site.ts';

/** A controller on release 1.0.0, on which the first test key is installed. */
async function updatable(notes = []) {
  const site = await pinnedSite({ battery: false });
  const releases = new VirtualReleases({ version: '1.0.0', arch: 'arm64' });
  releases.keys.set('a.pub', createPublicKey(testKey(1)).export({ type: 'spki', format: 'pem' }));
  for (const [name, text] of notes) releases.notes.set(name, text.toString());
  site.write({});
  await site.start();
  const supervisor = site.supervisor();
  const appliance = applianceOf(supervisor, { version: '1.0.0', recentLog: () => [], exit: () => undefined });
  const settings = () => updateSettings.parse({ healthy_for_s: 10 });
  const parts = { appliance, releases, settings, alarms: supervisor.parts.alarms };
  const start = () => site.clock.until(startUpdater({ ...parts, healthyForMs: () => supervisor.healthyForMs() }));
  const it = {
    site,
    releases,
    updater: await start(),
    async install(recipe) {
      releases.files.set('/new.release', makeRelease(recipe));
      let printed;
      const keep = (outcome) => (printed = outcome.message ?? outcome);
      new ScriptedTerminal().run(updateCommands(it.updater), 'update install /new.release').then(keep, keep);
      await site.until(() => printed !== undefined, 20);
      return printed;
    },
    async relaunch() {
      await site.clock.until(it.updater.stop());
      releases.relaunch();
      it.updater = await start();
    },
  };
  return it;
}

/** One release that rotates the key is kept, and the next one crashes on trial. */
export async function writeNotes() {
  const it = await updatable();
  const rotation = { add: publicKeyOf(testKey(2)), retire: [publicKeyOf(testKey(1))] };
  await it.install({ version: '1.4.0', keys: [testKey(1), testKey(2)], manifest: { rotation } });
  await it.relaunch();
  await it.site.clock.advance(30_000);
  await it.install({ version: '1.5.0', keys: [testKey(2)] });
  await it.relaunch();
  await it.relaunch();
  await it.site.stop();
  return it.releases.notes;
}

export async function readNotes(notes) {
  const it = await updatable(notes);
  const facts = {
    ...leavesOf(it.updater.status().last, 'last update'),
    alarm: (await it.site.json('/api/status')).alarms.find(({ code }) => code.startsWith('update-'))?.code,
    'the old key is refused': /retired/.test(await it.install({ version: '1.6.0', keys: [testKey(1)] })),
    'the new key is trusted': /Restarting/.test(await it.install({ version: '1.6.0', keys: [testKey(2)] })),
  };
  await it.site.stop();
  return facts;
}
