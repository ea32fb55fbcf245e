import { Interrupted, type Command, type Terminal } from '../../src/service/console/command.ts';

/** An answer that stands for Ctrl-C. */
export const CTRL_C = Symbol('Ctrl-C');
type Answer = string | typeof CTRL_C;

/** A person who gives queued answers. An empty queue fails the test with the question that was left open. */
export class ScriptedTerminal implements Terminal {
  /** What was printed and asked. As on the real terminal, each `print` ends its line. */
  output = '';
  scripted = false;
  readonly questions: { prompt: string; secret: boolean; choices: readonly string[] | undefined }[] = [];
  readonly answers: Answer[];
  /** Runs between the first and the last frame of a `watch`. Without it there is one frame. */
  whileWatching: ((showFrame: () => void) => Promise<void> | void) | undefined;
  private running = new AbortController();

  constructor(...answers: Answer[]) {
    this.answers = answers;
  }

  get signal(): AbortSignal {
    return this.running.signal;
  }

  answer(...answers: Answer[]): this {
    this.answers.push(...answers);
    return this;
  }

  interrupt(): void {
    this.running.abort(new Interrupted());
  }

  /** Runs the command that the words name, and gives what it printed. */
  async run(commands: readonly Command[], line: string | readonly string[]): Promise<string> {
    const words = typeof line === 'string' ? line.split(' ') : line;
    for (const length of [2, 1]) {
      const command = commands.find(({ name }) => words.length >= length && name === words.slice(0, length).join(' '));
      if (!command) continue;
      const start = this.output.length;
      this.running = new AbortController();
      await command.run(words.slice(length), this);
      return this.output.slice(start);
    }
    throw new Error(`There is no command for "${words.join(' ')}"`);
  }

  print(text: string): void {
    this.output += text.endsWith('\n') ? text : `${text}\n`;
  }

  async ask(prompt: string, { secret = false, choices }: Parameters<Terminal['ask']>[1] = {}): Promise<string> {
    await this.drained();
    this.questions.push({ prompt, secret, choices });
    const answer = this.answers.shift();
    if (answer === undefined) throw new Error(`No answer is queued for "${prompt}". So far:\n${this.output}`);
    if (answer === CTRL_C) {
      this.interrupt();
      throw new Interrupted();
    }
    this.print(secret ? prompt : prompt + answer);
    return answer;
  }

  async confirm(question: string): Promise<boolean> {
    return /^y(es)?$/i.test(await this.ask(`${question} [y/N] `));
  }

  /** One answer is the whole block, without its closing dot. */
  async paste(prompt: string, maxBytes: number): Promise<string> {
    const text = await this.ask(prompt, { secret: true });
    if (Buffer.byteLength(text) > maxBytes) throw new Error(`The pasted text is longer than ${maxBytes} bytes`);
    return text === '' || text.endsWith('\n') ? text : `${text}\n`;
  }

  async watch(render: () => string): Promise<void> {
    const showFrame = () => this.print(render());
    showFrame();
    if (!this.whileWatching) return;
    await this.whileWatching(showFrame);
    showFrame();
  }

  drained(): Promise<void> {
    return this.signal.aborted ? Promise.reject(new Interrupted()) : Promise.resolve();
  }
}
