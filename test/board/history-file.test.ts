import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { History } from '../../src/board/history';
import { HistoryFile } from '../../src/board/history-file';
import { folder } from '../support/real';

const NOON = Date.parse('2026-12-01T12:00:00Z');
const MINUTE = 60_000;

beforeEach(() => void vi.useFakeTimers({ now: NOON }));
afterEach(() => void vi.useRealTimers());

function open(path = join(folder(), 'boards', 'board.json')) {
  const [history, warnings] = [new History(), []];
  const file = new HistoryFile(history, { path, warn: (text) => warnings.push(text) });
  const past = (key) => history.pastOf(key, Date.now());
  return { path, history, file, warnings, past };
}

it('keeps readings and events, with a gap for the time in which nothing ran', () => {
  const first = open();
  for (const battery of [100, 100, 7, 0]) {
    vi.advanceTimersByTime(MINUTE);
    first.history.sample({ key: '1-1', battery, rf: 90 }, Date.now());
  }
  first.history.note('1-1', 'battery-low', Date.now());
  first.file.close();
  vi.advanceTimersByTime(2 * MINUTE);
  const { battery, rf, events } = open(first.path).past('1-1');
  expect([battery.slice(-7), rf.slice(-3), events]).toEqual([
    [null, 100, 100, 7, 0, null, null],
    [90, null, null],
    [[NOON + 4 * MINUTE, 'battery-low']],
  ]);

  vi.advanceTimersByTime(12 * 60 * MINUTE);
  open(first.path).file.close();
  expect(JSON.parse(readFileSync(first.path, 'utf8'))).toEqual({ version: 1, tiles: [] });
});

it('opens a file of version 1', () => {
  const path = join(folder(), 'board.json');
  copyFileSync('test/fixtures/board-history-1.json', path);
  const { past, warnings } = open(path);
  const { battery, rf, events } = past('1-1');
  expect([battery.slice(-4), rf.at(-1), events, warnings]).toEqual([
    [null, 80, 80, 79],
    90,
    [[NOON - MINUTE, 'muted']],
    [],
  ]);
});

it('saves an event soon and a reading later, so that a crash loses little', () => {
  const { path, history } = open();
  history.sample({ key: '1-1', battery: 80 }, Date.now());
  vi.advanceTimersByTime(4 * MINUTE);
  expect(existsSync(path)).toBe(false);
  vi.advanceTimersByTime(MINUTE);
  expect(open(path).past('1-1').battery).toContain(80);
  history.note('1-1', 'muted', Date.now());
  vi.advanceTimersByTime(2000);
  expect(open(path).past('1-1').events).toHaveLength(1);
});

it.each([
  ['empty', ''],
  ['cut short', '{"version":1,"tiles":[{"key":"1-1"'],
  ['of a later version', '{"version":2,"tiles":[]}'],
  ['out of range', '{"version":1,"tiles":[{"key":"1-1","until":0,"battery":"200*720","rf":"-*720","events":""}]}'],
  ['too long', '{"version":1,"tiles":[{"key":"1-1","until":0,"battery":"-*999","rf":"-*720","events":""}]}'],
])('sets aside a file that is %s, and begins a new one', (_, text) => {
  const path = join(folder(), 'board.json');
  writeFileSync(path, text);
  const { history, file, warnings } = open(path);
  history.note('1-1', 'muted', Date.now());
  file.close();
  const aside = readdirSync(dirname(path)).find((name) => name.endsWith('.unreadable'));
  expect([readFileSync(join(dirname(path), aside), 'utf8'), warnings]).toEqual([
    text,
    [expect.stringContaining(aside)],
  ]);
  expect(open(path).past('1-1').events).toHaveLength(1);
});

it('stays within 32 MB, and opens what it has written', () => {
  const { path, history, file } = open();
  for (let tile = 0; tile < 8000; tile++)
    for (let event = 0; event < 201; event++) history.note(`${tile}-1`, 'battery-low', NOON);
  file.close();
  expect(Math.ceil(statSync(path).size / 2e6)).toBe(16);
  const { past, warnings } = open(path);
  expect([past('0-1').events.length, past('7999-1').events.length, warnings]).toEqual([200, 0, []]);
});
