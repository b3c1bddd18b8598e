import { expect, it } from 'vitest';
import { ReadBack } from '../../src/connection/udp/read-back';
import { SscError } from '../../src/ssc';
import { addressesOf, pendingOf, write } from '../support/operations';

/** A write that has been sent once. */
function sent(value, style?) {
  const operation = Object.assign(write('/a', value, style), { sends: 1, requestNumber: 1 });
  const pending = pendingOf(operation);
  const finished = [];
  const readBack = new ReadBack(pending, { finishWrite: (_, inForce) => finished.push(inForce) });
  return { operation, readBack, finished, reads: () => [...pending.lanes.heartbeat.questions] };
}

it.each([
  ['the value that was sent', true, 'plain', true],
  ['a number that the device has adapted', 99, 'plain', 6],
  ['anything, for a write that is sent once', true, 'once', false],
])('a write ends with an answer that is %s', (_, value, style, answer) => {
  const { operation, readBack, finished, reads } = sent(value, style);
  readBack.onAnswer(operation, answer, 1);
  expect([finished, reads()]).toEqual([[answer], []]);
});

it('any other answer may be the old value, so the address is read once, and that counts', () => {
  const { operation, readBack, finished, reads } = sent(true, 'mute');
  readBack.onAnswer(operation, false, 1);
  readBack.onAnswer(operation, false, 1);
  expect([finished, addressesOf(reads())]).toEqual([[], ['/a']]);
  reads()[0].settle({ value: true });
  expect(finished).toEqual([true]);
});

it.each([
  ['is refused', ({ reads }) => reads()[0].settle({ error: new SscError(405, 'Write-only.') })],
  ['is not answered in time', ({ readBack, operation }) => readBack.onDeadline(operation)],
])('if that read %s, the first answer stands', (_, end) => {
  const parts = sent(true, 'mute');
  parts.readBack.onAnswer(parts.operation, false, 1);
  end(parts);
  expect(parts.finished).toEqual([false]);
});

it('a notification of the written value ends the reading back', () => {
  const { operation, readBack, finished } = sent(true, 'mute');
  readBack.onNotification('/a', true);
  expect(finished).toEqual([]);
  readBack.onAnswer(operation, false, 1);
  readBack.onNotification('/a', true);
  expect(finished).toEqual([true]);
});

it.each([true, false])('after a notification of %s, an unmute is not sent again', (value) => {
  const { operation, readBack, finished } = sent(false, 'unmute');
  readBack.onNotification('/a', value);
  expect([operation.stage, finished]).toEqual(['doubted', []]);
});
