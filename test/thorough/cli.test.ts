import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { advertise } from '../../src/simulator';
import { mainFile, running, ssc } from '../support/cli';
import { closedPort, closing, folder, start } from '../support/real';

const json = async (...words) => JSON.parse((await ssc(...words, '--json')).out);
const at = ({ host, port }) => `${host}:${port}`;

async function statusWithOutput(descriptor, ...words) {
  onTestFinished(() => closeSync(descriptor));
  const child = spawn(process.execPath, [mainFile(), ...words], { stdio: ['ignore', descriptor, 'ignore'] });
  return (await once(child, 'exit'))[0];
}

it('gets and sets, readably and as JSON', async () => {
  const host = at(await start('SLDW', { values: { '/extra': 0 } }));
  expect(await ssc('set', host, 'audio/out1/gain_db', '-6 dB')).toEqual({ status: 0, out: '3 (-6 dB)\n', err: '' });
  expect(await json('set', host, '/audio/out1/gain_db', '20000')).toBe(6);
  expect(await json('set', host, '/extra', '-3')).toBe(-3);
  expect((await ssc('get', host, '/mates/tx1/bat_gauge')).out).toBe('80 %\n');
  expect(await json('get', host, '/rx*/mute_state')).toEqual({ '/rx1/mute_state': false });
});

it('fails on standard error, with the cause and the remedy', async () => {
  const host = at(await start('SLDW'));
  const cases = [
    [['get', `127.0.0.1:${await closedPort()}`, '/brightness'], /no answer. Check/],
    [['get', 'a b', '/brightness'], /not a host/],
    [['get', host, '/nope'], /404/],
    [['set', host, '/device/reset', 'true'], /--allow-disruptive/],
    [['set', host, '/rx1/mute_state', 'maybe'], /true, on or 1/],
    [['set', host, '/device/location', '--oops'], /unknown option/],
    [['simulate', 'SLDW9'], /Choose one of/],
    [['get', host, '/nope', '--json'], /^\{"error":\{"code":404/],
    [['fly'], /unknown command/],
  ];
  for (const [words, message] of cases)
    expect(await ssc(...words)).toEqual({ status: 1, out: '', err: expect.stringMatching(message) });
  expect(await ssc('watch', host, '/nope')).toMatchObject({ status: 1, err: expect.stringContaining('404') });
});

it('shows a table in which a name cannot steer the terminal', async () => {
  const sim = await start('SLDW2CH', { name: 'Hall\x1b[2J' });
  sim.transmitter(2).switchOff();
  const { out } = await ssc('info', at(sim));
  expect(out).toMatch(/Hall\\u001b\[2J[^]*1 +rx1 +yes +no +80 % +9 h 36 min +90 %\n2 +rx2 +no +no +- +- +-/);
});

it('simulates devices that can be discovered, put in standby and woken', async () => {
  const simulator = running('simulate', 'sldw4ch', '--port', '0', '--json');
  await simulator.printed(/\n/);
  const { devices, via } = JSON.parse(simulator.output);
  const host = at(devices[0]);
  expect(await json('discover', '--via', via)).toMatchObject([{ serial: devices[0].serial, model: 'SL MCR 4 DW' }]);
  const { macs } = await json('info', host);
  await ssc('set', host, '/device/standby', 'on', '--allow-disruptive');
  expect((await ssc('wake', host)).err).toContain('--mac');
  expect(await json('wake', host, '--mac', macs[0])).toEqual({ status: 'online' });
});

it('watches until Ctrl-C, and then frees its slot', async () => {
  const sim = await start('SLDW');
  const watcher = running('watch', at(sim), '/rx1/mute_state', '--json');
  await watcher.printed(/"value":false/);
  sim.transmitter().pressMute();
  await watcher.printed(/"value":true,"previous":false/);
  watcher.signal('SIGINT');
  await expect.poll(() => sim.subscribers).toEqual([]);
});

it('dumps by reading only, with the differences and without private values', async () => {
  const values = {
    '/rx1/name': 'Dean',
    '/device/location': 'Old "Town" Hall',
    '/device/network/ipv6/ipaddr': ['fe80::21b:66ff:fe11:2233%eth0'],
    '/new/gain': 3,
    '/new/owner_name': 'Registry',
    '/new/note': 'at 10.1.2.3',
    '/device/led/brightness': '5',
  };
  const sim = await start('SLDW2CH', {
    name: 'Senate',
    serial: '1234512345',
    values,
    quirks: { deaf: ['/device/date'] },
  });
  const requests = [];
  sim.onRequest((text) => requests.push(text));
  const file = join(folder(), 'report.json');
  expect((await ssc('dump', at(sim), '--out', file)).status).toBe(0);
  const text = readFileSync(file, 'utf8');
  expect(text.match(/Senate|Dean|Town|Registry|234512345|fe80|127\.0\.0\.1|10\.1\.2\.3|02:12:34/g)).toBeNull();
  const report = JSON.parse(text);
  expect(report.differences.map(({ address, what }) => `${address} ${what}`)).toEqual([
    '/device/date no answer',
    '/device/led/brightness type',
    '/new/gain not in the catalogue',
    '/new/note not in the catalogue',
    '/new/owner_name not in the catalogue',
  ]);
  expect(report.addresses['/new/gain']).toMatchObject({
    value: 3,
    raw: [expect.stringContaining('"new":{"gain":3}'), expect.stringContaining('limits')],
  });
  expect(
    requests.filter((request) => /:(true|false|-?\d|")/.test(request.replace(/"xid":\d+|"close":true/g, ''))),
  ).toEqual([]);
  expect((await ssc('dump', at(sim), '--out', file)).err).toContain('Name a new file');
});

it('shows, checks and mutes the rooms of an inventory, and unmutes all only when told twice', async () => {
  const [hall, chapel] = [await start('SLDW2CH'), await start('EWDX2CH')];
  const inventory = join(folder(), 'campus.csv');
  writeFileSync(
    inventory,
    `\uFEFFHost;Port;Room\r\n127.0.0.1;${hall.port};Hall\r\n127.0.0.1;${chapel.port};Chapel\r\n`,
  );
  const venue = ['--inventory', inventory];
  const mutes = () => [hall.transmitter(1), hall.transmitter(2), chapel.transmitter(1)].map(({ muted }) => muted);
  expect((await ssc('status', ...venue)).out).toMatch(/Chapel[^]*Hall/);
  expect((await ssc('check', ...venue)).status).toBe(0);
  hall.transmitter(2).setBattery(30);
  expect(await ssc('check', ...venue)).toMatchObject({ status: 2, out: expect.stringMatching(/Hall[^]*30 %/) });
  expect([(await ssc('mute', ...venue, '--room', 'hall', '--channel', '2')).status, mutes()]).toEqual([
    0,
    [false, true, false],
  ]);
  expect(await ssc('unmute', ...venue)).toMatchObject({ status: 1, err: expect.stringContaining('--all') });
  expect([(await ssc('mute', ...venue, '--room', 'Nave')).status, mutes()]).toEqual([1, [false, true, false]]);
  expect([(await ssc('unmute', ...venue, '--all')).status, mutes()]).toEqual([0, [false, false, false]]);
});

it('backs up, compares and restores', async () => {
  const [old, spare] = [await start('SLDW2CH', { values: { '/rx1/name': 'Lectern' } }), await start('SLDW2CH')];
  const file = join(folder(), 'hall.json');
  expect((await ssc('backup', at(old), '--out', file)).status).toBe(0);
  expect(await ssc('compare', file, at(spare))).toMatchObject({ status: 2, out: expect.stringContaining('Lectern') });
  await ssc('restore', at(spare), file, '--dry-run');
  expect(spare.get('/rx1/name')).not.toBe('Lectern');
  expect((await ssc('restore', at(spare), file)).status).toBe(0);
  expect((await ssc('compare', file, at(spare))).status).toBe(0);
  expect(await ssc('backup', at(old), '--out', file)).toMatchObject({
    status: 1,
    err: expect.stringContaining(`${file} exists already`),
  });
});

it('serves the board, searches addresses, and ends a watch of what does not exist', async () => {
  const host = at(await start('SLDW'));
  const board = running('board', host, '--port', '0');
  await board.printed(/http:\S+/);
  expect(await (await fetch(/http:\/\/[\d.:]+/.exec(board.output)[0])).text()).toContain('<title>Microphones');
  expect((await ssc('addresses', 'Akku')).out).toContain('bat_gauge');
  expect(await ssc('watch', host, '/nope')).toMatchObject({ status: 1, err: expect.stringContaining('/nope') });
});

it.each(['dump', 'backup'])('a %s that is cut short fails, and leaves no file', async (command) => {
  const sim = await start('SLDW4CH');
  let requests = 0;
  sim.onRequest(() => ++requests === 6 && sim.switchOff());
  const to = folder();
  expect([(await ssc(command, at(sim), '--out', join(to, 'out.json'))).status, readdirSync(to)]).toEqual([1, []]);
});

it('fails when its output cannot be written', async () => {
  const readOnly = join(folder(), 'out.txt');
  writeFileSync(readOnly, '');
  expect(await statusWithOutput(openSync(readOnly, 'r'), 'status', at(await start('SLDW')))).toBe(1);
});

it('marks a table with accents as UTF-8 in a new file, but not in a pipe or behind other rows', async () => {
  const host = at(await start('SLDW', { values: { '/device/location': 'Hörsaal;=1' } }));
  const [redirected, named] = ['a.csv', 'b.csv'].map((name) => join(folder(), name));
  const [{ out }] = await Promise.all([
    ssc('status', host, '--csv'),
    ssc('status', host, '--out', named),
    statusWithOutput(openSync(redirected, 'a'), 'status', host, '--csv'),
  ]);
  await statusWithOutput(openSync(redirected, 'a'), 'status', host, '--csv');
  expect(out).toMatch(/^room,.*\nHörsaal;'=1,/);
  expect([named, redirected].map((file) => readFileSync(file, 'utf8'))).toEqual([`\uFEFF${out}`, `\uFEFF${out}${out}`]);
});

it('follows a serial, and reads back the inventory that it prints', async () => {
  const sim = await start('SLDW', { serial: '77', name: '=Hall' });
  const via = ['--via', closing(await advertise([sim])).via];
  expect((await ssc('info', `127.0.0.1:${await closedPort()}`, '--serial', '77', ...via)).out).toContain('=Hall');
  const inventory = join(folder(), 'campus.csv');
  writeFileSync(inventory, (await ssc('discover', '--csv', ...via)).out);
  expect(readFileSync(inventory, 'utf8')).toContain("'=Hall");
  expect(await json('status', '--inventory', inventory, ...via)).toMatchObject([{ serial: '77', device: '=Hall' }]);
});
