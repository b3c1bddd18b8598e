import { describe, expect, it, vi } from 'vitest';
import { openHostVenue } from '../../src/venue';
import { mapInSlices, mapPaced, Pacer } from '../../src/venue/pacing';
import { pass, settled, start, track } from '../support/clock';
import { at, venueOf } from '../support/venue';

vi.mock('node:dgram', () => import('../support/memory-dgram'));

const numbers = (count) => Array.from({ length: count }, (_, i) => i);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Lets each look at the clock take this long, as on a host that is behind. */
function slowDown(ms) {
  const { now } = performance;
  let lost = 0;
  return vi.spyOn(performance, 'now').mockImplementation(() => now.call(performance) + (lost += ms));
}

async function mostAtOnce(count) {
  let [running, most] = [0, 0];
  const work = async (item) => {
    most = Math.max(most, ++running);
    await sleep(300);
    running--;
    return item;
  };
  expect(await settled(mapPaced(numbers(count), work))).toEqual(numbers(count));
  return most;
}

describe('a pacer', () => {
  it('starts a few at once', () => {
    const pacer = new Pacer();
    const started = [];
    const leaves = numbers(20).map((i) => pacer.enter(() => started.push(i)));
    expect(started).toEqual(numbers(16));
    leaves.forEach((leave) => leave());
  });

  it('has up to 500 under way while the host keeps up', async () => {
    expect(await mostAtOnce(1200)).toBe(500);
  });

  it('has only a few under way while the host is behind, and still gets through', async () => {
    slowDown(20);
    expect(await mostAtOnce(100)).toBe(16);
  });

  it('never starts what has left while it waited', async () => {
    const pacer = new Pacer();
    const started = [];
    const leaves = numbers(18).map((i) => pacer.enter(() => started.push(i)));
    leaves[16]();
    await pass(10);
    expect(started.slice(15)).toEqual([15, 17]);
  });

  it('frees the place of work that fails', async () => {
    const pacer = new Pacer();
    const results = await settled(Promise.allSettled(numbers(600).map((i) => pacer.run(() => Promise.reject(i)))));
    expect(results.map(({ reason }) => reason)).toEqual(numbers(600));
  });
});

it('a long computation lets other work run in between', async () => {
  slowDown(20);
  let computed = 0;
  let computedBefore;
  setImmediate(() => (computedBefore = computed));
  const results = await settled(mapInSlices(numbers(200), () => computed++));
  expect([results, computedBefore]).toEqual([numbers(200), 50]);
});

describe('more devices than start at once', () => {
  async function site(options?) {
    const sims = [];
    while (sims.length < 40) sims.push(await start('SLDW', options));
    return { sims, ...venueOf(...sims.map((sim, i) => at(sim, { room: `Room ${i}` }))) };
  }

  it('each get their whole time in a check, though the host is behind and the link is slow', async () => {
    const { venue, sims } = await site({ network: { delay: 400 } });
    await settled(venue.ready);
    sims[39].switchOff();
    const { problems, text } = await settled(venue.check());
    expect(problems).toMatchObject([{ problem: 'offline', state: { room: 'Room 39' } }]);
    expect(text).toContain('39 microphones checked');
  });

  it('are all watched, also after they have all been away', async () => {
    const { watch, sims } = await site();
    const after = watch({ events: ['offline', 'online', 'muted'] });
    await after(() => {}, 3000);
    expect(await after(() => sims.forEach((sim) => sim.switchOff()), 11_000)).toEqual(Array(40).fill('offline'));
    expect(await after(() => sims.forEach((sim) => sim.switchOn()), 5000)).toEqual(Array(40).fill('online'));
    expect(await after(() => sims.forEach((sim) => sim.transmitter().pressMute()), 20)).toEqual(
      Array(40).fill('muted'),
    );
  });

  it('fail a check with `closed` if the venue closes amid it, and are not called offline', async () => {
    const { venue } = await site({ network: { delay: 20 } });
    await settled(venue.ready);
    const checking = venue.check().catch((error) => error);
    await pass(30);
    await settled(venue.close());
    expect(await settled(checking)).toMatchObject({ code: 'closed' });
  });

  it('leave nothing running when the venue closes amid a check and the start of a watch', async () => {
    const { venue, watch, sims } = await site();
    watch();
    const checking = venue.check().catch(() => {});
    await settled(venue.close());
    await settled(checking);
    await pass(1000);
    sims.forEach(({ requests }) => (requests.length = 0));
    await pass(10_000);
    expect(sims.flatMap(({ requests }) => requests)).toEqual([]);
  });
});

it('a check passes over an entry that is removed amid it, and reads the one in its place', async () => {
  const options = { network: { delay: 100 } };
  const [stays, goes, comes] = [await start('SLDW', options), await start('SLDW', options), await start('SLDW')];
  comes.transmitter().setBattery(30);
  const venue = track(openHostVenue({ devices: [at(stays), at(goes)], discoverVia: '127.0.0.1:9' }));
  await settled(venue.ready);
  const checking = venue.check();
  await pass(50);
  venue.addEntry(at(comes), { id: 'devices[1]' });
  const { problems, text } = await settled(checking);
  expect(problems).toMatchObject([{ problem: 'battery', state: { serial: comes.serial } }]);
  expect(text).toContain('2 microphones checked');
});

describe('the watch of a campus', () => {
  async function campus() {
    const sims = [];
    while (sims.length < 60) sims.push(await start('SLDW'));
    const { venue } = venueOf(...sims.map((sim) => at(sim, { room: 'Hall' })));
    const heard = [];
    venue.watch({}, { events: ['muted', 'unmuted'] }, (event) => heard.push(event));
    await pass(3000);
    return { sims, venue, heard };
  }

  it('hears of most mutes right after the result, and of each command that follows', async () => {
    const { sims, venue, heard } = await campus();
    const heardBefore = await settled(
      venue.control('mute').then(async () => {
        const count = heard.length;
        await venue.control('unmute');
        return count;
      }),
    );
    await pass(500);
    const eventsOf = ({ serial }) => heard.filter(({ state }) => state.serial === serial).map(({ event }) => event);
    expect([heardBefore, sims.map(eventsOf)]).toEqual([50, Array(60).fill(['muted', 'unmuted'])]);
  });

  it('does not wait for a device that keeps the result waiting', async () => {
    const { sims, venue, heard } = await campus();
    sims[0].switchOff();
    void venue.control('mute');
    await pass(120);
    expect(heard.length).toBe(59);
  });
});
