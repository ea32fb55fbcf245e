import type { Clock, Timer } from '../../../../hal/clock.ts';
import { MODBUS_MASTER_BOUNDS } from '../../../bounds/modbus.ts';
import { PLANT_BOUNDS } from '../../../bounds/plant.ts';
import { causeOf } from '../../../diagnostics/log.ts';
import { exceptionFailure, ModbusFailure } from './failure.ts';
import { LateReplies } from './late-replies.ts';
import type { Link, OpenLink, Reply } from './link.ts';
import { type Outcome, type Request, Transaction } from './transaction.ts';
import { type Priority, type Turn, Turns } from './turns.ts';
import { UnitHealth } from './unit-health.ts';

export type { Priority };

/** From one request to a silent unit to the next. However many are silent, they take a small part of the line. */
const PROBE_SPACING_MS = 400;
const RECONNECT_AFTER_MS = 400;
const MIN_CONNECT_TIMEOUT_MS = 1500;
/** With this many timeouts in a row, over this long, a socket is taken for dead before every unit was tried. */
const DEAD_LINK = { timeouts: 4, silenceMs: 3000 };
/** A new socket is kept this long without a reply: the device may be slow, and still at work on older requests. */
const FIRST_REPLY_MS = 10_000;
/** Time for whoever was just answered to ask again, before a slow line is given to another. */
const FOLLOW_UP_MS = 2;

export interface Ask {
  readonly unit: number;
  readonly request: Request;
  readonly priority: Priority;
  /** For the unit to think, at the least. Time on a serial wire is added. */
  readonly timeoutMs: number;
  /** Asked when its turn comes. True fails it as not sent. */
  readonly withdrawn?: () => boolean;
}

export interface Pace {
  /** From when the connection is up to the first request. */
  readonly connectDelayMs?: number;
  /** From a reply to the next request. */
  readonly requestGapMs?: number;
}

interface Job extends Ask {
  readonly transaction: Transaction;
  readonly health: UnitHealth;
  readonly turn: Turn;
  readonly settle: (outcome: Outcome) => void;
  repeats: number;
  /** When a unit that needs no time to think would have answered. */
  dueAtMs: number;
  /** For whatever ends its present wait: in the queue, as the holder, or for its reply. */
  timer?: Timer;
}

type State =
  | { readonly kind: 'down'; readonly cause: string; readonly retryAtMs: number }
  | { readonly kind: 'opening' }
  | { readonly kind: 'up'; readonly link: Link };

/**
 * Asks the units on one link, one at a time. The others stop waiting for a unit that is far later than usual, though
 * its reply counts until its deadline. The link is opened, and opened again, whenever a request needs it.
 */
export class ModbusMaster {
  private state: State = { kind: 'down', cause: 'not connected', retryAtMs: -Infinity };
  private readonly units = new Map<number, UnitHealth>();
  private readonly turns = new Turns(() => this.roundMs());
  private readonly waiting: Job[] = [];
  private readonly sent = new Map<number, Job>();
  private readonly pace = { connectDelayMs: 0, requestGapMs: 0 };
  /** The request that the others wait for. */
  private holder?: Job;
  private lateReplies = new LateReplies();
  /** The link serves a request while an earlier one is unanswered. Many gateways do not. */
  private overtakes = false;
  private sendAtMs = -Infinity;
  private probeAtMs = -Infinity;
  private wake?: Timer;
  private timeoutsInARow = 0;
  private heardAtMs = 0;

  constructor(
    private readonly clock: Clock,
    private openLink: OpenLink,
  ) {}

  /** The slowest pace that one of these units asks for holds for the whole link. Other units are forgotten. */
  serve(users: readonly (Pace & { readonly unit: number })[]): void {
    this.pace.connectDelayMs = Math.max(0, ...users.map(({ connectDelayMs = 0 }) => connectDelayMs));
    this.pace.requestGapMs = Math.max(0, ...users.map(({ requestGapMs = 0 }) => requestGapMs));
    for (const known of this.units.keys()) if (!users.some(({ unit }) => unit === known)) this.units.delete(known);
  }

  /** What is under way fails, and later requests open this link instead. */
  moveTo(openLink: OpenLink): void {
    this.openLink = openLink;
    this.drop('the settings of the line have changed');
  }

  /** Always settles: with the registers read, or with a `ModbusFailure`. */
  ask({ unit, request, priority, timeoutMs, withdrawn }: Ask): Promise<readonly number[]> {
    return new Promise((resolve, reject) => {
      const nowMs = this.clock.monotonicMs();
      const health = this.health(unit);
      const obstacle = this.obstacleTo(health, nowMs);
      if (obstacle) throw obstacle;
      this.enqueue({
        unit,
        request,
        priority,
        timeoutMs,
        withdrawn,
        transaction: new Transaction(unit, request),
        health,
        turn: this.turns.take(unit, priority, nowMs),
        settle: (outcome) => (outcome instanceof ModbusFailure ? reject(outcome) : resolve(outcome)),
        repeats: 0,
        dueAtMs: Infinity,
      });
    });
  }

  health(unit: number): UnitHealth {
    let health = this.units.get(unit);
    if (!health) this.units.set(unit, (health = new UnitHealth()));
    return health;
  }

  /** What one request to every unit that answers takes. */
  roundMs(): number {
    let sumMs = 0;
    for (const { replyMs } of this.units.values()) sumMs += replyMs;
    return sumMs;
  }

  /** For good: what is under way fails, and so does every later request. */
  close(): void {
    this.drop('stopped', Infinity);
  }

  private obstacleTo(health: UnitHealth, nowMs: number): ModbusFailure | undefined {
    const { state } = this;
    if (state.kind === 'down' && nowMs < state.retryAtMs) return new ModbusFailure('link', state.cause);
    if (health.resting(nowMs)) return new ModbusFailure('not-sent', health.lastCause);
    if (this.waiting.length < PLANT_BOUNDS.queuedRequests) return undefined;
    return new ModbusFailure('not-sent', 'too many requests are waiting');
  }

  private enqueue(job: Job): void {
    this.waiting.splice(this.waiting.findLastIndex(({ turn }) => turn.atMs <= job.turn.atMs) + 1, 0, job);
    if (this.state.kind === 'down') void this.open(job.timeoutMs);
    else this.sendNext();
    if (!this.waiting.includes(job)) return;
    const roundsMs = Math.min(Math.ceil(3 * this.roundMs()), MODBUS_MASTER_BOUNDS.longestTimeoutMs);
    const waitMs = Math.max(PLANT_BOUNDS.queueWaitMs, roundsMs);
    job.timer = this.clock.after(waitMs + this.pace.connectDelayMs, () => this.giveUp(job, waitMs));
  }

  private async open(timeoutMs: number): Promise<void> {
    const attempt: State = { kind: 'opening' };
    this.state = attempt;
    try {
      const link = await this.openLink(
        { reply: (reply) => this.receive(reply), again: (id) => this.repeat(id), lost: (cause) => this.drop(cause) },
        Math.max(timeoutMs, MIN_CONNECT_TIMEOUT_MS),
      );
      if (this.state !== attempt) {
        link.close();
        return;
      }
      this.state = { kind: 'up', link };
      this.overtakes = link.medium === 'bus';
      this.lateReplies = new LateReplies();
      this.timeoutsInARow = 0;
      this.heardAtMs = this.sendAtMs = this.clock.monotonicMs() + this.pace.connectDelayMs;
      this.sendNext();
    } catch (error) {
      if (this.state === attempt) this.drop(`no connection: ${causeOf(error)}`);
    }
  }

  private sendNext(): void {
    this.wake?.cancel();
    if (this.state.kind !== 'up' || this.holder || this.waiting.length === 0) return;
    const nowMs = this.clock.monotonicMs();
    const job = nowMs < this.sendAtMs ? undefined : this.turns.choose(this.ready(nowMs), nowMs);
    const wakeAtMs = nowMs < this.sendAtMs ? this.sendAtMs : this.probeAtMs;
    if (job?.withdrawn?.()) this.withdraw(job, nowMs);
    else if (job) this.send(job, this.state.link, nowMs);
    else if (nowMs < wakeAtMs) this.wake = this.clock.after(wakeAtMs - nowMs, () => this.sendNext());
  }

  private withdraw(job: Job, nowMs: number): void {
    this.waiting.splice(this.waiting.indexOf(job), 1);
    this.release(job);
    job.settle(new ModbusFailure('not-sent', 'the request was withdrawn'));
    this.sendAtMs = nowMs + FOLLOW_UP_MS;
    this.sendNext();
  }

  /** A unit gets one request at a time. Of the silent units, only the one that was left alone longest gets any. */
  private ready(nowMs: number): readonly Job[] {
    if (this.sent.size === 0 && !this.waiting.some(({ health }) => health.silent)) return this.waiting;
    const asked = new Set([...this.sent.values()].map(({ unit }) => unit));
    const free = this.waiting.filter(({ unit }) => !asked.has(unit));
    const mayProbe = nowMs >= this.probeAtMs && (this.overtakes || asked.size === 0);
    const [probe] = free
      .filter(({ health }) => mayProbe && health.silent)
      .sort((a, b) => a.health.askedAtMs - b.health.askedAtMs);
    return free.filter((job) => job === probe || !job.health.silent);
  }

  private send(job: Job, link: Link, nowMs: number): void {
    const { health } = job;
    this.waiting.splice(this.waiting.indexOf(job), 1);
    this.release(job);
    const { id, wireMs } = link.send(job.unit, job.transaction.pdu);
    this.sent.set(id, job);
    this.holder = job;
    health.askedAtMs = nowMs;
    if (health.silent) this.probeAtMs = nowMs + wireMs + PROBE_SPACING_MS;
    job.dueAtMs = nowMs + wireMs;
    const timeoutMs = health.timeoutMs(job.timeoutMs);
    // However slow it once was, a silent unit keeps the others waiting no longer than its settings say.
    const holdMs = health.silent ? Math.min(health.holdMs, job.timeoutMs) : health.holdMs;
    const timeOut = (): void => this.timeOut(id, job, link, timeoutMs);
    const letOthersGo = (): void => {
      job.timer = this.clock.after(job.dueAtMs + timeoutMs - this.clock.monotonicMs(), timeOut);
      this.holder = undefined;
      this.sendNext();
    };
    job.timer =
      holdMs >= timeoutMs || this.holdsToTheEnd(job, link)
        ? this.clock.after(wireMs + timeoutMs, timeOut)
        : this.clock.after(wireMs + holdMs, letOthersGo);
  }

  private holdsToTheEnd({ health, request }: Job, link: Link): boolean {
    // Behind an unanswered request in a gateway's queue, being late says nothing about the unit.
    if (!this.overtakes && this.sent.size > 1) return true;
    if (link.medium === 'bus' && health.deservesPatience) return true;
    // A device may take far longer over a write than over its reads.
    return !('count' in request) && !health.silent;
  }

  private receive({ id, unit, pdu }: Reply): void {
    const job = this.sent.get(id);
    if (!job) {
      // A gateway's word that the unit is silent says nothing of the unit's speed.
      const isSilence = ((pdu[0] ?? 0) & 0x80) !== 0 && exceptionFailure(pdu[1] ?? 0).kind === 'timeout';
      if (!isSilence) this.receiveLate(id);
      return;
    }
    const [oldestId] = this.sent.keys();
    if (id !== oldestId) this.overtakes = true;
    this.heard();
    this.lateReplies.inTime(this.heardAtMs);
    this.finish(id, job, job.transaction.decode(unit, pdu));
    this.sendNext();
  }

  private receiveLate(id: number): void {
    const nowMs = this.clock.monotonicMs();
    const onSocket = this.state.kind === 'up' && this.state.link.medium === 'socket';
    const pauseMs = this.lateReplies.late(id, nowMs, onSocket ? this.units.values() : [], this.sent.size);
    if (pauseMs === undefined) return;
    this.heard();
    if (onSocket) this.sendAtMs += pauseMs;
    this.sendNext();
  }

  private repeat(id: number): void {
    const job = this.sent.get(id);
    if (!job) {
      this.receiveLate(id);
      return;
    }
    this.heard();
    this.conclude(id, job);
    job.repeats += 1;
    if (job.repeats <= MODBUS_MASTER_BOUNDS.repeats) {
      this.enqueue(job);
      return;
    }
    job.settle(new ModbusFailure('bad-reply', `the replies of unit ${job.unit} cannot be told apart`));
    this.sendNext();
  }

  private timeOut(id: number, job: Job, link: Link, timeoutMs: number): void {
    this.timeoutsInARow += 1;
    this.lateReplies.abandon(id, job);
    const hint = link.abandon?.(id);
    const cause = `unit ${job.unit} did not answer within ${timeoutMs} ms${hint ? `; ${hint}` : ''}`;
    this.finish(id, job, new ModbusFailure('timeout', cause));
    if (link.medium === 'socket' && this.socketSeemsDead()) this.drop(cause);
    else this.sendNext();
  }

  /** One silent unit says nothing about the link. When nobody answers, the socket may be half dead. */
  private socketSeemsDead(): boolean {
    const silenceMs = this.clock.monotonicMs() - this.heardAtMs;
    if (this.lateReplies.heardNothing && silenceMs < FIRST_REPLY_MS) return false;
    if (this.timeoutsInARow >= 2 && [...this.units.values()].every((health) => health.silent)) return true;
    return this.timeoutsInARow >= DEAD_LINK.timeouts && silenceMs >= DEAD_LINK.silenceMs;
  }

  private heard(): void {
    this.timeoutsInARow = 0;
    this.heardAtMs = this.clock.monotonicMs();
    this.sendAtMs = this.heardAtMs + Math.max(this.pace.requestGapMs, this.turns.isSlow() ? FOLLOW_UP_MS : 0);
  }

  private finish(id: number, job: Job, outcome: Outcome): void {
    const missed = outcome instanceof ModbusFailure && outcome.kind === 'timeout';
    this.conclude(id, job, missed ? outcome.message : undefined);
    job.settle(outcome);
  }

  private conclude(id: number, job: Job, causeOfMiss?: string): void {
    const nowMs = this.clock.monotonicMs();
    const { health } = job;
    this.sent.delete(id);
    this.release(job);
    if (causeOfMiss !== undefined) {
      health.missed(nowMs, causeOfMiss);
      return;
    }
    // Units tend to come back together, as they do at dawn.
    if (health.silent) this.probeAtMs = nowMs;
    health.answered(Math.max(0, nowMs - job.dueAtMs));
    this.turns.answered(job, nowMs);
  }

  private giveUp(job: Job, waitMs: number): void {
    const { silent, lastCause } = job.health;
    this.waiting.splice(this.waiting.indexOf(job), 1);
    job.settle(new ModbusFailure('not-sent', silent ? lastCause : `the line was busy for ${waitMs} ms`));
  }

  private release(job: Job): void {
    job.timer?.cancel();
    if (this.holder === job) this.holder = undefined;
  }

  private drop(cause: string, retryAfterMs = RECONNECT_AFTER_MS): void {
    if (this.state.kind === 'up') this.state.link.close();
    this.state = { kind: 'down', cause, retryAtMs: this.clock.monotonicMs() + retryAfterMs };
    this.wake?.cancel();
    for (const health of this.units.values()) health.interruptions += 1;
    const jobs = [...this.sent.values(), ...this.waiting.splice(0)];
    this.sent.clear();
    for (const job of jobs) {
      this.release(job);
      job.settle(new ModbusFailure('link', cause));
    }
  }
}
