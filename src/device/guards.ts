// What may not be read or written, whatever the device.
import { isDisruptive } from '../catalog/catalog';
import { cleanAddress, CLOSE, covers, isPattern, SUBSCRIBE } from '../protocol/address';
import { invalid, sscError } from '../protocol/error';
import { assertSendable } from '../protocol/request';
import { isTree, type Value } from '../protocol/value';
import { compile } from './patterns';
import type { SetOptions } from './types';

const MACHINERY = ['/osc/xid', '/osc/error', SUBSCRIBE, CLOSE];

/** Throws for a clean address or pattern that cannot be sent. A pattern is compiled here, so that a malformed one is refused at once. */
export function assertWellFormed(requested: string): void {
  if (isPattern(requested)) {
    compile(requested);
  }
  assertSendable(requested, true);
}

/** Cleans an address or a pattern, and throws if no device could be asked for it. */
export function parseReadable(input: unknown): string {
  const requested = cleanAddress(input);
  assertWellFormed(requested);
  assertReadable(requested);
  return requested;
}

export function assertSingle(address: string): void {
  if (isPattern(address)) {
    throw invalid('A pattern is not possible here.', 'Give one address.');
  }
}

export function assertReadable(address: string): void {
  const isMachinery =
    address.startsWith('/osc') && MACHINERY.some((branch) => covers(branch, address) || covers(address, branch));
  if (isMachinery) {
    throw invalid('This belongs to the protocol and holds no value.', 'Choose another address.');
  }
}

export function assertWritable(address: string, { allowDisruptive }: SetOptions): void {
  if (covers('/osc/state', address.toLowerCase())) {
    throw invalid('The connection is shared, so its state cannot be written.', 'Choose another address.');
  }
  assertReadable(address);
  if (allowDisruptive !== true && isDisruptive(address)) {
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
