import { describe, expect, it, vi } from 'vitest';
import { pass, settled, start } from '../support/clock';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const CONSENT = { allowDisruptive: true };
const failure = (sim, code, text) => ({ code, serial: sim.serial, message: `Hall (127.0.0.1:${sim.port}): ${text}` });

async function hall(model, options?) {
  const sim = await start(model, { name: 'Hall', ...options });
  return { sim, ...venueOf(sim) };
}

describe('a lone device says why it cannot take an action', () => {
  it.each([
    ['CHG2N', 'mute', 'It has no microphone channels. Choose a receiver.'],
    ['CHG2N', 'toggle', 'It has no microphone channels. Choose a receiver.'],
    ['SLDW', 'standby', 'It has no standby. Choose a multi-channel receiver.'],
    ['SLDW', 'wake', 'It has no standby. Choose a multi-channel receiver.'],
    ['SLCM2', 'power-off', 'It cannot switch a transmitter off. Do that by hand.'],
  ])('%s, %s', async (model, action, text) => {
    const { sim, run } = await hall(model);
    await expect(settled(run(action, {}, CONSENT))).rejects.toMatchObject(failure(sim, 'invalid', text));
  });

  it('another SSC product, read', async () => {
    const { sim, run } = await hall('SLDW', {
      values: { '/device/identity/product': 'KH 80' },
      quirks: { missing: ['/mates/active'] },
    });
    await expect(settled(run('read'))).rejects.toMatchObject(
      failure(
        sim,
        'invalid',
        'It is no receiver, charger or ceiling microphone that this package knows. Use a get or set node for it.',
      ),
    );
  });
});

describe('a device that does not obey is an error', () => {
  it.each([
    [
      'mute',
      '/rx1/mute_state',
      "The device left channel 1 unmuted. Check the transmitter's mute switch and the channel's mute mode.",
    ],
    [
      'identify',
      '/rx1/identification/visual',
      'The device did not start blinking. Try again when it is not pairing, updating or in a range test.',
    ],
  ])('of %s for a channel', async (action, address, text) => {
    const { sim, run } = await hall('SLDW2CH', { quirks: { stubborn: [address] } });
    expect(await settled(run(action, { channel: '1-2' }))).toMatchObject({
      states: [{ channel: 2 }],
      errors: [failure(sim, 406, text)],
    });
  });

  it('of standby', async () => {
    const { sim, run } = await hall('SLDW2CH', { quirks: { stubborn: ['/device/standby'] } });
    expect(await settled(run('standby', {}, CONSENT))).toMatchObject({
      states: [],
      errors: [failure(sim, 406, 'The device stayed on. Try again when it is idle.')],
    });
  });

  it('of power-off, unless the transmitter is off already', async () => {
    const { sim, run } = await hall('SLDW2CH', { quirks: { refusing: ['/mates/tx1/power_down'] } });
    sim.transmitter(2).switchOff();
    expect(await settled(run(' Power_Off ', {}, CONSENT))).toMatchObject({
      states: [{ channel: 2, linked: false }],
      errors: [{ code: 406, address: '/mates/tx1/power_down' }],
    });
  });
});

describe('standby', () => {
  it('needs consent and a whole device', async () => {
    const { run } = await hall('SLDW2CH');
    await expect(run('standby')).rejects.toMatchObject({
      code: 'guarded',
      message: 'standby takes equipment out of service. If that is meant, allow disruptive actions (allowDisruptive).',
    });
    await expect(run('standby', { channel: 1 }, CONSENT)).rejects.toThrow(
      'Standby is for a whole device, not for one channel. Leave the channel blank.',
    );
  });

  it('is logged, may be asked for twice, and tells a mute to wake the device', async () => {
    const { sim, run, lines } = await hall('SLDW2CH');
    for (let i = 0; i < 2; i++)
      expect(await settled(run('standby', {}, CONSENT))).toMatchObject({
        states: [{ kind: 'device', online: false }],
        errors: [],
      });
    expect((await settled(run('mute'))).errors).toMatchObject([
      failure(sim, 'timeout', 'the device is in standby. Wake it first.'),
    ]);
    expect([sim.running, lines]).toEqual([false, [`info Hall (127.0.0.1:${sim.port}) is in standby.`]]);
  });
});

describe('identify', () => {
  const BLINK = '/rx1/identification/visual';

  it('is ended also after an outage that swallows the first try', async () => {
    const { sim, run } = await hall('SLDW2CH');
    await settled(run('identify', { channel: 1 }));
    sim.network.loss = 1;
    await pass(7500);
    expect(sim.get(BLINK)).toBe(true);
    sim.network.loss = 0;
    await pass(5000);
    expect(sim.get(BLINK)).toBe(false);
  });

  it('lasts 5 s from the last time that it was asked for', async () => {
    const { sim, run } = await hall('SLDW2CH');
    for (let i = 0; i < 2; i++) {
      await settled(run('identify', { channel: 1 }));
      await pass(4000);
    }
    expect(sim.get(BLINK)).toBe(true);
    await pass(1100);
    expect(sim.get(BLINK)).toBe(false);
  });
});

it('a mute that a later unmute replaces is no error', async () => {
  const { sim, run } = await hall('SLDW', { network: { delay: 50 } });
  await pass(2000);
  const results = await settled(
    Promise.all(['unmute', 'mute', 'unmute', 'mute', 'unmute'].map((action) => run(action))),
  );
  expect([results.flatMap(({ errors }) => errors), sim.transmitter().muted]).toEqual([[], false]);
});

it('a toggle just after opening gives no say to a receiver of another room', async () => {
  const sims = [
    await start('SLDW', { values: { '/device/location': 'A', '/rx1/mute_state': true } }),
    await start('SLDW', { values: { '/device/location': 'B' } }),
  ];
  await settled(venueOf(...sims).run('toggle', { room: 'A' }));
  expect(sims.map((sim) => sim.transmitter().muted)).toEqual([false, false]);
});

it('a mute by name fails while the names cannot be read, and does not go by the old ones', async () => {
  const { sim, run } = await hall('SLDW2CH', { values: { '/rx1/name': 'Lectern' } });
  await settled(run('read'));
  sim.quirks.deaf.push('/rx1/name');
  expect([await settled(run('mute', { name: 'Lectern' })), sim.transmitter().muted]).toMatchObject([
    { states: [], errors: [{ device: 'Hall' }] },
    false,
  ]);
});

it('a unit that is listed twice gives its states once, also just after opening', async () => {
  const sim = await start('SLDW', { serial: '1' });
  const { run } = venueOf(sim, at(sim, { host: 'localhost' }));
  expect(await settled(run('mute'))).toMatchObject({ states: [{ serial: '1', muted: true }], errors: [] });
});

describe('the check', () => {
  it('says in one line that all is ready', async () => {
    expect(await settled((await hall('SLDW')).venue.check())).toEqual({
      ready: true,
      problems: [],
      unchecked: [],
      text: 'All ready: 1 microphone checked.',
    });
  });

  it('words each problem, by room and with the lowest first', async () => {
    const [stage, foyer, rack] = [
      await start('SLDW4CH', { name: 'Stage' }),
      await start('CHG2N', { name: 'Foyer' }),
      await start('SLDW', { name: 'Rack' }),
    ];
    stage.transmitter(1).setBattery(60);
    stage.transmitter(1).setHealth(65, 300);
    stage.transmitter(2).setBattery(40);
    stage.transmitter(2).setHealth(50, 400);
    stage.transmitter(2).dock(foyer, 1);
    stage.transmitter(3).switchOff();
    foyer.setBayFault(2, 'overcurrent');
    rack.transmitter().setBattery(5);
    const { venue } = venueOf(at(stage, { room: 'Hall' }), at(foyer, { room: 'Hall' }), rack, {
      host: '127.0.0.1',
      port: 9,
      name: 'Spare',
      room: 'Store',
    });
    expect((await settled(venue.check())).text.split('\n')).toEqual([
      'Not ready: 8 problems. 5 microphones checked.',
      '',
      'Store:',
      '- Spare (127.0.0.1:9) does not answer. An EW-DX with firmware 4 needs third-party access switched on in Control Cockpit: Secure, with https:// before its host, or Legacy.',
      '',
      'Hall:',
      '- rx3 (Stage) is neither switched on nor in a charger.',
      '- rx2 (Stage) is at 40 % and charging.',
      '- rx1 (Stage) is at 60 %.',
      '- rx2 (Stage) has a worn pack: 50 % health after 400 cycles.',
      '- rx1 (Stage) has a worn pack: 65 % health after 300 cycles.',
      '- Foyer, bay 2: overcurrent.',
      '',
      'No room:',
      '- Rack reports a low battery at 5 %.',
    ]);
  });
});
