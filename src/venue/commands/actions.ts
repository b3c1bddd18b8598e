import type { Catalog } from '../../catalog/catalog';
import { LOOKUP_MS, now } from '../../connection/timing';
import { invalid, sscError, type SscError } from '../../protocol/error';
import { asBoolean, type Value } from '../../protocol/value';
import { Readings } from '../live/readings';
import type { Target } from '../scope/targets';
import type { Action } from '../state';

export interface Outcome {
  /** The channels or bays for which the action was done; 0 is the device itself. */
  done: readonly number[];
  values?: Map<string, Value>;
  error?: SscError;
}

/** Why a model cannot take the action, if it cannot. In a group that is no failure. */
export function obstacle(catalog: Catalog, action: Action): SscError | undefined {
  if (action === 'standby' || action === 'wake') {
    return catalog.control('standby') ? undefined : invalid('It has no standby.', 'Choose a multi-channel receiver.');
  }
  if (catalog.positions.length === 0) {
    return invalid(
      'It is no receiver, charger or ceiling microphone that this package knows.',
      'Use a get or set node for it.',
    );
  }
  if (action === 'read' || action === 'identify') {
    return undefined;
  }
  if (!catalog.has('mute')) {
    return invalid('It has no microphone channels.', 'Choose a receiver.');
  }
  return action === 'power-off' && !catalog.family.controls.powerOff
    ? invalid('It cannot switch a transmitter off.', 'Do that by hand.')
    : undefined;
}

/** Does an action on one device that answers. Its writes have their place in the order before this returns. */
export async function perform(chosen: Target, action: Action): Promise<Outcome> {
  const { member, positions, wholeDevice: whole, errand } = chosen;
  const catalog = member.catalog as Catalog;
  if (action === 'standby') {
    const { adapted } = await member.device.write(catalog.control('standby'), true, {
      ...errand,
      allowDisruptive: true,
    });
    if (adapted) {
      throw sscError(406, 'The device stayed on.', 'Try again when it is idle.');
    }
    return { done: [0] };
  }
  if (action === 'read') {
    const values = new Map<string, Value>();
    let { error } = await member.read({ positions, rf: true }, errand, values);
    for (let before = 0; error?.code === 'timeout' && values.size > before && now() < (chosen.patience ?? 0);) {
      before = values.size;
      ({ error } = await member.read({ positions, rf: true }, { serial: errand.serial }, values));
    }
    // A check must not call a device ready that it could read only in part.
    const failed =
      values.size === 0 || error?.code === 'mismatch' || (chosen.patience !== undefined && error?.code === 'timeout');
    return { done: values.size > 0 ? positions : [], values, error: failed ? error : undefined };
  }
  const written = new Map<string, Value>();
  const blinking = action === 'identify' && whole ? member.blinker.start(catalog, undefined, errand) : undefined;
  const act = (position: number): Promise<void> =>
    action === 'identify'
      ? (blinking ?? member.blinker.start(catalog, position, errand))
      : action === 'power-off'
        ? powerOff(chosen, position)
        : mute(chosen, position, action === 'mute', written);
  const results = await Promise.allSettled(positions.map(act));
  const done = positions.filter((_, i) => results[i]?.status === 'fulfilled');
  const error = results.find((result) => result.status === 'rejected')?.reason as SscError | undefined;
  if (done.length === 0 || chosen.stateless) {
    return { done, error };
  }
  const brief = { ...errand, deadline: Math.min(errand.deadline, now() + LOOKUP_MS) };
  const values =
    (action !== 'power-off' && member.feed.current({ positions })) || (await member.read({ positions }, brief)).values;
  for (const [address, value] of written) {
    values.set(address, value);
  }
  return { done, values, error };
}

/** Succeeds only if the device confirms this very value, or a later command has taken its place. */
async function mute(
  { member, errand }: Target,
  channel: number,
  muted: boolean,
  written: Map<string, Value>,
): Promise<void> {
  const catalog = member.catalog as Catalog;
  const [address = '', own] = [catalog.addressOf('mute', channel), catalog.addressOf('ownMute', channel)];
  const { value, superseded } = await member.device.write(address, muted, errand).catch((error: SscError) => {
    if (error.code !== 404) {
      throw error;
    }
    member.missesMute(address);
    throw sscError(
      404,
      `It cannot be muted over the network: its firmware has no ${address}.`,
      'Check for a firmware update.',
    );
  });
  written.set(address, value);
  if (superseded) {
    return;
  }
  if (asBoolean(value) !== muted) {
    throw sscError(
      406,
      `The device left channel ${channel} ${muted ? 'unmuted' : 'muted'}.`,
      "Check the transmitter's mute switch and the channel's mute mode.",
    );
  }
  if (muted || !own) {
    return;
  }
  written.set(own, await member.device.read(own, errand));
  if (asBoolean(written.get(own))) {
    throw sscError(
      406,
      `Channel ${channel} is still silent: the transmitter's own mute switch is on.`,
      'Switch it off at the transmitter.',
    );
  }
}

/** A transmitter that is off already refuses, and is as it should be. */
async function powerOff({ member, errand }: Target, channel: number): Promise<void> {
  const catalog = member.catalog as Catalog;
  await member.device
    .write(catalog.control('powerOff', channel), true, { ...errand, allowDisruptive: true })
    .catch(async (error: SscError) => {
      if (typeof error.code !== 'number') {
        throw error;
      }
      const { values } = await member.read({ positions: [channel], only: ['linked'] }, errand);
      if (new Readings(catalog, values).linked(channel) !== false) {
        throw error;
      }
    });
}

/** Whether all the chosen microphones of a device are muted, once the commands before this one are through. */
export async function areMuted(
  { member, positions, errand }: Target,
  after: Promise<unknown> | undefined,
): Promise<boolean> {
  const catalog = member.catalog as Catalog;
  const addresses = new Readings(catalog, new Map()).addresses({ positions, only: ['mute', 'ownMute'] });
  const values = await member.device.readBeforeWriting(addresses, after, errand);
  const readings = new Readings(catalog, new Map(addresses.map((address, i) => [address, values[i] ?? null])));
  return positions.every((channel) => readings.muted(channel));
}
