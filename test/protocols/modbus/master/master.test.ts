import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VirtualClock } from '../../../../hal/virtual/clock.ts';
import { VirtualNetwork } from '../../../../hal/virtual/network.ts';
import { PLANT_BOUNDS } from '../../../../src/bounds/plant.ts';
import { ModbusMaster } from '../../../../src/protocols/modbus/master/master.ts';
import { tcpLink } from '../../../../src/protocols/modbus/master/tcp-link.ts';

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const READ = { kind: 'read-holding', address: 40000, count: 2 };
const WRITE = { kind: 'write-single', address: 5, word: 400 };
const READ_REPLY = '0001 0000 0007 01 03 04 5375 6e53';

async function wire() {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const endpoint = { host: '10.0.0.2', port: 502 };
  const [connections, requests] = [[], []];
  const listening = network.host(endpoint.host).listen(endpoint, (connection) => {
    connections.push(connection);
    connection.receive({ data: (frame) => requests.push(frame), closed: () => undefined });
  });
  await clock.until(listening);
  const master = new ModbusMaster(clock, tcpLink(network.host('10.0.0.1'), endpoint));
  const send = (request, { unit = 1, priority = 'poll' } = {}) =>
    master.ask({ unit, request, priority, timeoutMs: 1000 }).catch((failure) => failure.kind);
  const ask = async (request, options = {}) => {
    const asked = { outcome: 'pending' };
    void send(request, options).then((outcome) => (asked.outcome = outcome));
    await clock.advance(10);
    return asked;
  };
  const reply = async (hex) => {
    connections.at(-1).write(bytes(hex));
    await clock.advance(10);
  };
  return { clock, master, connections, requests, send, ask, reply };
}

test.each([
  [READ, '0001 0000 0006 01 03 9c40 0002', READ_REPLY, [0x5375, 0x6e53]],
  [
    { kind: 'read-input', address: 52, count: 1 },
    '0001 0000 0006 01 04 0034 0001',
    '0001 0000 0005 01 04 02 ffff',
    [0xffff],
  ],
  [WRITE, '0001 0000 0006 01 06 0005 0190', '0001 0000 0006 01 06 0005 0190', []],
  [
    { kind: 'write-multiple', address: 5, words: [1, 2] },
    '0001 0000 000b 01 10 0005 0002 04 0001 0002',
    '0001 0000 0006 01 10 0005 0002',
    [],
  ],
])('%o on the wire', async (request, sent, answer, outcome) => {
  const { ask, reply, requests } = await wire();
  const asked = await ask(request);
  await reply(answer);
  expect([requests, asked.outcome]).toEqual([[bytes(sent)], outcome]);
});

test.each([
  ['another value echoed', WRITE, '0001 0000 0006 01 06 0005 0191', 'bad-reply'],
  ['another address echoed', WRITE, '0001 0000 0006 01 06 0006 0190', 'bad-reply'],
  ['another unit', READ, '0001 0000 0007 02 03 04 5375 6e53', 'bad-reply'],
  ['too few registers', READ, '0001 0000 0005 01 03 02 5375', 'bad-reply'],
  ['a wrong byte count', READ, '0001 0000 0007 01 03 02 5375 6e53', 'bad-reply'],
  ['an illegal address', READ, '0001 0000 0003 01 83 02', 'refused'],
  ['a busy device', READ, '0001 0000 0003 01 83 06', 'busy'],
  ['a gateway whose unit is silent', READ, '0001 0000 0003 01 83 0b', 'timeout'],
  ['a web server', READ, Buffer.from('HTTP/1.1 400').toString('hex'), 'link'],
])('a reply with %s', async (_, request, answer, kind) => {
  const { ask, reply } = await wire();
  const asked = await ask(request);
  await reply(answer);
  expect(asked.outcome).toBe(kind);
});

test('a read with no answer ends at its deadline, and its late reply is not taken for the next', async () => {
  const { clock, ask, reply } = await wire();
  const [first, second] = [await ask(READ), await ask(READ)];
  await clock.advance(1000);
  await reply(READ_REPLY);
  expect([first.outcome, second.outcome]).toEqual(['timeout', 'pending']);
  await reply(`${READ_REPLY} 0002 0000 0007 01 03 04 0001 0002`);
  expect(second.outcome).toEqual([1, 2]);
});

test('a reply split over two chunks is read at every split point', async () => {
  const hex = READ_REPLY.replaceAll(' ', '');
  for (let at = 2; at < hex.length; at += 2) {
    const { ask, reply } = await wire();
    const asked = await ask(READ);
    await reply(hex.slice(0, at));
    await reply(hex.slice(at));
    expect(asked.outcome).toEqual([0x5375, 0x6e53]);
  }
});

test('writes go first, then the meter, then other polls', async () => {
  const { clock, ask, requests } = await wire();
  await ask(READ, { unit: 9 });
  await ask(READ, { unit: 3 });
  await ask(READ, { unit: 2, priority: 'meter' });
  await ask(WRITE, { unit: 1, priority: 'write' });
  await clock.advance(3100);
  expect(requests.map((frame) => frame[6])).toEqual([9, 1, 2, 3]);
});

test('a unit that falls silent keeps the others waiting for only a part of its timeout', async () => {
  const { clock, ask, reply, requests } = await wire();
  await ask(READ);
  await reply(READ_REPLY);
  const silent = await ask(READ);
  await ask(READ, { unit: 2 });
  await clock.advance(250);
  expect([requests.map((frame) => frame[6]), silent.outcome]).toEqual([[1, 1, 2], 'pending']);
});

test('a socket on which nobody answers any more is replaced', async () => {
  const { clock, ask, reply, connections } = await wire();
  await ask(READ);
  await reply(READ_REPLY);
  await ask(READ);
  await ask(READ);
  await clock.advance(2500);
  const asked = await ask(READ);
  await reply(READ_REPLY);
  expect([connections.length, asked.outcome]).toEqual([2, [0x5375, 0x6e53]]);
});

test('a new socket is given 10 s for its first reply', async () => {
  const { clock, send, connections } = await wire();
  const asking = clock.every(100, () => void send(READ));
  await clock.advance(10_000);
  expect(connections).toHaveLength(1);
  await clock.advance(3000);
  asking.cancel();
  expect(connections).toHaveLength(2);
});

test('the queue is bounded, and closing fails what waits in it', async () => {
  const { master, send } = await wire();
  const waiting = Array.from({ length: PLANT_BOUNDS.queuedRequests }, () => send(READ));
  expect(await send(READ)).toBe('not-sent');
  master.close();
  expect(new Set(await Promise.all([...waiting, send(READ)]))).toEqual(new Set(['link']));
});

test('whatever comes back, a request ends with its registers or a named failure', async () => {
  const noise = fc.uint8Array({ minLength: 1, maxLength: 12 }).map((array) => Buffer.from(array).toString('hex'));
  const framed = noise.map((pdu) => `0001 0000 ${(pdu.length / 2 + 1).toString(16).padStart(4, '0')} 01 ${pdu}`);
  await fc.assert(
    fc.asyncProperty(fc.oneof(noise, framed), async (hex) => {
      const { clock, ask, reply } = await wire();
      const asked = await ask(READ);
      await reply(hex);
      await clock.advance(1000);
      if (Array.isArray(asked.outcome)) expect(asked.outcome).toHaveLength(2);
      else expect(['link', 'timeout', 'busy', 'refused', 'bad-reply']).toContain(asked.outcome);
    }),
  );
});
