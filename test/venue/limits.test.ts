import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { readSettings } from '../../homebridge/config';
import { readCache } from '../../homebridge/settings/caches';
import {
  InventoryFile,
  parseAction,
  ParsedScope,
  parseEntry,
  parseRanges,
  quote,
  readBackup,
  StoredFile,
} from '../../src';
import { loadBackup } from '../../src/cli/settings-commands';
import { CertificateFile } from '../../src/venue/roster/certificates';
import { parseInventory } from '../../src/venue/roster/inventory';
import { building, memoryBroker } from '../support/buildings';
import { pair, pass, settled, start } from '../support/clock';
import { isPosix } from '../support/facilities';
import { bridgeWith } from '../support/platform';
import { folder } from '../support/real';
import { at, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const many = (length, make) => Array.from({ length }, (_, i) => make(i));
const read = (...lines) => parseInventory(Buffer.from(lines.flat().join('\n')), 'x.csv');

function fileOf(bytes, name = 'big') {
  const path = join(folder(), name);
  writeFileSync(path, '');
  truncateSync(path, bytes);
  return path;
}

describe('an inventory', () => {
  it('is refused past 10 MB', () => {
    expect(() => new InventoryFile(fileOf(10_000_001, 'x.csv')).load()).toThrow('x.csv is larger than 10 MB');
  });

  it.runIf(isPosix)('is refused if it is a pipe or a device', () => {
    const pipe = join(folder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    for (const path of [pipe, '/dev/zero'])
      expect(() => new InventoryFile(path).load()).toThrow('it is a pipe or a device, not a file');
  });

  it('may have 20,000 rows, not counting blank ones, and no more', () => {
    const rows = [...many(19_999, () => '#,\n,'), 'rx,Hall'];
    expect(read('host,room', rows).entries).toMatchObject([{ host: 'rx' }]);
    expect(() => read('host,room', rows, 'rx2,Hall')).toThrow('x.csv has more than 20,000 rows');
  });

  it('may have 256 columns, and any number of empty ones behind them', () => {
    const empty = ','.repeat(16_000);
    expect(read(`host${',x'.repeat(255)}${empty}`, `rx${empty}`).entries).toHaveLength(1);
    expect(() => read('host', `rx${','.repeat(256)}x`)).toThrow('Line 2 of x.csv has more than 256 columns');
  });

  it('is refused for a line of more than 100,000 characters', () => {
    expect(() => read('host', 'x'.repeat(100_001))).toThrow('Line 2 of x.csv is longer than 100,000 characters');
  });

  it('loses a row with a cell of more than 300 characters, unless that column is not used', () => {
    const { entries, invalidEntries } = read(
      'host,name,notes',
      `a,${'x'.repeat(300)},${'x'.repeat(30_000)}`,
      `b,${'x'.repeat(301)},`,
    );
    expect([entries.map(({ name }) => name.length), invalidEntries.map(({ error }) => error.reason)]).toEqual([
      [300],
      ['Its name is longer than 300 characters.'],
    ]);
  });

  it.each([
    ['host rx', () => 'rx,'],
    ['serial 7', (i) => `rx${i},7`],
  ])('loses the 101st row with the %s', (what, row) => {
    const { entries, invalidEntries } = read('host,serial', many(101, row));
    expect([entries.length, invalidEntries.map(({ error }) => error.reason)]).toEqual([
      100,
      [`More than 100 entries have the ${what}.`],
    ]);
  });

  it('counts a row that could be in more than 50 buildings for any room', () => {
    const rows = (count) => [...many(2 * count, (i) => `rx${i},101,B${i >> 1}`), 'lost,101,'];
    const roomsOf = (count) => read('host,room,building', rows(count)).invalidEntries[0].rooms?.length;
    expect([roomsOf(50), roomsOf(51)]).toEqual([51, undefined]);
  });
});

describe('a venue', () => {
  it.each([
    [{ devices: Array(20_001).fill({}) }, 'The list has 20,001 devices, and a venue takes at most 20,000.'],
    [{ exclude: Array(20_001).fill('1') }, 'More than 20,000 serials are excluded.'],
    [{ scan: Array(257).fill('127.0.0.1') }, 'There are 257 ranges, and a scan takes at most 256.'],
    [{ scan: Array(17).fill('127.0.0.0/20') }, 'The ranges have 69,598 addresses, and a scan takes at most 65,536.'],
  ])('is not opened with too long a list (%#)', (options, message) => {
    expect(() => venueWith(options)).toThrow(message);
  });

  it('takes a /16 as 256 ranges', () => {
    expect(parseRanges(many(256, (i) => `127.1.${i}.0/24`))).toHaveLength(256);
  });

  it('has an error for the 101st entry of a device, and mutes that', async () => {
    const sim = await start('SLDW');
    const { errors } = await settled(venueWith({ devices: Array(101).fill(at(sim)) }).run('mute'));
    expect([sim.transmitter().muted, errors]).toMatchObject([
      true,
      [{ message: expect.stringMatching(/^Device 101 .*More than 100/) }],
    ]);
  });

  it('takes no name of more than 300 characters', () => {
    expect(() => parseEntry({ host: 'a', room: 'x'.repeat(301) })).toThrow('Its room is longer than 300 characters.');
  });

  it('lists what there is for the first ten rooms that match nothing, and names the others', async () => {
    const { run } = venueWith({ devices: [at(await start('SLDW'), { room: 'Hall' })] });
    const { errors } = await settled(run('mute', { room: ['Hall', ...many(11, (i) => `Room ${i}`)] }));
    expect(errors.map(({ remedy }) => remedy.includes('Rooms: Hall'))).toEqual([...Array(10).fill(true), false]);
  });
});

describe('Homebridge', () => {
  it.each([
    ['devices', Array(20_001).fill({ host: 'a' }), 'at most 20,000'],
    ['scan', Array(257).fill('127.0.0.1'), 'at most 256'],
    ['rooms', Array(1001).fill('Hall'), 'at most 1,000'],
  ])('ignores too many %s with one line, and so removes no accessory', (key, value, text) => {
    const lines = [];
    const settings = readSettings({ [key]: value }, (line) => lines.push(line));
    expect([settings, lines]).toMatchObject([
      { entries: [], scan: [], rooms: [], hasBadSetting: true },
      [expect.stringContaining(text)],
    ]);
  });

  it.each([
    ['rooms', Array(1001).fill('Hall')],
    ['exclude', Array(20_001).fill('2')],
  ])('adds no accessory while it ignores %s, and keeps those that it has', async (key, tooMany) => {
    const [hall, chapel] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
    const devices = [at(hall, { room: 'Hall' }), at(chapel, { room: 'Chapel' })];
    const bridge = await bridgeWith().start({ devices, [key]: tooMany.slice(0, 1) });
    const before = bridge.ids();
    await bridge.start({ devices, [key]: tooMany });
    expect([before.length, bridge.ids()]).toEqual([2, before]);
  });

  it('names 20 unknown keys, and counts the rest', () => {
    const lines = [];
    readSettings(Object.fromEntries(many(1020, (i) => [`key${i}`, 1])), (line) => lines.push(line));
    expect([lines.length, lines.at(-1)]).toEqual([21, 'Further unknown settings are ignored: 1,000.']);
  });

  it('has its settings page say that a cache is too large', () => {
    const storage = folder();
    const cache = join(storage, 'accessories', 'cachedAccessories');
    new StoredFile(cache, { title: '', ifLost: '', warn: () => {}, contents: () => [] }).close();
    truncateSync(cache, 32_000_001);
    expect(() => readCache(storage, '')).toThrow('cachedAccessories: it is larger than 32 MB');
  });
});

describe('a message that quotes its input', () => {
  const loop = {};
  loop.self = loop;

  it.each([
    ['\0'.repeat(200_000), 'this very large text'],
    [Buffer.alloc(200_000), 'this very large object'],
    [{ room: new Array(2 ** 31) }, 'this very large object'],
    [loop, 'this very large object'],
    [{ room: 'Hall' }, '{"room":"Hall"}'],
  ])('does not go through one that is very large (%#)', (input, shown) => {
    expect(quote(input)).toBe(shown);
    expect(() => parseAction(input)).toThrow(`${shown} is not an action.`);
  });
});

describe('a target', () => {
  const rooms = (count) => many(count, (i) => `Room ${i}`);
  const states = (count) => many(count, (i) => ({ kind: 'microphone', serial: String(i), channel: 1 }));

  it('may have 1,000 rooms, 100 excepted ones, or more states than that', () => {
    for (const target of [{ room: rooms(1000), except: { room: rooms(100) } }, states(1001), { except: states(1000) }])
      expect(() => ParsedScope.of(target)).not.toThrow();
  });

  it.each([
    [{ room: rooms(1001) }, 'has 1,001 rooms, names and channels, and at most 1,000'],
    [{ except: { name: rooms(101) } }, 'has 101 rooms, names and channels in its exceptions, and at most 100'],
    [{ except: states(1001) }, 'has 1,001 serials in its exceptions, and at most 1,000'],
    [Array(50_001).fill({ serial: '1' }), 'has a list of more than 50,000 items'],
    [{ channel: '1,'.repeat(50_001) }, 'has a list of more than 50,000 items'],
    [{ room: 'x'.repeat(301) }, 'is longer than 300 characters'],
  ])('is refused past that (%#)', (target, text) => {
    expect(() => ParsedScope.of(target)).toThrow(text);
  });
});

describe('a backup', () => {
  const withSettings = (count) => ({
    format: 1,
    product: 'SLDW',
    settings: Object.fromEntries(many(count, (i) => [`/a${i}`, 1])),
  });

  it('may have 1 MB, as a file or as text', () => {
    expect(readBackup(JSON.stringify(withSettings(1)).padEnd(1_000_000)).product).toBe('SLDW');
    expect(() => readBackup(' '.repeat(1_000_001))).toThrow('The backup is larger than 1 MB');
    expect(() => loadBackup(fileOf(1_000_001))).toThrow('big: The backup is larger than 1 MB');
  });

  it('may have no more as an object', () => {
    const backup = { ...withSettings(1), settings: { '/device/location': 'x'.repeat(1_000_000) } };
    expect(() => readBackup(backup)).toThrow('The backup is larger than 1 MB');
    expect(() => readBackup({ ...withSettings(1), product: 'x'.repeat(301) })).toThrow('longer than 300 characters');
  });

  it('has a value skipped that is too large to send, and the rest restored', async () => {
    const { device, sim } = await pair('SLDW');
    const settings = { '/device/location': 'x'.repeat(2000), '/brightness': 5 };
    const { skipped } = await settled(device.restore({ ...withSettings(0), settings }));
    expect([sim.get('/brightness'), skipped]).toMatchObject([
      5,
      [{ address: '/device/location', failed: true, reason: expect.stringContaining('larger than 1400 bytes') }],
    ]);
  });

  it('may have 1,000 settings', () => {
    expect(Object.keys(readBackup(withSettings(1000)).settings)).toHaveLength(1000);
    expect(() => readBackup(withSettings(1001))).toThrow('more than 1,000 settings');
  });

  it.each([3000, 4000, 6000, 100_000])('that is nested %i deep is refused with a cause', (depth) => {
    expect(() => readBackup('['.repeat(depth) + ']'.repeat(depth))).toThrow(/nested too deeply|is not a backup/);
  });
});

describe('a stored file', () => {
  function stored(path, contents) {
    const lines = [];
    const options = { title: 'It', ifLost: 'Lost.', warn: (line) => lines.push(line), contents: () => contents };
    return { file: new StoredFile(path, options), lines };
  }

  it('of more than 32 MB is kept under another name', () => {
    const path = fileOf(32_000_001);
    const { file, lines } = stored(path, 1);
    file.read(() => 1);
    file.close();
    const sizes = readdirSync(dirname(path)).map((name) => statSync(join(dirname(path), name)).size);
    expect([sizes, lines]).toEqual([[2, 32_000_001], [expect.stringContaining('larger than 32 MB. It is kept as')]]);
  });

  it('is not replaced by one that could not be read again', () => {
    const path = fileOf(1);
    const { file, lines } = stored(path, 'x'.repeat(32_000_000));
    file.close();
    expect([readFileSync(path).length, lines]).toEqual([
      1,
      ['It cannot be written: it would be larger than 32 MB. Lost.'],
    ]);
  });

  it.runIf(isPosix)('that is a pipe is left alone', () => {
    const path = join(folder(), 'pipe');
    execFileSync('mkfifo', [path]);
    const { file, lines } = stored(path, 1);
    file.read(() => 1);
    file.close();
    expect([statSync(path).isFIFO(), lines]).toEqual([true, [expect.stringContaining('It is left alone')]]);
  });

  it('of certificates is neither read nor added to past 10 MB', () => {
    const path = fileOf(10_000_001);
    const lines = [];
    const file = new CertificateFile({ path, followsUnits: false }, (line) => lines.push(line));
    file.note({
      entry: parseEntry({ host: 'https://rx' }),
      device: { trustedUnit: { serial: '1', fingerprint: 'a' } },
    });
    expect([statSync(path).size, lines]).toEqual([
      10_000_001,
      [expect.stringContaining('it is larger than 10 MB'), expect.stringContaining('would be larger than 10 MB')],
    ]);
  });
});

describe('a bridge and its board', () => {
  const stateOf = (serial, channel, name = 'south') => ({
    kind: 'microphone',
    serial,
    channel,
    room: `Room ${serial}`,
    bridge: `speechline/bridge/${name}/status`,
  });

  it('refuse a message of more than 5 MB or 50,000 states, unless its topic is not theirs', () => {
    const { bridge, tiles } = building(memoryBroker(), 'north', {});
    const text = ' '.repeat(5_000_001);
    expect(() => bridge.accept('speechline/9/1', text, false)).toThrow('larger than 5 MB');
    expect(() => bridge.accept('cameras/1', text, false)).not.toThrow();
    expect(() => tiles.remote.accept('x', Array(50_001).fill(stateOf('1', 1)))).toThrow('No more than 50,000 states');
  });

  it('take 50 MB of states, and another once one has gone', () => {
    const { bridge } = building(memoryBroker(), 'north', {});
    const say = (i) => bridge.accept(`speechline/${i}/1`, { ...stateOf(String(i), 1), name: 'x'.repeat(9800) }, true);
    expect(() => many(6000, say)).toThrow('would take more than 50 MB');
    expect(() => say(100)).not.toThrow();
    bridge.accept('speechline/100/1', '', true);
    expect(() => say(7000)).not.toThrow();
  });

  it('take 500 buildings, and another once one has been given up', async () => {
    const { bridge } = building(memoryBroker(), 'north', {});
    const say = (name, status) => bridge.accept(`speechline/bridge/${name}/status`, status, true);
    many(500, (i) => say(i, 'offline'));
    expect(() => say('late', 'online')).toThrow('No more than 500 buildings');
    say(0, '');
    expect(() => say('late', 'online')).not.toThrow();
  });

  it('remove all states of a removed device, and no others', async () => {
    const { tiles } = building(memoryBroker(), 'north', {});
    tiles.remote.accept('x', [stateOf('1', 1), stateOf('1', 2), stateOf('2', 1)]);
    tiles.remote.accept('removed', stateOf('1', 1));
    await pass(10);
    expect([...tiles.all.values()].map(({ serial }) => serial)).toEqual(['2']);
  });
});
