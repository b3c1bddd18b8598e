import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../homebridge/config';
import { accessoryName, cleanName } from '../../homebridge/names';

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

it.each([
  { password: 20252025 },
  { password: ['Secret-2025'] },
  { pasword: 'Secret-2025' },
  { devices: { host: 'https://a', pw: 'Secret-2025' } },
  { devices: [[{ host: 'https://a', pw: 'Secret-2025' }]] },
  { devices: [{ host: 'https://a', port: 'x', pasword: 'Secret-2025' }] },
  { devices: [{ host: 'https://a', password: 20252025 }] },
  { devices: [{ host: 'https://a', fingerprint: 'Secret-2025' }] },
  { devices: [{ host: 'https://api:Secret-2025@a' }] },
  { devices: ['https://api:Secret-2025@a'] },
])('the complaint about %j does not repeat the password', (config) => {
  const { lines, invalidEntries } = read(config);
  expect(lines).not.toEqual([]);
  expect([...lines, ...invalidEntries.map(({ name, error }) => name + error.message)].join()).not.toContain('2025');
});

it('a bad password or fingerprint costs only its entry', () => {
  const devices = [
    { host: 'https://a', fingerprint: 'AB:CD' },
    { host: 'https://b', password: 7 },
    { host: 'https://c' },
  ];
  expect(read({ devices })).toMatchObject({
    entries: [{ key: 'https://c' }],
    lines: [
      expect.stringMatching(/devices\[0].*not the fingerprint/),
      expect.stringMatching(/devices\[1].*password is not text/),
    ],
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
