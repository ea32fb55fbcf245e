// A model of the Modbus link to one device, and of the driver's conversions. Time moves from request to request.

export const POLL_MS = 200;
/** As in the runtime, polls lie halfway between two cycles. */
const FIRST_POLL_MS = 50;
const SAMPLE_LIFE_MS = 5000;
const READ_BACK_MS = 1000;
/** On a slow link a read-back takes at most one request in this many. */
const REQUESTS_PER_READ_BACK = 5;
const FALLBACK_AFTER_MS = 60_000;

export const SILENT = { quality: 'lost', cause: 'silent' };

/** Polls a device, one request at a time. The device deals with a request at the end of its reply time. */
export class Link {
  reading = { quality: 'awaited' };
  answers = true;
  heardAtMs = 0;
  pollAtMs = FIRST_POLL_MS;
  /** The request that is under way, and when it or the one before it ends. */
  request = undefined;
  endsAtMs = 0;

  constructor(replyMs, sample) {
    this.replyMs = replyMs;
    this.sample = sample;
  }

  /** Deals with all that happens from `fromMs` until just before `untilMs`. */
  advance(fromMs, untilMs) {
    for (;;) {
      if (this.request !== undefined) {
        if (this.endsAtMs >= untilMs) break;
        if (this.answers) this.finish(this.request, (this.heardAtMs = this.endsAtMs));
      }
      const freeAtMs = Math.max(fromMs, this.endsAtMs);
      const writes = this.writeGoesNext(freeAtMs);
      if (!writes && this.pollAtMs >= untilMs) {
        this.request = undefined;
        break;
      }
      const startMs = writes ? freeAtMs : Math.max(freeAtMs, this.pollAtMs);
      this.request = this.start(writes, startMs);
      this.endsAtMs = startMs + this.replyMs;
    }
    if (!this.answers && untilMs - this.heardAtMs >= SAMPLE_LIFE_MS) this.reading = SILENT;
  }

  writeGoesNext() {
    return false;
  }

  /** A poll that falls due while the last one is under way is left out. */
  start(_writes, atMs) {
    this.pollAtMs += POLL_MS * (Math.floor((atMs + this.replyMs - this.pollAtMs) / POLL_MS) + 1);
    return 'poll';
  }

  finish(_request, atMs) {
    this.reading = { quality: 'good', value: this.sample(), sampledAtMs: atMs };
  }
}

/** The link to an asset also carries commands. They travel as counts of the device's resolution. */
export class AssetLink extends Link {
  /** Changes of the rounded command that were sent. A repeat of a refused or lost one is not counted again. */
  writes = 0;
  wanted = undefined;
  sent = undefined;
  /** What the driver believes that the device holds, what it holds, and what it has passed on to its machine. */
  believed = undefined;
  held = undefined;
  passedOn = undefined;
  takenAtMs = -Infinity;
  passedOnAtMs = -Infinity;
  readBackAtMs = 0;
  awaitsPoll = false;

  constructor(machine, device, sample) {
    super(device.replyMs ?? 2, sample);
    this.machine = machine;
    this.siteFileKw = device.siteFileKw ?? machine.ratedKw;
    this.referenceKw = device.nameplate === false ? this.siteFileKw : machine.ratedKw;
    this.full = Math.round(100 / (device.resolutionPercent ?? 0.01));
    this.spacingMs = device.writeSpacingMs ?? 0;
    this.earlyWrite = device.earlyWrite ?? 'latched';
    this.hasFallback = device.hasFallback ?? false;
  }

  get stepKw() {
    return this.referenceKw / this.full;
  }

  want({ minKw, maxKw, qKvar, fallbackKw }) {
    const { unlimited } = this.machine;
    // A band narrower than one step would turn inside out. Then the forced rate gives way to the limit.
    const most = unlimited.maxKw === 0 ? 0 : this.countsOf(maxKw);
    const out = unlimited.minKw === 0 ? 0 : Math.max(this.countsOf(-minKw), 0 - Math.max(most, 0));
    const into = unlimited.maxKw === 0 ? 0 : Math.max(most, 0 - out);
    const q = qKvar === undefined ? undefined : Math.round(qKvar / this.stepKw);
    const fallback = this.hasFallback && fallbackKw !== undefined ? this.fallbackOf(fallbackKw, out) : undefined;
    if (isSame(this.wanted, out, into, q, fallback)) return;
    const returns = isSame(this.sent, out, into, q, fallback);
    this.wanted = returns ? this.sent : { out, into, q, fallback };
  }

  /** Rounded down. Exactly the site file's rating means no limit, also to a larger device. */
  countsOf(kw) {
    if (kw === this.siteFileKw) return this.full;
    return Math.max(Math.min(Math.floor(kw / this.stepKw + 1e-6), this.full), -this.full);
  }

  fallbackOf(kw, out) {
    return this.machine.category === 'storage' ? Math.round(kw / this.stepKw) : Math.min(this.countsOf(kw), out);
  }

  advance(fromMs, untilMs) {
    if (this.machine.asleep) this.held = this.passedOn = undefined;
    if (!this.answers) this.whileSilent(untilMs);
    super.advance(fromMs, untilMs);
    if (this.held !== this.passedOn && untilMs > this.passedOnAtMs + this.spacingMs) {
      this.passOn(Math.max(fromMs, this.passedOnAtMs + this.spacingMs));
    }
  }

  whileSilent(nowMs) {
    this.believed = undefined;
    const counts = this.held?.fallback;
    if (counts === undefined || nowMs - this.heardAtMs < FALLBACK_AFTER_MS) return;
    const band = this.machine.category === 'storage' ? { out: -counts, into: counts } : { out: counts };
    this.held = { ...this.held, ...band, fallback: undefined };
  }

  /** A write goes before a waiting poll, but not twice in a row. */
  writeGoesNext(atMs) {
    if (this.wanted === this.believed || !this.answers) return false;
    if (this.awaitsPoll && this.wanted === this.sent) return false;
    return !(this.request === 'write' && this.pollAtMs <= atMs);
  }

  start(writes, atMs) {
    if (writes) {
      if (this.wanted !== this.sent) this.writes += 1;
      this.sent = this.wanted;
      return 'write';
    }
    const everyMs = Math.max(READ_BACK_MS, REQUESTS_PER_READ_BACK * this.replyMs);
    if (atMs - this.readBackAtMs < everyMs) return super.start(writes, atMs);
    this.readBackAtMs = atMs;
    return 'read-back';
  }

  finish(request, atMs) {
    if (request === 'write') return this.take(atMs);
    if (request === 'read-back') return void (this.believed = this.held);
    this.awaitsPoll = false;
    super.finish(request, atMs);
  }

  take(atMs) {
    const isEarly = this.earlyWrite !== 'latched' && atMs - this.takenAtMs < this.spacingMs;
    this.awaitsPoll = isEarly && this.earlyWrite === 'busy';
    if (!this.awaitsPoll) this.believed = this.sent;
    if (isEarly) return;
    this.held = this.sent;
    this.takenAtMs = atMs;
    if (atMs >= this.passedOnAtMs + this.spacingMs) this.passOn(atMs);
  }

  passOn(atMs) {
    const { out, into, q } = (this.passedOn = this.held);
    const { ratedKw } = this.machine;
    const qKvar = q === undefined ? undefined : (q / this.full) * ratedKw;
    this.machine.obey({ minKw: 0 - (out / this.full) * ratedKw, maxKw: (into / this.full) * ratedKw, qKvar });
    this.passedOnAtMs = atMs;
  }
}

const isSame = (counts, out, into, q, fallback) =>
  counts !== undefined && counts.out === out && counts.into === into && counts.q === q && counts.fallback === fallback;
