import { CLOSE, toTree } from '../../protocol/address';
import type { WriteResult } from '../connection';
import { now } from '../timing';
import { nextOrder } from '../write-queues';
import { Cancel, Write } from './operation';
import type { Scheduler } from './scheduler';

/** The time for the cancels, and then for the close request. */
const GOODBYE_MS = 60;

/** The close request without an xid, for a device whose answer is not waited for. */
export const BARE_CLOSE = JSON.stringify(toTree([[CLOSE, true]]));

/** Cancels subscriptions and asks the device to drop this client, which frees its slot. Gives whether it has confirmed. */
export async function sayGoodbye(scheduler: Scheduler, subscribed: Iterable<string>): Promise<boolean> {
  const deadline = now() + GOODBYE_MS;
  const cancel = (address: string): Promise<unknown> =>
    new Promise((resolve) => scheduler.ask(new Cancel({ address, purpose: 'goodbye', deadline }, resolve)));
  await Promise.all([...subscribed].map(cancel));

  const context = { order: nextOrder(), deadline: now() + GOODBYE_MS };
  const { error } = await new Promise<WriteResult>((resolve) => {
    scheduler.write(new Write({ address: CLOSE, value: true, style: 'once' }, context, resolve));
  });
  return !error;
}
