import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { entry, startHomebridge } from '../support/homebridge';
import { folder, start } from '../support/real';

it('a bridge has the microphones of its own room on a receiver that two rooms share', async () => {
  const sim = await start('SLDW4CH', { serial: '1' });
  const devices = [
    entry(sim, { name: 'Hall', room: 'Hall', channels: '1-2' }),
    entry(sim, { name: 'Foyer', room: 'Foyer', channels: '3-4' }),
  ];
  const bridge = await startHomebridge({ devices, rooms: ['Foyer'] });
  await bridge.shows(['1-3', '1-4']);
  expect([await bridge.home.write('1-3', 'on', false), sim.transmitter(3).muted]).toEqual([0, true]);
  sim.transmitter(4).pressMute();
  await bridge.reads('1-4', { on: 0 });

  await bridge.restart({ devices });
  await bridge.shows(['1-1', '1-2', '1-3', '1-4']);
  expect(bridge.lines(/Added|Removed/)).toEqual([
    expect.stringContaining('Added Hall Mic 1'),
    expect.stringContaining('Added Hall Mic 2'),
  ]);
});

it('a bad row gives its channels to no other room, and an accessory that has left the rooms is named', async () => {
  const sim = await start('SLDW4CH', { serial: '1' });
  const storage = folder();
  const host = `127.0.0.1:${sim.port}`;
  const save = (...rows) => writeFileSync(join(storage, 'campus.csv'), ['Host,Room,Channels', ...rows].join('\n'));
  save('#N/A,Foyer,3-4', `${host},Hall,1-2`);
  const bridge = await startHomebridge({ inventory: 'campus.csv', rooms: ['Hall'] }, { storage });
  await bridge.shows(['1-1', '1-2']);
  save(`${host},Foyer,2-4`, `${host},Hall,1`);
  await expect.poll(() => bridge.lines(/is retired/)).toEqual([expect.stringContaining('is in another room now')]);
  await bridge.shows(['1-1', '1-2']);
});

it('a receiver that is listed in two rooms is logged, and its switch still works', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const bridge = await startHomebridge({ devices: ['Hall', 'Foyer'].map((room) => entry(sim, { room })) });
  await bridge.shows(['1-1']);
  expect([await bridge.home.write('1-1', 'on', false), sim.transmitter().muted]).toEqual([0, true]);
  expect(bridge.lines(/are one device in two rooms/)).toHaveLength(1);
});

it('a saved inventory adds accessories at once, and retires those of deleted rows', async () => {
  const [a, b] = [await start('SLDW', { serial: '1' }), await start('SLDW', { serial: '2' })];
  const storage = folder();
  const save = ({ port }, room) => writeFileSync(join(storage, 'campus.csv'), `Host,Room\n127.0.0.1:${port},${room}\n`);
  save(a, 'Hall');
  const bridge = await startHomebridge({ inventory: 'campus.csv' }, { storage });
  await bridge.shows(['1-1']);
  save(b, 'Chapel');
  await bridge.shows(['1-1', '2-1']);
  await expect.poll(() => bridge.lines(/is retired/)).toHaveLength(2);
  for (const serial of ['1-1', '2-1']) expect(await bridge.home.write(serial, 'on', false)).toBe(0);
});

it('a spare takes over the accessories of both rooms of a shared receiver', async () => {
  const [old, spare] = [await start('SLDW2CH', { serial: '1' }), await start('SLDW2CH', { serial: '2' })];
  const rowsOf = (sim, more?) => [
    entry(sim, { name: 'Hall', room: 'Hall', channels: '1', ...more }),
    entry(sim, { name: 'Foyer', room: 'Foyer', channels: '2', ...more }),
  ];
  const bridge = await startHomebridge({ devices: rowsOf(old) });
  await bridge.shows(['1-1', '1-2']);
  await old.close();
  await bridge.restart({ devices: rowsOf(spare, { replaces: '1' }) });
  await bridge.shows(['2-1', '2-2']);
  expect(bridge.lines(/Added|Removed/)).toEqual([]);
  await expect.poll(() => bridge.home.write('2-2', 'on', false)).toBe(0);
  expect([1, 2].map((channel) => spare.transmitter(channel).muted)).toEqual([false, true]);
});

it('a room is one switch and one sensor, which keep their ids through a rename', async () => {
  const [a, b, c] = [
    await start('SLDW2CH', { serial: '1' }),
    await start('SLDW', { serial: '2' }),
    await start('SLDW', { serial: '3' }),
  ];
  const config = (rooms) => ({
    devices: [a, b, c].map((sim, i) => entry(sim, { serial: sim.serial, room: rooms[i] })),
    roomAccessories: true,
    microphones: false,
  });
  const bridge = await startHomebridge(config(['Hall', 'Hall', 'Chapel']));
  await bridge.shows(['room-chapel', 'room-hall']);
  await bridge.reads('room-hall', { on: 1, lowSensor: 0, active: 1, name: 'Hall Microphones' });
  const ids = bridge.home.ids()['room-hall'];
  const events = await bridge.home.listen('room-hall', 'on');
  expect(await bridge.home.write('room-hall', 'on', false)).toBe(0);
  await bridge.reads('room-hall', { on: 0 });
  a.transmitter(2).pressMute();
  await expect.poll(() => events().filter(Boolean)).toEqual([1]);

  await bridge.restart(config(['Aula', 'Aula', 'Chapel']));
  await bridge.shows(['room-aula', 'room-chapel']);
  expect(bridge.home.ids()['room-aula']).toEqual(ids);
});
