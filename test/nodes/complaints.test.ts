import { expect, it } from 'vitest';
import { Complaints } from '../../nodes/runtime/complaints';
import { pass } from '../support/clock';

it('tells 20 complaints in 10 s, counts the rest, and then begins anew', async () => {
  const warnings = [];
  const complaints = new Complaints((text) => warnings.push(text));
  const told = (count) => Array.from({ length: count }, () => complaints.admit()).filter(Boolean).length;
  expect(told(1020)).toBe(20);
  await pass(10_000);
  expect(told(3)).toBe(3);
  await pass(10_000);
  expect(warnings).toEqual(['Further messages or commands have failed, and are not listed: 1,000.']);
});
