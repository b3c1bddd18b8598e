import { channelOf, type EntryHandle, type HostTarget, isPattern, sscError, SscError } from '../../src';
import { lacksAddress } from './address';
import { type Message, scopeFor } from './message';
import type { SscNode } from './node';
import type { NodeDevices } from './venues';

/** Does a get or a set on one device, and gives the fields of its message. `only` picks the addresses of a pattern. */
type AddressCall = (target: HostTarget, only: (address: string) => boolean) => Promise<Partial<Message>>;

/** What has come of a call on one device of a group. With none of these, the device was passed over. */
interface DeviceAnswer {
  output?: Partial<Message>;
  error?: SscError;
  /** The device does not have the address, which in a group is no failure. */
  refusal?: SscError;
}

/** Does a get or a set on a node's devices, and gives a message for each. */
export async function callOnDevices(
  self: SscNode,
  devices: NodeDevices,
  message: Message,
  address: string,
  call: AddressCall,
): Promise<Message[]> {
  const { venue, entryId } = devices;
  const single = entryId === undefined ? undefined : venue.open(entryId);
  if (single) {
    // `msg.target` is ignored here, since flows from before there were scopes may carry anything in it.
    const target = { ...single, positions: [], wholeDevice: true, speaksForDevice: true, overrides: {} };
    const output = await call(target, (each) => isOfEntry(single, each));
    return [Object.assign(message, { topic: address }, output)];
  }

  const scope = scopeFor(devices, message);
  const { results, errors: otherErrors } = await venue.forEachDevice(scope, (target) =>
    callInGroup(target, address, call),
  );
  const errors = [...results.flatMap(({ error }) => error ?? []), ...otherErrors];
  const outputs = results.flatMap(({ output }) => output ?? []);
  if (outputs.length + errors.length === 0) {
    throw noDeviceHas(address, results.find(({ refusal }) => refusal)?.refusal);
  }
  const messages = outputs.map((output) => Object.assign(self.clone(message), { topic: address }, output));
  self.reportAll(errors, message, messages);
  return messages;
}

async function callInGroup(target: HostTarget, address: string, call: AddressCall): Promise<DeviceAnswer> {
  const { error } = target;
  if (error) {
    return isKnownToLack(target, address) ? {} : { error };
  }
  const only = (each: string): boolean => isOfTarget(target, each);
  if (!isPattern(address) && !only(address)) {
    return {};
  }
  try {
    return { output: await call(target, only) };
  } catch (cause) {
    return lacksAddress(cause) ? { refusal: cause } : { error: target.withDevice(cause) };
  }
}

/** A device node that shares its receiver with another has only its own channels. */
function isOfEntry(entry: EntryHandle, address: string): boolean {
  const channel = channelOf(address, entry.device.identity?.catalog);
  return channel === undefined || entry.holds(channel);
}

function isOfTarget(target: HostTarget, address: string): boolean {
  const { device, wholeDevice, positions, speaksForDevice } = target;
  if (wholeDevice) {
    return true;
  }
  const catalog = device.identity?.catalog;
  const channel = channelOf(address, catalog);
  if (channel !== undefined) {
    return positions.includes(channel);
  }
  // A list of bays has an element for each room's own.
  return speaksForDevice || catalog?.specs.get(address)?.list === 'bays';
}

/** Of a device that is away, only its table can tell. */
function isKnownToLack(target: HostTarget, address: string): boolean {
  const specs = target.summary().catalog?.specs;
  return specs !== undefined && specs.size > 0 && !isPattern(address) && !specs.has(address);
}

/** `refusal` is what one of the devices has answered. */
function noDeviceHas(address: string, refusal: SscError | undefined): SscError {
  const reason = `No device in the scope has ${address}.`;
  if (!refusal) {
    return sscError(404, reason, 'Check the address and the channel.');
  }
  return new SscError(404, `${reason} ${refusal.message}`, { reason, remedy: refusal.remedy });
}
