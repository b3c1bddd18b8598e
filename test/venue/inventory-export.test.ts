// RUNS sets the number of generated inventories, and SEED another seed.
import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { toCsv } from '../../src/protocol/csv';
import { formatInventory, parseInventory } from '../../src/venue/roster/inventory';

const OPTIONS = { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 100) };
const PIECES = [...`=+-@;,|'"\t #1äß😀\u200d\u00a0`, 'A', 'Hall', 'n/a', '#N/A', 'Total', 'host', '="', '10.0.0.9'];

const textOf = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));
const read = (csv) => parseInventory(Buffer.from(csv), 'x.csv');
const namesIn = (csv) => read(csv).entries.map(({ name, room }) => [name, room]);

it('keeps a formula behind a semicolon text, and marks only such a row', () => {
  const devices = [
    { host: 'a', name: 'A;=1+1' },
    { host: 'b', name: '=1+1', room: 'Hörsaal; links' },
  ];
  expect(formatInventory(devices).split('\n')).toEqual([
    'host,port,serial,mac,name,room,model,verbatim',
    "a,45,,,A;'=1+1,,,yes",
    `b,45,,,"'=1+1",Hörsaal; links,,`,
    '',
  ]);
  expect(formatInventory(devices.slice(1))).not.toContain('verbatim');
});

it('begins no cell with a formula, whichever sign a spreadsheet splits on', () => {
  const rows = fc.array(fc.array(textOf([...PIECES, '\r', '\n']), { maxLength: 3 }), { maxLength: 3 });
  const property = fc.property(rows, (table) => {
    const csv = toCsv(table);
    const byCommas = Papa.parse(csv, { delimiter: ',', newline: '\n' }).data.flat();
    expect(byCommas.filter((cell) => /^[=+\-@\t\r]/.test(cell))).toEqual([]);
    expect(csv).not.toMatch(/[;\t][ "]*[=+\-@\t\r]|[\r\n]"?[=+\-@]/);
  });
  fc.assert(property, OPTIONS);
});

it('reads back the very names that it has written', () => {
  const text = textOf(PIECES).map((each) => each.trim() || undefined);
  const rows = fc.array(fc.tuple(text, text), { minLength: 1, maxLength: 5 });
  const property = fc.property(rows, fc.constantFrom('10.0.0.', 'rx-', 'https://10.0.0.'), (names, prefix) => {
    const csv = `\uFEFF${formatInventory(names.map(([name, room], i) => ({ host: prefix + (i + 1), name, room })))}`;
    expect([namesIn(csv), read(csv).invalidEntries]).toEqual([names, []]);
  });
  fc.assert(property, OPTIONS);
});

it('writes a line break in a name as a space', () => {
  expect(namesIn(formatInventory([{ host: 'a', name: 'Rack\r\nleft', room: 101 }]))).toEqual([['Rack left', '101']]);
});

it('reads the export of an earlier release as that did', () => {
  const csv = `host,port,serial,mac,name,room,model\na,45,,,A;=1+1,"'-1",\nb,45,,,A;'=1,''=x,\nc,45,,,Two  words,n/a,\n`;
  expect(namesIn(csv)).toEqual([
    ['A;=1+1', '-1'],
    ["A;'=1", "''=x"],
    ['Two words', undefined],
  ]);
});
