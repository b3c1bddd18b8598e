import { expect, it } from 'vitest';
import { RecordCache } from '../../src/discovery/record-cache';

it.each([
  ['A', 32],
  ['PTR', 40],
])('of 40 records of type %s under one name, keeps %i', (type, kept) => {
  const cache = new RecordCache();
  for (let i = 0; i < 40; i++) cache.put({ type, name: 'rx.local', data: `192.0.2.${i}`, ttl: 120 }, '', 0);
  expect(cache.get({ type, name: 'rx.local' })).toHaveLength(kept);
});
