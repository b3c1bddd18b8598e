import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Pacer } from '../../nodes/runtime/pacer';
import { StatusLine } from '../../nodes/runtime/status';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('minInterval drops changes in between, for each address by itself, and delivers the last', () => {
  const sent = [];
  const pacer = new Pacer(1000, ({ address, value, previous }) => sent.push([address, value, previous]));
  for (const value of [1, 2, 3]) pacer.offer({ address: '/a', value, previous: value - 1 });
  pacer.offer({ address: '/b', value: 9, previous: 8 });
  vi.advanceTimersByTime(1500);
  pacer.offer({ address: '/a', value: 4, previous: 3 });
  expect(sent).toEqual([
    ['/a', 1, 0],
    ['/b', 9, 8],
    ['/a', 3, 1],
  ]);
  pacer.flush();
  expect([sent.at(-1), vi.getTimerCount()]).toEqual([['/a', 4, 3], 0]);
});

it('a status is throttled, short, and ends on the last value or on the outage', () => {
  const shown = [];
  let status = 'online';
  const line = new StatusLine({ status: ({ text }) => shown.push(text) });
  line.reach = () => ({ status });
  line.start();
  for (let i = 0; i < 100; i++) line.value(() => `${i} and a good deal more text`);
  vi.advanceTimersByTime(1000);
  status = 'offline';
  line.connectionChanged();
  expect(shown).toEqual(['status.online', '99 and a good deal…', 'status.offline']);
});
