import { describe, expect, it } from 'vitest';
import { Catalog, isDisruptive, PRODUCTS } from '../../src/catalog/models';
import { toWire } from '../../src/catalog/spelling';
import documented from '../fixtures/documented-addresses.json';

const entry = (product, address) => Catalog.of(PRODUCTS[product]).entries.get(address);

describe('the catalogue', () => {
  it('has the 242 documented addresses and the two that a driver found', () => {
    expect(['SLDW', 'SLDW4CH', 'CHG4N'].map((code) => Object.keys(PRODUCTS[code].family.table).length)).toEqual([
      79, 109, 56,
    ]);
    expect(documented).toHaveLength(242);
  });

  it('agrees with the documented facts', () => {
    const facts = ({ address, access, unit, min, max, step, maxLength, disruptive }) => ({
      address,
      access,
      unit,
      min,
      max,
      step,
      maxLength,
      disruptive,
    });
    for (const fact of documented) {
      const ours = entry(fact.product, fact.address);
      expect(facts(ours)).toEqual(facts(fact));
      expect(
        ours.options?.map(([value]) => value),
        fact.address,
      ).toEqual(fact.options);
      const type = { integer: 'number', enum: typeof fact.options?.[0], array: ours.type }[fact.type] ?? fact.type;
      expect(ours.type, fact.address).toBe(type);
      if (ours.list !== 'loose') expect(ours.list !== undefined, fact.address).toBe(fact.list === true);
      if (fact.subscribable !== undefined && !ours.aliases) expect(!ours.polled, fact.address).toBe(fact.subscribable);
      if (fact.product === 'SLDW4CH') expect(ours.channel === 1, fact.address).toBe(fact.perChannel === true);
    }
  });

  it('gives every role an address of its family', () => {
    for (const { family } of Object.values(PRODUCTS))
      expect(Object.keys(family.table)).toEqual(expect.arrayContaining(Object.values(family.roles)));
  });

  it('knows a disruptive address on any channel and in any case', () => {
    expect(['/rx7/pair/enable', '/Device/Reset', '/audio/rx2/restore', '/rx1/mute_state'].map(isDisruptive)).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });
});

describe('what people type', () => {
  const spell = (product, address, input) => toWire(input, entry(product, address), PRODUCTS[product].bays);

  it.each([
    ...['ON', ' true ', 1, '1'].map((input) => ['SLDW', '/rx1/mute_state', input, true]),
    ...['Off', 'FALSE', 0].map((input) => ['SLDW', '/rx1/mute_state', input, false]),
    ...['3', '3,0', '3.0', '-6 dB', '−6db', '-6,0 dB'].map((input) => ['SLDW', '/audio/out1/gain_db', input, 3]),
    ['SLDW', '/audio/out1/gain_db', '6 dB', 5],
    ['SLDW', '/audio/out1/gain_db', 20000, 20000],
    ['SLDW', '/brightness', '50 %', 50],
    ['SLDW', '/rx1/mute_mode', 'Push To Talk', 2],
    ['SLDW4CH', '/rx1/mute_mode', 'push to talk', 'PUSH_TO_TALK'],
    ['SLDW4CH', '/rx1/mute_mode', 'on', 'ON'],
    ['SLDW4CH', '/audio/rx1/gain', '-6 dB', -6],
    ['SLDW4CH', '/mates/tx1/agc', '-6 dB', 'LEVEL2_6DB'],
    ['SLDW4CH', '/mates/tx1/auto_power_off', '10 min', '10MIN'],
    ['SLDW', '/mates/tx1/auto_power_off', 'After 10 min', 1],
    ['SLDW4CH', '/rx1/name', 12, '12'],
    ['SLDW', '/device/language', 'en_GB', ['en_GB']],
    ['CHG4N', '/bays/identify', [null, 'on'], [null, true, null, null]],
    ['CHG2N', '/bays/identify', '[true,null,null,null]', [true, null]],
  ])('%s %s: %j is %j', (product, address, input, expected) =>
    expect(spell(product, address, input)).toEqual(expected),
  );

  it.each([
    ...['', 'mute', 'toggle', 2, [true]].map((input) => ['SLDW', '/rx1/mute_state', input, 'true, on or 1']),
    ...['', '1,000', '0x10', '5 dB', true].map((input) => ['SLDW', '/brightness', input, 'a number in %']),
    ['SLDW', '/audio/out1/gain_db', '3 dB', '3 (-6 dB)'],
    ['SLDW4CH', '/mates/tx1/agc', '6 dB', 'LEVEL2_6DB (-6 dB)'],
    ['SLDW4CH', '/rx1/mute_mode', 2, 'PUSH_TO_TALK'],
    ['SLDW', '/rx1/mute_mode', 'push', 'push to mute'],
    ['CHG2N', '/bays/identify', [null, null, true], '2 bays'],
    ['CHG2N', '/bays/identify', true, 'names no bay'],
  ])('%s %s: %j is refused', (product, address, input, hint) =>
    expect(() => spell(product, address, input)).toThrow(hint),
  );
});
