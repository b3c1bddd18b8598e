import type { Catalog } from '../../catalog/catalog';
import { LOOKUP_MS, now } from '../../connection/timing';
import type { CallOverrides } from '../../device/call';
import { isLastingRefusal, meansNoSuchAddress } from '../../protocol/codes';
import { type SscError, toSscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { mapPaced } from '../pacing';
import type { Member } from '../roster/member';
import { type Interest, Readings } from './readings';

export interface ValuesRead {
  values: Map<string, Value>;
  /** Why a value is missing: the first reason that is not a lasting refusal, if there is one. */
  error?: SscError;
}

/** Reads from a device whatever `values` lacks of an interest, and adds it there. Never rejects. */
export async function readValues(
  member: Member,
  interest: Interest,
  overrides: CallOverrides,
  values = new Map<string, Value>(),
): Promise<ValuesRead> {
  const result: ValuesRead = { values };
  const readings = new Readings(member.catalog as Catalog, values);
  const read = async (address: string): Promise<void> => {
    try {
      values.set(address, await member.open().read(address, overrides));
    } catch (cause) {
      const error = toSscError(cause);
      // Some firmware gives its meters only to subscribers.
      const isWithheldMeter = readings.catalog.specs.get(address)?.meter && isLastingRefusal(error);
      if (meansNoSuchAddress(error.code) || isWithheldMeter) {
        values.set(address, null);
      } else if (!result.error || isLastingRefusal(result.error)) {
        result.error = error;
      }
    }
  };
  const first = readings.addressesFor(interest);
  await Promise.all(first.filter((address) => !values.has(address)).map(read));
  // The first answers show which fallbacks are needed.
  const fallbacks = readings.addressesFor(interest).filter((address) => !first.includes(address));
  await Promise.all(fallbacks.map(read));
  member.learn(readings);
  return result;
}

/** As `readValues`, for values that can be done without. */
export function readBriefly(
  member: Member,
  interest: Interest,
  overrides: CallOverrides & { deadline: number },
): Promise<ValuesRead> {
  return readValues(member, interest, { ...overrides, deadline: endOfBriefRead(overrides.deadline) });
}

/** The deadline of a brief read that is asked for now. */
export function endOfBriefRead(endOfCall: number): number {
  return Math.min(endOfCall, now() + LOOKUP_MS);
}

/** Asks those receivers whose transmitters are not known yet, so that bays can name them. */
export async function readTransmitters(members: readonly Member[], nextDeadline: () => number): Promise<void> {
  const read = async (member: Member): Promise<void> => {
    const deadline = nextDeadline();
    if (member.status === 'connecting') {
      await member.waitUntilIdentified({ withRoom: false, deadline });
    }
    if (member.status === 'online' && hasUnreadTransmitters(member)) {
      await readValues(member, { only: ['transmitter', 'name'] }, { deadline });
    }
  };
  await mapPaced(members.filter(mayHaveUnreadTransmitters), read);
}

function mayHaveUnreadTransmitters(member: Member): boolean {
  return member.status === 'connecting' || hasUnreadTransmitters(member);
}

function hasUnreadTransmitters({ catalog, transmitters }: Member): boolean {
  return catalog !== undefined && catalog.channels > 0 && catalog.has('transmitter') && transmitters.length === 0;
}
