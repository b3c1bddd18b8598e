import { expect, it } from 'vitest';
import { venueOf } from '../support/board';
import { device, flow, startNodeRed } from '../support/node-red';
import { closedPort, start } from '../support/real';

const node = (id, type, fields?) => ({ id, type: `ssc-${type}`, ...fields });
const errorsOf = (red, id) => red.heard('errors').flatMap(({ error }) => (error.source.id === id ? error.message : []));
const endsWith = (text) => expect.toSatisfy((message) => message.endsWith(text), `ends with: ${text}`);

it('each wrong field is named when the flow starts, with its remedy', async () => {
  const sim = await start('SLDW2CH', { name: 'Hall' });
  const rx = { device: 'rx' };
  const misfit = 'Device 2 of the list (a b): "a b" is not a host. ';
  const cases = [
    ['get', { ...rx, unknown: 'maybe' }, 'The field unknown is "maybe". Open the node and tick or untick it.'],
    [
      'get',
      { ...rx, address: '${NOT_SET}' },
      'The environment variable NOT_SET is not set, is empty, or is not the whole field. Set it, or type the value itself.',
    ],
    ['get', {}, 'No device or venue is chosen. Open the node and choose one.'],
    ['get', { device: 'gone' }, 'Its device has been deleted or disabled. Open the node and choose a device.'],
    ['get', { venue: 'gone' }, 'Its venue has been deleted or disabled. Open the node and choose a venue.'],
    [
      'get',
      { venue: 'broken' },
      'Its venue cannot be opened. "hall" is not a range. Give one such as 10.20.0.0/22 or 10.20.0.10-99.',
    ],
    ['set', { ...rx, valueType: 'date' }, '"date" is not a kind of value. Open the node and choose one.'],
    ['settings', { ...rx, action: 'erase' }, '"erase" is not an action. Choose from backup, compare, restore.'],
    ['check', { ...rx, minBattery: '100,5' }, 'The field minBattery is "100,5". Give a number from 0 to 100.'],
    ['trigger', { ...rx, events: 'muted, loud' }, '"loud" is not an event. Choose from muted, unmuted, '],
    [
      'trigger',
      { ...rx, channel: 'Pulpit' },
      'No device here is in the scope {"channel":"Pulpit"}. There are: Hall (channel 1 rx1, 2 rx2).',
    ],
    ['subscribe', { ...rx, address: '/osc/xid' }, 'This belongs to the protocol and holds no value.'],
    ['trigger', { venue: 'partly' }, misfit],
    ['subscribe', { venue: 'partly', address: '/rx1/name' }, misfit],
    ['board', { ...rx, path: '/a b' }, '"/a b" is not a path. Give one such as /mics.'],
    ['board', { ...rx, path: 'mics/' }, 'Another board is at /mics. Give this one another path.'],
  ];
  const red = await startNodeRed(
    flow(
      device('rx', sim),
      { id: 'broken', type: 'ssc-venue', scan: 'hall' },
      venueOf('partly', [[sim], [{ host: 'a b' }]]),
      node('first', 'board', rx),
      ...cases.map(([type, fields], i) => node(`n${i}`, type, fields)),
    ),
  );
  await expect
    .poll(() => cases.map((_, i) => errorsOf(red, `n${i}`)[0]))
    .toEqual(cases.map(([, , text]) => expect.stringContaining(text)));
  await expect.poll(() => red.statusOf('n0')).toMatchObject({ fill: 'red', text: 'status.invalid' });
  expect(red.program.output).toContain('[error] [ssc-venue:broken] "hall" is not a range.');
});

it('wrong settings of Node-RED are named', async () => {
  const red = await startNodeRed(flow(device('rx', { host: '127.0.0.1', port: 9 }), node('board', 'board')), {
    settings: { httpNodeRoot: false, sscDiscoverVia: 'a b' },
  });
  await expect
    .poll(() => errorsOf(red, 'board'))
    .toEqual([endsWith('Node-RED serves no pages for nodes. Set httpNodeRoot in settings.js.')]);
  expect(red.program.output).toContain('[error] [ssc-device:rx] sscDiscoverVia in settings.js: "a b" is not a host.');
});

it('set takes its value from every kind of field, and get explains a missing value', async () => {
  const [rack, hall] = [await start('SLDW'), await start('SLDW2CH')];
  rack.transmitter().setCells('disposable');
  hall.transmitter(2).switchOff();
  const set = (id, address, valueType, value) => node(id, 'set', { device: 'rack', address, valueType, value });
  const red = await startNodeRed(
    flow(
      device('rack', rack),
      device('hall', hall),
      set('num', '/brightness', 'num', '30'),
      set('bool', '/audio/low_cut', 'bool', 'true'),
      set('str', '/device/name', 'str', '007'),
      set('msg', '/brightness', 'msg', 'wanted.level'),
      set('env', '/device/location', 'env', 'ROOM'),
      set('payload', '/device/name', '', ''),
      node('health', 'get', { device: 'rack', address: '/mates/tx1/bat_health' }),
      node('gauges', 'get', { device: 'hall', address: '/mates/tx*/bat_gauge', unknown: 'false' }),
      node('all', 'get', { device: 'hall', address: '/mates/tx*/bat_gauge', unknown: 'true' }),
      node('control', 'control', { device: 'hall' }),
    ),
    { env: { ROOM: 'Hall A' } },
  );
  for (const [id, message, value] of [
    ['num', {}, 30],
    ['bool', {}, true],
    ['str', {}, '007'],
    ['msg', { wanted: { level: 40 } }, 40],
    ['env', {}, 'Hall A'],
    ['payload', { payload: 'Rack' }, 'Rack'],
  ])
    expect((await red.ask(id, message)).payload).toBe(value);

  expect((await red.refusal('health')).message).toEqual(
    endsWith(
      'This transmitter has no such value, or none yet. Choose another address, or tick "unknown" in the node to get null.',
    ),
  );
  await expect.poll(() => red.statusOf('health')).toMatchObject({ fill: 'red', text: 'status.refused' });
  const { payload, ssc } = await red.ask('gauges');
  expect([payload, ssc.channel, ssc.unit]).toEqual([{ '/mates/tx1/bat_gauge': 80 }, null, '%']);
  expect((await red.ask('all')).payload).toEqual({ '/mates/tx1/bat_gauge': 80, '/mates/tx2/bat_gauge': null });
  await expect.poll(() => red.statusOf('all')).toMatchObject({ fill: 'green', text: '80, null %' });
  hall.transmitter(1).switchOff();
  expect((await red.refusal('gauges')).message).toEqual(
    endsWith('There is no value now. Switch the transmitter on, or tick "unknown" in the node to get null.'),
  );
  expect((await red.refusal('control', { payload: 'mute', target: 2 })).message).toEqual(
    endsWith('2 is not a target. Give an object such as { "room": "Hall A" }, or a state from a trigger.'),
  );
});

it('in a venue, get, set and subscribe keep to the chosen channels and bays', async () => {
  const [hall, foyer] = [await start('SLDW2CH', { values: { '/rx2/name': 'Panel' } }), await start('CHG2N')];
  const red = await startNodeRed(
    flow(
      venueOf('v', [
        [hall, 'Hall'],
        [foyer, 'Foyer'],
      ]),
      node('get', 'get', { venue: 'v' }),
      node('set', 'set', { venue: 'v' }),
      node('panel', 'subscribe', { venue: 'v', channel: 'panel', address: '/rx*/mute_state' }),
      node('nobody', 'control', { venue: 'v', room: 'Nave' }),
      node('check', 'check', { venue: 'v', room: 'Hall', minBattery: '50,5' }),
    ),
  );
  await expect.poll(() => red.heard('panel.out')).toMatchObject([{ topic: '/rx2/mute_state', payload: false }]);
  const second = { channel: 2 };
  expect((await red.ask('set', { topic: '/rx*/mute_state', payload: true, target: second })).payload).toEqual({
    '/rx2/mute_state': true,
  });
  expect(hall.transmitter(1).muted).toBe(false);
  hall.transmitter(1).pressMute();
  hall.transmitter(2).pressMute();
  await expect.poll(() => red.payloads('panel').length).toBeGreaterThan(1);
  expect(red.heard('panel.out').filter(({ topic }) => topic !== '/rx2/mute_state')).toEqual([]);
  await red.ask('set', { topic: '/bays/identify', payload: [true, true], target: { bay: 2 } });
  expect(foyer.get('/bays/identify')).toEqual([false, true]);

  for (const [message, text] of [
    [
      { topic: '/rx1/name', target: second },
      /No device in the scope has \/rx1\/name\. Check the address and the channel\.$/,
    ],
    [
      { topic: '/rx{1}/name', target: second },
      /No device in the scope has .* None of its addresses belongs to the chosen channels\. Check the pattern and the channel\.$/,
    ],
    [{ topic: '/nope' }, /No device in the scope has \/nope\. .* error 404/],
  ])
    expect((await red.refusal('get', message)).message).toMatch(text);
  expect(
    (await red.refusal('set', { topic: '/rx1/mute_state', payload: 'maybe', target: { room: 'Hall' } })).message,
  ).toContain('true, on or 1');

  await expect.poll(() => red.statusOf('nobody')).toMatchObject({ fill: 'red', text: 'status.nomatch' });
  await red.ask('check');
  await expect.poll(() => red.statusOf('check')).toMatchObject({ fill: 'green', text: 'status.ready' });
  hall.transmitter(1).setBattery(50);
  await red.ask('check');
  await expect.poll(() => red.statusOf('check')).toMatchObject({ fill: 'red', text: 'Hall 1 ⚠' });
});

it('a check that could not see a microphone is not green', async () => {
  const hall = await start('SLDW');
  hall.transmitter(1).switchOff();
  const red = await startNodeRed(flow(venueOf('v', [[hall, 'Hall']]), node('check', 'check', { venue: 'v' })));
  await red.ask('check');
  await expect.poll(() => red.statusOf('check')).toMatchObject({ fill: 'yellow', text: 'status.unchecked' });
});

it('a device that is away is an error beside the results of the others', async () => {
  const [rack, foyer] = [await start('SLDW', { serial: '1' }), await start('CHG2N', { serial: '2' })];
  const dead = { host: '127.0.0.1', port: await closedPort() };
  const red = await startNodeRed(
    flow(
      venueOf('v', [
        [rack, 'Hall'],
        [foyer, 'Foyer'],
        [dead, 'Hall', { name: 'Spare' }],
      ]),
      node('get', 'get', { venue: 'v', address: '/brightness' }),
      node('save', 'settings', { venue: 'v', room: 'Hall' }),
      node('compare', 'settings', { venue: 'v', action: 'compare' }),
    ),
  );
  const backup = { format: 1, product: 'SLDW', settings: { '/brightness': 10, '/device/name': 'Other' } };
  for (const id of ['get', 'save', 'compare']) red.send(id, { payload: backup });
  await expect
    .poll(() => ['get', 'save', 'compare'].map(red.payloads))
    .toMatchObject([[75], [{ serial: '1' }], [[{ address: '/brightness', wanted: 10, found: 75 }]]]);
  await expect
    .poll(() => ['get', 'save', 'compare'].map((id) => errorsOf(red, id)))
    .toEqual(Array(3).fill([expect.stringMatching(/Spare .*no answer/)]));
  expect((await red.refusal('compare', { payload: backup, target: { room: 'Foyer' } })).message).toContain(
    'another family',
  );
});
