import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { parseEndpoint } from '../../src/protocol/endpoint';
import { advertise } from '../../src/simulator';
import { connect, discover, openVenue } from '../../src/ssc';
import { formatInventory } from '../../src/venue/roster/inventory';
import { listen, open, pass, settled, start, track } from '../support/clock';
import { folder } from '../support/real';
import { codeOf, failure, openSecure, PASSWORD, securePair, timeUntil } from '../support/secure';
import { at, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const WRONG = 'Wrong-one-1';
const get = (device) => codeOf(device.get('/rx1/mute'));

describe('a refused password is sent once', () => {
  it('however many devices, names, watchers and deploys there are', async () => {
    const sim = await start('EWDX2CHDS');
    for (let deploy = 0; deploy < 3; deploy++) {
      const devices = [sim, sim, { ...sim, host: 'https://localhost' }].map(({ host }) =>
        open({ host, port: sim.port }, { password: WRONG }),
      );
      listen(devices[0], '/rx*/mute');
      expect(await Promise.all(devices.map(get))).toEqual(['password', 'password', 'password']);
      await pass(60_000);
      expect(devices.map(({ status }) => status)).toEqual(['offline', 'offline', 'offline']);
      await settled(Promise.all(devices.map((device) => device.close())));
    }
    expect(sim.passwordsSeen).toBe(1);
  });

  it('though a deploy comes while the refusal is on its way', async () => {
    const sim = await start('EWDX2CHDS', { quirks: { answerTime: 400 } });
    const first = open(sim, { password: WRONG });
    await timeUntil(() => sim.sent('/site').length > 0);
    await settled(first.close());
    expect(await get(open(sim, { password: WRONG }))).toBe('password');
    await pass(20_000);
    expect(sim.sent('/site')).toHaveLength(1);
  });

  it('when it is changed on the device under a load of calls', async () => {
    const { sim, device } = await securePair('EWDX4CHDS');
    listen(device, '/rx*/mute');
    await pass(500);
    sim.password = 'Another-one-2';
    const codes = await Promise.all(
      [device.get('/rx*/warnings'), device.set('/rx*/mute', true), device.backup()].map(codeOf),
    );
    await pass(60_000);
    expect([codes, device.status, sim.passwordsRefused]).toEqual([['password', 'password', 'password'], 'offline', 1]);
  });

  it('and once more for each press of Test, which brings the others back', async () => {
    const sim = await start('EWDX2CHDS', { password: 'Not-yet-set-1' });
    const device = openSecure(sim);
    await get(device);
    expect([await get(openSecure(sim, { dialog: { isTest: true } })), sim.passwordsRefused]).toEqual(['password', 2]);
    sim.password = PASSWORD;
    await pass(20_000);
    expect(device.status).toBe('offline');
    await settled(openSecure(sim, { dialog: { isTest: true } }).info());
    expect([device.status, sim.passwordsRefused]).toEqual(['online', 2]);
  });

  it('and not at all beside the right one, which it neither disturbs nor borrows', async () => {
    const { sim, device } = await securePair();
    const others = [open(sim, { password: WRONG }), open(sim), openSecure(sim, { fingerprint: 'ab'.repeat(32) })];
    expect(await Promise.all(others.map(get))).toEqual(['password', 'password', 'certificate']);
    expect([await settled(device.get('/rx1/mute')), sim.passwordsRefused, sim.connections]).toEqual([false, 0, 1]);
  });

  it('or a few times if the device gives no answer to it', async () => {
    const sim = await start('EWDX2CHDS', { quirks: { deaf: ['/api/device/site'] } });
    const device = open(sim, { password: WRONG });
    await pass(600_000);
    expect(sim.sent('/site').length).toBeLessThan(8);
    expect((await failure(device.info())).message).toContain('does not answer the password');
  });
});

describe('an error says what is wrong', () => {
  it.each([
    [{}, undefined, 'the device needs a password'],
    [{}, WRONG, 'the password was refused.'],
    [{ access: 403 }, PASSWORD, 'third-party access is off'],
    [{ access: 401, identityWithoutAccess: false }, PASSWORD, 'third-party access is off'],
  ])('with %j and the password %s', async (quirks, password, text) => {
    const sim = await start('TCCM', { quirks });
    expect(await failure(open(sim, { password }).set('/audio/mute', true))).toMatchObject({
      code: 'password',
      reason: expect.stringContaining(text),
    });
    await pass(30_000);
    expect(sim.passwordsSeen).toBeLessThanOrEqual(1);
  });

  it('and tells a device that has refused from one that has gone', async () => {
    const sim = await start('EWDX2CHDS');
    const device = open(sim, { password: WRONG });
    expect(await get(device)).toBe('password');
    sim.switchOff();
    await pass(15_000);
    expect(await get(device)).toBe('timeout');
  });
});

describe('another certificate gets no password', () => {
  it('from anybody in the process, until it is accepted', async () => {
    const { sim, device } = await securePair();
    const old = sim.fingerprint;
    sim.renewCertificate();
    const seen = sim.passwordsSeen;
    const error = await failure(device.set('/rx1/mute', false));
    expect(error).toMatchObject({
      code: 'certificate',
      reason: expect.stringContaining(`from ${old} to ${sim.fingerprint}`),
    });
    await settled(device.close());
    const afterDeploy = openSecure(sim);
    await pass(20_000);
    expect([await get(afterDeploy), sim.passwordsSeen]).toEqual(['certificate', seen]);

    await settled(openSecure(sim, { fingerprint: sim.fingerprint, dialog: { isDraft: true } }).info());
    expect(await get(afterDeploy)).toBe('certificate');
    await settled(
      openSecure(sim, { fingerprint: `sha256/${sim.fingerprint.toLowerCase().replaceAll(':', '')}` }).info(),
    );
    expect(afterDeploy.status).toBe('online');
  });

  it.each([undefined, '71'])("after a restart, by the venue's memory (serial: %s)", async (serial) => {
    const sim = await start('EWDX2CHDS', { serial: '71' });
    const options = { devices: [at(sim, { serial })], password: PASSWORD, memory: join(folder(), 'memory.json') };
    const { venue } = venueWith(options);
    await settled(venue.ready);
    await settled(venue.close());
    sim.renewCertificate();
    const seen = sim.passwordsSeen;

    vi.resetModules();
    const restarted = track((await import('../../src/ssc')).openVenue({ ...options, discoverVia: '127.0.0.1:9' }));
    expect((await settled(restarted.control('mute'))).errors).toMatchObject([{ code: 'certificate' }]);
    expect(sim.passwordsSeen).toBe(seen);
  });

  it('nor does another unit than the listed one', async () => {
    const sim = await start('EWDX2CHDS');
    expect([await get(openSecure(sim, { serial: '5' })), sim.passwordsSeen]).toEqual(['mismatch', 0]);
  });
});

describe('a password goes only to a listed host', () => {
  it.each(['discovery', 'a scan'])('so what %s finds is an error of each command until it is listed', async (way) => {
    const sim = await start('TCCM');
    const { via } = track(await advertise([sim]));
    const range = [`127.0.0.1:${sim.port}`];
    const found = await settled(discover(way === 'discovery' ? { via } : { scan: range }));
    expect(found).toMatchObject([
      { host: 'https://127.0.0.1', port: sim.port, model: 'TeamConnect Ceiling Medium', needsPassword: true },
    ]);

    const search = way === 'discovery' ? { discover: true, discoverVia: via } : { scan: range };
    const { venue } = venueWith({ ...search, password: PASSWORD });
    await settled(venue.ready);
    expect((await settled(venue.control('mute'))).errors).toMatchObject([{ code: 'password', serial: sim.serial }]);
    expect(sim.passwordsSeen).toBe(0);

    const { venue: listing } = venueWith({ ...search, password: PASSWORD, devices: [at(sim)] });
    await settled(listing.ready);
    expect(await settled(listing.control('mute'))).toMatchObject({ states: [{ muted: true }], errors: [] });
  });

  it('so a unit that has moved is named with its new address, and not followed', async () => {
    const sim = await start('EWDX2CHDS', { serial: '72' });
    const devices = [sim];
    const device = openSecure(sim, { serial: '72', discoverVia: track(await advertise(devices)).via });
    await settled(device.info());
    await sim.close();
    devices[0] = await start('EWDX2CHDS', { serial: '72' });
    await pass(20_000);
    expect((await failure(device.info())).reason).toContain(`answers at https://127.0.0.1:${devices[0].port} now`);
    expect(devices[0].passwordsSeen).toBe(0);
  });

  it('and listed units that have traded addresses are followed', async () => {
    const [a, b] = [await start('EWDX2CHDS', { serial: '73' }), await start('TCCM', { serial: '74' })];
    const { venue } = venueWith({
      password: PASSWORD,
      devices: [at(a, { serial: '73', room: 'A' }), at(b, { serial: '74', room: 'B' })],
    });
    await settled(venue.ready);
    await Promise.all([a.close(), b.close()]);
    const moved = await start('EWDX2CHDS', { serial: '73', port: b.port });
    const other = await start('TCCM', { serial: '74', port: a.port });
    await pass(10_000);
    expect((await settled(venue.control('mute', { room: 'A' }))).errors).toEqual([]);
    expect([moved.get('/rx1/mute'), other.get('/audio/mute')]).toEqual([true, false]);
  });

  it("and an entry's own comes before the venue's", async () => {
    const sim = await start('EWDX2CHDS', { password: 'Its-own-one-3' });
    const { venue } = venueWith({ password: WRONG, devices: [at(sim, { password: ' Its-own-one-3\n' })] });
    expect([(await settled(venue.control('mute'))).errors, sim.passwordsRefused]).toEqual([[], 0]);
  });
});

describe('a password shows nowhere', () => {
  const forms = [PASSWORD, btoa(`api:${PASSWORD}`)];
  const expectNoneIn = (text) => expect(forms.filter((form) => text.includes(form))).toEqual([]);

  it('not in the log, the trace, the memory, a result or an object that is printed', async () => {
    const [sim, refusing] = [await start('EWDX2CHDS'), await start('TCCM', { password: 'Another-one-2' })];
    const memory = join(folder(), 'memory.json');
    const devices = [
      at(sim, { password: PASSWORD }),
      at(refusing),
      { host: `https://api:${PASSWORD}@10.0.0.1` },
      { host: `https://127.0.0.1:9 ${PASSWORD}` },
      { password: PASSWORD },
    ];
    const { venue, lines } = venueWith({ devices, password: PASSWORD, trace: true, memory });
    const results = [await settled(venue.control('mute')), await settled(venue.check())];
    const [device] = await settled(venue.devices({ serial: sim.serial }));
    const printed = inspect([venue, results, await settled(device.backup())], { depth: 12, showHidden: true });
    await settled(venue.close());
    expect(lines.join()).toContain('> PUT /api/channel/0 {"mute":true}');
    expect(readFileSync(memory, 'utf8')).toContain(sim.fingerprint);
    expectNoneIn([...lines, printed, readFileSync(memory, 'utf8')].join());
  });

  it.each([
    () => connect({ host: `https://api:${PASSWORD}@rx` }),
    () => connect({ host: `api:${PASSWORD}@rx` }),
    () => connect({ host: 'https://127.0.0.1', fingerprint: PASSWORD }),
    () => connect({ host: 'https://127.0.0.1', password: [PASSWORD] }),
    () => openVenue({ devices: { host: 'https://rx', password: PASSWORD } }),
  ])('not in the error about a wrong option (%#)', async (attempt) => {
    const error = await failure((async () => attempt())());
    expect(error.code).toBe('invalid');
    expectNoneIn(inspect(error));
  });

  const hosts = ['rx', 'rx:4501', '127.0.0.1', '127.0.0.1:9/', '[::1]:9', 'rx/api/ssc'].map((at) => `https://${at}`);
  it.each([' ', '\t', ':', ', ', ';', '#', '?password=', ' api:'])('not after a host and %j', async (between) => {
    for (const host of hosts.map((each) => each + between + PASSWORD)) {
      const error = await failure((async () => connect({ host }))());
      expect(error.reason).toMatch(/ \*\*\*" has more in it than a host and a port/);
      expectNoneIn(inspect(error) + formatInventory([{ host }]));
    }
  });

  it.each([
    [' HTTPS:// RX.local : 4501/ ', 'https://rx.local', 4501],
    ['https://rx:', 'https://rx', 443],
    ['https://saal-süd/api/channel/0', 'https://saal-süd', 443],
    ['https://[ ::1 ]:9/api', 'https://[::1]', 9],
    ['https://fe80::1%Ethernet 2', 'https://[fe80::1%Ethernet 2]', 443],
  ])('and none is suspected in %j', (text, host, port) => {
    expect(parseEndpoint(text)).toEqual({ host, port });
  });
});

describe('an EW-DX that is switched to Secure', () => {
  it('is said to be, gets no password meanwhile, and goes on under its new entry', async () => {
    const legacy = await start('EWDX2CHD', { serial: '75' });
    const { venue, lines } = venueWith({ devices: [at(legacy, { room: 'Hall' })], password: PASSWORD });
    await settled(venue.ready);
    await legacy.close();
    await pass(40_000);
    const sim = await start('EWDX2CHDS', { serial: '75', port: legacy.port });
    await pass(10_000);
    const remedy = `Change its host to https://127.0.0.1:${sim.port}, and give its password for third-party access.`;
    expect((await settled(venue.control('mute'))).errors).toMatchObject([{ code: 'password', remedy }]);
    expect(lines.filter((line) => line.includes('has been switched to Secure'))).toHaveLength(1);
    expect(sim.passwordsSeen).toBe(0);
    expect(await settled(openSecure(sim, { serial: '75' }).set('/rx1/mute', true))).toBe(true);
  });

  it('is not what a silent SpeechLine receiver is taken for', async () => {
    const rack = await start('SLDW');
    const device = open(rack);
    await settled(device.info());
    await rack.close();
    const sim = await start('TCCM', { port: rack.port });
    await pass(30_000);
    expect([await codeOf(device.info()), sim.requests]).toEqual(['timeout', []]);
  });
});

it.each([
  ['https://rx.local', undefined, 'https://rx.local', 443],
  [' HTTPS://10.0.0.5/ ', 45, 'https://10.0.0.5', 443],
  ['https://10.0.0.5:8443/api/device/identity', '443', 'https://10.0.0.5', 8443],
  ['https://[FE80::0:1%eth0]:8443', '', 'https://[fe80::1%eth0]', 8443],
])('%s with the port %j is a host of SSCv2', (text, given, host, port) => {
  expect(parseEndpoint(text, given)).toEqual({ host, port });
  expect(parseEndpoint(host, port)).toEqual({ host, port });
});
