// Rule 10. RUNS sets the number of campuses, and SEED another seed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { build, campuses, commands, judge, prepare } from '../support/campus';
import { closeAll, pass, settled, start } from '../support/clock';
import { folder } from '../support/real';
import { venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const OPTIONS = { seed: Number(process.env.SEED ?? 10), numRuns: Number(process.env.RUNS ?? 120) };

function lineOf({ name, host, room, serial = 'n/a', channels = '' }, listed) {
  const cells = {
    comma: [host, `${name}, left`],
    quote: [host, `"${name}`],
    formula: ['#N/A', name],
  }[listed] ?? [host, name];
  return [...cells, room, serial, channels.includes(',') && listed !== 'quote' ? `"${channels}"` : channels].join(',');
}

it('a command reaches every microphone that was meant or names its entry, and changes no other', async () => {
  const inventory = join(folder(), 'campus.csv');
  const seen = { done: 0, failed: 0, refused: 0 };
  const run = async (plans, given, ageMs) => {
    const devices = await build(plans, start);
    const lines = devices.flatMap(({ rows, listed }) => rows.map((row) => lineOf(row, listed)));
    writeFileSync(inventory, ['IP,Name,Room No.,Serial,Channels', ...lines].join('\n'));
    const { venue } = venueWith({ inventory });
    await pass(ageMs);
    for (const command of given) {
      prepare(devices, command.action);
      await pass(ageMs && 400);
      const outcome = await settled(venue.control(command.action, command.scope)).catch((refusal) => ({ refusal }));
      expect(judge(devices, command, outcome), JSON.stringify({ command, lines })).toEqual([]);
      seen.done += outcome.states?.length ?? 0;
      seen.failed += outcome.errors?.length ?? 0;
      seen.refused += Number('refusal' in outcome);
    }
  };
  const property = fc.asyncProperty(
    campuses(['comma', 'quote', 'formula']),
    fc.array(commands, { minLength: 1, maxLength: 3 }),
    fc.constantFrom(0, 5000),
    (...input) => run(...input).finally(closeAll),
  );
  await fc.assert(property, OPTIONS);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
}, 1_200_000);
