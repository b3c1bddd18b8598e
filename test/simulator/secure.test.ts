import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext } from 'node:tls';
import { decode, encode } from 'dns-packet';
import { afterEach, describe, expect, it } from 'vitest';
import { Catalog, isReadable } from '../../src/catalog/catalog';
import { SECURE_PRODUCTS } from '../../src/catalog/products';
import { advertise, simulate } from '../../src/simulator';
import { dial, SUBSCRIPTIONS } from '../support/https-client';

const MUTE = 'PUT /api/channel/0 {"mute":true}';
const SITE = 'GET /api/device/site';
const VERSION = 'GET /api/ssc/version';
const IDENTIFY = '/api/channel/0/identify';
const BATTERY = '/api/transmitters/0/battery';
const REFERENCE = '/api/audio/inputs/dante/reference';
const MICROPHONE = '/api/audio/inputs/microphone';
const FULL_PACK = '{"gauge":80,"lifetime":576,"type":"Battery"}';
/** Long enough for anything that has been sent on loopback to arrive. */
const QUIET_MS = 80;

const opened = [];
afterEach(async () => {
  for (const each of opened.splice(0).reverse()) await each.close();
});

function track(closable) {
  opened.push(closable);
  return closable;
}

const open = (sim, login?, tlsOptions?) => track(dial(sim, login, tlsOptions));
const event = (path, body) => `data: {"${path}":${body}}\n\n`;

async function start(model = 'EWDX2CHS', options?) {
  const sim = track(await simulate({ model, ...options }));
  const client = open(sim);
  await client.ready;
  return { sim, client, ask: client.ask };
}

/** `heard` waits for this text on the stream, and `quiet` makes sure that there is none. */
async function withSession(model?, options?) {
  const { sim, client, ask } = await start(model, options);
  const listener = open(sim);
  const stream = await listener.stream();
  const heard = async (text) => {
    await expect.poll(() => String(Buffer.concat(stream.chunks)), { timeout: 3000 }).toBe(text);
    stream.take();
  };
  const quiet = async () => {
    await sleep(QUIET_MS);
    expect(stream.take()).toBe('');
  };
  const add = (...paths) => ask(`PUT ${stream.path}/add ${JSON.stringify(paths)}`);
  return { sim, client, ask, listener, stream, opening: stream.take(), heard, quiet, add };
}

describe('reading and writing', () => {
  it.each([
    [VERSION, '200 {"protocol":"2.4","schema":"1.7"}'],
    [
      'GET /api/channel/1',
      '200 {"mute":false,"name":"RX2","gain":21,"outputLevel":6,"mates":["TX2"],"audio":["Out2"],"eventCounter":0}',
    ],
    ['GET /api/channel/0/warnings', '200 []'],
    [`GET ${BATTERY}`, `200 ${FULL_PACK}`],
    ['GET /api/device/state', '200 {"state":"Normal","warnings":[]}'],
    ['GET /api/rf', '200 {"code":"Q1-9","ranges":[{"start":470200,"end":550000,"stepSize":25}]}'],
    ['GET /api/rf/channels/1', '200 {"frequency":470800,"presets":{"type":"Factory","bank":0,"channel":1}}'],
    ['GET /api/rf/presets/user/channels/0/banks', '200 [0]'],
    ['GET /api/channel/2', '404'],
    ['GET /channel/0', '404'],
    ['GET /api/channel/0/mute', '404'],
    ['GET /api/channel/0/restore', '405'],
    ['DELETE /api/channel/0', '405'],
    ['PUT /api/device/site {"deviceName":"Hall"}', '405'],
    ['PUT /api/transmitters/0 {"mute":true}', '405'],
    ['PUT /api/rf/channels/0 {"frequency":500000}', '405'],
    [MUTE, '200'],
    ['PUT /api/channel/0 {"mute":false}', '200'],
    ['PUT /api/channel/0 {"name":"LECT #1"}', '200'],
    ['PUT /api/channel/9 {"mute":true}', '400'],
    ['PUT /api/channel/0 {"mute":"true"}', '400'],
    ['PUT /api/channel/0 {"mute":null}', '400'],
    ['PUT /api/channel/0 {"Mute":true}', '400'],
    ['PUT /api/channel/0 {"mates":[]}', '400'],
    ['PUT /api/channel/0 {"name":"Lectern"}', '400'],
    ['PUT /api/channel/0 {"name":"LECTERN 1"}', '400'],
    ['PUT /api/channel/0 {"mute":', '400'],
    ['PUT /api/channel/0 {"__proto__":{"mute":true}}', '400'],
    ['PUT /api/syncSettings/0 {"lowcut":"30 Hz"}', '400'],
    ['PUT /api/channel/0 {"gain":45}', '422'],
    ['PUT /api/channel/0 {"gain":4}', '422'],
    ['PUT /api/channel/0 {"gain":1e999}', '422'],
    ['PUT /api/rf/channels/0/frequency {"frequency":606200}', '422'],
    ['PUT /api/rf/channels/0/preset {"type":"User"}', '400'],
    ['PUT /api/rf/channels/0/preset {"type":"User","bank":0,"channel":2}', '422'],
    ['PUT /api/rf/presets/user/channels/0/banks/0 [500000]', '200'],
  ])('an EW-DX answers %s', async (request, reply) => expect(await (await start()).ask(request)).toBe(reply));

  it.each([
    ['GET /api/audio/outputs/global/mute', '200 {"enabled":false}'],
    [`GET ${MICROPHONE}/beam/direction`, '200 {"azimuth":0,"elevation":0,"beamFreezeActive":false}'],
    [
      `GET ${MICROPHONE}/priorityZones`,
      '200 [{"id":0,"weight":1.5,"enabled":false,"azimuth":{"min":20,"max":70},"elevation":{"min":10,"max":50}}]',
    ],
    ['GET /api/channel/0', '404'],
    ['PUT /api/device/leds/ring {"micCustom":{"enabled":true,"color":"Red"}}', '200'],
    ['PUT /api/device/leds/ring {"micCustom":{"color":"RED"}}', '400'],
    ['PUT /api/device/leds/ring {"micCustom/color":"Red"}', '400'],
    ['PUT /api/device/leds/ring {"brightness":6}', '422'],
    ['PUT /api/audio/equalizer {"gains":[1,2,3]}', '400'],
    [`PUT ${REFERENCE} {"gain":3}`, '409'],
    [`PUT ${REFERENCE} {"gain":3,"farEndAutoAdjustEnabled":true}`, '422'],
    [`PUT ${REFERENCE} {"gain":3,"farEndAutoAdjustEnabled":false}`, '200'],
    [`PUT ${MICROPHONE}/exclusionZones/4 {"azimuth":{"min":65}}`, '422'],
    [`PUT ${MICROPHONE}/exclusionZones/4 {"azimuth":{"min":350,"max":10}}`, '200'],
    [`PUT ${MICROPHONE}/exclusionZones/5 {"enabled":true}`, '404'],
  ])('a Ceiling Medium answers %s', async (request, reply) =>
    expect(await (await start('TCCM')).ask(request)).toBe(reply),
  );

  it.each(Object.keys(SECURE_PRODUCTS))('a %s serves all that its schema and its catalogue name', async (model) => {
    const { sim, ask } = await start(model);
    const { paths } = JSON.parse((await ask('GET /api/ssc/schema')).slice(4));
    for (const path of Object.keys(paths).filter((each) => paths[each].get)) {
      expect(await ask(`GET ${path}`), path).toMatch(/^200 [[{]/);
    }
    const specs = [...Catalog.of(SECURE_PRODUCTS[model]).specs.values()].filter(isReadable);
    const lacking = specs.map(({ address }) => address).filter((address) => (sim.get(address) ?? null) === null);
    // Only a table stand has that one.
    expect(lacking.filter((address) => !/mute_config_ts$|TableStand$/.test(address))).toEqual([]);
  });

  it('a write changes only its fields, and none if one is refused', async () => {
    const { sim, ask } = await start();
    expect(await ask('PUT /api/channel/0 {"mute":true,"gain":99}')).toBe('422');
    expect(sim.get('/rx1/mute')).toBe(false);
    await ask(MUTE);
    expect(sim.get('/api/channel/0')).toMatchObject({ mute: true, gain: 21 });
  });

  it('a write that is not declared as JSON is refused', async () =>
    expect(await (await start()).ask(MUTE, { 'content-type': 'text/plain' })).toBe('400'));

  it('retuning leaves the preset and loses the transmitter', async () => {
    const { sim, ask } = await start();
    await ask('PUT /api/rf/channels/0/frequency {"frequency":500000}');
    expect(await ask('GET /api/rf/channels/0')).toBe('200 {"frequency":500000,"presets":{"type":"None"}}');
    expect([sim.transmitter(1).linked, sim.transmitter(2).linked]).toEqual([false, true]);
    await ask('PUT /api/rf/channels/0/preset {"type":"User","bank":0,"channel":1}');
    expect([sim.get('/rx1/frequency'), sim.get('/rx1/presets/active')]).toEqual([470800, 'user:0:1']);
    await ask('PUT /api/rf/encryption {"enabled":true}');
    expect(sim.transmitter(2).linked).toBe(false);
  });

  it('a restore resets the gain, and identifying shows in the state', async () => {
    const { sim, ask } = await start('EWDX2CHS', { values: { '/rx1/gain': 0 } });
    await ask('PUT /api/channel/0/restore {"mode":"AudioDefault"}');
    await ask('PUT /api/device/identification {"visual":true}');
    expect([sim.get('/rx1/gain'), sim.get('/api/device/state/state')]).toEqual([21, 'Identifying']);
  });

  it('the older Ceiling Medium lacks four resources', async () => {
    const { sim, ask, add } = await withSession('TCCM');
    const count = async () => Object.keys(JSON.parse((await ask('GET /api/ssc/schema')).slice(4)).paths).length;
    const before = await count();
    sim.quirks.olderSchema = true;
    expect(before - (await count())).toBe(4);
    expect(await ask(VERSION)).toBe('200 {"protocol":"2.3","schema":"1.6"}');
    expect(await ask(`GET ${MICROPHONE}/denoiser`)).toBe('404');
    expect(await add(`${MICROPHONE}/denoiser`)).toBe(`400 {"path":"${MICROPHONE}/denoiser","error":404}`);
  });

  it.each([
    [{ missing: [BATTERY] }, `GET ${BATTERY}`, '404'],
    [{ missing: ['/mates/tx1/battery/lifetime'] }, `GET ${BATTERY}`, '200 {"gauge":80,"type":"Battery"}'],
    [{ stubborn: ['/rx1/mute'] }, MUTE, '200'],
    [{ refusing: ['/api/channel/0/mute'] }, MUTE, '409'],
    [{ refusing: ['/api/channel/0'] }, MUTE, '409'],
    [{ busy: true }, MUTE, '503'],
  ])('with %j, %s gets %s and mutes nothing', async (quirks, request, reply) => {
    const { sim, ask } = await start('EWDX2CHS', { quirks });
    expect([await ask(request), sim.get('/rx1/mute')]).toEqual([reply, false]);
  });

  it('a deaf resource never answers, while others do', async () => {
    const { sim, ask } = await start('EWDX2CHS', { quirks: { deaf: ['/rx1/mute'] } });
    expect(await Promise.race([ask(MUTE).catch(() => 'closed'), sleep(QUIET_MS, 'nothing')])).toBe('nothing');
    expect(await open(sim).ask('PUT /api/channel/1 {"mute":true}')).toBe('200');
  });

  it('can send an interim 102, and close after each reply', async () => {
    const { client, ask } = await start('EWDX2CHS', { quirks: { interim: true, closeConnections: true } });
    expect([await ask(MUTE), client.interims]).toEqual(['200', [102]]);
    await expect.poll(() => client.closed).toBe(true);
  });
});

describe('from inside', () => {
  it('values go by field, by resource and by their v1 address', async () => {
    const values = { '/device/location': 'Hall A', '/api/channel/0': { name: 'Pastor', newField: 1 } };
    const { sim, ask } = await start('EWDX2CHS', { name: 'Rack', values });
    expect(await ask(SITE)).toBe('200 {"deviceName":"Rack","location":"Hall A","position":""}');
    expect([sim.get('/rx1/name'), sim.get('/api/channel/0/newField')]).toEqual(['Pastor', 1]);
    sim.set('/rx2/sync_settings/lowcut', '30 Hz');
    sim.set('/rx2/presets/active', 'user:0:1');
    expect(sim.get('/api/syncSettings/1/lowcut')).toBe('30Hz');
    expect(sim.get('/api/rf/channels/1').presets).toEqual({ type: 'User', bank: 0, channel: 1 });
    expect(sim.get('/api/transmitters')).toHaveLength(2);
  });

  it('names what it does not have', async () => {
    const { sim } = await start();
    expect(sim.get('/device/brightness')).toBeUndefined();
    expect(() => sim.set('/device/brightness', 3)).toThrow('SSCv2 has no /device/brightness');
    expect(() => sim.set('/rx1/mates', ['mates/tx1'])).toThrow('Set /api/channel/0/mates');
    expect(() => sim.set('/api/channel/0', true)).toThrow('whole resource');
    expect(() => sim.transmitter(3)).toThrow('no channel 3');
    expect(() => sim.setBayFault(1, null)).toThrow('no bay 1');
    await expect(simulate({ model: 'TCCM', port: sim.port })).rejects.toThrow(/TCP port \d+: the port is taken/);
  });

  it('can play an unknown product', async () => {
    const { sim, ask } = await start('TCCM', { product: 'TCCMP', serial: '7' });
    expect(sim.host).toBe('https://127.0.0.1');
    expect(await ask('GET /api/device/identity')).toBe(
      '200 {"product":"TCCMP","serial":"7","vendor":"Simulated device","hardwareRevision":"1"}',
    );
  });

  it('requests are heard without their headers', async () => {
    const { sim, client, ask } = await start();
    const heard = [];
    sim.onRequest((text, from) => heard.push([text, from]));
    await ask(MUTE);
    await ask(SITE);
    const from = { host: '127.0.0.1', port: client.tcp.localPort };
    expect(heard).toEqual([
      [MUTE, from],
      [SITE, from],
    ]);
  });

  it('a transmitter has its own mute, a 17-digit level, and no time left on disposable cells', async () => {
    const { sim, ask } = await start();
    const transmitter = sim.transmitter();
    transmitter.pressMute();
    transmitter.setLevel(-91.9);
    transmitter.setCells('disposable');
    transmitter.setBattery(39);
    expect([sim.get('/api/transmitters/0/mute'), sim.get('/api/channel/0/mute')]).toEqual([true, false]);
    expect(await ask('GET /api/channel/0/level')).toBe('200 {"value":-91.900000000000006}');
    expect(await ask(`GET ${BATTERY}`)).toBe('200 {"gauge":39,"type":"PrimaryCell"}');
    expect(await ask('GET /api/transmitters/0/warnings')).toBe('200 ["LowBattery"]');
  });

  it('a transmitter in a charger leaves no mate, a warning and meters at rest', async () => {
    const { sim, ask } = await start();
    const charger = track(await simulate({ model: 'CHG70N' }));
    sim.transmitter().dock(charger, 2);
    expect(charger.get('/bays/bat_gauge')).toEqual([null, 80]);
    expect(await ask('GET /api/channel/0')).toContain('"mates":[]');
    expect(await ask('GET /api/channel/0/warnings')).toBe('200 ["NoLink"]');
    expect(await ask('GET /api/channel/0/level')).toBe('200 {"value":-138.5}');
    expect(await ask('GET /api/channel/0/signalStrengthIndicator')).toBe('200 {"value":-107}');
    expect(await ask('GET /api/channel/0/signalQualityIndicator')).toBe('200 {"value":0}');
    for (const below of ['', '/battery', '/warnings']) expect(await ask(`GET /api/transmitters/0${below}`)).toBe('422');
    expect(await ask('GET /api/transmitters')).toMatch(/^200 \[\{"id":1,"transmitter":\{[^{]+\}\}\]$/);
  });

  it('a Ceiling Medium hears speech and is muted through its transmitter', async () => {
    const { sim, ask } = await start('TCCM');
    sim.transmitter().speak(60_000);
    sim.transmitter().pressMute();
    expect(await ask('GET /api/audio/roomInUse')).toBe('200 {"active":true}');
    expect(await ask(`GET ${MICROPHONE}/level`)).toMatch(/^200 \{"peak":-2\d\}$/);
    expect(sim.get('/audio/mute')).toBe(true);
  });
});

describe('the password', () => {
  it('is not needed for identity and version, and is asked for elsewhere', async () => {
    const { sim } = await start();
    const stranger = open(sim, null);
    expect(await stranger.ask('GET /api/device/identity')).toMatch(/^200 /);
    expect(await stranger.ask(VERSION)).toMatch(/^200 /);
    const { statusCode, headers } = await stranger.begin('GET', SUBSCRIPTIONS);
    expect([statusCode, headers['www-authenticate']]).toEqual([401, 'Basic realm="ssc"']);
    expect([sim.passwordsSeen, sim.passwordsRefused]).toEqual([0, 0]);
  });

  it('counts only for the user api, and can be changed', async () => {
    const { sim, ask } = await start('TCCM', { password: 'With:colon@1' });
    expect(await ask(SITE)).toMatch(/^200 /);
    expect(await open(sim, 'admin:With:colon@1').ask(SITE)).toBe('401');
    sim.password = 'Another-one-2';
    expect(await ask(SITE)).toBe('401');
    expect(await ask(VERSION)).toMatch(/^200 /);
    expect([sim.passwordsSeen, sim.passwordsRefused]).toEqual([4, 2]);
  });

  it('is locked out by wrong ones until it is set again', async () => {
    const { sim, ask } = await start('EWDX2CHS', { quirks: { lockOutAfter: 2 } });
    const wrong = open(sim, 'api:wrong');
    await wrong.ask(MUTE);
    expect(await ask(MUTE)).toBe('200');
    await wrong.ask(MUTE);
    expect(await ask(MUTE)).toBe('401');
    sim.password = 'Simulated-1';
    expect(await ask(MUTE)).toBe('200');
  });

  it.each([
    [{ access: 403 }, '403', '200'],
    [{ access: 401 }, '401', '200'],
    [{ access: 403, identityWithoutAccess: false }, '403', '403'],
  ])('is of no use with %j', async (quirks, toWrite, toIdentity) => {
    const { ask } = await start('EWDX2CHS', { quirks });
    expect([await ask(MUTE), (await ask('GET /api/device/identity')).slice(0, 3)]).toEqual([toWrite, toIdentity]);
  });
});

describe('sessions', () => {
  it('one opens, sends first values and then whole resources, and closes', async () => {
    const { sim, ask, stream, opening, heard, quiet, add } = await withSession();
    const data = `data: {"path":"/api/ssc/state/subscriptions/${stream.id}","sessionUUID":"${stream.id}"}\n\n`;
    expect(stream.response.headers).toMatchObject({
      'content-type': 'text/event-stream',
      'content-location': stream.path,
    });
    expect(opening).toBe(`event: open\n${data}`);
    expect(await add(BATTERY, IDENTIFY)).toBe('200');
    await heard(event(BATTERY, FULL_PACK) + event(IDENTIFY, '{"enabled":false}'));
    sim.transmitter().setBattery(50);
    await heard(event(BATTERY, '{"gauge":50,"lifetime":360,"type":"Battery"}'));
    await ask(`PUT ${IDENTIFY} {"enabled":false}`);
    await ask(MUTE);
    await quiet();
    expect(await ask(`DELETE ${stream.path}`)).toBe('200');
    await heard(`event: close\n${data}`);
    expect([stream.response.complete, await ask(`GET ${stream.path}`)]).toEqual([true, '422']);
  });

  it('paths are added, removed, replaced and listed', async () => {
    const { sim, ask, stream, add } = await withSession();
    await add('/api/channel/0', '/api/channel/1');
    await add('/api/rf');
    expect(await ask(`PUT ${stream.path}/remove ["/api/channel/0"]`)).toBe('200');
    expect(await ask(`GET ${stream.path}`)).toBe('200 ["/api/channel/1","/api/rf"]');
    expect(await ask(`PUT ${stream.path}/remove ["/api/rf","/api/channel/0"]`)).toBe(
      '400 {"path":"/api/channel/0","error":404}',
    );
    expect(await ask(`PUT ${stream.path} ["/api/transmitters"]`)).toBe('200');
    expect(sim.subscribers).toEqual([['/api/transmitters']]);
    expect(await ask(`PUT ${stream.path}/add {"path":"/api/rf"}`)).toBe('400');
    expect(await ask(`GET ${stream.path}/add`)).toBe('405');
    expect(await ask(`PUT ${SUBSCRIPTIONS}/unknown/add ["/api/rf"]`)).toBe('422');
  });

  it.each(['/channel/1', '/api/channel/2', '/api/channel/0/restore', '/api/ssc/schema', '/api/rf'])(
    '%s refuses the whole list',
    async (path) => {
      const { sim, add, quiet } = await withSession('EWDX2CHS', { quirks: { unsubscribable: ['/api/rf'] } });
      expect(await add('/api/channel/0', path)).toBe(`400 {"path":"${path}","error":404}`);
      expect(sim.subscribers).toEqual([[]]);
      await quiet();
    },
  );

  it('a session ends with its connection, which frees its slot', async () => {
    const { sim, ask, listener, stream } = await withSession('TCCM', { quirks: { slots: 1 } });
    expect(await ask(`GET ${SUBSCRIPTIONS}`)).toBe('503');
    listener.close();
    await expect.poll(() => [sim.subscribers, sim.connections]).toEqual([[], 1]);
    expect(await ask(`GET ${stream.path}`)).toBe('422');
    expect((await open(sim).stream()).id).not.toBe(stream.id);
  });

  it.each([
    [{}, '{}', event(BATTERY, FULL_PACK)],
    [{ noTransmitter: 'null' }, 'null', event(BATTERY, FULL_PACK)],
    [{ emptyBeforeLink: true }, '{}', event(BATTERY, '{}') + event(BATTERY, FULL_PACK)],
  ])('with %j, an absent transmitter is %s until it links', async (quirks, absent, onLink) => {
    const { sim, add, heard } = await withSession('EWDX2CHS', { quirks });
    await add(BATTERY);
    await heard(event(BATTERY, FULL_PACK));
    sim.transmitter().switchOff();
    await heard(event(BATTERY, absent));
    sim.transmitter().switchOn();
    await heard(onLink);
  });

  it('an absent transmitter can be subscribed, and may fail to follow a link', async () => {
    const { sim, add, heard, quiet } = await withSession('EWDX2CHS', { quirks: { followLinks: false } });
    sim.transmitter().switchOff();
    expect(await add(BATTERY, '/api/transmitters/0/warnings')).toBe('200');
    await heard(event(BATTERY, '{}') + event('/api/transmitters/0/warnings', '[]'));
    sim.transmitter().switchOn();
    await quiet();
    await add(BATTERY);
    await heard(event(BATTERY, FULL_PACK));
  });

  it('a list follows the resources in it', async () => {
    const { sim, add, stream } = await withSession('TCCM', { quirks: { firstValues: 'never' } });
    await add(`${MICROPHONE}/exclusionZones`);
    sim.set(`${MICROPHONE}/exclusionZones/3/enabled`, true);
    await expect.poll(stream.take).toContain('{"id":3,"enabled":true,');
  });

  it('first values can come before the reply, or never', async () => {
    const { sim, add, stream, quiet } = await withSession('EWDX2CHS', { quirks: { firstValues: 'before-ack' } });
    await add(BATTERY);
    expect(stream.take()).toBe(event(BATTERY, FULL_PACK));
    sim.quirks.firstValues = 'never';
    await add(IDENTIFY);
    await quiet();
  });

  const OFF = `"${IDENTIFY}":{"enabled":false}`;
  const NONE = '"/api/channel/0/warnings":[]';
  it.each([
    [{ lineEnding: '\r\n' }, `data: {${OFF}}\r\n\r\ndata: {${NONE}}\r\n\r\n`],
    [{ lineEnding: '\r', spaceAfterColon: false }, `data:{${OFF}}\r\rdata:{${NONE}}\r\r`],
    [{ singleValues: false }, `data: {${OFF},${NONE}}\n\n`],
    [
      { singleValues: false, comments: true, namedEvents: true },
      `: between events\n\nevent: message\n: inside an event\ndata: {${OFF},${NONE}}\n\n`,
    ],
  ])('events are spelled as %j says', async (quirks, text) => {
    const { add, heard } = await withSession('EWDX2CHS', { quirks });
    await add(IDENTIFY, '/api/channel/0/warnings');
    await heard(text);
  });

  it('events can be split at each byte, and the header can hold a bare id', async () => {
    const { sim, add, stream, heard } = await withSession('EWDX2CHS', { quirks: { bareSessionId: true } });
    expect(stream.response.headers['content-location']).toMatch(/^[\da-f-]{36}$/);
    sim.quirks.splitEvents = true;
    const sizes = new Set();
    stream.response.on('data', ({ length }) => sizes.add(length));
    await add(BATTERY);
    await heard(event(BATTERY, FULL_PACK));
    expect([...sizes]).toEqual([1]);
  });

  it.each([
    ['loseSessions', '422'],
    ['silenceStreams', `200 ["${BATTERY}"]`],
  ])('after %s a stream is open and silent, its id gets %s, and a new one works', async (method, reply) => {
    const { sim, ask, add, listener, stream, heard, quiet } = await withSession();
    await add(BATTERY);
    await heard(event(BATTERY, FULL_PACK));
    sim[method]();
    sim.transmitter().setBattery(50);
    await quiet();
    expect([await ask(`GET ${stream.path}`), listener.closed]).toEqual([reply, false]);
    const next = await open(sim).stream();
    await ask(`PUT ${next.path}/add ["${BATTERY}"]`);
    await expect.poll(next.take).toContain('"gauge":50');
  });
});

describe('connections', () => {
  it.each(['TLSv1.2', 'TLSv1.3'])('the certificate is self-signed and works over %s', async (maxVersion) => {
    const { sim } = await start();
    const client = open(sim, null, { secureContext: createSecureContext({ maxVersion }) });
    await client.ready;
    expect([client.socket.getProtocol(), client.fingerprint]).toEqual([maxVersion, sim.fingerprint]);
    expect(client.certificate.verify(client.certificate.publicKey)).toBe(true);
  });

  it('a serial has the same certificate in every run, until it is renewed', async () => {
    const { sim, client } = await start('TCCM', { serial: '1234' });
    expect(client.fingerprint).toBe(
      '07:E0:19:50:2F:46:BE:9B:B5:03:91:F3:37:6F:A3:E7:CB:60:C2:5C:C2:3A:47:87:E3:56:9C:66:6B:02:B7:1E',
    );
    expect((await start('TCCM', { serial: '1235' })).sim.fingerprint).not.toBe(client.fingerprint);
    sim.renewCertificate();
    await expect.poll(() => client.closed).toBe(true);
    const next = open(sim);
    await next.ready;
    expect(next.fingerprint).toBe(sim.fingerprint);
    expect(next.fingerprint).not.toBe(client.fingerprint);
  });

  it('a power cut leaves them hanging, and they are reset when the device is back', async () => {
    const { sim, client, ask, listener } = await withSession();
    await ask(MUTE);
    sim.switchOff();
    const reply = ask(VERSION).catch(({ code }) => code);
    const latecomer = open(sim);
    expect(await Promise.race([reply, latecomer.ready, sleep(QUIET_MS, 'nothing')])).toBe('nothing');
    expect([listener.closed, sim.subscribers, sim.running]).toEqual([false, [], false]);
    sim.switchOn();
    expect(await reply).toBe('ECONNRESET');
    await expect.poll(() => [listener.closed, latecomer.closed, sim.connections]).toEqual([true, true, 0]);
    const next = open(sim);
    expect(await next.ask('GET /api/channel/0')).toContain('"mute":true');
    expect(next.fingerprint).toBe(client.fingerprint);
  });

  it.each([
    ['is dropped if the client resets', QUIET_MS, (client) => client.tcp.resetAndDestroy(), false],
    ['is dropped if the client resets at once', 0, (client) => client.tcp.resetAndDestroy(), false],
    ['arrives if the client only closes', QUIET_MS, (client) => client.socket.destroy(), true],
  ])('a write into a held link %s', async (_, wait, end, arrives) => {
    const { sim, client, ask } = await start();
    await ask(VERSION);
    sim.network.loss = 1;
    client.socket.write(
      'PUT /api/channel/0 HTTP/1.1\r\nHost: sim\r\nAuthorization: Basic YXBpOlNpbXVsYXRlZC0x\r\n' +
        'Content-Type: application/json\r\nContent-Length: 13\r\n\r\n{"mute":true}',
    );
    if (wait) await sleep(wait);
    end(client);
    await sleep(QUIET_MS);
    expect(sim.get('/rx1/mute')).toBe(false);
    sim.network.loss = 0;
    await sleep(400);
    await expect.poll(() => [sim.get('/rx1/mute'), sim.connections]).toEqual([arrives, 0]);
  });

  it('a body that is too large or too deep is refused, and the connection goes on', async () => {
    const { ask } = await start();
    expect(await ask(`PUT /api/channel/0 {"name":"${'A'.repeat(1_000_000)}"}`)).toBe('413');
    const deep = '['.repeat(30_000) + ']'.repeat(30_000);
    expect(await ask(`PUT /api/rf/presets/user/channels/0/banks/0 ${deep}`)).toBe('400');
    expect(await ask(MUTE)).toBe('200');
  });

  it('what is not TLS, not HTTP or too much at once loses its connection and harms no other', async () => {
    const { sim, ask } = await start('EWDX2CHS', { quirks: { deaf: ['/api/rf'] } });
    const plain = connect({ host: '127.0.0.1', port: sim.port }).on('error', () => {});
    plain.resume().write('GET /api/ssc/version HTTP/1.1\r\n\r\n');
    const texts = ['\0 nonsense\r\n\r\n', 'GET /api/rf HTTP/1.1\r\nHost: sim\r\n\r\n'.repeat(100)];
    const clients = texts.map(() => open(sim));
    for (const [i, { ready, socket }] of clients.entries()) await ready.then(() => socket.resume().write(texts[i]));
    await expect.poll(() => [plain.closed, ...clients.map(({ closed }) => closed)]).toEqual([true, true, true]);
    expect(await ask(MUTE)).toBe('200');
    await expect.poll(() => sim.connections).toBe(1);
  });
});

it('is announced as _ssc-https._tcp, with all records as answers', async () => {
  const { sim } = await start('TCCM', { name: 'Hall', serial: '7' });
  const { via } = track(await advertise([sim]));
  const socket = track(createSocket('udp4').bind(0, '127.0.0.1'));
  const query = encode({ type: 'query', questions: [{ type: 'PTR', name: '_ssc-https._tcp.local' }] });
  socket.send(query, Number(via.split(':')[1]), '127.0.0.1');
  const [packet] = await once(socket, 'message');
  expect(decode(packet)).toMatchObject({
    additionals: [],
    answers: [
      { type: 'PTR', name: '_ssc-https._tcp.local', data: 'Hall._ssc-https._tcp.local' },
      { type: 'TXT', data: [Buffer.alloc(0)] },
      { type: 'SRV', data: { target: 'ssc-7.local', port: sim.port } },
      { type: 'A', name: 'ssc-7.local', data: '127.0.0.1' },
    ],
  });
});
