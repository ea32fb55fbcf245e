import { parseEndpoint } from '../../../config/fields.ts';
import { causeOf } from '../../../diagnostics/log.ts';
import type { Appliance } from '../../appliance.ts';
import { type Command, Interrupted, type Terminal } from '../command.ts';
import { askUntilSound } from './ask.ts';
import type { Catalogue } from './catalogue.ts';
import type { Credentials } from './credentials.ts';
import type { Draft } from './draft.ts';
import { Interview } from './interview.ts';
import { allKeys, placeOf } from './keys.ts';
import {
  applySetting,
  type Port,
  type PortSetting,
  portsOf,
  readPortSetting,
  SETTING_WORDS,
  settingInWords,
} from './network.ts';

interface PortChange {
  readonly port: Port;
  readonly setting: PortSetting;
}

export function setupCommand(
  appliance: Appliance,
  draft: Draft,
  credentials: Credentials,
  catalogue: Catalogue,
): Command {
  return {
    name: 'setup',
    summary: 'Make a site file by answering questions',
    changes: 'logged',
    async run(_, terminal) {
      if (draft.text !== '' && !(await terminal.confirm('There is a site file or a draft. Start a new one?'))) return;
      terminal.print('Enter takes the answer in [brackets], "?" explains, Tab completes, Ctrl-C stops.');
      draft.change(await new Interview(catalogue, draft, terminal).run(appliance.board().name));

      terminal.print('\n== 6/6 The network');
      const changes = await askPorts(appliance, catalogue, draft, terminal);
      await askCredentials(credentials, terminal);

      terminal.print(`\n${draft.diff()}`);
      for (const { port, setting } of changes) terminal.print(`+ port ${port.name}: ${settingInWords(setting)}`);
      const problems = await draft.problems();
      if (problems !== undefined) throw new Error(`${problems}\nCorrect the draft with "set", then "commit"`);
      await draft.tellDisturbances(terminal);
      if (!(await terminal.confirm('Put this to use?'))) {
        terminal.print('Nothing is in use yet. The draft stays for "set" and "commit"; ports take "network set".');
        return;
      }
      // First the addresses, since the interfaces listen on them.
      for (const change of changes) await mayFail(() => applySetting(appliance, change, terminal), terminal);
      await draft.commit(terminal);
    },
  };
}

/** Tells a failure and goes on, so that it does not cost the installer the other answers. */
async function mayFail(step: () => Promise<void>, terminal: Terminal): Promise<void> {
  try {
    await step();
  } catch (error) {
    if (error instanceof Interrupted) throw error;
    terminal.print(causeOf(error));
  }
}

async function askPorts(
  appliance: Appliance,
  catalogue: Catalogue,
  draft: Draft,
  terminal: Terminal,
): Promise<PortChange[]> {
  const changes: PortChange[] = [];
  for (const { typed, place } of allKeys(draft.root())) {
    const host = typed.endsWith('.listen') && place.tree?.kind === 'text' && parseEndpoint(place.tree.text)?.host;
    if (host) terminal.print(`The port to the operator needs the address ${host} (${typed}).`);
  }
  const choices = ['keep', ...SETTING_WORDS];
  const help = `Answer ${choices.join(', ')}, or: address/prefix [gateway [dns]]`;
  terminal.print(help);
  await mayFail(async () => {
    const { tree } = placeOf(draft.root(), 'board');
    const named = tree?.kind === 'text' ? tree.text : '';
    for (const port of await portsOf(appliance, await catalogue.board(named, draft.file.path))) {
      const label = `Port ${port.name} (${port.addresses.join(' ') || 'no address'})`;
      const setting = await askUntilSound(terminal, { label, preset: 'keep', choices, help }, (typed) =>
        typed.toLowerCase() === 'keep' ? undefined : readPortSetting(typed.split(/\s+/)),
      );
      if (setting) changes.push({ port, setting });
    }
  }, terminal);
  return changes;
}

async function askCredentials(credentials: Credentials, terminal: Terminal): Promise<void> {
  for (const name of credentials.names()) {
    const enter = (): Promise<void> =>
      name.endsWith('.password') ? credentials.askSecret(name, terminal) : credentials.paste(name, terminal);
    while (!(await credentials.exists(name)) && (await terminal.confirm(`${name} is missing. Enter it now?`))) {
      await mayFail(enter, terminal);
    }
  }
}
