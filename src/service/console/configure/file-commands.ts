import { CONFIG_BOUNDS } from '../../../bounds/config.ts';
import { tidyText } from '../../../config/text.ts';
import type { Command } from '../command.ts';
import type { Draft } from './draft.ts';

/** The commands on the draft as a whole. */
export function fileCommands(draft: Draft): Command[] {
  return [
    {
      name: 'edit',
      summary: 'Paste a whole site file as the draft',
      changes: 'logged',
      async run(_, terminal) {
        const text = tidyText(await terminal.paste('Paste the site file.', CONFIG_BOUNDS.fileBytes));
        if (text.trim() === '') throw new Error('Nothing was pasted. The draft is as it was');
        draft.change(text);
        terminal.print((await draft.problems()) ?? 'The draft is valid. "diff" shows it, "commit" puts it to use.');
      },
    },
    {
      name: 'diff',
      summary: 'Show what the draft changes',
      run: (_, terminal) => terminal.print(draft.diff()),
    },
    {
      name: 'validate',
      summary: 'Check the draft, without using it',
      async run(_, terminal) {
        await draft.file.check(draft.text);
        terminal.print('The draft is valid.');
      },
    },
    {
      name: 'discard',
      summary: "Drop the draft's changes",
      changes: 'logged',
      async run(_, terminal) {
        terminal.print(draft.hasChanges ? 'The changes are dropped.' : 'No changes.');
        draft.discard();
        await draft.refresh();
      },
    },
    {
      name: 'commit',
      summary: 'Put the draft to use; it rolls back unless that goes well',
      changes: 'logged',
      async run(_, terminal) {
        const disturbs = await draft.tellDisturbances(terminal);
        const unchanged = !draft.hasChanges && draft.text !== '';
        const question = unchanged ? 'No changes to the text. Commit all the same?' : 'Commit?';
        const asks = unchanged || (disturbs && !terminal.scripted);
        if (!asks || (await terminal.confirm(question))) await draft.commit(terminal);
        else terminal.print('Nothing was changed.');
      },
    },
    {
      name: 'rollback',
      summary: 'Go back to the site file before this one',
      changes: 'logged',
      async run(_, terminal) {
        if (draft.hasChanges) throw new Error('The draft has changes: "commit" or "discard" them first');
        const previous = await draft.file.previous();
        if (previous === undefined) throw new Error('There is no earlier site file');
        draft.change(previous);
        let confirmed = false;
        try {
          terminal.print(draft.diff());
          await draft.tellDisturbances(terminal);
          confirmed = await terminal.confirm('Go back to that?');
        } finally {
          if (!confirmed) draft.discard();
        }
        if (confirmed) await draft.commit(terminal);
      },
    },
  ];
}
