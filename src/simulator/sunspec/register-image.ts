import { COMMON, type Model, type PointType } from './models.ts';

const BASE_ADDRESS = 40_000;
const SUNS_MARKER = [0x5375, 0x6e53];
const END_MODEL = [0xffff, 0];
const LARGEST_INT16 = 0x7fff;

const NOT_IMPLEMENTED: Record<PointType, readonly number[]> = {
  uint16: [0xffff],
  int16: [0x8000],
  uint32: [0xffff, 0xffff],
  int32: [0x8000, 0],
  acc32: [0, 0],
  acc64: [0, 0, 0, 0],
  bitfield32: [0xffff, 0xffff],
  string4: [0, 0, 0, 0],
  string8: Array<number>(8).fill(0),
  string16: Array<number>(16).fill(0),
};

export interface Point {
  readonly name: string;
  readonly type: PointType;
  readonly address: number;
}

/**
 * The holding registers of a SunSpec device, by point name. A point reads as not implemented until it is set.
 * A bare name means the first model that has it, and `802.SoC` that of one model.
 */
export class RegisterImage {
  private readonly words = [...SUNS_MARKER];
  private readonly byName = new Map<string, Point>();
  private readonly byAddress = new Map<number, Point>();

  constructor(product: string, serialNumber: string, models: readonly Model[]) {
    for (const model of [COMMON, ...models]) this.append(model);
    this.words.push(...END_MODEL);
    this.setText('Mn', 'Koppel');
    this.setText('Md', product);
    this.setText('Vr', '1');
    this.setText('SN', serialNumber);
    this.set({ DA: 1 });
  }

  /** Undefined when any of the registers lies outside the image. */
  read(address: number, count: number): number[] | undefined {
    const start = address - BASE_ADDRESS;
    return start < 0 || start + count > this.words.length ? undefined : this.words.slice(start, start + count);
  }

  point(name: string): Point {
    const point = this.byName.get(name);
    if (!point) throw new Error(`the simulated device has no point named ${name}`);
    return point;
  }

  pointAt(address: number): Point | undefined {
    return this.byAddress.get(address);
  }

  /** The count in a point of one or two registers, before scaling. */
  get(name: string): number {
    const point = this.point(name);
    return countOf(point, this.words, point.address - BASE_ADDRESS);
  }

  set(counts: Readonly<Record<string, number>>): void {
    for (const name in counts) this.setCount(name, counts[name] ?? NaN);
  }

  /** Sets values that share a scale factor, which is `finest` unless a value needs a coarser one. */
  setScaled(scaleFactor: string, finest: number, values: Readonly<Record<string, number>>): void {
    let largest = 0;
    for (const name in values) largest = Math.max(largest, Math.abs(values[name] ?? NaN));
    const exponent = exponentFor(largest, finest);
    const unit = 10 ** exponent;
    this.setCount(scaleFactor, exponent);
    for (const name in values) this.setCount(name, Math.round((values[name] ?? NaN) / unit));
  }

  private setCount(name: string, count: number): void {
    const { address, type } = this.point(name);
    const start = address - BASE_ADDRESS;
    if (sizeOf(type) === 2) this.words.splice(start, 2, count >>> 16, count & 0xffff);
    else this.words[start] = count & 0xffff;
  }

  private setText(name: string, text: string): void {
    const { address, type } = this.point(name);
    const bytes = Buffer.alloc(sizeOf(type) * 2);
    bytes.write(text);
    for (let at = 0; at < bytes.length; at += 2) this.words[address - BASE_ADDRESS + at / 2] = bytes.readUInt16BE(at);
  }

  private append({ id, runs }: Model): void {
    const bodyStart = this.words.push(id, 0);
    for (const [type, names] of runs) {
      for (const name of names.split(' ')) {
        const point = { name, type, address: BASE_ADDRESS + this.words.length };
        if (!this.byName.has(name)) this.byName.set(name, point);
        this.byName.set(`${id}.${name}`, point);
        this.byAddress.set(point.address, point);
        this.words.push(...NOT_IMPLEMENTED[type]);
      }
    }
    this.words[bodyStart - 1] = this.words.length - bodyStart;
  }
}

export function sizeOf(type: PointType): number {
  return NOT_IMPLEMENTED[type].length;
}

/** The count of a point whose first register is `words[at]`. */
export function countOf({ type }: Point, words: readonly number[], at: number): number {
  const word = words[at] ?? NaN;
  if (sizeOf(type) === 2) {
    const count = word * 0x10000 + (words[at + 1] ?? NaN);
    return type === 'int32' ? count | 0 : count;
  }
  return type === 'int16' && word > LARGEST_INT16 ? word - 0x10000 : word;
}

/** The finest scale factor from `finest` up at which `largest` fits a signed register. */
export function exponentFor(largest: number, finest: number): number {
  return Math.max(finest, Math.ceil(Math.log10(largest / LARGEST_INT16)));
}
