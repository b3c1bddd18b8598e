import { expect, it } from 'vitest';
import { SerialProof } from '../../src/connection/udp/serial-proof';
import { context, pendingOf, read, reply, request, write } from '../support/operations';

const SERIAL = '/device/identity/serial';
const forUnit = (serial) => context(1, { serial });

/** A proof of unit 7, which has answered request 5 at 1,000 ms. */
function proven() {
  const pending = pendingOf();
  const proof = new SerialProof(pending);
  proof.noteReply(request(5, 990, read(SERIAL, 'proof')), reply('{"device":{"identity":{"serial":"7"}}}'), 1000);
  return { proof, asked: () => [...pending.lanes.heartbeat.questions].map(({ purpose }) => purpose) };
}

it.each([
  ['mute', 3300],
  ['unmute', 600],
  ['plain', 600],
])('a proof allows a write of the style %s for %i ms', (style, ms) => {
  const { proof } = proven();
  const wanted = write('/a', true, style, forUnit('7'));
  expect([proof.allows(wanted, 1000 + ms - 1), proof.allows(wanted, 1000 + ms)]).toEqual([true, false]);
});

it('it allows no write for another unit, and none once it has expired', () => {
  const { proof } = proven();
  expect(proof.allows(write('/a', true, 'mute', forUnit('8')), 1000)).toBe(false);
  proof.expire();
  expect(proof.allows(write('/a', true, 'mute', forUnit('7')), 1000)).toBe(false);
});

it('a call that names no unit needs none', () => {
  const proof = new SerialProof(pendingOf());
  expect([proof.allows(write('/a', 1), 0), proof.coversAnswer(read('/a'), 9)]).toEqual([true, true]);
});

it('it covers the answers to its own request and earlier ones', () => {
  const { proof } = proven();
  expect([4, 5, 6].map((number) => proof.coversAnswer(read('/a', 'call', forUnit('7')), number))).toEqual([
    true,
    true,
    false,
  ]);
});

it('notifications need a proof from after their subscription, which is then asked for', () => {
  const { proof, asked } = proven();
  proof.noteSubscription(5);
  proof.requestAfterSubscribing();
  expect([proof.coversRequest(proof.requestForNotifications), asked()]).toEqual([false, ['proof']]);
});

it('the serial is asked for once, and again only if that is more urgent', () => {
  const { proof, asked } = proven();
  for (const purpose of ['proof', 'proof', 'urgent-proof', 'urgent-proof', 'proof']) proof.request(purpose);
  expect(asked()).toEqual(['proof', 'urgent-proof']);
});

it.each([
  ['while the last proof is fresh', 2000, '{"osc":{"xid":12},"a":1}', true],
  ['but not later', 4400, '{"osc":{"xid":12},"a":1}', false],
  ['and not if it may be a notification', 2000, '{"a":1}', false],
])('an answer that leaves the serial out counts %s', (_, time, text, counts) => {
  const { proof } = proven();
  expect(proof.noteReply(request(6, time, read(SERIAL, 'proof')), reply(text), time)).toBe(counts);
});
