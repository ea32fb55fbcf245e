// The two status signals of section 1.1.

/** Fractions of the rated power: in operation from the first, and out of it below the second. */
const IN_OPERATION = { from: 0.01, until: 0.005, offDelayMs: 60_000 };
/** How far beyond the limit, as a fraction of the contracted injection, and for how long, still counts as following. */
const FOLLOWING = { margin: 0.02, offDelayMs: 10_000 };

/** True at once, and false only when its condition has been false for a while. */
class OffDelay {
  private trueAtMs = -Infinity;

  constructor(private readonly delayMs: number) {}

  update(nowMs: number, condition: boolean): boolean {
    if (condition) this.trueAtMs = nowMs;
    return nowMs - this.trueAtMs < this.delayMs;
  }
}

/** Goes by what the plant could produce, so that it is false at night but stays true while curtailed to zero. */
export class InOperation {
  private readonly delay = new OffDelay(IN_OPERATION.offDelayMs);
  private active = false;

  constructor(private readonly ratedKw: () => number) {}

  update(nowMs: number, pMaxKw: number | undefined): boolean | undefined {
    if (pMaxKw === undefined) return undefined;
    const thresholdKw = this.ratedKw() * (this.active ? IN_OPERATION.until : IN_OPERATION.from);
    this.active = this.delay.update(nowMs, pMaxKw > thresholdKw);
    return this.active;
  }
}

/** A new setpoint counts as followed once the meter shows it, and a passing overshoot does not undo that. */
export class Following {
  private delay = new OffDelay(FOLLOWING.offDelayMs);
  private percent?: number;

  constructor(private readonly exportKw: () => number) {}

  update(nowMs: number, percent: number | undefined, netKw: number | undefined): boolean {
    if (percent !== this.percent) this.delay = new OffDelay(FOLLOWING.offDelayMs);
    this.percent = percent;
    if (percent === undefined) return false;
    const mostKw = this.exportKw() * (percent / 100 + FOLLOWING.margin);
    return this.delay.update(nowMs, percent === 100 || (netKw !== undefined && -netKw <= mostKw));
  }
}
