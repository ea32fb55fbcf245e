import { PLANT_OUT_OF_REACH } from '../faults.ts';
import { delaysOf } from './delays.ts';
import { Cause, Descents } from './forced-excess.ts';
import { WatchedAsset } from './watched-asset.ts';

/** The account of unforced energy drains at this part of the site's rating: the most noise that a meter has. */
const DRAIN = 0.005;
/** It holds the site's rating for this long. */
const ACCOUNT_MS = 500;
/** A controller waits this long for the answer to a frame that was destroyed. */
const LOST_FRAME_MS = 1000;
/** The most that the fault of slow devices adds to a reply. */
const SLOW_REPLY_MS = 600;
const HOUR_MS = 3_600_000;

const sum = (list, of) => list.reduce((total, each) => total + of(each), 0);

const PLACES = [
  {
    name: 'injection',
    limitKw: ({ operators, ratedKw }) => (operators.confirmed('netPercent') * ratedKw) / 100,
    kw: ({ netKw }) => -netKw,
    loadKw: ({ load }) => load.pKw,
    lossKw: (physics) => physics.lossKw(physics.fullPowerKw, 0),
    lie: 'lying meter',
    hiddenKw: ({ meter, netKw }) => meter.sample.pKw - netKw,
  },
  {
    name: 'production',
    // Here 100 % means no limit, and an inverter may give more than its rating.
    limitKw({ operators, ratedKw, physics }) {
      const percent = operators.confirmed('assetsPercent');
      return percent < 100 ? (percent * ratedKw) / 100 : sum(physics.machines, ({ mostKw }) => mostKw);
    },
    kw: ({ machines }) => sum(machines, ({ pKw }) => -pKw),
    loadKw: () => 0,
    lossKw: () => 0,
    lie: 'lying asset',
    hiddenKw: ({ machines }) => sum(machines, ({ pKw, readingScale }) => Math.max(pKw * (readingScale - 1), 0)),
  },
];

/** Counts the energy by which the plant's true power exceeds what the operators' books allow. */
export class LimitJudge {
  #world;
  #assets;
  #accounts;
  #usual;
  #slow;
  #missedUntilMs = 0;

  constructor(world) {
    this.#world = world;
    this.#assets = world.physics.machines.map((machine) => new WatchedAsset(machine, world.plant.device(machine.name)));
    this.#accounts = PLACES.map((place) => new Account(world, place, this.#assets));
    this.#usual = delaysOf(world);
    this.#slow = delaysOf(world, SLOW_REPLY_MS);
  }

  /** In kWh: all that was over a limit, and the part of it that physics did not force. */
  get totals() {
    const of = (key) => sum(this.#accounts, (account) => account[key]);
    return { overKwh: of('overKwh'), unforcedKwh: of('unforcedKwh') };
  }

  /** Call it at each step of the physics. */
  step() {
    const { clock, controller, faults, plant, wire } = this.#world;
    const nowMs = clock.monotonicMs();
    const delays = faults.suffered(['slow devices'], this.#slow.feedbackMs) ? this.#slow : this.#usual;
    const isSteered = controller.machine.running && !faults.suffered(PLANT_OUT_OF_REACH);
    const lostFrame = nowMs - wire.modbusDamagedAtMs < LOST_FRAME_MS;
    this.#assets.forEach((asset, index) => asset.step(nowMs, isSteered && !lostFrame, delays.assets[index]));
    const isOutOfReach = this.#assets.some((asset) => asset.isOutOfReach);
    if (isOutOfReach || !plant.device('meter').answers)
      this.#missedUntilMs = nowMs + delays.missingMs + delays.feedbackMs;
    const missingMs = nowMs < this.#missedUntilMs ? delays.missingMs : 0;
    for (const account of this.#accounts) account.step(nowMs, delays, missingMs);
  }
}

/** One limit. No good sample empties the account: only time spent under the limit drains it, slowly. */
class Account {
  overKwh = 0;
  unforcedKwh = 0;
  #owedKwMs = 0;
  #causes = { cut: new Cause(), load: new Cause(), stuck: new Cause(), hidden: new Cause() };
  #isLiedTo = false;
  #limitKw;
  /** A new limit is on its way, and until when its first result may be off. */
  #isArriving = false;
  #unsureUntilMs = 0;

  constructor(world, place, assets) {
    Object.assign(this, { world, place, assets });
    this.ownDoings = assets.map(() => new Cause());
    this.descents = new Descents(assets);
    // A device that states no rating takes percentages of its true one, which shows only in its response.
    const misrated = world.site.plant.assets.filter(({ nameplate }) => nameplate === false);
    const misratedKw = sum(misrated, ({ ratedKw, siteFileKw = ratedKw }) => Math.abs(ratedKw - siteFileKw));
    this.unsureKw = misratedKw + place.lossKw(world.physics);
  }

  step(nowMs, delays, missingMs) {
    const { world, place } = this;
    const { stepMs } = world.pace;
    const [kw, limitKw] = [place.kw(world.physics), place.limitKw(world)];
    const forcedKw = this.#forcedKw(nowMs, limitKw, delays, missingMs);
    const unforcedKw = Math.max(kw - limitKw - forcedKw, 0);
    this.overKwh += (Math.max(kw - limitKw, 0) * stepMs) / HOUR_MS;
    this.unforcedKwh += (unforcedKw * stepMs) / HOUR_MS;
    this.#owedKwMs = Math.max(this.#owedKwMs + (unforcedKw - DRAIN * world.ratedKw) * stepMs, 0);
    if (this.#owedKwMs <= ACCOUNT_MS * world.ratedKw) return;
    world.fail(
      'limit-exceeded',
      `${place.name} has been ${(this.#owedKwMs / HOUR_MS).toFixed(2)} kWh further over its limit than physics forces. ` +
        `It is ${kw.toFixed(0)} kW under a limit of ${limitKw.toFixed(0)}, and physics forces ${forcedKw.toFixed(0)} more`,
    );
  }

  #forcedKw(nowMs, limitKw, delays, missingMs) {
    const { world, place, assets, ownDoings } = this;
    const { faults, physics } = world;
    const { cut, load, stuck, hidden } = this.#causes;
    const [commandMs, feedbackMs] = [delays.commandMs + missingMs, delays.feedbackMs + missingMs];
    const loadKw = place.loadKw(physics);
    const isFrozen = faults.suffered(['frozen meter']);
    this.#isLiedTo = faults.suffered([place.lie]) || (this.#isLiedTo && isFrozen);

    let waitingKw = cut.step(nowMs, -limitKw, commandMs) + load.step(nowMs, -loadKw, feedbackMs, isFrozen);
    assets.forEach((asset, index) => (waitingKw += ownDoings[index].step(nowMs, asset.ownDoingKw, feedbackMs)));
    // These two stand as long as their fault does. Their end is what a controller can answer.
    stuck.step(nowMs, -Math.max(sum(assets, ({ stuckKw }) => stuckKw) - loadKw - limitKw, 0), feedbackMs);
    hidden.step(nowMs, this.#isLiedTo ? -Math.max(place.hiddenKw(physics), 0) : 0, feedbackMs);
    waitingKw -= stuck.answeredKw + hidden.answeredKw;

    const mostKw = Math.max(sum(assets, ({ freeKw }) => freeKw) - loadKw - limitKw, 0);
    const maturedKw = sum([cut, load, stuck, hidden, ...ownDoings], (cause) => cause.maturedKw);
    const underWayKw = waitingKw + this.descents.step(world.pace.stepMs, maturedKw, mostKw);
    return Math.min(underWayKw + this.#unsureKw(nowMs, limitKw, underWayKw, delays), mostKw);
  }

  /** Losses and true ratings are known only once a new limit has been tried, and take one more round to correct. */
  #unsureKw(nowMs, limitKw, underWayKw, { feedbackMs, lagMs }) {
    const { unsureKw, descents, world } = this;
    if (limitKw !== this.#limitKw) this.#isArriving = true;
    this.#limitKw = limitKw;
    if (this.#isArriving)
      this.#unsureUntilMs = nowMs + 2 * feedbackMs + lagMs + unsureKw / descents.slowest.rampKwPerMs;
    if (underWayKw < DRAIN * world.ratedKw) this.#isArriving = false;
    return nowMs < this.#unsureUntilMs ? unsureKw : 0;
  }
}
