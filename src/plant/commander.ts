import type { Clock, Timer } from '../../hal/clock.ts';
import type { AssetCommand } from '../control/command.ts';
import { causeOf } from '../diagnostics/log.ts';
import type { AssetDevice } from './driver.ts';
import { Deferred, type WriteSpacing } from './write-spacing.ts';

export interface CommanderOptions {
  readonly clock: Clock;
  readonly spacing: WriteSpacing;
  readonly device: () => AssetDevice | undefined;
  readonly failed: (cause: string) => void;
  /** An attempt to write has ended. */
  readonly progressed: () => void;
}

/**
 * Carries the latest command to one asset. A command that is overtaken before its turn is never sent. One that takes
 * several writes gives way to a cut, and otherwise is finished first, so that its last writes cannot starve.
 */
export class Commander {
  private wanted?: AssetCommand;
  private written?: AssetCommand;
  /** The last command of which the device took all or a part. */
  private begun?: { readonly command: AssetCommand; readonly unfinished: boolean };
  private tried?: AssetCommand;
  private busy = false;
  private retry?: Timer;
  private stopped = false;

  constructor(private readonly options: CommanderOptions) {}

  get settled(): boolean {
    return this.written === this.wanted;
  }

  want(command: AssetCommand): void {
    if (this.wanted && isSame(command, this.wanted)) return;
    this.wanted = command;
    void this.deliver();
  }

  /** Cheap to repeat: the device sends nothing while it holds the command. */
  async deliver(): Promise<void> {
    const { wanted, begun } = this;
    const device = this.options.device();
    if (this.busy || this.stopped || !wanted || !device) return;
    const cuts = isCut(wanted, begun?.command) || (this.tried !== undefined && isCut(wanted, this.tried));
    const command = begun?.unfinished && !cuts ? begun.command : wanted;
    this.tried = command;
    this.busy = true;
    this.retry?.cancel();
    const ended = await this.attempt(device, command, cuts);
    this.busy = false;
    this.options.progressed();
    if (this.wanted !== wanted || (ended && command !== wanted)) void this.deliver();
  }

  stop(): void {
    this.stopped = true;
    this.retry?.cancel();
  }

  /** False when the rest has to wait. */
  private async attempt(device: AssetDevice, command: AssetCommand, cuts: boolean): Promise<boolean> {
    const { clock, spacing, failed } = this.options;
    const { taken } = spacing;
    const hasBegun = (): boolean => spacing.taken > taken;
    spacing.urgency = {
      isCut: () => cuts && !hasBegun(),
      overtaken: () => isCut(this.wanted ?? command, command),
    };
    try {
      this.written = (await device.write(command)) ? command : undefined;
      this.begun = { command, unfinished: false };
    } catch (error) {
      this.written = undefined;
      const deferred = error instanceof Deferred;
      const begun = hasBegun() ? command : this.begun?.command;
      if (begun && (hasBegun() || !deferred)) this.begun = { command: begun, unfinished: deferred };
      if (deferred) {
        const waitMs = Math.max(1, Math.ceil(error.untilMs - clock.monotonicMs()));
        if (!this.stopped) this.retry = clock.after(waitMs, () => void this.deliver());
        return false;
      }
      failed(causeOf(error));
    }
    return true;
  }
}

function isSame(a: AssetCommand, b: AssetCommand): boolean {
  return a.minKw === b.minKw && a.maxKw === b.maxKw && a.qKvar === b.qKvar && a.fallbackKw === b.fallbackKw;
}

function isCut(next: AssetCommand, before: AssetCommand | undefined): boolean {
  return !before || next.minKw > before.minKw || next.maxKw < before.maxKw;
}
