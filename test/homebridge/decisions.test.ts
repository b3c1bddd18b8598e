import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../homebridge/config';
import { accessoryName, cleanName } from '../../homebridge/names';
import { isUnwanted } from '../../homebridge/removal';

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
    ['whose entry names another serial now', listed, { devices: [{ host: 'old', serial: '9' }] }, [], true],
    ['whose entry is gone, while another is silent', listed, { devices: [{ host: 'a' }, { host: 'b' }] }, ['9'], false],
    ['whose entry is gone, and the others are other units', listed, { devices: [{ host: 'a' }] }, ['9'], true],
    ['whose entry has a new host', listed, { devices: [{ host: 'a' }] }, ['1'], false],
    ['beside an entry that cannot be read', listed, { devices: [{ host: 'a' }, {}] }, ['9'], false],
    ['that was discovered, with discovery off by default', found, { devices: [{ host: 'a' }] }, ['9'], false],
    ['that was discovered, with discovery written off', found, { discover: false }, [], true],
    ['that was discovered and is listed now', found, { discover: false, devices: [{ host: 'a' }] }, ['1'], false],
  ])('%s', (_, context, config, serials, removed) => {
    const settings = read(config);
    expect(isUnwanted(context, settings, new Map(serials.map((serial, i) => [settings.entries[i], serial])))).toBe(
      removed,
    );
  });
});

it('names suit HomeKit', () => {
  expect(['<b>Hörsaal_1!</b>', '🎤', 'A', "'Tis", 'x'.repeat(99)].map((name) => cleanName(name))).toEqual([
    'b Hörsaal 1 b',
    'SpeechLine',
    'SpeechLine A',
    'Tis',
    'x'.repeat(64),
  ]);
  expect(
    ['rx2', '--', 'Lectern'].map((name) => accessoryName('Hall', { kind: 'microphone', number: 2 }, name, 4)),
  ).toEqual(['Hall Mic 2', 'Hall Mic 2', 'Hall Lectern']);
});
