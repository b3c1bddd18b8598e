// The fault run of test/device/faults.test.ts, for the two families of SSCv2.
// RUNS and SEED make it longer or another, and SHRINK has a failure cut down.
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { closeAll, open, pass, start } from '../support/clock';
import { PASSWORD, securePair } from '../support/secure';

vi.mock('node:dgram', () => import('../support/memory-dgram'));
vi.mock('node:net', () => import('../support/memory-net'));

const CALM = { loss: 0, delay: 0, jitter: 0 };
const MODELS = {
  EWDX2CHDS: { mute: '/rx2/mute', setting: '/rx1/presets/user/0', valueOf: (i) => [470200 + 25 * i] },
  TCCM: { mute: '/audio/mute', setting: '/api/audio/noiseGate/holdTime', valueOf: (i) => 100 + i },
};
const GAUGE = '/mates/tx1/battery/gauge';

const kinds = (...names) => fc.constantFrom(...names);
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      kind: kinds('write', 'read', 'mute', 'mute', 'unmute', 'unmute', 'press', 'drain', 'off', 'on'),
    }),
  },
  { weight: 2, arbitrary: fc.record({ kind: kinds('wait'), ms: fc.constantFrom(50, 100, 300, 700, 2000, 6000) }) },
  fc.record({
    kind: kinds('reboot', 'boot busy', 'swap', 'impostor', 'wait'),
    ms: fc.integer({ min: 0, max: 12_000 }),
  }),
  fc.record({ kind: kinds('loseSessions', 'silenceStreams', 'wrong password') }),
  fc.record({
    kind: kinds('link'),
    network: fc.record({
      loss: fc.constantFrom(0, 0, 0, 0.3, 1),
      delay: fc.constantFrom(0, 100, 300),
      jitter: fc.constantFrom(0, 50, 700),
    }),
    answerTime: fc.constantFrom(0, 0, 300),
  }),
);

const quirks = fc.record({
  slots: fc.constantFrom(8, 8, 1, 0),
  firstValues: kinds('after-ack', 'before-ack', 'never'),
  noTransmitter: kinds('empty', 'null'),
  emptyBeforeLink: fc.boolean(),
  followLinks: fc.boolean(),
  singleValues: fc.boolean(),
  closeConnections: fc.constantFrom(false, false, false, true),
});

let lastSerial = 0;

/** Plays one run of faults, and gives the rules that it broke. */
async function play(model, steps, quirks, seed, pinned) {
  const { mute, setting, valueOf } = MODELS[model];
  // Certificates and refusals are remembered for the whole process, so each run has a unit and an address of its own.
  const options = { quirks, seed, serial: String(++lastSerial), host: `127.1.${lastSerial >> 8}.${lastSerial % 256}` };
  const { device, sim: first } = await securePair(model, options, { serial: pinned ? options.serial : undefined });
  let sim = first;
  const { port } = sim;
  const wrong = [];
  const heard = {};
  const gauges = new Set([80, null]);
  for (const address of model === 'TCCM' ? [mute, setting] : [mute, setting, GAUGE]) {
    device.subscribe(address, ({ value }) => {
      heard[address] = value;
      if (address === GAUGE && !gauges.has(value)) wrong.push(`rules 1 and 7: heard a gauge of ${value}`);
    });
  }

  const unmutes = { asked: 0, arrived: 0, waiting: 0, lastEndedAt: -Infinity };
  const written = [];
  let [pending, refused, lastWord, lastMute, longestWay] = [0, 0, undefined, -1, 0];
  const observe = (text) => {
    const value = /^PUT \S+(?:banks\/0 \[|noiseGate \{"holdTime":)(\d+)/.exec(text)?.[1];
    if (value) written.push(Number(value));
    if (!/^PUT .*(mute \{"enabled"|\{"mute"):false/.test(text)) return;
    unmutes.arrived++;
    if (unmutes.arrived > unmutes.asked) wrong.push('rule 2: an unmute was sent twice');
    // What is merely under way cannot be called back.
    if (unmutes.waiting === 0 && performance.now() - unmutes.lastEndedAt > longestWay + 10)
      wrong.push('rule 3: an unmute arrived late');
  };
  sim.onRequest(observe);
  const call = (what, promise, isRight) => {
    const startedAt = performance.now();
    pending++;
    void promise
      .then(isRight, (error) => isRight(undefined, error.code))
      .then((right) => {
        pending--;
        if (!right) wrong.push(`rule 1: a ${what} got an answer that was not its own`);
        if (performance.now() - startedAt > 2500) wrong.push(`a ${what} took too long`);
      });
  };
  const setMute = (i, muted) => {
    [lastMute, lastWord] = [i, undefined];
    if (!muted) [unmutes.asked, unmutes.waiting] = [unmutes.asked + 1, unmutes.waiting + 1];
    call('mute', device.set(mute, muted), (value, code) => {
      if (!muted) [unmutes.waiting, unmutes.lastEndedAt] = [unmutes.waiting - 1, performance.now()];
      if (muted && value === true && lastMute === i) lastWord = 'muted';
      return code !== undefined || typeof value === 'boolean';
    });
  };
  const replaceFor = async (ms, changes, prepare = (other) => other) => {
    const values = { [mute]: sim.get(mute) };
    refused += sim.passwordsRefused;
    await sim.close();
    const other = await start(model, { ...options, port, network: sim.network, ...changes });
    prepare(other);
    if (model !== 'TCCM') other.transmitter().setBattery(3);
    await pass(ms);
    await other.close();
    if (other.passwordsSeen > 0) wrong.push('another unit or certificate got the password');
    sim = await start(model, { ...options, port, network: sim.network, values });
    sim.onRequest(observe);
  };

  for (const [i, { kind, ms, network, answerTime }] of steps.entries()) {
    const microphone = model === 'TCCM' ? undefined : sim.transmitter();
    if (kind === 'write')
      call(kind, device.set(setting, valueOf(i)), (value, code) => code !== undefined || value !== null);
    else if (kind === 'read')
      call(
        kind,
        device.get('/device/identity/serial'),
        (value, code) => code !== undefined || value === options.serial,
      );
    else if (kind === 'mute' || kind === 'unmute') setMute(i, kind === 'mute');
    else if (kind === 'press') {
      [lastMute, lastWord] = [i, undefined];
      sim.set(mute, !sim.get(mute));
    } else if (kind === 'drain') {
      gauges.add(79 - i);
      microphone?.setBattery(79 - i);
    } else if (kind === 'off') microphone?.switchOff();
    else if (kind === 'on') microphone?.switchOn();
    else if (kind === 'reboot') void sim.reboot(ms);
    else if (kind === 'boot busy') {
      sim.quirks.busy = true;
      await pass(ms);
      sim.quirks.busy = false;
    } else if (kind === 'swap') await replaceFor(ms, { serial: '0' });
    else if (kind === 'impostor') await replaceFor(ms, {}, (other) => other.renewCertificate());
    else if (kind === 'wrong password')
      call(kind, open(sim, { password: `Not-${PASSWORD}` }).info(), (_, code) => code !== undefined);
    else if (kind === 'link') {
      Object.assign(sim.network, network);
      sim.quirks.answerTime = answerTime;
      longestWay = Math.max(longestWay, network.delay + network.jitter);
    } else if (kind !== 'wait') sim[kind]();
    await pass(kind === 'wait' ? ms : 3);
  }

  Object.assign(sim.network, CALM);
  sim.quirks.answerTime = 0;
  sim.switchOn();
  // Bytes and calls that are still under way may change the truth.
  await pass(2500 + 5000);
  if (heard[mute] !== sim.get(mute)) wrong.push('the mute is not right after 5 s');
  if (lastWord === 'muted' && !sim.get(mute)) wrong.push('rule 2: open after a confirmed mute');
  await pass(15_000);
  const gauge = model !== 'TCCM' && (sim.transmitter().linked ? sim.transmitter().battery : null);
  if (gauge !== false && heard[GAUGE] !== gauge) wrong.push('the gauge is not right after 20 s');
  if (String(heard[setting]) !== String(sim.get(setting))) wrong.push('the setting is not right after 20 s');
  if (pending > 0) wrong.push('a call never settled');
  if (written.some((value, i) => value < written[i - 1])) wrong.push(`rule 3: writes arrived in the order ${written}`);
  if (refused + sim.passwordsRefused > 1) wrong.push('a refused password was sent again');
  await closeAll();
  return wrong;
}

it.each(Object.keys(MODELS))(
  'under any run of faults on a %s, rules 1, 2, 3 and 7 hold, and the password goes nowhere else',
  { timeout: process.env.RUNS ? 0 : undefined },
  async (model) => {
    const run = fc.tuple(fc.array(step, { maxLength: 40, size: 'max' }), quirks, fc.nat(), fc.boolean());
    const property = fc.asyncProperty(run, async (each) => void expect(await play(model, ...each)).toEqual([]));
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 443),
      numRuns: Number(process.env.RUNS ?? 25),
      endOnFailure: !process.env.SHRINK,
    });
  },
);
