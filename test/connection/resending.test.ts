import { expect, it } from 'vitest';
import { Resending } from '../../src/connection/udp/resending';
import { addressesOf, context, pendingOf, read, request, write } from '../support/operations';

const resendingOf = (...operations) => new Resending(pendingOf(...operations).writes);

it.each([
  [0, 250],
  [300, 450],
  [5000, 2000],
])('at a round trip of %i ms, a request counts as lost after %i ms', (roundTripMs, lostAfter) => {
  const resending = resendingOf();
  resending.roundTrip.measured(roundTripMs);
  resending.noteSent(request(1, 1000, read('/a')));
  expect(resending.questionsFreeAt()).toBe(1000 + lostAfter);
});

it('a question holds back no write, and nothing once it is over', () => {
  const question = read('/a');
  const resending = resendingOf();
  resending.noteSent(request(1, 1000, question));
  expect(resending.writesFreeAt()).toBe(0);
  question.done = true;
  expect(resending.questionsFreeAt()).toBe(0);
});

it.each([
  ['a mute', write('/mute', true, 'mute', context(2)), 800],
  ['the write that replaces it', write('/a', 2, 'plain', context(2)), 800],
  ['no other write', write('/b', 2, 'plain', context(2)), 1500],
])('on a slow link, a write in flight gives way early to %s', (_, waiting, freeAt) => {
  const inFlight = write('/a', 1);
  const resending = resendingOf(inFlight, waiting);
  resending.roundTrip.measured(1000);
  resending.noteSent(request(1, 0, inFlight));
  expect(resending.writesFreeAt()).toBe(freeAt);
});

it('a background read gets its time when it is first sent, and keeps it', () => {
  const poll = read('/a', 'poll');
  const resending = resendingOf();
  resending.noteSent(request(1, 1000, poll));
  expect([poll.deadline, resending.hasResentSince(1)]).toEqual([3300, false]);
  resending.noteSent(request(2, 1250, poll));
  expect([poll.deadline, resending.hasResentSince(2), resending.hasResentSince(3)]).toEqual([3300, true, false]);
});

it('after three sends, each address is left out in turn', () => {
  const reads = [read('/a'), read('/b'), read('/c')];
  const resending = resendingOf();
  const sent = [1, 2, 3, 4, 5, 6].map((number) => {
    const picked = resending.pickQuestions([reads]);
    resending.noteSent(request(number, 0, ...picked));
    return addressesOf(picked).join('');
  });
  expect(sent).toEqual(['/a/b/c', '/a/b/c', '/a/b/c', '/a/c', '/a/b', '/b/c']);
});

it('what is often retried lets fresh questions have a turn, also those of a later lane', () => {
  const stuck = read('/stuck');
  const resending = resendingOf();
  for (const number of [1, 2, 3]) resending.noteSent(request(number, 0, stuck));
  expect(addressesOf(resending.pickQuestions([[stuck], [read('/fresh', 'poll')]]))).toEqual(['/fresh']);
});
