import { describe, expect, it, vi } from 'vitest';
import { advertise } from '../../src/simulator';
import { ParsedScope } from '../../src/venue';
import { pass, settled, start, track } from '../support/clock';
import { at, mutesOf, venueOf, venueWith } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const DEAD = { host: '127.0.0.1', port: 9, name: 'Spare', room: 'Council' };

async function campus(more = [], network = {}) {
  const sims = [
    await start('SLDW4CH', { serial: '1', name: 'Dais', values: { '/rx2/name': 'Chair' }, network }),
    await start('SLDW2CH', { serial: '2', name: 'Floor', network }),
    await start('SLDW2CH', { serial: '3', name: 'Door', values: { '/rx1/name': 'Usher' }, network }),
  ];
  const rooms = ['Council', 'Council', 'Foyer'];
  const venue = venueOf(...sims.map((sim, i) => at(sim, { room: rooms[i] })), ...more);
  return { sims, mutes: () => sims.map(mutesOf).join(' '), ...venue };
}

it.each([
  [{ room: 'Council', except: { name: 'chair' } }, '1011 11 00'],
  [{ room: 'Council', except: { channel: '1,3' } }, '0101 01 00'],
  [{ except: [{ room: 'Foyer' }, { device: 'Dais', channel: 4 }] }, '1110 11 00'],
  [{ room: 'Council', except: { room: 'Foyer' } }, '1111 11 00'],
  [{ except: { kind: 'microphone', serial: '2', channel: 1 } }, '1111 01 11'],
  [{ except: { room: 'Council', except: { name: 'Chair' } } }, '0100 00 11'],
  [{ serial: '2', channel: 1, except: { channel: 1 } }, '0000 00 00'],
  [[{ room: 'Foyer' }, { serial: '1', channel: 3 }, { name: 'Chair' }], '0110 00 11'],
  [
    [
      { kind: 'microphone', serial: '1', channel: 1 },
      { kind: 'device', serial: '2' },
    ],
    '1000 11 00',
  ],
])('%j mutes %s', async (scope, expected) => {
  const { run, mutes } = await campus();
  expect([(await settled(run('mute', scope))).errors, mutes()]).toEqual([[], expected]);
});

it.each([
  [[], 'The list of targets is empty.'],
  [[{ room: 'Foyer' }, {}], 'has a scope that names nothing'],
  [[{ room: 'Foyer' }, undefined], 'is not a target'],
  [[[{ room: 'Foyer' }]], 'is not a target'],
  [{ except: undefined }, "The target's except is empty."],
  [{ except: [] }, "The target's except is empty."],
  [{ except: {} }, 'has a scope that names nothing'],
  [{ except: 'Chair' }, '"Chair" is not a target.'],
  [
    { room: 'Council', except: { name: 'Chiar' } },
    'matches nothing, so nothing was done. There are: Dais (channel 1 rx1, 2 Chair',
  ],
  [{ room: 'Council', except: { name: 'Usher' } }, 'matches nothing'],
  [{ room: 'Council', except: { channel: '1,7' } }, 'matches nothing'],
  [{ except: [{ name: 'Chair' }, { room: 'Foyr' }] }, 'Did you mean "Foyer"?'],
])('%j is refused, and nothing is done', async (scope, text) => {
  const { run, mutes } = await campus();
  for (const action of ['mute', 'toggle', 'pause']) await expect(settled(run(action, scope))).rejects.toThrow(text);
  await pass(3000);
  expect(mutes()).toBe('0000 00 00');
});

it('a bay does not pass for the channel that a mute was to leave out', async () => {
  const [sim, charger] = [await start('SLDW2CH'), await start('CHG4N')];
  const scope = ParsedScope.ofFields({ except: '3' });
  await expect(settled(venueOf(sim, charger).run('mute', scope))).rejects.toThrow('matches nothing');
});

it('a toggle just after the start gives no say to a receiver that has had its time', async () => {
  const { run, venue, mutes } = await campus([DEAD]);
  await settled(venue.ready);
  await settled(run('mute'));
  expect([(await settled(run('toggle'))).errors, mutes()]).toMatchObject([[{ device: 'Spare' }], '0000 00 00']);
});

it('an exception that holds itself is refused', async () => {
  const scope = { room: 'Foyer' };
  await expect((await campus()).run('mute', Object.assign(scope, { except: scope }))).rejects.toThrow(
    'too many exceptions',
  );
});

describe('an exception beside a device that has never answered', () => {
  const allButChair = { room: 'Council', except: { name: 'Chair' } };

  it('does not wait for it, on a slow link too', async () => {
    const { run, mutes } = await campus([DEAD], { delay: 150 });
    await pass(2000);
    const result = run('mute', allButChair);
    await pass(1000);
    expect([mutes(), (await settled(result)).errors]).toMatchObject(['1011 11 00', [{ device: 'Spare' }]]);
  });

  it('may be on that device, so a mute goes ahead and says so, and an unmute does not', async () => {
    const { run, mutes } = await campus([DEAD]);
    const scope = { room: 'Council', except: { name: 'Mayor' } };
    const { errors } = await settled(run('mute', scope));
    expect(errors).toMatchObject([{ device: 'Spare' }, { message: expect.stringContaining('"Mayor"') }]);
    await expect(settled(run('unmute', scope))).rejects.toThrow('Nothing was done.');
    expect(mutes()).toBe('1111 11 00');
  });
});

it('an exception goes by the names that a device gives now', async () => {
  const { run, sims, mutes } = await campus();
  await settled(run('read'));
  sims[0].set('/rx2/name', 'Guest');
  await expect(settled(run('mute', { except: { name: 'Chair' } }))).rejects.toThrow('matches nothing');
  expect(mutes()).toBe('0000 00 00');
});

it.each([
  [{ room: ['Foyer', 'Counsil'] }, '0000 00 11', /"room":"Counsil".* Did you mean "Council"\?/],
  [{ serial: ['3', '9'] }, '0000 00 11', /"serial":"9"/],
  [{ device: ['Door', 'Dor'] }, '0000 00 11', /"device":"Dor"/],
  [{ room: 'Foyer', channel: '1,3' }, '0000 00 10', /Door has no channel 3/],
  [{ name: ['Usher', 'Mayor'] }, '0000 00 10', /"name":"Mayor"/],
  [[{ room: 'Foyer' }, { kind: 'microphone', serial: '9', channel: 1 }], '0000 00 11', /"serial":"9"/],
])('an item of %j that matches nothing is an error, and the rest is done', async (scope, expected, message) => {
  const { run, mutes } = await campus();
  const { errors } = await settled(run('mute', scope));
  expect([mutes(), errors]).toMatchObject([expected, [{ code: 'invalid', message: expect.stringMatching(message) }]]);
});

it('a misspelt room is named beside a silent device that could be in any, and fails a check', async () => {
  const { run, venue } = await campus([{ ...DEAD, room: undefined }]);
  const scope = { room: ['Foyer', 'Counsil'] };
  expect((await settled(run('mute', scope))).errors).toMatchObject([{ device: 'Spare' }, { room: 'Counsil' }]);
  expect((await settled(venue.check(scope))).text).toContain('Counsil:\n- No device here is in the scope');
});

it('a watch takes a list and an exception', async () => {
  const { sims, watch } = await campus();
  const after = watch({}, [{ room: 'Foyer' }, { device: 'Dais', except: { name: 'Chair' } }]);
  await pass(2000);
  await after(() =>
    [sims[0].transmitter(1), sims[0].transmitter(2), sims[1].transmitter(), sims[2].transmitter()].forEach((each) =>
      each.pressMute(),
    ),
  );
  expect(after.last.map(({ state }) => `${state.device} ${state.channel}`)).toEqual(['Dais 1', 'Door 1']);
});

describe('a command during the first search', () => {
  it('acts at once on what has been found, and says that the scan is not over', async () => {
    const [near, far] = [
      await start('SLDW', { host: '127.0.6.1', port: 45 }),
      await start('SLDW', { host: '127.0.7.250', port: 45 }),
    ];
    const { venue, run } = venueWith({ scan: ['127.0.6.0/23'] });
    await pass(200);
    const startedAt = performance.now();
    expect(await settled(run('mute'))).toMatchObject({ states: [{}], errors: [{ code: 'busy' }] });
    expect([performance.now() - startedAt < 100, mutesOf(near), mutesOf(far)]).toEqual([true, '1', '0']);
    expect((await settled(run('mute', { serial: near.serial }))).errors).toEqual([]);
    await settled(venue.ready);
    expect(await settled(run('mute'))).toMatchObject({ states: [{}, {}], errors: [] });
  });

  it('says the same of discovery, also if nothing has been found', async () => {
    const { run } = venueWith({ discover: true, discoverVia: track(await advertise([])).via });
    expect(await settled(run('mute', { room: 'Hall' }))).toMatchObject({ states: [], errors: [{ code: 'busy' }] });
  });
});
