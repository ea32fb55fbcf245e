/** What a device shows of a quantity: a value taken once in each period, which appears some time later. */
export class Readout<Value> {
  private nowMs = 0;
  private untilTakenMs = 0;
  private readonly underWay: { readonly dueMs: number; readonly value: Value }[] = [];

  constructor(
    public shown: Value,
    private readonly take: () => Value | undefined,
  ) {}

  /** The first value appears at once, as if the device had been running before. */
  step(dtMs: number, periodMs: number, ageMs: number): void {
    const isFirst = this.nowMs === 0;
    this.nowMs += dtMs;
    this.untilTakenMs -= dtMs;
    if (this.untilTakenMs <= 0) {
      this.untilTakenMs = Math.max(this.untilTakenMs + periodMs, 0);
      const value = this.take();
      if (value !== undefined) this.underWay.push({ dueMs: isFirst ? 0 : this.nowMs + ageMs, value });
    }
    while (this.underWay[0] && this.underWay[0].dueMs <= this.nowMs) {
      this.shown = this.underWay[0].value;
      this.underWay.shift();
    }
  }
}
