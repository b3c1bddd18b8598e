import { expect, it } from 'vitest';
import { decodeText } from '../../src/protocol/encoding';

const TEXT = 'name\nGrößer, Hörsaal Süd';

it.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT, 'latin1')],
])('reads %s', (_, bytes) => expect(decodeText(bytes)).toBe(TEXT));

it.each([
  ['a Cyrillic code page', Buffer.from('name\n\xcc\xe0\xf0\xf3', 'latin1')],
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from(TEXT), Buffer.from([0xe9])])],
])('refuses %s, which it would garble', (_, bytes) => expect(() => decodeText(bytes)).toThrow(/Line 2 .* UTF-8/));
