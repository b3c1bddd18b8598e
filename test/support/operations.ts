// For tests of the scheduler's parts, each by itself.
import { Read, Write } from '../../src/connection/udp/operation';
import { PendingOperations } from '../../src/connection/udp/pending';
import { decodeReply } from '../../src/protocol/reply';

export const context = (order = 1, more?) => ({ order, deadline: 2300, ...more });

export const write = (address, value, style = 'plain', call = context()) => new Write({ address, value, style }, call);

export const read = (address, purpose = 'call', call = purpose === 'call' ? context() : undefined) =>
  new Read({ address, purpose, context: call });

export function pendingOf(...operations) {
  const pending = new PendingOperations(() => {});
  for (const operation of operations) pending.add(operation);
  return pending;
}

export const request = (number, sentAt, ...operations) => ({
  xid: 2 * number,
  number,
  sentAt,
  operations,
  withSerial: false,
  open: operations,
  answered: false,
});

export const reply = (text) => decodeReply(Buffer.from(text));

export const addressesOf = (operations) => [...operations].map(({ address }) => address);
