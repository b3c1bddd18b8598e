import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ALL_FAMILIES } from '../../src/catalog/products';
import { toLeaves } from '../../src/protocol/address';
import { ACCESS_WORDS } from '../../src/protocol/error';
import { ACTIONS, EVENTS } from '../../src/venue/state';

const read = (file) => readFileSync(file, 'utf8');
const strings = (language) =>
  new Map(
    [...toLeaves(JSON.parse(read(`locales/${language}/ssc.json`)))]
      .filter(([key]) => !key.startsWith('/synonyms'))
      .map(([key, text]) => [key.slice(1).replace('/', '.'), text]),
  );
const slug = (text) => text.toLowerCase().replace(/[^a-z\d]+/g, '-');
const [english, german] = [strings('en-US'), strings('de')];

it('both languages have the same keys', () => expect([...german.keys()].sort()).toEqual([...english.keys()].sort()));

it('the English labels and meanings are those of the catalogue', () => {
  const specs = ALL_FAMILIES.flatMap(({ table }) => Object.values(table));
  const meanings = specs
    .flatMap(({ options = [] }) => options.map(([, meaning]) => meaning))
    .filter((meaning) => !/^[+-]?\d+ (dB|Hz|°)$/.test(meaning));
  const expected = [
    ...specs.map(({ label }) => [`label.${slug(label)}`, label]),
    ...meanings.map((meaning) => [`meaning.${slug(meaning)}`, meaning]),
  ];
  expect(new Map([...english].filter(([key]) => /^(label|meaning)\./.test(key)))).toEqual(new Map(expected));
});

it('every key that the nodes use exists', () => {
  const source = ['editor', 'editor/parts', 'runtime']
    .flatMap((part) =>
      readdirSync(`nodes/${part}`)
        .filter((name) => name.includes('.'))
        .map((name) => read(`nodes/${part}/${name}`)),
    )
    .join('\n');
  const groups = [...new Set([...english.keys()].map((key) => key.split('.')[0]))].join('|');
  const codes = ['timeout', 'invalid', 'mismatch', 'busy', 'closed', 'refused'];
  const used = [
    ...[...source.matchAll(new RegExp(`['"\\]]((?:${groups})\\.(?!svg)[\\w-]+)['"]`, 'g'))].map(([, key]) => key),
    ...[...source.matchAll(/\bt\('([^']+)'/g)].map(([, key]) => key),
    ...[...source.matchAll(/data-i18n="([^"]+)"/g)].flatMap(([, keys]) => keys.replace(/\[[\w-]+\]/g, '').split(';')),
    ...[...source.matchAll(/optional\('(\w+)'/g)].map(([, key]) => `invalid.${key}`),
    ...EVENTS.map((event) => `event.${event}`),
    ...ACTIONS.map((action) => `action.${action}`),
    ...Object.values(ACCESS_WORDS).flatMap((word) => [`status.${word}`, `access.${word}`, `access.${word}Help`]),
    ...[...codes, 'guarded', 'password', 'certificate'].map((code) => `status.${code}`),
    ...[...codes, 'forbidden', 'server'].map((code) => `failure.${code}`),
  ];
  expect(used.length).toBeGreaterThan(100);
  expect(used.filter((key) => !english.has(key))).toEqual([]);
});

it('statuses fit under a node', () => {
  expect(
    [...english, ...german].filter(
      ([key, text]) => key.startsWith('status.') && Math.max(key.length, text.length) >= 20,
    ),
  ).toEqual([]);
});

it.each(['en-US', 'de'])('every node has help in %s', (language) => {
  const types = [...read(`locales/${language}/ssc.html`).matchAll(/data-help-name="ssc-(\w+)"/g)].map(
    ([, type]) => type,
  );
  expect(types.sort()).toEqual([
    'board',
    'bridge',
    'check',
    'control',
    'device',
    'get',
    'set',
    'settings',
    'subscribe',
    'trigger',
    'venue',
  ]);
});
