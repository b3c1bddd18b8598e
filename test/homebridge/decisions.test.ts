import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../homebridge/config';
import { accessoryName, cleanName } from '../../homebridge/names';
import { isExcluded, isOutsideRooms, isUnwanted, predecessorOf } from '../../homebridge/removal';

function read(config) {
  const lines = [];
  return { ...readSettings(config, (line) => lines.push(line)), lines };
}

describe('settings', () => {
  it('have defaults that the form agrees with', () => {
    const { lowBattery, switchMeans, sensors } = JSON.parse(readFileSync('config.schema.json', 'utf8')).schema
      .properties;
    expect(read({})).toMatchObject({
      discover: true,
      lowBattery: lowBattery.default,
      switchMeans: switchMeans.default,
      sensors: sensors.default,
      lines: [],
    });
    expect(read({ devices: [{ host: 'a' }] })).toMatchObject({ discover: false, discoverOff: false });
  });

  it('are read as people write them', () => {
    expect(
      read({
        devices: [{ host: ' A ', port: '46', serial: 7 }],
        discover: 'false',
        exclude: [1, ' 2-Bay3 '],
        lowBattery: '15 %',
        switchMeans: 'Muted',
        sensors: 'live',
      }),
    ).toMatchObject({
      entries: [{ host: 'a', port: 46, serial: '7' }],
      discoverOff: true,
      exclude: new Set(['1', '2-bay3']),
      lowBattery: 15,
      switchMeans: 'muted',
      sensors: ['live'],
      lines: [],
    });
  });

  it.each([
    { lowBattery: 'low' },
    { discover: 1 },
    { switchMeans: true },
    { sensors: ['rf'] },
    { exclude: [{}] },
    { devices: 'a' },
    { devices: null },
    { devices: [null] },
    { devices: [{}] },
    { devices: [{ host: 'a', port: 'x' }] },
  ])('%j gets one line with a remedy', (config) =>
    expect(read(config).lines).toEqual([expect.stringMatching(new RegExp(`${Object.keys(config)[0]}.*(Give|Copy)`))]),
  );
});

describe('an accessory', () => {
  const listed = { serial: '1', kind: 'microphone', number: 2, origin: { key: 'old' } };
  const found = { ...listed, origin: null };

  it.each([
    ['excluded by device', listed, { devices: [{ host: 'old' }], exclude: ['1'] }, [], true],
    ['excluded by channel', listed, { devices: [null], exclude: ['1-2'] }, [], true],
    ['whose entry has another unit now', listed, { devices: [{ host: 'old' }] }, ['9'], false],
    ['whose entry names another serial now', listed, { devices: [{ host: 'old', serial: '9' }] }, ['1'], false],
    ['beside a typed serial that has not answered', listed, { devices: [{ host: 'a', serial: '9' }] }, [], false],
    ['beside a misspelt key', listed, { devcies: [{ host: 'old' }] }, [], false],
    ['whose entry is gone, while another is silent', listed, { devices: [{ host: 'a' }, { host: 'b' }] }, ['9'], false],
    ['whose entry is gone, and the others are other units', listed, { devices: [{ host: 'a' }] }, ['9'], true],
    ['whose entry has a new host', listed, { devices: [{ host: 'a' }] }, ['1'], false],
    ['beside an entry that cannot be read', listed, { devices: [{ host: 'a' }, {}] }, ['9'], false],
    ['that was discovered, with discovery off by default', found, { devices: [{ host: 'a' }] }, ['9'], false],
    ['that was discovered, with discovery written off', found, { discover: false }, [], true],
    ['that was discovered and is listed now', found, { discover: false, devices: [{ host: 'a' }] }, ['1'], false],
  ])('%s', (_, context, config, serials, removed) => {
    const settings = read(config);
    expect(
      isExcluded(context, settings) ||
        isUnwanted(context, settings, new Map(serials.map((serial, i) => [settings.entries[i], serial]))),
    ).toBe(removed);
  });
});

it('keys are read in any case, lists as one text, and a misspelt key is named with the nearest', () => {
  expect(
    read({
      Devices: [{ Host: 'a' }],
      switchmeans: 'muted',
      exclude: '1050000100-2, 1050000200',
      sensors: [],
      _bridge: {},
    }),
  ).toMatchObject({
    entries: [{ host: 'a' }],
    switchMeans: 'muted',
    exclude: new Set(['1050000100-2', '1050000200']),
    sensors: [],
    lines: [],
  });
  expect(read({ lowBatery: 5 }).lines).toEqual([expect.stringContaining('Did you mean "lowBattery"?')]);
});

it('"rooms" removes an accessory only if the setting has changed, and names rooms that exist', () => {
  const outside = (before, now, rooms) => isOutsideRooms({ room: before }, now, read({ rooms }), ['North 1', 'South']);
  expect([
    outside('South', 'South', ['North*']),
    outside('North 1', 'South', ['North*']),
    outside('South', 'South', ['Nroth*']),
  ]).toEqual([true, false, false]);
});

it('a unit takes over only from one that is no longer listed', () => {
  const contexts = [{ serial: '1', origin: { key: 'a' } }];
  const heir = (devices) => predecessorOf(read({ devices }).entries[0], '2', contexts, read({ devices }));
  expect([
    heir([{ host: 'a', serial: '2' }]),
    heir([{ host: 'a' }]),
    heir([
      { host: 'a', serial: '2' },
      { host: 'b', serial: '1' },
    ]),
    heir([{ host: 'c', replaces: '1' }]),
  ]).toEqual(['1', undefined, undefined, '1']);
});

it('names keep their marks where HomeKit allows', () =>
  expect([cleanName('Room 1.02 (Q&A)', 'Mic 1'), cleanName('Hall (left)'), cleanName('St. Mary’s')]).toEqual([
    'Room 1.02 (Q&A) Mic 1',
    'Hall left',
    'St. Mary’s',
  ]));

it('names suit HomeKit', () => {
  expect(['<b>Hörsaal_1!</b>', '🎤', 'A', "'Tis", 'x'.repeat(99)].map((name) => cleanName(name))).toEqual([
    'b Hörsaal_1! /b',
    'Sennheiser',
    'Sennheiser A',
    'Tis',
    'x'.repeat(64),
  ]);
  expect(
    ['rx2', '--', 'Lectern'].map((name) => accessoryName('Hall', { kind: 'microphone', number: 2 }, name, 4)),
  ).toEqual(['Hall Mic 2', 'Hall Mic 2', 'Hall Lectern']);
});
