import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLimits, readSchema } from '../../src/protocol/description';
import { decodeReply } from '../../src/protocol/reply';

const decode = (text) => decodeReply(Buffer.from(text));
const values = (text) => Object.fromEntries(decode(text).values);
const faults = (text) => decode(text).faults.map(({ address, code }) => [address, code]);

describe('values', () => {
  it.each(['', '\0', '\r\n', ' \0\0'])('are read with the terminator %j', (end) => {
    expect(decode(`{"brightness":75,"osc":{"xid":12}}${end}`)).toMatchObject({
      xid: 12,
      broken: false,
      values: new Map([['/brightness', 75]]),
    });
  });

  it('survive repeated keys at every level', () => {
    expect(
      values(
        '{"rx1":{"mute_mode":"ON"},"rx1":{"mute_state":false},"mates":{"tx1":{"bat_lifetime":840}},"mates":{"tx1":{"bat_gauge":2}}}',
      ),
    ).toEqual({
      '/rx1/mute_mode': 'ON',
      '/rx1/mute_state': false,
      '/mates/tx1/bat_lifetime': 840,
      '/mates/tx1/bat_gauge': 2,
    });
  });

  it('keep the xid of an acknowledgement with two osc members', () => {
    expect(
      decode('{"osc":{"xid":7},"osc":{"state":{"subscribe":[{"#":{"lifetime":20},"brightness":null}]}}}'),
    ).toMatchObject({
      xid: 7,
      ack: { lifetime: 20, cancel: false, addresses: new Map([['/brightness', null]]) },
    });
  });

  it('may hold colons, arrays, null and misprinted names', () => {
    expect(values('{"macs":["00:1b:66"],"osc":{"ping":null},"tx1":{"bat_ type":1}}')).toEqual({
      '/macs': ['00:1b:66'],
      '/osc/ping': null,
      '/tx1/bat_type': 1,
    });
  });

  it.each([
    '{"tx1":{"bat_gauge":6',
    '{"name":"Lec',
    '{"bays":{"bat_gauge":[80,6',
    '{"bays":{"bat_gauge":[80,x,6]}}',
    '{"mute":tru',
  ])('are not guessed from %s', (text) => {
    expect(values(text)).toEqual({});
  });

  it('cannot reach a prototype', () => {
    expect(values('{"__proto__":{"polluted":1},"constructor":{"a":1},"constructor":{"b":2}}')).toEqual({
      '/constructor/a': 1,
      '/constructor/b': 2,
    });
    expect({}.polluted).toBeUndefined();
  });
});

describe('errors', () => {
  it.each([
    ['{"osc":{"error":[{"write_protection":[406]}]}}', [['/write_protection', 406]]],
    [
      '{"osc":{"error":[{"audio":{"rx1":{"gain":[406,{"desc":"Not accepted","reason":"invalid value"}]}}}]}}',
      [['/audio/rx1/gain', 406]],
    ],
    ['{"osc":{"error":[{"out1":[404,{"desc":"Not found"}]}]}}', [['/out1', 404]]],
    [
      '{"audio":{"out":{"level":100.0}},"osc":{"error":[{"audio":{"out":[404,{"desc":"address not found"}]}}]}}',
      [['/audio/out', 404]],
    ],
    ['{"osc":{"error":[[400,{"desc":"not understood"}]]}}', [['', 400]]],
    ['{"osc":{"error":[400,{"desc":"message not understood"}]}}', [['', 400]]],
    ['{"osc":{"error":[{"osc":{"schema":[454,{"desc":"parameter address not found"}]}}]}}', [['/osc/schema', 454]]],
    ['{"osc":{"error":[{"out1":{"gain":[202,{"desc":"adapted"}]}}]},"out1":{"gain":15}}', []],
    [
      '{"osc":{"error":[{"osc":{"state":{"subscribe":[210,{"failed_addresses":[{"rx3":{"name":404}}]}]}}}]}}',
      [['/rx3/name', 404]],
    ],
    [
      '{"osc":{"error":[{"a":[404]}]},"osc":{"error":[{"b":[406]}]}}',
      [
        ['/a', 404],
        ['/b', 406],
      ],
    ],
    ['{"osc":{"error":[{"out1":{"desc":[404]}}]}}', [['/out1/desc', 404]]],
    ['{"osc":{"error":[{{"out1":[404]}}]}}', [['/out1', 404]]],
    ['{"osc":{"error":[{"out1":[404', [['/out1', 404]]],
    ['{"osc":{error:[{out1:[404]}]}}', [['', 404]]],
  ])('%s', (text, expected) => expect(faults(text)).toEqual(expected));

  it('keep the words of the device', () => {
    expect(
      decode('{"osc":{"error":[{"gain":[406,{"desc":"Not accepted","reason":"invalid value"}]}]}}').faults[0].desc,
    ).toBe('Not accepted: invalid value');
  });

  it('report the end of subscriptions, also in the broken form', () => {
    expect(decode('{"osc":{"error":[{"device":{"state":[310]},"bays":{"active":[310]}}]}}').ended).toEqual([
      '/device/state',
      '/bays/active',
    ]);
    expect(
      decode('{"device":{"led":{"brightness":3}},{"osc":{"error":[{"device":{"led":{"brightness":[310]}}}]}}}'),
    ).toMatchObject({
      broken: true,
      ended: ['/device/led/brightness'],
      faults: [],
      values: new Map([['/device/led/brightness', 3]]),
    });
  });
});

describe('what a device says of itself', () => {
  it('is read from a schema in several trees', () => {
    const answer = values('{"osc":{"schema":[{"osc":{"feature":{}}},{"osc":{"xid":null}}]}}')['/osc/schema'];
    expect(readSchema(answer, '/osc')).toEqual({ branches: ['/osc/feature'], leaves: ['/osc/xid'] });
  });

  it('is read from limits with quoted numbers', () => {
    const answer = values(
      '{"osc":{"limits":[{"led":{"brightness":[{"type":"Number","writeable":true,"subscr":true,"const":false,"min":"0","max":"5","inc":"1","units":""}]}}]}}',
    )['/osc/limits'];
    expect(readLimits(answer, '/led/brightness')).toEqual({
      type: 'number',
      min: 0,
      max: 5,
      step: 1,
      writable: true,
      subscribable: true,
    });
  });
});

describe('any bytes', () => {
  const pieces = fc.constantFrom(
    '{',
    '}',
    '[',
    ']',
    ':',
    ',',
    '"osc"',
    '"error"',
    '"xid"',
    '"subscribe"',
    '"state"',
    '"',
    '404',
    '310',
    'null',
    '\\',
    '/*',
    '-',
    '\0',
    '"__proto__"',
  );
  const inputs = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.array(pieces, { maxLength: 60, size: 'max' }).map((list) => list.join('')),
    fc.json(),
  );

  it('give a reply', () => {
    fc.assert(
      fc.property(inputs, (input) => void expect(decode(input).values).toBeInstanceOf(Map)),
      { seed: 45, numRuns: 5000 },
    );
  });

  it.each(['[', '{', '{"a":', '{"osc":{"error":['])(
    'give no value when %s is nested to the size of a datagram',
    (piece) => {
      expect(values(piece.repeat(65000 / piece.length))).toEqual({});
    },
  );

  it('give no value when valid JSON is nested too deep', () => {
    expect(values(`${'{"a":'.repeat(9000)}1${'}'.repeat(9000)}`)).toEqual({});
  });
});
