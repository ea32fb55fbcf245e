import type { AssetCommand } from '../control/command.ts';
import { causeOf } from '../diagnostics/log.ts';
import type { AssetDevice } from './driver.ts';

export interface CommanderOptions {
  readonly device: () => AssetDevice | undefined;
  readonly failed: (cause: string) => void;
  /** An attempt to write has ended. */
  readonly progressed: () => void;
}

/** Carries the latest command to one asset. A command that is overtaken before its turn is never sent. */
export class Commander {
  private wanted?: AssetCommand;
  private written?: AssetCommand;
  private busy = false;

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
    const command = this.wanted;
    const device = this.options.device();
    if (this.busy || !command || !device) return;
    this.busy = true;
    try {
      this.written = (await device.write(command)) ? command : undefined;
    } catch (error) {
      this.written = undefined;
      this.options.failed(causeOf(error));
    }
    this.busy = false;
    this.options.progressed();
    if (this.wanted !== command) void this.deliver();
  }
}

function isSame(a: AssetCommand, b: AssetCommand): boolean {
  return a.minKw === b.minKw && a.maxKw === b.maxKw && a.qKvar === b.qKvar && a.fallbackKw === b.fallbackKw;
}
