// Generated campuses, lists of them and commands, and a judge of the result that knows where each microphone really is.
import fc from 'fast-check';

const ROOMS = ['Hall', 'Foyer', 'Chapel'];
const CHANNELS = { SLDW: 1, SLDW2CH: 2, SLDW4CH: 4, EWDX2CH: 2, SLCM2: 1, CHG2N: 0 };
const MUTES = { EWDX2CH: '/rx#/mute', SLCM2: '/audio/mute' };
const SOUND = ['plain', 'with serial', 'own location', 'twice', 'shared'];

const room = fc.constantFrom(...ROOMS);
const often = (...values) => ({ weight: 3, arbitrary: fc.constantFrom(...values) });

/** `flaws` are the further ways in which the source at hand can list a device wrongly. */
export const campuses = (flaws) =>
  fc.array(
    fc.record({
      model: fc.constantFrom(...Object.keys(CHANNELS)),
      room: fc.nat(2),
      listed: fc.oneof(often(...SOUND), fc.constantFrom('two rooms', 'copied serial', 'bad host', ...flaws)),
      isReversed: fc.boolean(),
      fault: fc.oneof(often('none'), fc.constantFrom('off', 'stubborn', 'slow', 'ew D1', 'booting')),
    }),
    { minLength: 1, maxLength: 5 },
  );

export const commands = fc.record({
  action: fc.constantFrom('mute', 'unmute'),
  scope: fc.oneof(
    fc.constant({}),
    fc.record({ room }),
    fc.record({ room: fc.subarray([...ROOMS, 'Foyr'], { minLength: 2 }) }),
    fc.record({ room, channel: fc.constantFrom(1, 2, 3) }),
    fc.record({ room, except: fc.record({ channel: fc.constantFrom(1, 2) }) }),
    fc.record({ except: fc.record({ room }) }),
    fc.array(fc.oneof(fc.record({ room }), fc.record({ serial: fc.nat(4), channel: fc.constantFrom(1, 2) })), {
      minLength: 1,
      maxLength: 3,
    }),
  ),
});

const muteOf = ({ model }, channel) => (MUTES[model] ?? '/rx#/mute_state').replace('#', channel);

/** Starts a simulator for each plan. Gives the devices, each with its `rows` and its `microphones`. */
export async function build(plans, start) {
  const devices = [];
  for (const [i, plan] of plans.entries()) {
    const [here, there] = [ROOMS[plan.room], ROOMS[(plan.room + 1) % 3]];
    const count = CHANNELS[plan.model];
    const isShared = plan.listed === 'shared' && count > 1;
    const fault = count === 0 && plan.fault !== 'off' ? 'none' : plan.fault;
    const microphones = Array.from({ length: count }, (_, n) => ({
      channel: n + 1,
      room: isShared && n === 1 ? there : here,
      address: muteOf(plan, n + 1),
    }));
    const mutes = microphones.map(({ address }) => address);
    const sim = await start(plan.model, {
      serial: String(i),
      values: {
        '/device/location': plan.listed === 'own location' ? here : '',
        ...(fault === 'ew D1' && { '/device/identity/product': 'EWD1' }),
      },
      quirks: {
        stubborn: fault === 'stubborn' ? mutes.slice(-1) : [],
        missing: fault === 'booting' ? ['/device/identity/product', '/device/identity/serial', ...mutes] : [],
      },
      network: { delay: fault === 'slow' ? 100 : 0 },
    });
    if (fault === 'off') sim.switchOff();

    const row = { name: `Unit${i}`, host: `${sim.host}:${sim.port}`, room: here };
    const rows = {
      'with serial': [{ ...row, serial: String(i) }],
      'own location': [{ ...row, room: '' }],
      twice: [row, { ...row, room: '', serial: String(i) }],
      shared: isShared && [
        { ...row, channels: count === 4 ? '1,3-4' : '1' },
        { ...row, room: there, channels: '2' },
      ],
      'two rooms': [row, { ...row, room: there }],
      // Two wrong serials could look just like units that have traded addresses.
      'copied serial': [{ ...row, serial: String(plans.findIndex(({ listed }) => listed !== 'copied serial')) }],
      'bad host': [{ ...row, host: '10.0.0' }],
    }[plan.listed] || [row];
    const isSound = SOUND.includes(plan.listed) && ['none', 'slow'].includes(fault);
    devices.push({ ...plan, fault, sim, microphones, isSound, rows: plan.isReversed ? rows.toReversed() : rows });
  }
  return devices;
}

/** Sets every microphone to what the action would change. */
export function prepare(devices, action) {
  for (const { sim, microphones } of devices) {
    for (const { address } of microphones) sim.set(address, action === 'unmute');
  }
}

function means(scope, microphone) {
  if (Array.isArray(scope)) return scope.some((each) => means(each, microphone));
  const fits = (key) => scope[key] === undefined || [scope[key]].flat().map(String).includes(String(microphone[key]));
  return ['room', 'serial', 'channel'].every(fits) && !(scope.except && means(scope.except, microphone));
}

/** Gives what is wrong with the outcome of a command: `{ states, errors }`, or `{ refusal }`. */
export function judge(devices, { action, scope }, { states = [], errors = [], refusal }) {
  const faults = [];
  const messages = errors.map(({ message }) => message).join('\n');
  for (const { sim, microphones, isSound } of devices) {
    const name = `Unit${sim.serial}`;
    // A scope by serial cannot know which wrong entry the unit is behind.
    const isMeantBySerial = [scope].flat().some(({ serial }) => String(serial) === sim.serial);
    const isNamed =
      messages.includes(name) || (isMeantBySerial && errors.some(({ serial }) => [sim.serial, null].includes(serial)));
    for (const { channel, room, address } of microphones) {
      const fault = (text) => faults.push(`${name} channel ${channel} ${text}`);
      const isMeant = means(scope, { room, channel, serial: sim.serial });
      const hasChanged = sim.get(address) === (action === 'mute');
      const own = states.filter((state) => state.serial === sim.serial && state.channel === channel);
      if (hasChanged && (!isMeant || refusal)) fault('was changed, and not meant');
      if (isMeant && !hasChanged && !isNamed && !refusal) fault('was meant, and is neither done nor among the errors');
      if (own.length !== Number(hasChanged)) fault(`has ${own.length} states`);
      if (own.some(({ muted }) => muted !== (action === 'mute'))) fault('has a false state');
      if (isMeant && isSound && devices.every(({ listed }) => listed !== 'copied serial')) {
        if (!hasChanged && !(refusal && scope.except)) fault('is sound and meant, and was not done');
        if (own.some((state) => state.room !== room)) fault('is in the wrong room');
      }
    }
  }
  if (scope.room?.includes?.('Foyr') && !refusal && !messages.includes('Foyr')) faults.push('Foyr is not named');
  const isList = Array.isArray(scope) || Array.isArray(scope.room);
  if (devices.every(({ isSound }) => isSound) && !isList && errors.length > 0) faults.push(`false errors: ${messages}`);
  return faults;
}
