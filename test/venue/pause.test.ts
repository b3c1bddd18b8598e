import { describe, expect, it, vi } from 'vitest';
import { open, pass, settled, start } from '../support/clock';
import { at, mutesOf, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

async function paused(model = 'SLDW4CH', before = () => {}, options = {}) {
  const sim = await start(model, options);
  before(sim);
  const hall = venueOf(at(sim, { room: 'Hall' }));
  await pass(2000);
  const { errors } = await settled(hall.run('pause'));
  expect([errors, mutesOf(sim)]).toEqual([[], expect.stringMatching(/^1+$/)]);
  await pass(2000);
  const resume = async (scope?) => {
    await pass(1000);
    return [(await settled(hall.run('resume', scope))).errors, mutesOf(sim)];
  };
  return { sim, resume, ...hall };
}

it.each([{}, { network: { delay: 150 } }, { network: { loss: 0.1 }, seed: 3 }, { quirks: { slots: 0 } }])(
  'resume puts a room back as it was, with %j',
  async (options) => {
    const { resume } = await paused('SLDW4CH', (sim) => sim.transmitter(2).pressMute(), options);
    expect(await resume()).toEqual([[], '0100']);
  },
);

it('resume gives the states of its whole scope, and leaves the rest noted', async () => {
  const { run, resume } = await paused('SLDW4CH', (sim) => sim.transmitter(2).pressMute());
  const { states } = await settled(run('resume', { channel: '1-2' }));
  expect(states.map(({ muted }) => muted)).toEqual([false, true]);
  expect(await resume()).toEqual([[], '0100']);
});

describe('a microphone stays muted, and the log says why, if since the pause', () => {
  const twice = async (change) => {
    change();
    await pass(200);
    change();
  };
  it.each([
    ['a command has muted it', ({ run }) => settled(run('mute', { channel: 1 })), 'another command'],
    ['a plain write has', ({ sim }) => settled(open(sim).set('/rx1/mute_state', true)), 'another command'],
    [
      'a hand has opened and muted it',
      ({ sim }) => twice(() => sim.transmitter(1).pressMute()),
      'mute has been changed',
    ],
    ['it has been switched off', ({ sim }) => sim.transmitter(1).switchOff(), 'lost its link'],
    [
      'it has been off for a moment',
      async ({ sim }) => {
        sim.transmitter(1).switchOff();
        await pass(200);
        sim.transmitter(1).switchOn();
        sim.set('/rx1/mute_state', true);
      },
      'lost its link',
    ],
  ])('%s', async (_, change, reason) => {
    const hall = await paused();
    await change(hall);
    expect([await hall.resume(), hall.lines]).toEqual([[[], '1000'], [expect.stringContaining(reason)]]);
  });

  it('its receiver has been offline', async () => {
    const { sim, resume } = await paused();
    sim.network.loss = 1;
    await pass(12_000);
    sim.network.loss = 0;
    await pass(3000);
    expect(await resume()).toEqual([[], '1111']);
  });
});

it('a mute that is given just before or just after a resume has the last word or none', async () => {
  const { run, sim } = await paused('SLDW4CH', undefined, { network: { delay: 100 } });
  await settled(Promise.all([run('mute', { channel: 1 }), run('resume'), run('mute', { channel: 2 })]));
  await pass(2000);
  expect(mutesOf(sim)).toBe('1100');
});

it('a second pause forgets nothing, and a second resume opens nothing', async () => {
  const { run, sim, resume } = await paused();
  await settled(run('pause'));
  expect(await resume()).toEqual([[], '0000']);
  sim.transmitter(1).pressMute();
  expect(await resume()).toEqual([[], '1000']);
});

it('pause and resume keep their order when they come at once', async () => {
  const sim = await start('SLDW2CH', { network: { delay: 50 } });
  const { run } = venueOf(sim);
  await pass(1000);
  await settled(Promise.all(['pause', 'resume', 'pause'].map((action) => run(action))));
  expect(mutesOf(sim)).toBe('11');
  await settled(run('resume'));
  expect(mutesOf(sim)).toBe('00');
});

describe.each([100, 150])('at a delay of %i ms, a pause right behind a resume', (delay) => {
  const options = { network: { delay } };

  it('is undone by the next resume', async () => {
    const { run, resume } = await paused('SLDW4CH', (sim) => sim.transmitter(2).pressMute(), options);
    const [, { errors }] = await settled(Promise.all([run('resume'), run('pause')]));
    expect(errors.filter(({ message }) => !message.includes('resume will leave it muted'))).toEqual([]);
    await pass(2000);
    expect(await resume()).toEqual([[], '0100']);
  });

  it('does not take over a mute that was given between the two', async () => {
    const { run, resume } = await paused('SLDW4CH', undefined, options);
    await settled(Promise.all([run('resume'), run('mute', { channel: 3 }), run('pause')]));
    await pass(2000);
    expect((await resume())[1][2]).toBe('1');
  });
});

it('a microphone that was off is muted too, and is put back as it was', async () => {
  const { resume } = await paused('SLDW2CH', (sim) => sim.transmitter(2).switchOff());
  expect(await resume()).toEqual([[], '00']);
});

it('after a restart nothing is noted', async () => {
  const { sim, venue } = await paused();
  await settled(venue.close());
  await settled(venueOf(sim).run('resume'));
  expect(mutesOf(sim)).toBe('1111');
});

it('a pause mutes also if it cannot learn what was open, and says that resume will not open that', async () => {
  const sim = await start('SLDW2CH');
  const { run } = venueOf(sim);
  await pass(1000);
  sim.quirks.deaf.push('/mates/tx1/active');
  const { errors } = await settled(run('pause'));
  expect([mutesOf(sim), errors]).toMatchObject([
    '11',
    [{ message: expect.stringContaining('resume will leave it muted') }],
  ]);
});

it('a pause whose answer was lost is not undone on a guess, and the log says so', async () => {
  const sim = await start('SLDW');
  const { run, lines } = venueOf(sim);
  await pass(1000);
  const stop = sim.onRequest((text) => text.includes('"mute_state":true') && (sim.network.loss = 1));
  expect((await settled(run('pause'))).errors).toMatchObject([{ code: 'timeout' }]);
  stop();
  sim.network.loss = 0;
  await settled(run('resume'));
  expect([mutesOf(sim), lines]).toEqual(['1', [expect.stringContaining('it is not sure that the pause has muted it')]]);
});

it('a resume that could not reach the receiver may be given again', async () => {
  const { sim, resume } = await paused();
  sim.network.loss = 1;
  expect(await resume()).toMatchObject([[{ code: 'timeout' }], '1111']);
  sim.network.loss = 0;
  expect(await resume()).toEqual([[], '0000']);
});

describe('an EW-DX', () => {
  it('whose own switch was on is released at the receiver, without an error', async () => {
    const { sim, resume } = await paused('EWDX2CH', (each) => each.transmitter(1).pressMute());
    expect([await resume(), sim.transmitter(1).muted]).toEqual([[[], '00'], true]);
  });

  it('whose own switch has been moved is released only while that keeps it silent', async () => {
    const { sim, resume } = await paused('EWDX2CH', (each) => each.transmitter(1).pressMute());
    for (const channel of [1, 2]) sim.transmitter(channel).pressMute();
    expect(await resume()).toEqual([[], '10']);
  });
});

it('a ceiling microphone is paused and resumed', async () => {
  const sim = await start('SLCM2');
  const { run } = venueOf(sim);
  const muted = [];
  for (const action of ['pause', 'resume']) muted.push((await settled(run(action))).states[0].muted);
  expect([muted, sim.get('/audio/mute')]).toEqual([[true, false], false]);
});
