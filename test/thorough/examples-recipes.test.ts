import { describe, expect, it } from 'vitest';
import { freePort } from '../../launch/process';
import { example, exampleNames, storedExample } from '../support/examples';
import { startNodeRed } from '../support/node-red';
import { sleep, start } from '../support/real';

const isConfigNode = (node) => node.type !== 'tab' && !node.wires;
const entry = (name, { host, port }, room = 'Hall') => ({ name, host, port, room });
const mutes = (receiver) => [1, 2, 3, 4].map((channel) => receiver.transmitter(channel).muted);

/** Runs an example on the simulator's three devices, and on `more` entries. */
async function run(name, { more = [], ports = {}, settings = {} } = {}) {
  const chapel = await start('SLDW', { serial: '3' });
  const hall = await start('SLDW4CH', { serial: '1' });
  const foyer = await start('CHG4N', { serial: '2' });
  const nodes = example(name, { Chapel: chapel.port, Hall: hall.port, Foyer: foyer.port, ...ports });
  nodes.find(({ type }) => type === 'ssc-venue')?.devices.push(...more);
  const red = await startNodeRed(nodes, { settings });
  const named = (label) => nodes.find((node) => node.name === label);
  const shown = (probe) => red.heard(probe).map(({ payload }) => payload);
  return {
    chapel,
    hall,
    foyer,
    red,
    shown,
    press: (label) => red.send(named(label).id),
    /** Sends another payload than its own down the wire of an inject node. */
    pressWith: (label, payload) => red.send(named(label).wires[0][0], { payload }),
    async next(probe, action) {
      const before = shown(probe).length;
      action();
      await expect.poll(() => shown(probe).length).toBeGreaterThan(before);
      return shown(probe)[before];
    },
  };
}

describe('all examples', () => {
  const names = () => exampleNames().filter((name) => name !== 'MQTT bridge');
  const nodes = () => names().flatMap(storedExample);
  const repeats = (items) => items.filter((item, i) => items.indexOf(item) !== i);
  /** As after importing each: a config node that several have is there once. */
  const together = (all) =>
    all.filter((node, i) => !isConfigNode(node) || all.findIndex(({ id }) => id === node.id) === i);

  it('do without function nodes', () => {
    expect(nodes().filter(({ type }) => type === 'function')).toEqual([]);
  });

  it('tie no config node to a tab, and share one venue', () => {
    expect(nodes().filter((node) => isConfigNode(node) && 'z' in node)).toEqual([]);
    const venues = nodes().filter(({ type }) => type === 'ssc-venue');
    expect(new Set(venues.map((venue) => JSON.stringify(venue))).size).toBe(1);
  });

  it('have no id and no route twice', () => {
    const all = together(exampleNames().flatMap(storedExample));
    expect(repeats(all.map(({ id }) => id))).toEqual([]);
    const routes = all.filter(({ type }) => ['http in', 'ssc-board'].includes(type));
    const roots = routes.map(({ z, url, path }) => `${z} ${(url ?? path).split('/')[1]}`);
    expect(repeats([...new Set(roots)].map((root) => root.split(' ')[1]))).toEqual([]);
  });

  it('run side by side without an error', async () => {
    const ports = { Broker: await freePort() };
    for (const [name, model] of Object.entries({ Chapel: 'SLDW', Hall: 'SLDW4CH', Foyer: 'CHG4N', Ceiling: 'SLCM2' })) {
      ports[name] = (await start(model)).port;
    }
    const red = await startNodeRed(together(exampleNames().flatMap((name) => example(name, ports, { probes: false }))));
    const get = (path) => fetch(red.url + path);
    expect(await (await get('/button/Hall')).json()).toEqual({ state: 'unmuted', errors: [] });
    expect([(await get('/mics')).status, (await get('/campus')).status]).toEqual([200, 200]);
    expect(red.program.output).not.toMatch(/\[error\]|missing/i);
  });
});

describe('Camera follows the ceiling beam', () => {
  const SILENCE = { '/m/in1/peak': -80, '/audio/room_in_use': false };
  const speech = (azimuth) => ({ '/m/beam/azimuth': azimuth, '/m/in1/peak': -30, '/audio/room_in_use': true });

  async function camera() {
    const ceiling = await start('SLCM2', { values: speech(60) });
    const { shown } = await run('Camera follows the ceiling beam', { ports: { Ceiling: ceiling.port } });
    await expect.poll(() => shown('Preset')).toEqual([1]);
    const hears = async (values, ms) => {
      for (const [address, value] of Object.entries(values)) ceiling.set(address, value);
      await sleep(ms);
    };
    return { ceiling, shown, hears };
  }

  it('stays for coughs, and moves for speech with gaps', async () => {
    const { shown, hears } = await camera();
    await hears(speech(300), 400);
    await hears(SILENCE, 300);
    await hears(speech(300), 400);
    await hears(SILENCE, 1200);
    expect(shown('Preset'), 'two coughs').toEqual([1]);

    for (let i = 0; i < 2; i++) {
      await hears(speech(300), 800);
      await hears(speech(60), 300);
    }
    expect(shown('Preset'), 'coughs while the speaker goes on').toEqual([1]);

    await hears(speech(300), 200);
    await hears({ '/m/in1/peak': -80 }, 1600);
    expect(shown('Preset'), 'a device that goes on saying that it hears speech').toEqual([1]);

    for (let word = 0; word < 12 && shown('Preset').length === 1; word++) {
      await hears(speech(170 + word), 300);
      await hears(SILENCE, 200);
    }
    expect(shown('Preset')).toEqual([1, 2]);
  });

  it('stays if the device falls silent in a cough, and follows again when it is back', async () => {
    const { ceiling, shown, hears } = await camera();
    await hears(speech(300), 200);
    ceiling.switchOff();
    await hears(SILENCE, 2200);
    expect(shown('Preset')).toEqual([1]);
    ceiling.switchOn();
    await hears({ '/m/beam/azimuth': 180 }, 0);
    ceiling.transmitter().speak(20_000);
    await expect.poll(() => shown('Preset')).toEqual([1, 2]);
  });
});

describe('Stream Deck button', () => {
  async function button(options?) {
    const site = await run('Stream Deck button', options);
    const call = async (method, path, headers = {}) => {
      const response = await fetch(`${site.red.url}/button/${path}`, { method, headers });
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, ...(isJson && (await response.json())) };
    };
    return { ...site, call };
  }

  it('answers each request once, and says muted only if the whole room is known to be', async () => {
    const side = await start('SLDW', { serial: '4' });
    const annex = await start('SLDW', { serial: '5', values: { '/rx1/mute_state': true } });
    const ewD1 = await start('SLDW', { serial: '6', values: { '/device/identity/product': 'EWD1' } });
    const { hall, chapel, foyer, red, call } = await button({
      more: [entry('Side', side), entry('Annex', annex, 'Annex'), entry('Old', ewD1, 'Annex')],
    });
    const fine = (state) => ({ status: 200, state, errors: [] });
    expect(await call('GET', 'Hall')).toEqual(fine('unmuted'));
    expect(await call('GET', 'Hall/mute')).toEqual({ status: 404 });
    expect(await call('POST', 'Hall/pause')).toMatchObject({ status: 400, state: 'unknown' });
    const noRoom = { state: 'unknown', errors: [expect.stringContaining('Attic')] };
    expect(await call('POST', 'Attic/mute')).toEqual({ status: 500, ...noRoom });
    expect(await call('GET', 'Attic')).toEqual({ status: 200, ...noRoom });
    expect(await call('POST', '%20/mute')).toMatchObject({ status: 500, state: 'unknown' });
    expect(mutes(hall)).toEqual([false, false, false, false]);

    expect(await call('POST', 'Hall/toggle')).toEqual(fine('muted'));
    expect([...mutes(hall), chapel.transmitter().muted]).toEqual([true, true, true, true, false]);
    hall.transmitter(3).pressMute();
    expect(await call('GET', 'Hall')).toEqual(fine('unmuted'));
    expect(await call('POST', 'Hall/unmute')).toEqual(fine('unmuted'));
    expect(await call('POST', 'Chapel/mute')).toEqual(fine('muted'));
    foyer.switchOff();
    expect(await call('POST', 'Hall/mute')).toEqual(fine('muted'));
    expect(await call('GET', 'Hall'), 'a charger has no say').toEqual(fine('muted'));
    hall.set('/rx4/mute_state', null);
    expect(await call('GET', 'Hall'), 'a mute that is not given').toMatchObject({ state: 'unknown' });
    hall.set('/rx4/mute_state', true);

    expect(await call('GET', 'Annex'), 'a model that cannot be read').toMatchObject({
      state: 'unknown',
      errors: [expect.stringContaining('EWD1')],
    });

    side.switchOff();
    chapel.switchOff();
    const without = (name) => ({ state: 'unknown', errors: [expect.stringContaining(name)] });
    const answers = [
      call('POST', 'Hall/mute'),
      call('GET', 'Hall'),
      call('POST', 'Chapel/mute'),
      call('GET', 'Chapel'),
    ];
    expect(await Promise.all(answers)).toEqual([
      { status: 500, ...without('Side') },
      { status: 200, ...without('Side') },
      { status: 500, ...without('Chapel') },
      { status: 200, ...without('Chapel') },
    ]);
    expect(red.program.output).not.toMatch(/\[error\]|headers/i);
  });

  it('needs the password of httpNodeAuth, if that is set', async () => {
    const hashOfSecret = '$2b$04$qVsS67gyuU.dAuo.uFs5h..GGmJ1HRHd3GmkRKxI.eTNmTWLM9T.S';
    const { hall, call } = await button({ settings: { httpNodeAuth: { user: 'deck', pass: hashOfSecret } } });
    expect([await call('POST', 'Hall/mute'), await call('GET', 'Hall')]).toEqual([{ status: 401 }, { status: 401 }]);
    expect(hall.transmitter(1).muted).toBe(false);
    const login = { authorization: `Basic ${btoa('deck:secret')}` };
    expect(await call('POST', 'Hall/mute', login)).toMatchObject({ status: 200, state: 'muted' });
  });
});

it('Mute after a booking mutes only the room that is named, and reports all else', async () => {
  const dead = await start('SLDW', { serial: '4' });
  dead.switchOff();
  const { hall, chapel, press, pressWith, next, shown } = await run('Mute after a booking', {
    more: [entry('Side', dead, 'Chapel')],
  });
  expect(await next('Not muted', () => press('One without a room'))).toMatch(
    /^The room of a booking may still be live/,
  );
  for (const booking of [{ room: '' }, { room: null }, { room: [] }, 'Hall', undefined, { room: 'Attic' }]) {
    expect(await next('Not muted', () => pressWith('A booking ends', booking))).toContain('may still be live');
  }
  expect([...mutes(hall), chapel.transmitter().muted]).toEqual([false, false, false, false, false]);

  expect(await next('Muted', () => press('A booking ends'))).toBe('Hall is muted.');
  expect([...mutes(hall), chapel.transmitter().muted]).toEqual([true, true, true, true, false]);

  expect(await next('Not muted', () => pressWith('A booking ends', { room: 'Chapel' }))).toMatch(/^Chapel may.*Side/);
  expect(chapel.transmitter().muted).toBe(true);
  expect(shown('Muted')).toHaveLength(1);
});

it('All but the chair spares one microphone, and reports a chair that is not found and a receiver that is off', async () => {
  const side = await start('SLDW2CH', { serial: '4', values: { '/rx1/name': 'Guest', '/rx2/name': 'Press' } });
  const { hall, chapel, press, next, shown } = await run('All but the chair', { more: [entry('Side', side)] });
  const callToOrder = () => press('Call to order');
  expect(await next('Muted', callToOrder)).toBe('Muted: Guest, Press, rx2, rx3, rx4. Not muted: rx1 (Hall).');
  expect(mutes(hall)).toEqual([false, true, true, true]);
  expect([side.transmitter(1).muted, chapel.transmitter().muted]).toEqual([true, false]);

  side.transmitter(1).pressMute();
  side.set('/rx1/name', 'rx1');
  expect(await next('Muted', callToOrder), 'a namesake').toMatch(/Not muted: rx1 \(Hall\), rx1 \(Side\)\.$/);
  side.set('/rx1/name', 'Guest');

  hall.transmitter(2).pressMute();
  hall.set('/rx1/name', 'Lectern');
  expect(await next('Not muted', callToOrder)).toContain('rx1');
  expect(mutes(hall)).toEqual([false, false, true, true]);

  hall.set('/rx1/name', 'rx1');
  side.switchOff();
  expect(await next('Not muted', callToOrder)).toMatch(/may still be live.*Side/);
  expect(mutes(hall)).toEqual([false, true, true, true]);
  expect(shown('Muted')).toHaveLength(2);
});

describe('Announcement', () => {
  it('keeps the room silent until the last one has ended, and then opens what was open', async () => {
    const { hall, chapel, press, next, shown } = await run('Announcement');
    hall.transmitter(2).pressMute();
    expect(await next('Still muted', () => press('End')), 'an end without a start').toEqual(['rx2 (Hall)']);
    press('Start');
    press('Start');
    await expect.poll(() => shown('Play').length).toBe(2);
    press('End');
    await sleep(400);
    expect([...mutes(hall), chapel.transmitter().muted]).toEqual([true, true, true, true, false]);
    expect(await next('Still muted', () => press('End'))).toEqual(['rx2 (Hall)']);
    expect(mutes(hall)).toEqual([false, true, false, false]);

    await next('Play', () => press('Start'));
    await next('Play', () => press('Start'));
    await next('Still muted', () => press('End all'));
    expect(mutes(hall)).toEqual([false, true, false, false]);
    expect(shown('Failure')).toEqual([]);

    hall.set('/rx4/mute_state', null);
    expect(await next('Still muted', () => press('End'))).toEqual(['rx2 (Hall)', 'rx4 (Hall, not known)']);
  });

  it('is played although a receiver is off, which it names, and puts the others back', async () => {
    const side = await start('SLDW', { serial: '4' });
    side.switchOff();
    const { hall, press, next, shown } = await run('Announcement', { more: [entry('Side', side)] });
    expect(await next('Failure', () => press('Start'))).toMatch(/may be live during.*Side/);
    expect(shown('Play')).toHaveLength(1);
    expect(mutes(hall)).toEqual([true, true, true, true]);
    expect(await next('Failure', () => press('End'))).toMatch(/may not be back.*Side/);
    expect(mutes(hall)).toEqual([false, false, false, false]);
  });
});

it('Will it last the lecture says yes only if every battery is known to', async () => {
  const ceiling = await start('SLCM2', { serial: '4' });
  const side = await start('EWDX2CH', { serial: '5' });
  const { hall, chapel, foyer, press, pressWith, next } = await run('Will it last the lecture', {
    more: [entry('Ceiling', ceiling), entry('Side', side)],
  });
  const ask = () => next('Answer', () => press('90 minutes'));
  const askFor = (length) => next('Answer', () => pressWith('90 minutes', length));
  chapel.transmitter().setBattery(5);
  chapel.transmitter().dock(foyer, 1);
  expect(await ask()).toBe('Yes. Every microphone will last 90 minutes.');
  for (const length of [undefined, null, '', 'long', 0, -5]) {
    expect(await askFor(length)).toMatch(/^Not sure. Send the length/);
  }

  hall.transmitter(2).setBattery(10);
  expect(await ask()).toBe('No. rx2 (Hall) has 72 minutes left.');
  expect(await askFor(72)).toMatch(/^Yes/);
  hall.transmitter(3).dock(foyer, 2);
  expect(await ask()).toBe('No. rx2 (Hall) has 72 minutes left. rx3 (Hall) is in a charger.');
  hall.transmitter(2).setBattery(80);
  expect(await ask()).toBe('Not sure. rx3 (Hall) is in a charger.');
  hall.transmitter(3).switchOn();
  hall.transmitter(3).switchOff();
  await expect.poll(ask).toBe('Not sure. rx3 (Hall) is off.');
  hall.transmitter(3).switchOn();

  side.transmitter(1).setCells('disposable');
  expect(await ask()).toBe('Not sure. rx1 (Side) gives no time left.');
  for (const address of ['/mates/tx1/battery/gauge', '/m/rx1/rsqi']) side.set(address, null);
  expect(await ask(), 'without a level it is not taken for wired').toBe('Not sure. rx1 (Side) gives no time left.');

  for (const device of [side, ceiling, foyer]) device.switchOff();
  const answer = await ask();
  expect(answer).toMatch(/^Not sure.*Ceiling/);
  expect(answer).toContain('Side');
  expect(answer).not.toContain('Foyer');
});
