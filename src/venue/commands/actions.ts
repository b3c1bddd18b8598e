// What each action writes to one device.
import type { Catalog } from '../../catalog/catalog';
import type { Role } from '../../catalog/roles';
import { meansNoSuchAddress } from '../../protocol/codes';
import { isRefusal, revise, sscError, type SscError, textOf, toSscError } from '../../protocol/error';
import { asBoolean, type Value } from '../../protocol/value';
import { readValues } from '../live/read-values';
import { Readings } from '../live/readings';
import type { Target } from '../scope/targets';
import { type Action, type State, WHOLE_DEVICE } from '../state';

/** What an action has done on one device. */
export interface Effect {
  /** The channels or bays for which the action was done, or `WHOLE_DEVICE`. */
  done: readonly number[];
  /** What is known of the device afterwards. */
  values?: Map<string, Value>;
  /** In place of `values`, if those came from a feed: it goes on changing, so the states are made at once. */
  states?: State[];
  error?: SscError;
}

/** Does an action that writes, on one device that answers. Its writes have their place in the order before this returns. */
export function perform(target: Target, action: Action): Promise<Effect> {
  const catalog = target.member.catalog as Catalog;
  switch (action) {
    case 'mute':
    case 'unmute':
      return setMutes(target, action === 'mute');
    case 'identify':
      return identify(target, catalog);
    case 'power-off':
      return forEachPosition(target, (channel) => powerOff(target, catalog, channel));
    case 'standby':
      return standby(target, catalog);
    default:
      throw new Error(`${action} writes nothing by itself`);
  }
}

/** Acts on all channels or bays side by side. */
async function forEachPosition({ positions }: Target, act: (position: number) => Promise<void>): Promise<Effect> {
  const errors = await Promise.all(positions.map((position) => act(position).then(() => undefined, toSscError)));
  return effectOf(positions, errors);
}

/** `errors` has a place for each position. The effect has the first error. */
function effectOf(
  positions: readonly number[],
  errors: readonly (SscError | undefined)[],
  values?: Map<string, Value>,
): Effect {
  const error = errors.find((each) => each !== undefined);
  if (!error) {
    return { done: positions, values };
  }
  const done = positions.filter((_, i) => !errors[i]);
  const failed = positions.filter((_, i) => errors[i]);
  const namesOneOfSeveral = failed.length > 1 && textOf(error).deviceAnswers;
  const note = `It is not confirmed for channels ${failed.join(', ')}.`;
  return { done, values, error: namesOneOfSeveral ? revise(error, { note }, { address: error.address }) : error };
}

/**
 * Reads the mutes and links of a target as the commands before this one have left them, for a command that decides by them
 * what to write. A mute that a later command has reached first is not known.
 */
export async function readMutes(
  { member, positions, overrides }: Target,
  earlier: Promise<unknown> | undefined,
  roles: readonly Role[] = ['mute', 'ownMute', 'linked'],
): Promise<Readings> {
  const catalog = member.catalog as Catalog;
  const addresses = new Readings(catalog, new Map()).addressesFor({ positions, only: roles });
  const values = await member.open().readBeforeWriting(addresses, earlier, overrides);
  return new Readings(catalog, new Map(addresses.map((address, i) => [address, values[i] ?? null])));
}

/** With `mayStaySilent`, it is no failure of an unmute if the transmitter's own switch is on. */
export async function setMutes(target: Target, muted: boolean, { mayStaySilent = false } = {}): Promise<Effect> {
  const { member, positions, overrides } = target;
  const catalog = member.catalog as Catalog;
  // Most commands are for all channels, and a campus mutes faster if each device does not get a list of its own.
  const isForAll = positions === catalog.positions;
  const addresses = isForAll ? catalog.mutes : positions.map((channel) => catalog.addressOf('mute', channel) ?? '');
  const outcomes = await member.open().writeEach(addresses, muted, overrides);

  const values = new Map<string, Value>();
  const errors = outcomes.map((outcome, i) => {
    const address = addresses[i] ?? '';
    if (outcome.error) {
      return explainFailedMute(target, address, outcome.error);
    }
    values.set(address, outcome.value);
    // A later command that has taken its place answers for the outcome.
    const isAsAsked = outcome.superseded || asBoolean(outcome.value) === muted;
    return isAsAsked ? undefined : leftAsItWas(positions[i] ?? 0, muted ? 'unmuted' : 'muted');
  });
  if (muted || mayStaySilent || !catalog.has('ownMute')) {
    return effectOf(positions, errors, values);
  }

  const ofSwitches = outcomes.map(async (outcome, i) => {
    const wasOpened = !errors[i] && !outcome.error && !outcome.superseded;
    return wasOpened ? checkOwnSwitch(target, positions[i] ?? 0, values) : errors[i];
  });
  return effectOf(positions, await Promise.all(ofSwitches), values);
}

/** Adds the transmitter's own switch to `values`, and gives an error if that keeps it silent or cannot be read. */
async function checkOwnSwitch(
  { member, overrides }: Target,
  channel: number,
  values: Map<string, Value>,
): Promise<SscError | undefined> {
  const address = member.catalog?.addressOf('ownMute', channel) ?? '';
  try {
    const ownMute = await member.open().read(address, overrides);
    values.set(address, ownMute);
    return asBoolean(ownMute) ? silencedByOwnSwitch(channel) : undefined;
  } catch (error) {
    return toSscError(error);
  }
}

function explainFailedMute({ member }: Target, address: string, error: SscError): SscError {
  if (!meansNoSuchAddress(error.code)) {
    return error;
  }
  member.noteMissingMute(address);
  return sscError(
    error.code,
    `It cannot be muted over the network: its firmware has no ${address}.`,
    'Check for a firmware update.',
  );
}

function leftAsItWas(channel: number, state: 'muted' | 'unmuted'): SscError {
  return sscError(
    406,
    `The device left channel ${channel} ${state}.`,
    "Check the transmitter's mute switch and the channel's mute mode.",
  );
}

function silencedByOwnSwitch(channel: number): SscError {
  return sscError(
    406,
    `Channel ${channel} is still silent: the transmitter's own mute switch is on.`,
    'Switch it off at the transmitter.',
  );
}

function identify(target: Target, catalog: Catalog): Promise<Effect> {
  const { member, wholeEntry, overrides } = target;
  if (!wholeEntry || member.isShared) {
    return forEachPosition(target, (position) => member.blink(catalog, position, overrides));
  }
  const blinking = member.blink(catalog, undefined, overrides);
  return forEachPosition(target, () => blinking);
}

/** A transmitter that is off already refuses, and is as it should be. */
async function powerOff({ member, overrides }: Target, catalog: Catalog, channel: number): Promise<void> {
  try {
    await member.open().write(catalog.control('powerOff', channel), true, { ...overrides, allowDisruptive: true });
  } catch (error) {
    if (!isRefusal(toSscError(error))) {
      throw error;
    }
    const { values } = await readValues(member, { positions: [channel], only: ['linked'] }, overrides);
    const isOff = new Readings(catalog, values).linked(channel) === false;
    if (!isOff) {
      throw error;
    }
  }
}

async function standby({ member, overrides }: Target, catalog: Catalog): Promise<Effect> {
  const { adapted } = await member
    .open()
    .write(catalog.control('standby'), true, { ...overrides, allowDisruptive: true });
  if (adapted) {
    throw sscError(406, 'The device stayed on.', 'Try again when it is idle.');
  }
  return { done: [WHOLE_DEVICE] };
}
