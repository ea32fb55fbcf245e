import type { Clock } from '../../../hal/clock.ts';
import type { ByteStream } from '../../../hal/stream.ts';

/** A device that takes a while over each request, and deals with one at a time over all its connections. */
export class SlowReplies {
  private busyUntilMs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly replyMs: number,
  ) {}

  /** A request gets through at the end of its reply time. The stream is paused meanwhile, so nothing piles up here. */
  around(stream: ByteStream): ByteStream {
    let betweenRequests = true;
    return {
      receive: (receiver) =>
        stream.receive({
          data: (bytes) => {
            if (!betweenRequests) {
              receiver.data(bytes);
              return;
            }
            betweenRequests = false;
            stream.pause();
            this.takeTurn(() => {
              stream.resume();
              receiver.data(bytes);
            });
          },
          closed: (cause) => receiver.closed(cause),
        }),
      write(bytes) {
        betweenRequests = true;
        stream.write(bytes);
      },
      pause: () => stream.pause(),
      resume: () => stream.resume(),
      close: () => stream.close(),
    };
  }

  private takeTurn(action: () => void): void {
    const nowMs = this.clock.monotonicMs();
    this.busyUntilMs = Math.max(this.busyUntilMs, nowMs) + this.replyMs;
    this.clock.after(this.busyUntilMs - nowMs, action);
  }
}
