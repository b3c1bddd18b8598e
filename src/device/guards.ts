import { isDisruptive } from '../catalog/catalog';
import { covers } from '../protocol/address';
import { invalid, sscError } from '../protocol/error';
import { assertSendable } from '../protocol/request';
import { isTree, type Value } from '../protocol/value';

const MACHINERY = ['/osc/xid', '/osc/error', '/osc/state/subscribe', '/osc/state/close'];

export function assertReadable(address: string): void {
  if (address.startsWith('/osc') && MACHINERY.some((branch) => covers(branch, address) || covers(address, branch))) {
    throw invalid('This belongs to the protocol and holds no value.', 'Choose another address.');
  }
}

export function assertWritable(address: string, allowDisruptive: boolean): void {
  if (covers('/osc/state', address.toLowerCase())) {
    throw invalid('The connection is shared, so its state cannot be written.', 'Choose another address.');
  }
  assertReadable(address);
  if (!allowDisruptive && isDisruptive(address)) {
    throw sscError(
      'guarded',
      'This write can take the device or a microphone out of service.',
      'If that is meant, allow disruptive writes (allowDisruptive).',
    );
  }
}

export function assertValue(address: string, input: unknown): asserts input is Value {
  if (input === null || input === undefined) {
    throw invalid('There is no value to write.', 'To read the address, use get.');
  }
  if (isTree(input)) {
    throw invalid(
      'An object cannot be written.',
      'Write each address by itself, as text, a number, true, false or a list.',
    );
  }
  assertSendable(address, input);
}
