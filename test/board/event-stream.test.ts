import { Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { EventStream } from '../../src/board/event-stream';

it('lets a first update of any size through, and drops a page that falls 8 MB further behind', () => {
  const response = Object.assign(new Writable({ write() {} }), { writeHead() {} });
  const stream = new EventStream({ socket: {}, headers: {} }, response);
  const isDroppedAfter = (length) => {
    stream.send({ here: 'x'.repeat(length) });
    stream.send({});
    return response.destroyed;
  };
  expect([10_000_000, 7_000_000, 1_000_001].map(isDroppedAfter)).toEqual([false, false, true]);
});
