import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { boardStream, command, venueOf } from '../support/board';
import { build, campuses, commands, judge, prepare } from '../support/campus';
import { device, flow, redeploy, startNodeRed } from '../support/node-red';
import { closedPort, folder, sleep, start } from '../support/real';

const mutesOf = (sim) => [1, 2, 3, 4].map((n) => Number(sim.get(`/rx${n}/mute_state`))).join('');
const node = (id, type, fields?) => ({ id, type: `ssc-${type}`, venue: 'v', ...fields });
const control = (id, fields?) => node(id, 'control', { action: 'mute', ...fields });

async function twoRooms(...nodes) {
  const [hall, foyer] = [await start('SLDW4CH', { values: { '/rx1/name': 'Chair' } }), await start('SLDW4CH')];
  const venue = venueOf('v', [
    [hall, 'Hall'],
    [foyer, 'Foyer'],
  ]);
  return {
    hall,
    foyer,
    venue,
    red: await startNodeRed(flow(venue, ...nodes)),
    mutes: () => `${mutesOf(hall)} ${mutesOf(foyer)}`,
  };
}

it('with device nodes, a command reaches every microphone that was meant or names its node, and changes no other', async () => {
  const complete = { id: 'complete', type: 'complete', scope: ['control'] };
  const red = await startNodeRed(flow());
  let tag = 0;
  const ask = async ({ action, scope }) => {
    const mine = (probe) => red.heard(probe).filter((message) => message.tag === tag);
    red.send('control', { payload: action, target: scope, tag: ++tag });
    await expect.poll(() => mine('complete.out').length + mine('errors').length).toBeGreaterThan(0);
    await sleep(100);
    const { payload: states, failed } = mine('control.out')[0] ?? mine('errors').at(-1);
    return failed ? { states: Array.isArray(states) ? states : [], errors: failed } : { refusal: true };
  };

  let changed = 0;
  const samples = fc.sample(fc.tuple(campuses([]), commands, commands), { seed: 19, numRuns: 8 });
  for (const [plans, ...given] of samples) {
    const devices = await build(plans, start);
    const nodes = devices.flatMap(({ rows }) => rows).map((row, i) => ({ id: `d${i}`, type: 'ssc-device', ...row }));
    await redeploy(red, flow(...nodes, { id: 'control', type: 'ssc-control', allDevices: true }, complete));
    for (const each of given) {
      prepare(devices, each.action);
      await sleep(400);
      const outcome = await ask(each);
      expect(judge(devices, each, outcome), JSON.stringify({ each, nodes })).toEqual([]);
      changed += outcome.states?.length ?? 0;
    }
  }
  expect(changed).toBeGreaterThan(10);
});

it('a device node that was copied with its serial is an error that names both, also of a trigger', async () => {
  const [hall, foyer] = [await start('SLDW4CH', { serial: '1' }), await start('SLDW4CH')];
  const dead = { host: '127.0.0.1', port: await closedPort() };
  const flowWith = (copy) =>
    flow(
      device('a', hall, { name: 'Hall', serial: '1' }),
      device('b', copy, { name: 'Copy', serial: '1' }),
      { id: 'all', type: 'ssc-control', allDevices: true, action: 'mute' },
      { id: 'trigger', type: 'ssc-trigger', allDevices: true },
    );
  const red = await startNodeRed(flowWith(foyer));
  const both = expect.stringMatching(/^(SscError: )?Copy .* as Hall /);
  expect(await red.ask('all')).toMatchObject({ payload: { length: 4 }, failed: [{ code: 'mismatch', message: both }] });
  await expect
    .poll(() => red.heard('errors').filter(({ error }) => error.source.id === 'trigger'))
    .toMatchObject([{ error: { message: both } }]);
  await redeploy(red, flowWith(dead));
  await expect.poll(async () => (await red.ask('all')).failed).toMatchObject([{ code: 'timeout', message: both }]);
});

it('a scope from msg.target must name something, and only narrows', async () => {
  const { red, mutes } = await twoRooms(
    control('any', { scopeFrom: 'target' }),
    control('hall', { scopeFrom: 'target', room: 'Hall' }),
  );
  for (const target of [undefined, null, {}, { except: { channel: 1 } }]) {
    expect((await red.refusal('any', { target })).message).toContain('msg.target names nothing');
  }
  expect((await red.refusal('hall', { target: { room: 'Foyer' } })).message).toContain('No device here');
  expect(mutes()).toBe('0000 0000');
  await red.ask('any', { target: [{ room: 'Foyer', channel: 1 }, { name: 'Chair' }] });
  expect(mutes()).toBe('1000 1000');
});

it('a scope from the payload is a state or a list of them, and nothing else', async () => {
  const { red, mutes, foyer } = await twoRooms(
    node('trigger', 'trigger', { events: ['unlinked'] }),
    control('states', { scopeFrom: 'payload' }),
    control('open', { scopeFrom: 'payload', action: 'unmute', room: 'Hall' }),
    control('but', { room: 'Hall', except: 'chair, 4' }),
    control('both', { scopeFrom: 'payload', action: '' }),
    control('new', { scopeFrom: 'ask' }),
  );
  await expect.poll(() => red.heard('errors')).toHaveLength(2);
  for (const payload of [undefined, 1700000000, 'mute', {}, { room: 'Hall' }]) {
    expect((await red.refusal('states', { payload })).message).toContain('is not a state');
  }
  expect((await red.refusal('states', { payload: [] })).message).toContain('is empty');
  expect((await red.refusal('both')).message).toContain('cannot be both the scope and the action');
  expect((await red.refusal('new')).message).toContain('has not been told where to act');

  await expect.poll(() => foyer.subscribers.flat()).toContain('/mates/tx3/active');
  await sleep(1000);
  foyer.transmitter(3).switchOff();
  await expect.poll(() => red.heard('trigger.out')).toHaveLength(1);
  await red.ask('states', red.heard('trigger.out')[0]);
  const { payload } = await red.ask('but');
  expect(mutes()).toBe('0110 0010');
  await red.ask('open', { payload: payload.slice(1) });
  expect(mutes()).toBe('0100 0010');
});

it('one node pauses a room, and another resumes it', async () => {
  const { red, mutes, hall } = await twoRooms(
    control('pause', { action: 'pause', room: 'Hall' }),
    control('any', { action: '' }),
  );
  hall.transmitter(2).pressMute();
  await red.ask('pause');
  expect(mutes()).toBe('1111 0000');
  await red.ask('any', { payload: 'resume' });
  expect(mutes()).toBe('0100 0000');
});

it('a variable that is empty or not set is an error wherever blank would mean more', async () => {
  const fields = [
    ['control', { action: 'mute', room: '${EMPTY}' }],
    ['control', { action: 'mute', channel: '$(EMPTY)' }],
    ['control', { action: 'mute', except: '${EMPTY}' }],
    ['control', { action: '${EMPTY}' }],
    ['control', { action: 'mute', scopeFrom: '${EMPTY}' }],
    ['control', { action: 'mute', venue: 'excluding' }],
    ['control', { action: 'mute', venue: '', device: 'roomless' }],
    ['check', { room: '${EMPTY}' }],
    ['set', { address: '${EMPTY}', valueType: 'bool', value: 'true' }],
    ['set', { address: '/device/location', valueType: 'str', value: '${EMPTY}' }],
    ['set', { address: '/device/location', valueType: 'str', value: '${UNSET}' }],
    ['set', { address: '/device/location', valueType: 'env', value: 'UNSET' }],
    ['set', { address: '/device/location', valueType: 'env', value: 'Room ${UNSET}' }],
    ['set', { address: '/device/location', valueType: 'jsonata', value: '$env("UNSET")' }],
  ];
  const sim = await start('SLDW4CH', { values: { '/device/location': 'Hall' } });
  const [tab, ...nodes] = flow(
    venueOf('v', [[sim, 'Hall']]),
    venueOf('excluding', [[sim, 'Hall']], { exclude: ['${EMPTY}'], z: 'tab' }),
    device('roomless', sim, { room: '${EMPTY}', z: 'tab' }),
    device('plain', sim, { serial: '${EMPTY}', z: 'tab' }),
    ...fields.map(([type, more], i) => node(`n${i}`, type, more)),
    { id: 'hall', type: 'ssc-check', allDevices: true, room: 'Hall' },
    { id: 'good', type: 'ssc-control', device: 'plain', action: 'read', room: '${ROOM}' },
  );
  const env = Object.entries({ EMPTY: '', ROOM: 'Hall' }).map(([name, value]) => ({ name, value, type: 'str' }));
  const red = await startNodeRed([{ ...tab, env }, ...nodes]);
  expect((await red.ask('good')).payload).toHaveLength(4);
  expect((await red.ask('hall')).payload.problems).toMatchObject([{ text: expect.stringContaining('EMPTY') }]);
  for (const [i, each] of fields.entries()) {
    const { message } = await red.refusal(`n${i}`, { payload: 'mute', topic: '/rx1/mute_state' });
    expect(message, JSON.stringify(each)).toMatch(/The environment variable (EMPTY|UNSET) is not set, is empty/);
  }
  expect([mutesOf(sim), sim.get('/device/location')]).toEqual(['0000', 'Hall']);
});

it('a receiver that two rooms share is divided in every node, and is one device where no channel is concerned', async () => {
  const sim = await start('SLDW4CH', { serial: '1' });
  const halves = [
    ['Hall', '1-2'],
    ['Foyer', '3-4'],
  ];
  const red = await startNodeRed(
    flow(
      venueOf(
        'v',
        halves.map(([room, channels]) => [sim, room, { channels }]),
      ),
      ...halves.map(([room, channels]) => device(`in ${room}`, sim, { room, channels })),
      { id: 'node', type: 'ssc-control', device: 'in Foyer', action: 'mute' },
      node('set', 'set', { room: 'Hall', address: '/rx*/mute_state' }),
      node('light', 'set', { address: '/device/led/brightness' }),
      node('get', 'get', { address: '/rx3/mute_state' }),
      node('backup', 'settings'),
      node('restore', 'settings', { action: 'restore', room: 'Hall' }),
      node('sleep', 'set', { room: 'Hall', address: '/device/standby', allowDisruptive: true }),
      node('subscribe', 'subscribe', { address: '/rx*/name' }),
    ),
  );
  await red.ask('node');
  expect(mutesOf(sim)).toBe('0011');
  await red.ask('set', { payload: true });
  expect(mutesOf(sim)).toBe('1111');
  expect((await red.ask('get')).ssc).toMatchObject({ room: 'Foyer', channel: 3 });
  await red.ask('light', { payload: 2 });
  const { payload } = await red.ask('backup');
  expect((await red.refusal('restore', { payload })).message).toContain('It also serves Foyer.');
  expect((await red.refusal('sleep', { payload: true })).message).toContain('It also serves Foyer.');
  expect(['get', 'light', 'backup'].map((id) => red.payloads(id).length)).toEqual([1, 1, 1]);
  expect(
    red
      .heard('subscribe.out')
      .map(({ payload, ssc }) => `${payload} ${ssc.room}`)
      .sort(),
  ).toEqual(['rx1 Hall', 'rx2 Hall', 'rx3 Foyer', 'rx4 Foyer']);
});

it('the board follows an inventory that is saved, and shows an outage in each room of a shared receiver', async () => {
  const sim = await start('SLDW4CH', { serial: '1' });
  const inventory = join(folder(), 'campus.csv');
  const save = (...rows) =>
    writeFileSync(inventory, ['Host,Room,Channels', ...rows.map((row) => `127.0.0.1:${sim.port},${row}`)].join('\n'));
  save('Hall,');
  const red = await startNodeRed(flow(venueOf('v', [], { inventory }), node('board', 'board', { control: true })));
  const url = `${red.url}/mics`;
  const { tiles } = await boardStream(url);
  const shown = () =>
    Object.values(tiles)
      .map(({ room, channel = 'device', online }) => `${room} ${channel} ${online}`)
      .sort();
  await expect.poll(shown).toHaveLength(5);
  save('Hall,1-3', 'Foyer,4');
  const divided = ['Foyer 4', 'Foyer device', 'Hall 1', 'Hall 2', 'Hall 3', 'Hall device'];
  await expect.poll(shown).toEqual(divided.map((tile) => `${tile} true`));
  expect([await command(url, { action: 'mute', room: 'Foyer' }), mutesOf(sim)]).toEqual([[200, undefined], '0001']);
  sim.switchOff();
  await expect.poll(shown).toEqual(divided.map((tile) => `${tile} false`));
  save('Hall,1-3', 'Foyer,4,spare');
  await expect
    .poll(() => tiles['entry-0'])
    .toMatchObject({ room: 'Foyer', warnings: [expect.stringContaining('Line 3')] });
});
