export type FailureKind =
  /** There is no connection, or it broke. */
  | 'link'
  /** The unit did not answer this request. */
  | 'timeout'
  /** The request was not sent: the unit is backing off, or the queue is too long. */
  | 'not-sent'
  /** The unit asks to try again later. */
  | 'busy'
  /** The unit answered with an exception. */
  | 'refused'
  /** The reply does not fit the request. */
  | 'bad-reply';

export class ModbusFailure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
  }
}

export function isRefusal(error: unknown): error is ModbusFailure {
  return error instanceof ModbusFailure && error.kind === 'refused';
}

/** After such a failure a write may have reached the unit, with only its reply lost. */
export function mayHaveArrived(error: unknown): boolean {
  return !(error instanceof ModbusFailure) || (error.kind !== 'not-sent' && error.kind !== 'refused');
}

const EXCEPTIONS: Readonly<Record<number, readonly [FailureKind, string]>> = {
  1: ['refused', 'illegal function'],
  2: ['refused', 'illegal data address'],
  3: ['refused', 'illegal data value'],
  4: ['refused', 'device failure'],
  5: ['busy', 'still working on it'],
  6: ['busy', 'device busy'],
  10: ['timeout', 'the gateway has no path to the unit'],
  11: ['timeout', 'the unit does not answer the gateway'],
};

export function exceptionFailure(code: number): ModbusFailure {
  const [kind, meaning] = EXCEPTIONS[code] ?? ['refused', 'unknown'];
  return new ModbusFailure(kind, `Modbus exception ${code} (${meaning})`);
}
