import { describe, expect, it } from 'vitest';
import { Catalog, isDisruptive } from '../../src/catalog/catalog';
import { PRODUCTS } from '../../src/catalog/products';
import { toWire } from '../../src/catalog/spelling';
import documented from '../fixtures/documented-addresses.json';

const entry = (product, address) => Catalog.of(PRODUCTS[product]).specs.get(address);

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
      // A driver names one more warning than the guides.
      const options = fact.address === '/rx1/warnings' ? [...fact.options, 'Link Disabled'] : fact.options;
      expect(
        ours.options?.map(([value]) => value),
        fact.address,
      ).toEqual(options);
      const type = { integer: 'number', enum: typeof fact.options?.[0], array: ours.type }[fact.type] ?? fact.type;
      expect(ours.type, fact.address).toBe(type);
      if (ours.list !== 'loose') expect(ours.list !== undefined, fact.address).toBe(fact.list === true);
      if (fact.subscribable !== undefined && !ours.aliases) expect(!ours.polled, fact.address).toBe(fact.subscribable);
      if (fact.product === 'SLDW4CH') expect(ours.channel === 1, fact.address).toBe(fact.perChannel === true);
    }
  });

  it('has the documented addresses of the later families', () => {
    expect(
      ['EWDX4CHD', 'CHG70N', 'SLCM2'].map((code) => Catalog.of({ ...PRODUCTS[code], channels: 1 }).specs.size),
    ).toEqual([106, 51, 104]);
  });

  it('calls no mute, test, clock, network or restart a setting', () => {
    const settings = Object.values(PRODUCTS).flatMap(({ family }) =>
      Object.keys(family.table).filter((address) => family.table[address].setting),
    );
    expect(
      settings.filter((address) =>
        /mute(_state)?$|identif|walktest|\/time$|\/pair(\/|$)|network|restart|\/reset|_reset|restore|standby/.test(
          address,
        ),
      ),
    ).toEqual([]);
  });

  it('gives every role an address of its family', () => {
    for (const { family } of Object.values(PRODUCTS))
      expect(Object.keys(family.table)).toEqual(
        expect.arrayContaining([
          ...Object.values(family.roles)
            .flat()
            .map(({ address }) => address),
          ...Object.values(family.controls),
        ]),
      );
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
    ...[
      [-6, 3],
      ['-6', 3],
      ['+6', 5],
      [6, 6],
      ['0', 0],
      ['+0', 4],
      [12, 6],
    ].map((pair) => ['SLDW', '/audio/out1/gain_db', ...pair]),
    ['SLDW', '/mates/tx1/agc', -12, 3],
    ['SLDW', '/mates/tx1/auto_power_off', 10, 1],
    ['EWDX2CH', '/rx1/sync_settings/lowcut', 80, '80 Hz'],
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
    ...['3 dB', -5, '+3', 9, -600].map((input) => ['SLDW', '/audio/out1/gain_db', input, '3 (-6 dB)']),
    ['SLDW4CH', '/mates/tx1/agc', '6 dB', 'LEVEL2_6DB (-6 dB)'],
    ['SLDW4CH', '/rx1/mute_mode', 2, 'PUSH_TO_TALK'],
    ['SLDW', '/rx1/mute_mode', 'push', 'push to mute'],
    ['CHG2N', '/bays/identify', [null, null, true], '2 bays'],
    ['CHG2N', '/bays/identify', true, 'names no bay'],
  ])('%s %s: %j is refused', (product, address, input, hint) =>
    expect(() => spell(product, address, input)).toThrow(hint),
  );
});
