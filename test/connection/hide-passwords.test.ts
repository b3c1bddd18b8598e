import { expect, it } from 'vitest';
import { hidePasswords } from '../../src/connection/hide-passwords';

it.each([
  ['{"xid":12,"password":"a\\"b"}', '{"xid":12,"password":"***"}'],
  ['{"Passwort" : {"old":"a","new":["b",7]}}', '{"Passwort" : {"old":"***","new":["***","***"]}}'],
  ['{"pin":1234}', '{"pin":"***"}'],
  ['{"api_token":"cut of', '{"api_token":"***"'],
  ['{"secret":"cut off in an escape\\', '{"secret":"***"'],
])('hides what is secret in %s', (message, hidden) => {
  expect(hidePasswords(message)).toBe(hidden);
});

it.each(['{"password":null}', '{"name":"password","gain":3}', '{"ping":5}'])('leaves %s as it is', (message) => {
  expect(hidePasswords(message)).toBe(message);
});
