// The power over a limit that physics forces on any controller: a cause is answered only after the equipment's delays,
// and the answer then comes through a ramp and a lag.

/** Something that raises the power against its limit when its `level` rises. */
export class Cause {
  /** The lowest level that has stood for the whole delay, which a controller can have answered. */
  answeredKw;
  /** How much that grew in the last step. */
  maturedKw = 0;
  #lowest = [];

  /** While it is `unseen`, a rise is not answered at all. */
  step(nowMs, levelKw, delayMs, unseen = false) {
    const lowest = this.#lowest;
    const kw = unseen ? Math.min(levelKw, lowest.at(-1)?.kw ?? levelKw) : levelKw;
    while (lowest.at(-1)?.kw >= kw) lowest.pop();
    lowest.push({ atMs: nowMs, kw });
    while (lowest[0].atMs < nowMs - delayMs) lowest.shift();
    this.maturedKw = lowest[0].kw - (this.answeredKw ?? lowest[0].kw);
    this.answeredKw = lowest[0].kw;
    return levelKw - this.answeredKw;
  }
}

/** What is left of the cuts that a machine was given, on their way through its ramp and its lag. */
class Descent {
  kw = 0;
  #rampedKw = 0;

  constructor(rampKwPerMs, lagMs) {
    this.rampKwPerMs = rampKwPerMs;
    this.lagMs = lagMs;
  }

  step(dtMs, cutKw, mostKw) {
    const within = (kw) => Math.max(Math.min(kw, mostKw), 0);
    this.#rampedKw = within(within(this.#rampedKw + cutKw) - this.rampKwPerMs * dtMs);
    this.kw = within(this.#rampedKw + (within(this.kw + cutKw) - this.#rampedKw) * Math.exp(-dtMs / this.lagMs));
    return this.kw;
  }
}

/** A controller may give a cut to any asset, the slowest too, but to none more than it has. */
export class Descents {
  constructor(assets) {
    this.assets = assets;
    this.each = assets.map(({ machine }) => {
      return new Descent((machine.rampPercentPerS * machine.ratedKw) / 100_000, machine.lagMs);
    });
    this.slowest = new Descent(
      Math.min(...this.each.map(({ rampKwPerMs }) => rampKwPerMs)),
      Math.max(...this.each.map(({ lagMs }) => lagMs)),
    );
  }

  step(dtMs, cutKw, mostKw) {
    let sumKw = 0;
    this.each.forEach((descent, index) => {
      // A relief counts once, in the whole, since nobody knows which asset gets it.
      sumKw += descent.step(dtMs, Math.max(cutKw, 0), Math.min(mostKw, this.assets[index].spanKw));
    });
    return Math.min(sumKw, this.slowest.step(dtMs, cutKw, mostKw));
  }
}
