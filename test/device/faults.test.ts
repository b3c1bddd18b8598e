// With FAULTS set, it runs until that many have been injected, and prints the count. `npm run bench -- faults` does that.
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { closeAll, pair, pass, start } from '../support/clock';
import { control } from '../support/memory-dgram';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
// Where the heartbeats fall depends on the run's seed alone, so that any run can be played again.
vi.mock('../../src/connection/timing', async (original) => ({ ...(await original()), nextPhase: () => 0 }));

const MUTE = '/rx2/mute_state';
/** All rhythms of a device repeat after this time. */
const RHYTHM_MS = 30_000;
const CALM = { loss: 0, duplication: 0, delay: 0, jitter: 0 };

const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      kind: fc.constantFrom(
        'write',
        'bad write',
        'read',
        'mute',
        'mute',
        'unmute',
        'unmute',
        'press',
        'drain',
        'off',
        'on',
      ),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({ kind: fc.constant('wait'), ms: fc.constantFrom(50, 100, 300, 700, 2000, 6000) }),
  },
  fc.record({ kind: fc.constantFrom('reboot', 'boot busy', 'swap', 'wait'), ms: fc.integer({ min: 0, max: 12_000 }) }),
  fc.record({
    kind: fc.constant('link'),
    network: fc.record({
      loss: fc.constantFrom(0, 0, 0, 0.3, 1),
      duplication: fc.constantFrom(0, 0.5),
      delay: fc.constantFrom(0, 100, 300),
      jitter: fc.constantFrom(0, 50, 700),
    }),
    answerTime: fc.constantFrom(0, 0, 300),
    lostReplies: fc.constantFrom(0, 0, 0.5),
  }),
);

const quirks = fc.record({
  xid: fc.constantFrom('always', 'always', 'not-with-errors', 'never'),
  xidOnNotifications: fc.boolean(),
  splitReplies: fc.boolean(),
  slots: fc.constantFrom(8, 8, 0),
  whenFull: fc.constantFrom('refuse', 'silence'),
  errors: fc.constantFrom('code', 'parent', 'flat', 'broken'),
  unlinked: fc.constantFrom(424, 'zero'),
  firstValues: fc.constantFrom('after-ack', 'before-ack', 'in-ack', 'never'),
});

/** Plays one run of faults, and gives the rules that it broke. */
async function play(steps, quirks, seed, pinned, count, shiftMs = 0) {
  await pass(RHYTHM_MS - (performance.now() % RHYTHM_MS) + ((seed + shiftMs) % RHYTHM_MS));
  const options = { quirks, seed, serial: '1' };
  const { device, sim: first } = await pair('SLDW2CH', options, { serial: pinned ? '1' : undefined });
  let sim = first;
  const { port } = sim;
  const wrong = [];
  const heard = {};
  const gauges = new Set([80, null]);
  for (const address of ['/rx*/mute_state', '/mates/tx1/bat_gauge', '/device/location']) {
    device.subscribe(address, ({ address, value }) => {
      heard[address] = value;
      if (address.endsWith('gauge') && !gauges.has(value)) wrong.push(`rules 1 and 7: heard a gauge of ${value}`);
    });
  }

  const random = () => (seed = (seed * 48271 + 11) % 2147483647) / 2147483647;
  const [ended, sent] = [new Set(), []];
  let [lostReplies, provenAt, unmutes, lastWord, pending] = [0, performance.now(), 0, undefined, 0];
  /** No reply has been lost, so a stray unmute cannot have gone unseen. */
  let allSeen = quirks.xid === 'always';
  /** Since the first copy of the one unmute that is pending, a notification has said that the microphone is muted. */
  let [unmuteSent, mutedSince] = [false, false];
  control.tap = (text, to) => {
    if (to !== port) return random() < lostReplies ? (count(), Infinity) : 0;
    const { device: { location } = {}, rx2: { mute_state: mute } = {} } = JSON.parse(text);
    if (ended.has(location)) wrong.push(`rule 3: ${location} was sent after its call had settled`);
    if (location) sent.push(Number(location));
    if (mute === false && unmutes === 0) wrong.push('rule 2: an unmute was sent that nobody waits for');
    if (mute === false && unmutes === 1 && mutedSince)
      wrong.push('rule 2: an unmute was sent again after a hand had muted');
    unmuteSent ||= mute === false;
    const age = performance.now() - provenAt;
    if (pinned && age > (mute === true && !location ? 3300 : 600) && (location || typeof mute === 'boolean'))
      wrong.push(`rule 7: a write on a proof of ${age} ms`);
    return 0;
  };
  control.arrived = (text, to) => {
    if (to !== port && text.includes('"serial":"1"')) provenAt = performance.now();
    if (to !== port && quirks.xid === 'always' && text === '{"rx2":{"mute_state":true}}') mutedSince ||= unmuteSent;
  };
  const call = (what, promise, isRight) => {
    const startedAt = performance.now();
    pending++;
    void promise
      .then(
        (value) => isRight(value),
        (error) => isRight(undefined, error.code),
      )
      .then((right) => {
        pending--;
        if (!right) wrong.push(`rule 1: a ${what} got an answer that was not its own`);
        if (performance.now() - startedAt > 2500) wrong.push(`a ${what} took too long`);
      });
  };

  let lastMute = -1;
  for (const [i, { kind, ms, network, ...link }] of steps.entries()) {
    const microphone = sim.transmitter();
    if (kind === 'write')
      call(
        kind,
        device.set('/device/location', `${i}`),
        (value, code) => ended.add(`${i}`) && (code !== undefined || Number(value) >= i || !allSeen),
      );
    else if (kind === 'bad write')
      call(
        kind,
        device.set('/audio/rx1/gain', 99),
        (value, code) => code !== undefined || (value === 0 && quirks.xid === 'never'),
      );
    else if (kind === 'read')
      call(kind, device.get('/audio/rx1/gain'), (value, code) => value === 0 || code !== undefined);
    else if (kind === 'mute' || kind === 'unmute') {
      [lastMute, lastWord] = [i, undefined];
      if (kind === 'unmute') [unmutes, unmuteSent, mutedSince] = [unmutes + 1, false, false];
      call(kind, device.set(MUTE, kind === 'mute'), (value) => {
        if (kind === 'unmute') [unmutes, unmuteSent, mutedSince] = [unmutes - 1, false, false];
        if (kind === 'mute' && value === true && lastMute === i) lastWord = 'muted';
        return true;
      });
    } else if (kind === 'press') {
      [lastMute, lastWord] = [i, undefined];
      sim.transmitter(2).pressMute();
    } else if (kind === 'drain') {
      gauges.add(79 - i);
      microphone.setBattery(79 - i);
    } else if (kind === 'off') microphone.switchOff();
    else if (kind === 'on') microphone.switchOn();
    else if (kind === 'reboot') void sim.reboot(ms);
    else if (kind === 'boot busy') {
      sim.quirks.busy = true;
      await pass(ms);
      sim.quirks.busy = false;
    } else if (kind === 'swap' && pinned) {
      await sim.close();
      const other = await start('SLDW2CH', {
        ...options,
        serial: '2',
        port,
        network: sim.network,
        values: { '/mates/tx1/bat_gauge': 3, '/audio/rx1/gain': 6 },
      });
      await pass(ms);
      await other.close();
      sim = await start('SLDW2CH', { ...options, port, network: sim.network });
    } else if (kind === 'link') {
      Object.assign(sim.network, network);
      [sim.quirks.answerTime, lostReplies] = [link.answerTime, link.lostReplies];
    }
    if (['reboot', 'boot busy', 'swap'].includes(kind) || network?.loss > 0 || lostReplies > 0) allSeen = false;
    if (!['write', 'read', 'mute', 'unmute', 'wait'].includes(kind)) count();
    await pass(kind === 'wait' ? ms : 3);
  }

  Object.assign(sim.network, CALM);
  [sim.quirks.answerTime, lostReplies] = [0, 0];
  sim.switchOn();
  // Datagrams and calls that are still under way may change the truth.
  await pass(2500 + 5000);
  const [microphone, second] = [sim.transmitter(1), sim.transmitter(2)];
  if (heard[MUTE] !== second.muted) wrong.push('the mute is not right after 5 s');
  if (lastWord === 'muted' && allSeen && !second.muted) wrong.push('rule 2: open after a confirmed mute');
  await pass(15_000);
  if (heard['/mates/tx1/bat_gauge'] !== (microphone.linked ? microphone.battery : null))
    wrong.push('the gauge is not right after 20 s');
  if (heard['/device/location'] !== sim.get('/device/location')) wrong.push('the location is not right after 20 s');
  if (pending > 0) wrong.push('a call never settled');
  if (sent.some((value, i) => value < sent[i - 1])) wrong.push(`rule 3: writes left in the order ${sent}`);
  control.tap = control.arrived = undefined;
  await closeAll();
  return wrong;
}

const run = fc.tuple(fc.array(step, { maxLength: 40, size: 'max' }), quirks, fc.nat(), fc.boolean());
const goal = Number(process.env.FAULTS);

it.skipIf(goal)('under any run of faults, rules 1, 2, 3 and 7 hold and subscribers end up right', async () => {
  const property = fc.asyncProperty(run, async (each) => void expect(await play(...each, () => {})).toEqual([]));
  await fc.assert(property, { seed: 45, numRuns: 250 });
});

it.skipIf(goal).each([
  ['an unmute in a bundle that is refused as a whole', 820, 24],
  ['the same, overtaken by an older mute', 364, 60],
  ['another unit that answers a resent subscription', 623, 16],
  ['a notification that looks like the answer to a heartbeat', 670, 50],
  ['answers without xids that would fit lost requests in part', 384, 63],
  ['another unit that comes and goes between a subscription and its proof', 654, 2],
])('and so they do for %s', async (_, seed, index) => {
  const each = fc.sample(run, { seed, numRuns: 100 })[index];
  // Each fault needs its own place between the heartbeats.
  for (let shiftMs = 0; shiftMs < RHYTHM_MS; shiftMs += 1137) {
    expect(await play(...each, () => {}, shiftMs)).toEqual([]);
  }
});

it.runIf(goal)('and so they do for a long time', { timeout: 0 }, async () => {
  let [faults, runs] = [0, 0];
  const violations = [];
  for (let seed = Number(process.env.SEED ?? 1); faults < goal; seed++) {
    for (const [i, each] of fc.sample(run, { seed, numRuns: 100 }).entries()) {
      violations.push(
        ...new Set(
          (await play(...each, () => faults++)).map((rule) => `seed ${seed}, run ${i}, xid ${each[1].xid}: ${rule}`),
        ),
      );
      runs++;
    }
  }
  console.log(`${faults} faults in ${runs} runs, ${violations.length} violations`);
  expect(violations).toEqual([]);
});
