import type { Clock } from '../../../hal/clock.ts';
import { isRefusal, mayHaveArrived, ModbusFailure } from '../../protocols/modbus/master/failure.ts';
import type { Priority } from '../../protocols/modbus/master/master.ts';
import type { ModbusUnit } from '../../protocols/modbus/master/unit.ts';
import { WrongDevice } from '../driver.ts';
import { type ModelPlace, readIfAllowed } from './discovery.ts';
import { type ModelDefinition, typeOf } from './models.ts';
import { decode, type PointType, sizeOf, type Words } from './values.ts';

const RETRY_REFUSED_MS = 1000;
const RETRY_TOGETHER_MS = 600_000;
/** One read-back that differs is a restart or a timer. This many in a row is a device that does not keep the value. */
const LOSSES_WHEN_NOT_KEPT = 3;

export interface Setting {
  readonly offset: number;
  readonly value: number;
  /** A read-back that is off by less than this is taken for the device's rounding. */
  readonly slack?: number;
}

interface Point {
  readonly name: string;
  readonly type: PointType;
  /** As last read. Undefined when the device does not show it. */
  shown?: number;
  /** What the device is believed to hold. */
  held?: number;
  /** Our last write, and how far the device may round it. */
  written?: { readonly value: number; readonly slack: number };
  /** To be sent again, whatever a read-back shows. */
  due?: boolean;
  losses: number;
  /** How many writes may have reached the device. */
  sends: number;
  refusal?: { readonly value: number; readonly untilMs: number; readonly failure: ModbusFailure };
}

/**
 * What a device holds in one model, kept true by every read and write.
 * Setting a point to what it holds sends nothing, and a read-back that differs makes the next `set` send it again.
 */
export class ModelImage {
  /** Points that the device confirmed, in all. */
  confirmed = 0;
  private readonly points = new Map<number, Point>();
  /** Set once the device has refused the model in one piece: the offsets that it does give. */
  private singly?: number[];
  private togetherAtMs = -Infinity;

  constructor(
    private readonly unit: ModbusUnit,
    private readonly clock: Clock,
    private readonly place: ModelPlace,
    definition: ModelDefinition,
  ) {
    for (const [name, offset] of Object.entries(definition.points)) {
      const type = typeOf(definition, name);
      if (offset + sizeOf(type) <= place.words) this.points.set(offset, { name, type, losses: 0, sends: 0 });
    }
  }

  held(offset: number): number | undefined {
    const point = this.points.get(offset);
    return point?.due ? undefined : point?.held;
  }

  shown(offset: number): number | undefined {
    return this.points.get(offset)?.shown;
  }

  /** The name of a point that goes back on our writes time after time. */
  notKept(offsets: readonly number[]): string | undefined {
    for (const offset of offsets) {
      const point = this.points.get(offset);
      if (point && point.losses >= LOSSES_WHEN_NOT_KEPT) return point.name;
    }
    return undefined;
  }

  /** True when the last read-back of one of these points lacked our write. */
  lost(offsets: readonly number[]): boolean {
    return offsets.some((offset) => (this.points.get(offset)?.losses ?? 0) > 0);
  }

  sends(offsets: readonly number[]): number {
    return offsets.reduce((sum, offset) => sum + (this.points.get(offset)?.sends ?? 0), 0);
  }

  async read(priority?: Priority): Promise<void> {
    const { id, address } = this.place;
    const offsets = [...this.points.keys()];
    const count = Math.max(1, ...offsets.map((offset) => offset + this.sizeAt(offset)));
    const whole = this.singly ? undefined : await readIfAllowed(this.unit, address, count, priority);
    if (whole) {
      if (whole[0] !== id) throw new WrongDevice(`SunSpec model ${id} is no longer where it was`);
      for (const offset of offsets) this.note(offset, whole, offset);
      return;
    }
    const given: number[] = [];
    for (const offset of this.singly ?? offsets) {
      const words = await readIfAllowed(this.unit, address + offset, this.sizeAt(offset), priority);
      this.note(offset, words ?? []);
      if (words) given.push(offset);
    }
    // A device that refuses everything may still be starting.
    this.singly = given.length > 0 ? given : undefined;
  }

  /** True when it had to be sent. A read-back that is off by less than `slack` is taken for the device's rounding. */
  async set(offset: number, value: number, slack = 1): Promise<boolean> {
    const point = this.points.get(offset);
    if (!point) throw new ModbusFailure('refused', `SunSpec model ${this.place.id} is too short`);
    if (this.held(offset) === value) return false;
    const { refusal } = point;
    if (refusal?.value === value && this.clock.monotonicMs() < refusal.untilMs) throw refusal.failure;
    try {
      await this.send(offset, point, value);
    } catch (error) {
      if (mayHaveArrived(error)) {
        point.held = undefined;
        point.sends += 1;
      }
      if (!isRefusal(error)) throw error;
      const failure = new ModbusFailure('refused', `writing ${point.name}: ${error.message}`);
      point.refusal = { value, untilMs: this.clock.monotonicMs() + RETRY_REFUSED_MS, failure };
      throw failure;
    }
    this.wrote(offset, value, slack);
    return true;
  }

  /**
   * Sends one request, from the first to the last of these points that the device lacks. Does nothing when that is
   * a single point, or when they have to be set one by one.
   */
  async setTogether(settings: readonly Setting[]): Promise<void> {
    const sorted = settings.toSorted((a, b) => a.offset - b.offset);
    const lacks = ({ offset, value }: Setting): boolean => this.held(offset) !== value;
    const span = sorted.slice(sorted.findIndex(lacks), sorted.findLastIndex(lacks) + 1);
    const points = span.flatMap(({ offset }) => this.points.get(offset) ?? []);
    const [first] = span;
    if (!first || span.length < 2 || points.length < span.length || points.some(({ refusal }) => refusal)) return;
    const words: number[] = [];
    for (const { offset, value } of span) {
      if (offset !== first.offset + words.length) return;
      words.push(...[value >>> 16, value & 0xffff].slice(-this.sizeAt(offset)));
    }
    if (this.clock.monotonicMs() < this.togetherAtMs) return;
    const done = await this.unit.writeTogether(this.place.address + first.offset, words).catch((error: unknown) => {
      if (mayHaveArrived(error)) for (const point of points) point.held = undefined;
      throw error;
    });
    if (done) for (const { offset, value, slack = 1 } of span) this.wrote(offset, value, slack);
    else this.togetherAtMs = this.clock.monotonicMs() + RETRY_TOGETHER_MS;
  }

  /** Makes the next `set` of these points send, whatever they hold. */
  doubt(offsets: readonly number[]): void {
    for (const [offset, point] of this.points) if (offsets.includes(offset)) point.due = true;
  }

  /** Makes the next `set` of this value send nothing, until a read-back says otherwise. */
  assume(offset: number, value: number): void {
    this.wrote(offset, value, 1);
  }

  /** These points are the device's again: what they hold from now on is no loss. */
  release(offsets: readonly number[]): void {
    for (const [offset, point] of this.points) {
      if (offsets.includes(offset)) Object.assign(point, { written: undefined, losses: 0, due: false });
    }
  }

  private sizeAt(offset: number): number {
    return sizeOf(this.points.get(offset)?.type ?? 'uint16');
  }

  /** A device must never act on a mix of old and new, so a long value goes in one request or not at all. */
  private async send(offset: number, point: Point, value: number): Promise<void> {
    const address = this.place.address + offset;
    const [high, low] = [value >>> 16, value & 0xffff];
    if (sizeOf(point.type) === 1) return this.unit.writeWord(address, low);
    if (await this.unit.writeTogether(address, [high, low])) return;
    // Only the reply may have been lost.
    point.held = undefined;
    const onlyLowChanges = [point.shown, point.written?.value].every((old = value) => old >>> 16 === high);
    if (point.shown !== undefined && onlyLowChanges) return this.unit.writeWord(address + 1, low);
    throw new ModbusFailure('refused', 'the device does not take its two registers in one request');
  }

  private wrote(offset: number, value: number, slack: number): void {
    const point = this.points.get(offset);
    if (!point) return;
    Object.assign(point, { held: value, written: { value, slack }, due: false, refusal: undefined });
    this.confirmed += 1;
    point.sends += 1;
  }

  private note(offset: number, words: Words, first = 0): void {
    const point = this.points.get(offset);
    if (!point) return;
    point.shown = decode(point.type, words, first);
    // Some devices take a command and never show it.
    if (point.shown === undefined) return;
    const { written } = point;
    const kept = written !== undefined && Math.abs(point.shown - written.value) < written.slack;
    point.held = kept ? written.value : point.shown;
    point.losses = written && !kept ? point.losses + 1 : 0;
  }
}
