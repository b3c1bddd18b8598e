import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { rankQuestions, rankWrites } from '../../src/connection/udp/send-order';
import { addressesOf, context, pendingOf, read, write } from '../support/operations';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const next = (pending, moment?) =>
  addressesOf(
    rankQuestions(pending, { time: 0, lastSentAt: -1000, roundTripMs: 0, writesWait: false, ...moment }).flat(),
  );

it('mutes go before other writes', () => {
  const writes = [write('/gain', 1), write('/rx2/mute', false, 'unmute'), write('/rx1/mute', true, 'mute')];
  expect(rankWrites(writes).map(addressesOf)).toEqual([['/rx1/mute'], ['/gain', '/rx2/mute']]);
});

describe('questions', () => {
  const three = () => pendingOf(read('/poll', 'poll'), read('/call'), read('/beat', 'heartbeat'));

  it('go by lane: the heartbeat, calls, and then polls', () => {
    expect(next(three())).toEqual(['/beat', '/call', '/poll']);
  });

  it('in the background keep a gap after the last request', () => {
    expect(next(three(), { lastSentAt: -24 })).toEqual(['/call']);
  });

  it('give way to writes until a lane has starved', () => {
    const pending = pendingOf(read('/call'));
    expect([1000, 1001].map((time) => next(pending, { time, writesWait: true }))).toEqual([[], ['/call']]);
    expect(next(three(), { time: 251, writesWait: true })).toEqual(['/beat']);
  });

  it('of a call wait for the writes that were asked for before it, and for no later one', () => {
    const pending = pendingOf(write('/a', 1, 'plain', context(1)), write('/b', 1, 'plain', context(3)));
    pending.add(read('/a', 'call', context(2)));
    pending.add(read('/b', 'call', context(2)));
    expect(next(pending)).toEqual(['/b']);
  });

  it('that read a write back do not wait for it', () => {
    expect(next(pendingOf(write('/a', 1), read('/a', 'read-back', context(2))))).toEqual(['/a']);
  });
});

describe('the writes to one address', () => {
  const chosen = ({ writes }, time = 0, roundTripMs = 0) =>
    writes.next(time, roundTripMs, () => true).map(({ argument }) => argument);
  const queue = (style, ...values) => pendingOf(...values.map((value, i) => write('/a', value, style, context(i + 1))));

  it('go in the order of their calls, whenever they are added', () => {
    expect(
      chosen(pendingOf(write('/a', 'late', 'plain', context(2)), write('/a', 'early', 'plain', context(1)))),
    ).toEqual(['early']);
  });

  it('skip to the newest in a backlog', () => {
    expect([100, 300].map((roundTripMs) => chosen(queue('plain', 1, 2, 3), 0, roundTripMs))).toEqual([[1], [3]]);
  });

  it('are never skipped if they are sent once', () => {
    expect(chosen(queue('once', 1, 2, 3), 2200, 300)).toEqual([1]);
  });

  it('merge by position if they are lists of bays', () => {
    expect(chosen(queue('bays', [true, true, null], [null, false, null]), 2200)).toEqual([[true, false, null]]);
  });

  it('wait behind a reservation, a mute only briefly', () => {
    const pending = pendingOf(write('/a', 1, 'plain', context(2)), write('/mute', true, 'mute', context(2)));
    pending.writes.reservations.add({ order: 1, until: 600, covers: () => true });
    expect([0, 250, 600].map((time) => chosen(pending, time))).toEqual([[], [true], [1, true]]);
  });
});
