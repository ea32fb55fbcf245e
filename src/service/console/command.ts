/** The person at the other end of a console session. Calls that wait reject with `Interrupted` on Ctrl-C or a hang-up. */
export interface Terminal {
  /** Control characters other than newlines are made visible, so text from files and devices stays text. */
  print(text: string): void;
  ask(prompt: string, options?: { readonly secret?: boolean; readonly choices?: readonly string[] }): Promise<string>;
  confirm(question: string): Promise<boolean>;
  /** Pasted lines, not echoed, up to a line that holds only a dot. */
  paste(prompt: string, maxBytes: number): Promise<string>;
  /** Shows `render()` afresh each period until a key is pressed. */
  watch(render: () => string, periodMs: number): Promise<void>;
  /** Resolves when what was printed has left, so that long output does not outrun a serial line. */
  drained(): Promise<void>;
  /** True when the input is a script. That cannot answer a question which its author did not expect. */
  readonly scripted: boolean;
  /** Aborted by Ctrl-C or a hang-up during the present command. */
  readonly signal: AbortSignal;
}

export class Interrupted extends Error {}

export interface Command {
  /** One or two words, such as `status` or `network set`. */
  readonly name: string;
  /** What follows the name, such as `<key> <value>`. */
  readonly usage?: string;
  readonly summary: string;
  /** For a command that changes something: it is logged, with its words unless they are secret. */
  readonly changes?: 'logged' | 'logged without its words';
  /** Candidates for the word after `words`. */
  complete?(words: readonly string[]): readonly string[];
  /** Throws an Error whose message tells the user what is wrong. */
  run(words: readonly string[], terminal: Terminal): Promise<void> | void;
}
