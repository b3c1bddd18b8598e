import { expect, it } from 'vitest';
import { advertise } from '../../src/simulator';
import { device, flow, startNodeRed } from '../support/node-red';
import { closedPort, closing, sleep, start } from '../support/real';

const node = (type, id, fields) => ({ id, type: `ssc-${type}`, device: 'rx', ...fields });

it('get, set and subscribe carry values and pass the message on', async () => {
  const sim = await start('SLDW', { serial: '7' });
  const battery = '/mates/tx1/bat_gauge';
  const red = await startNodeRed(
    flow(
      device('rx', { host: '${RX_HOST}', port: '${RX_PORT}' }, { name: 'Hall' }),
      node('get', 'get'),
      node('get', 'getAny', { unknown: true }),
      node('set', 'set'),
      node('set', 'option', { address: '/rx1/mute_mode', value: '2', valueType: 'option' }),
      node('set', 'sum', { address: 'brightness', value: 'a + 1', valueType: 'jsonata' }),
      node('subscribe', 'known', { address: battery }),
      node('subscribe', 'any', { address: battery, unknown: true, initial: false }),
    ),
    { env: { RX_HOST: sim.host, RX_PORT: `${sim.port}` } },
  );

  expect(await red.ask('get', { topic: 'mates/tx1/bat_gauge', mine: 1 })).toMatchObject({
    topic: battery,
    payload: 80,
    mine: 1,
    ssc: { device: 'Hall', serial: '7', address: battery, label: 'Battery level', unit: '%' },
  });
  expect(await red.ask('set', { topic: '/audio/out1/gain_db', payload: 20000 })).toMatchObject({
    payload: 6,
    ssc: { adapted: true },
  });
  expect(await red.ask('set', { topic: '/rx1/mute_state', payload: 'ON' })).toMatchObject({
    payload: true,
    ssc: { adapted: false },
  });
  expect([(await red.ask('option')).payload, (await red.ask('sum', { a: 4 })).payload]).toEqual([2, 5]);

  await expect
    .poll(() => red.heard('known.out'))
    .toMatchObject([{ topic: battery, payload: 80, ssc: { initial: true, previous: null } }]);
  sim.transmitter().switchOff();
  await expect.poll(() => red.payloads('any')).toEqual([null]);
  expect((await red.refusal('get', { topic: battery })).message).toContain('no value now');
  expect((await red.ask('getAny', { topic: battery })).payload).toBeNull();
  sim.transmitter().setBattery(50);
  sim.transmitter().switchOn();
  await expect
    .poll(() => [red.payloads('known'), red.payloads('any')])
    .toEqual([
      [80, 50],
      [null, 50],
    ]);
  await expect.poll(() => red.statusOf('known')).toMatchObject({ fill: 'green', text: '50 %' });
});

it('wrong fields and bad messages give a red status and an error for Catch', async () => {
  const sim = await start('SLDW');
  const atStart = [
    [node('subscribe', 'a'), /address is empty/],
    [node('subscribe', 'b', { address: '/nope' }), /404/],
    [node('subscribe', 'c', { address: '/brightness', minInterval: 'x' }), /minInterval/],
    [node('trigger', 'd', { device: 'gone' }), /deleted/],
    [node('trigger', 'e', { events: ['loud'] }), /not an event/],
    [node('trigger', 'f', { channel: 3 }), /no channel 3/],
    [node('get', 'g', { device: 'blank' }), /host is missing/],
    [node('set', 'h', { device: 'unset' }), /NOT_SET/],
    [node('control', 'i', { device: '' }), /No device/],
    [node('control', 'j', { channel: '0' }), /not a channel/],
  ];
  const red = await startNodeRed(
    flow(
      device('rx', sim),
      device('blank', {}),
      device('unset', { host: '${NOT_SET}' }),
      ...atStart.map(([each]) => each),
      node('set', 'set'),
      node('control', 'control'),
      node('set', 'blankNumber', { address: '/brightness', value: '', valueType: 'num' }),
      node('set', 'typo', { address: '/rx1/mute_state', value: 'ture', valueType: 'bool' }),
      node('set', 'expression', { address: '/brightness', value: '(', valueType: 'jsonata' }),
    ),
  );
  for (const [{ id }, message] of atStart) {
    await expect
      .poll(() => red.heard('errors').find(({ error }) => error.source.id === id)?.error.message)
      .toMatch(message);
    await expect.poll(() => red.statusOf(id)?.fill).toBe('red');
  }
  for (const [id, message, error] of [
    ['g', {}, /host is missing/],
    ['set', {}, /no address/],
    ['set', { topic: {}, payload: 1 }, /must be text/],
    ['set', { topic: '/brightness' }, /no value to write/],
    ['set', { topic: '/device/reset', payload: true, allowDisruptive: true }, /out of service/],
    ['blankNumber', {}, /a number/],
    ['typo', {}, /true, on or 1/],
    ['expression', {}, /cannot be worked out/],
    ['control', { payload: 5 }, /not an action/],
    ['control', { payload: 'power-off' }, /out of service/],
    ['control', { payload: 'mute', target: { serial: 'other' } }, /No device here/],
  ])
    expect((await red.refusal(id, message)).message).toMatch(error);
  expect([red.payloads('set'), red.payloads('control'), sim.get('/brightness'), sim.transmitter().muted]).toEqual([
    [],
    [],
    75,
    false,
  ]);
});

it('with all devices, a dead one is named and the rest is done', async () => {
  const [hall, charger] = [await start('SLDW2CH'), await start('CHG2N')];
  const red = await startNodeRed(
    flow(
      device('dead', { host: '127.0.0.1', port: await closedPort() }, { name: 'Annex' }),
      device('rx', hall),
      device('charger', charger),
      node('control', 'control', { allDevices: true }),
      node('trigger', 'events', { allDevices: true }),
      node('trigger', 'one', { channel: '2', events: ['state'] }),
    ),
  );
  await expect
    .poll(() => red.heard('events.out'))
    .toMatchObject([{ topic: 'offline', payload: { kind: 'device', device: 'Annex' } }]);
  expect((await red.ask('control', { payload: 'mute' })).payload).toMatchObject([
    { channel: 1, muted: true },
    { channel: 2, muted: true },
  ]);
  await expect
    .poll(() => red.heard('errors'))
    .toMatchObject([{ error: { message: expect.stringContaining('Annex') } }]);
  const { payload: target } = red.heard('events.out').findLast(({ topic }) => topic === 'muted');
  expect((await red.ask('control', { payload: 'toggle', target })).payload).toMatchObject([
    { channel: 2, muted: false },
  ]);
  hall.transmitter(2).dock(charger, 1);
  await expect
    .poll(() => red.payloads('one').at(-1))
    .toMatchObject({ channel: 2, linked: false, charging: true, battery: 80 });
  await expect.poll(() => red.statusOf('events')).toMatchObject({ fill: 'red', text: '2/3 online' });
});

it('another unit at the address shows in the status and in the log', async () => {
  const sim = await start('SLDW', { serial: '2' });
  const red = await startNodeRed(
    flow(device('rx', sim, { serial: '1' }), node('subscribe', 'sub', { address: '/brightness' })),
  );
  await expect.poll(() => red.statusOf('sub')).toMatchObject({ fill: 'red', text: 'status.mismatch' });
  expect([red.program.output.match(/has serial 2, not 1/g), red.payloads('sub')]).toEqual([
    ['has serial 2, not 1'],
    [],
  ]);
});

it('deploys of every kind leak nothing, and a later node gets its first value', async () => {
  const sim = await start('SLDW4CH', { quirks: { leakSlots: true } });
  const dead = device('dead', { host: '127.0.0.1', port: await closedPort() }, { serial: '1' });
  const red = await startNodeRed(flow());
  await sleep(500);
  const idle = await red.count();
  const nodes = (name) => [
    device('rx', sim),
    dead,
    node('subscribe', 'first', { address: '/rx*/mute_state', name, minInterval: 9000 }),
    node('trigger', 'all', { allDevices: true, name }),
    node('control', 'blink', { action: 'identify' }),
  ];
  for (let i = 0; i < 24; i++) {
    await red.deploy(flow(...nodes(`${i}`)), ['full', 'flows', 'nodes'][i % 3]);
    await sleep((i % 4) * 60);
  }
  await red.deploy(flow(...nodes('23'), node('subscribe', 'later', { address: '/rx1/mute_state' })), 'nodes');
  await expect.poll(() => red.payloads('later')).toEqual([false]);
  expect(sim.subscribers).toHaveLength(1);
  await red.ask('blink');
  await red.deploy(flow());
  await expect.poll(() => red.count()).toSatisfy(({ sockets, timers }) => sockets === 0 && timers <= idle.timers);
  expect([sim.subscribers, sim.get('/device/identification/visual')]).toEqual([[], false]);
  expect(red.program.output).not.toMatch(/MaxListeners|\[error\]|SscWarning/);
});

it('admin routes need permission, only read, and live under the admin root', async () => {
  const sim = await start('SLDW', { name: 'Hall' });
  const requests = [];
  sim.onRequest((text) => requests.push(text));
  const { via } = closing(await advertise([sim]));
  const { hashSync } = await import('bcryptjs');
  const users = Object.entries({ admin: '*', viewer: 'read' }).map(([username, permissions]) => ({
    username,
    permissions,
    password: hashSync('test', 4),
  }));
  const red = await startNodeRed(flow(), {
    settings: { httpAdminRoot: '/red', sscDiscoverVia: via, adminAuth: { type: 'credentials', users } },
    env: { RX: sim.host },
  });
  const as = async (username, scope) => {
    const body = new URLSearchParams({
      client_id: 'node-red-admin',
      grant_type: 'password',
      scope,
      username,
      password: 'test',
    });
    const { access_token: token } = await (await fetch(`${red.url}/red/auth/token`, { method: 'POST', body })).json();
    return (path) => fetch(`${red.url}/red/ssc/${path}`, { headers: { authorization: `Bearer ${token}` } });
  };
  const [admin, viewer] = [await as('admin', '*'), await as('viewer', 'read')];
  const inspect = `inspect?host=\${RX}&port=${sim.port}`;
  for (const path of ['discover', inspect])
    expect([(await fetch(`${red.url}/red/ssc/${path}`)).status, (await viewer(path)).status]).toEqual([401, 401]);
  expect(requests).toEqual([]);
  expect(await (await admin('discover')).json()).toMatchObject({ devices: [{ name: 'Hall' }] });
  expect(await (await admin(`${inspect}&address=/brightness`)).json()).toMatchObject({
    info: { model: 'SL Rack Receiver DW' },
    value: 75,
  });
  for (const path of [`${inspect}&address=/audio/effects_reset`, 'inspect?host[a]=1', 'inspect'])
    expect(await (await admin(path)).json()).toMatchObject({ error: { code: 'invalid' } });
  expect(requests.filter((text) => /true|subscribe/.test(text) && !text.includes('"close"'))).toEqual([]);
});
