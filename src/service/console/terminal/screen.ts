import { sleep, type Timer } from '../../../../hal/clock.ts';
import { CONSOLE_BOUNDS } from '../../../bounds/console.ts';
import { Interrupted, type Terminal } from '../command.ts';
import { ERASE_BELOW, ERASE_TO_LINE_END, HOME } from './control-codes.ts';
import { asRows, LineEditor, TOO_LONG, type Question, type Typed } from './line-editor.ts';
import type { Line } from './line.ts';

/** What one session shows and asks on a line. */
export class Screen {
  /** Whether the person has stayed away too long. A command that asks nothing more still runs to its end. */
  timedOut = false;
  private editor: LineEditor | undefined;
  private idleMs: number = CONSOLE_BOUNDS.loginIdleMs;
  private idleTimer: Timer | undefined;
  private closed = false;

  constructor(readonly line: Line) {
    this.noteLife();
  }

  allowIdle(idleMs: number): void {
    this.idleMs = idleMs;
    this.noteLife();
  }

  /** The next session on the line sees nothing of what this one's commands still print. */
  close(): void {
    this.closed = true;
    this.idleTimer?.cancel();
  }

  print(text: string): void {
    if (this.closed) return;
    if (this.editor) this.editor.printAbove(text);
    else this.line.output.write(asRows(text));
  }

  async read(question: Question, signal: AbortSignal): Promise<Typed> {
    this.refuseIfOver(signal);
    this.editor = new LineEditor(this.line, question);
    try {
      const typed = await this.editor.read(signal);
      this.noteLife();
      return typed;
    } catch (error) {
      if (!signal.aborted) this.line.output.write('\r\n');
      throw error;
    } finally {
      this.editor = undefined;
    }
  }

  /** For one command, or one login. */
  terminal(): Terminal {
    const signal = this.line.begin();
    const ask: Terminal['ask'] = (prompt, options) => this.ask(prompt, options, signal);
    return {
      signal,
      scripted: this.line.scripted,
      ask,
      print: (text) => this.print(text),
      confirm: (question) => this.confirm(question, signal),
      paste: (prompt, maxBytes) => this.paste(prompt, Math.min(maxBytes, CONSOLE_BOUNDS.pasteBytes), signal),
      watch: (render, periodMs) => this.watch(render, Math.max(periodMs, CONSOLE_BOUNDS.frameGapMs), signal),
      drained: () => this.line.output.drained(signal),
    };
  }

  private async ask(prompt: string, options: Parameters<Terminal['ask']>[1], signal: AbortSignal): Promise<string> {
    const { secret, choices: candidates = [] } = options ?? {};
    const question: Question = secret
      ? { prompt, secret }
      : { prompt, complete: (typed) => ({ typed, candidates, ending: '' }) };
    for (;;) {
      // Answers that were pasted together would otherwise all be worked through between two control cycles.
      if (this.line.hasKeys) await sleep(this.line.clock, CONSOLE_BOUNDS.commandGapMs);
      const typed = await this.read(question, signal);
      if (typed.kind === 'line') return typed.text;
      if (typed.kind === 'end-of-input') throw new Interrupted();
      if (this.line.scripted) throw new Error(TOO_LONG);
      this.print(TOO_LONG);
    }
  }

  private async confirm(question: string, signal: AbortSignal): Promise<boolean> {
    for (;;) {
      const answer = (await this.ask(`${question} [y/N] `, { choices: ['yes', 'no'] }, signal)).trim();
      if (/^y(es)?$/i.test(answer)) return true;
      if (/^(no?)?$/i.test(answer)) return false;
      if (this.line.scripted) throw new Error('Expected yes or no.');
      this.print('Answer yes or no.');
    }
  }

  /** Reads up to the dot even when there is too much, or the rest would run as commands. */
  private async paste(prompt: string, maxBytes: number, signal: AbortSignal): Promise<string> {
    this.refuseIfOver(signal);
    this.print(prompt);
    if (!/\bdot\b/.test(prompt)) this.print('End with a line that holds only a dot. The text is not shown.');
    const rows: string[] = [];
    let bytes = 0;
    for (let row; (row = await this.pastedRow(maxBytes, signal)) !== '.';) {
      bytes += Buffer.byteLength(row) + 1;
      if (bytes <= maxBytes) rows.push(`${row}\n`);
    }
    this.noteLife();
    if (bytes > maxBytes) throw new Error(`The pasted text is longer than ${maxBytes} bytes, and was not used.`);
    return rows.join('');
  }

  private async pastedRow(maxChars: number, signal: AbortSignal): Promise<string> {
    const characters: string[] = [];
    for (;;) {
      const key = await this.line.nextKey(signal);
      if (key.kind === 'enter') return characters.join('');
      if (key.kind === 'end-of-input') throw new Interrupted();
      if (characters.length > maxChars) continue;
      if (key.kind === 'text') characters.push(key.character);
      else if (key.kind === 'tab') characters.push('\t');
      else if (key.kind === 'backspace') characters.pop();
    }
  }

  private async watch(render: () => string, periodMs: number, signal: AbortSignal): Promise<void> {
    const { line } = this;
    this.refuseIfOver(signal);
    // Keys that are already there were meant for the next command.
    if (line.scripted || line.hasKeys) {
      this.print(render());
      return;
    }

    const frame = (): string =>
      HOME + asRows(render()).replaceAll('\r\n', `${ERASE_TO_LINE_END}\r\n`) + `Press a key to stop.${ERASE_BELOW}`;
    line.output.write(HOME + ERASE_BELOW + frame());
    let failure: Error | undefined;
    const frames = line.clock.every(periodMs, () => {
      try {
        if (line.output.unsentBytes === 0) line.output.write(frame());
      } catch (error) {
        frames.cancel();
        failure = error instanceof Error ? error : new Error(String(error));
        this.print('\nThis view has failed. Press a key.');
      }
    });
    try {
      // An arrow key starts as Escape, and its rest must not reach the prompt.
      if ((await line.nextKey(signal)).kind === 'escape') line.discardKeys();
      this.noteLife();
    } finally {
      frames.cancel();
      line.output.write(`\r${ERASE_TO_LINE_END}`);
    }
    if (failure) throw failure;
  }

  private refuseIfOver(signal: AbortSignal): void {
    if (signal.aborted || this.closed || !this.line.listening) throw new Interrupted();
  }

  /** Only a finished line counts, so that stray bytes hold no session open. */
  private noteLife(): void {
    this.idleTimer?.cancel();
    if (this.closed) return;
    this.idleTimer = this.line.clock.after(this.idleMs, () => {
      this.timedOut = true;
      this.line.stopListening();
    });
  }
}
