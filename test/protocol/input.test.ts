import { describe, expect, it } from 'vitest';
import { cleanAddress } from '../../src/protocol/address';
import { parseEndpoint } from '../../src/protocol/endpoint';
import { compilePattern, matchesAddress } from '../../src/protocol/pattern';
import { assertSendable, encodeBody } from '../../src/protocol/request';
import { printable } from '../../src/protocol/text';

const invalid = expect.objectContaining({ code: 'invalid' });

describe('an address', () => {
  it.each([
    'rx1/mute_state',
    ' /rx1/mute_state ',
    '/ rx1 / mute_state/',
    '//rx1/mute_state\n',
    '\u00a0/rx1/mute_state',
  ])('is cleaned from %j', (input) => {
    expect(cleanAddress(input)).toBe('/rx1/mute_state');
  });
  it.each(['', '/', 7, null, '/rx 1/mute', '/a#', '/ä', '/a,b', '/a'.repeat(33), `/${'a'.repeat(1400)}`])(
    'is refused as %j',
    (input) => {
      expect(() => cleanAddress(input)).toThrow(invalid);
    },
  );
});

describe('a pattern', () => {
  it.each([
    ['/rx*/a', [1, 2, 3]],
    ['/rx?/a', [1, 2, 3]],
    ['/rx[1-2]/a', [1, 2]],
    ['/rx[!1]/a', [2, 3]],
    ['/{rx1}/a', [1]],
    ['/rx{1, 3}/a', [1, 3]],
    ['/{rx1/a,rx2/b}', [1]],
    ['/**', []],
    ['/!rx*/a', []],
    ['/rx(1|2)*/a', []],
  ])('%s matches channels %j', (pattern, expected) => {
    const alternatives = compilePattern(cleanAddress(pattern));
    expect([1, 2, 3].filter((n) => alternatives.some((each) => matchesAddress(each, `/rx${n}/a`)))).toEqual(expected);
  });
  it.each(['/rx{1/a', '/rx[1/a', '/{a,b}'.repeat(12), '/*a*a*a*a*a*b'])('%s is refused', (pattern) =>
    expect(() => compilePattern(pattern)).toThrow(invalid),
  );
});

describe('a host', () => {
  it.each([
    [' RX-Hall.local ', undefined, 'rx-hall.local', 45],
    ['127.0.0.1:4501', 45, '127.0.0.1', 4501],
    ['127.0.0.1 : 4501', '', '127.0.0.1', 4501],
    ['127.0.0.1', ' 4501 ', '127.0.0.1', 4501],
    ['[::1]:4501', undefined, '::1', 4501],
    ['[0:0::1]', undefined, '::1', 45],
    ['FE80::1%eth0', undefined, 'fe80::1%eth0', 45],
    ['[fe80::1%eth0]:46', undefined, 'fe80::1%eth0', 46],
  ])('%j with port %j is read', (host, port, ...expected) =>
    expect(Object.values(parseEndpoint(host, port))).toEqual(expected),
  );

  it.each([
    [''],
    [undefined],
    [{}],
    ['a b'],
    ['http://a'],
    ['127.0.1'],
    ['127.000.000.010'],
    ['a', 0],
    ['a', '4.5'],
    ['a:70000'],
    ['a:46', 47],
    [':::'],
    ['${HOST}'],
  ])('%j with port %j is refused', (host, port?) => expect(() => parseEndpoint(host, port)).toThrow(invalid));
});

describe('a request', () => {
  it('has "#" first, even before a name that looks like a number', () => {
    const { head, tail } = encodeBody([['/1', null]], { lifetime: 45 });
    expect(`${head}7${tail}`).toBe('{"osc":{"xid":7,"state":{"subscribe":[{"#":{"lifetime":45},"1":null}]}}}');
  });

  const loop = [];
  loop.push(loop);
  it.each([
    ['long text', 'ä'.repeat(700)],
    ['a loop', loop],
    ['NaN', NaN],
    ['a bigint', 1n],
    ['deep lists', JSON.parse('['.repeat(33) + ']'.repeat(33))],
  ])('is refused with %s', (_, value) => expect(() => assertSendable('/a', value)).toThrow(invalid));
});

it('foreign text cannot steer a terminal or forge a log line', () => {
  expect(printable('a\x1b[2J\nb\u202e\x9bü')).toBe('a\\u001b[2J\\u000ab\\u202e\\u009bü');
});
