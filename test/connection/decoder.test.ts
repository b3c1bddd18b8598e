import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decode } from '../../src/connection/udp/decoder';
import { decodeReply } from '../../src/protocol/reply';

it('gives a familiar reply its own xid and serial', () => {
  const heartbeat = (xid, serial) =>
    decode(
      Buffer.from(`{"osc":{"xid":${xid}},"rx1":{"mute_state":true},"device":{"identity":{"serial":"${serial}"}}}`),
    );
  const first = heartbeat(10, '1050000001');
  const second = heartbeat(12, '1050000002');
  expect([first, second].map(({ xid, values }) => [xid, ...values.values()])).toEqual([
    [10, true, '1050000001'],
    [12, true, '1050000002'],
  ]);
});

it('reads whatever comes as if it had never seen the like', () => {
  const number = fc.constantFrom('0', '1', '2', '20', '02', '2.5', '"2"', '12345678901', '\0', '');
  const word = fc.constantFrom('1', '2', 'A b', '', '\0', '1\\"');
  const member = fc.oneof(
    number.map((xid) => `"osc":{"xid":${xid}}`),
    number.map((xid) => `"rx1":{"xid":${xid}}`),
    word.map((serial) => `"device":{"identity":{"serial":"${serial}"}}`),
    word.map((serial) => `"mates":{"serial":"${serial}"}`),
    fc.constantFrom('"rx1":{"mute_state":true}', '"osc":{"error":[404]}', '"rx1":{'),
  );
  const property = fc.property(fc.array(member, { maxLength: 3 }), (members) => {
    const datagram = Buffer.from(`{${members.join()}}\r\n`);
    expect(decode(datagram)).toEqual(decodeReply(datagram));
  });
  fc.assert(property, { seed: 24, numRuns: 5000 });
});
