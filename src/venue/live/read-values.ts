import type { Catalog } from '../../catalog/catalog';
import type { CallOverrides } from '../../device/call';
import { meansNoSuchAddress } from '../../protocol/codes';
import { type SscError, toSscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type { Member } from '../roster/member';
import { type Interest, Readings } from './readings';

export interface ValuesRead {
  values: Map<string, Value>;
  /** The first reason for which a value is missing. */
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
      if (meansNoSuchAddress(error.code)) {
        values.set(address, null);
      } else {
        result.error ??= error;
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
