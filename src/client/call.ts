import { MACS } from '../catalog/common';
import { type Catalog, isDisruptive, isLinked, soundsLikeAction } from '../catalog/models';
import { shapeOf, toWire } from '../catalog/spelling';
import { covers, LIMITS, SCHEMA, toTree } from '../protocol/address';
import { asksToSplit } from '../protocol/codes';
import { type Limits, readLimits, readSchema, type Schema } from '../protocol/description';
import { invalid, SscError } from '../protocol/error';
import { confirms, copyOf, type Value } from '../protocol/value';
import type { Connection } from './connection';
import type { Identity } from './identity';
import type { JobOptions, Outcome } from './job';
import { LOOKUP_MS, now } from './timing';

export interface Written {
  /** The value in force. */
  value: Value;
  /** Whether it differs from the one that was sent. */
  adapted: boolean;
}

const MACHINERY = ['/osc/xid', '/osc/error', '/osc/state/subscribe', '/osc/state/close'];

export function assertReadable(address: string): void {
  if (MACHINERY.some((branch) => covers(branch, address) || covers(address, branch))) {
    throw invalid('This belongs to the protocol and holds no value. Choose another address.');
  }
}

export function assertWritable(address: string, allowDisruptive: boolean): void {
  if (covers('/osc/state', address.toLowerCase()))
    throw invalid('The connection is shared, so its state cannot be written. Choose another address.');
  assertReadable(address);
  if (isDisruptive(address) && !allowDisruptive) {
    throw new SscError(
      'guarded',
      'This write can take the device or a microphone out of service. If that is meant, allow disruptive writes (allowDisruptive).',
    );
  }
}

/** What one call can do with a device that answers. All of it shares the call's deadline. */
export class Call {
  readonly catalog: Catalog;

  constructor(
    readonly connection: Connection,
    readonly identity: Identity,
    private readonly terms: { owner: { closed: boolean }; deadline: number; order: number; pinned: boolean },
  ) {
    this.catalog = identity.catalog;
  }

  async read(address: string): Promise<Value> {
    const entry = this.catalog.entries.get(address);
    const outcome = await this.ask('read', address, null, { aliases: entry?.aliases });
    const link = entry?.link;
    if (outcome.error) {
      // Nobody knows which code a receiver gives for a transmitter that is off, so any code that may be about the address counts.
      const { code } = outcome.error;
      if (link && typeof code === 'number' && (outcome.addressed || (code < 500 && !asksToSplit(code)))) return null;
      throw outcome.error;
    }
    if (link && outcome.value === 0) {
      const linked = await this.lookup().ask('read', link, null);
      if (!linked.error && isLinked(linked.value) === false) return null;
    }
    return copyOf(outcome.value);
  }

  /** Whether `write` can go ahead without `prepare`. */
  isPrepared(address: string, input: Value): boolean {
    if (address === this.catalog.role('standby')) return this.identity.macs.length > 0;
    return typeof input !== 'string' || this.catalog.entries.has(address);
  }

  /** Asks the device what a write needs to know first, and gives the value to write. */
  async prepare(address: string, input: Value): Promise<Value> {
    if (this.isPrepared(address, input)) return input;
    if (this.catalog.entries.has(address)) {
      await this.lookup().ask('read', MACS, null);
      return input;
    }
    const limits = await this.lookup()
      .limits(address)
      .catch(() => ({}));
    const shape = shapeOf(limits);
    return shape ? toWire(input, shape, 0) : input;
  }

  async write(address: string, input: Value): Promise<Written> {
    const entry = this.catalog.entries.get(address);
    const value = entry ? toWire(input, entry, this.catalog.bays) : input;
    const once = entry ? entry.disruptive : isDisruptive(address) || soundsLikeAction(address);
    const outcome = await this.ask('write', address, value, once ? { tries: 1 } : undefined);
    if (outcome.error) throw outcome.error;
    return { value: copyOf(outcome.value), adapted: !confirms(value, outcome.value) };
  }

  async schema(branch: string): Promise<Schema> {
    return readSchema(await this.query(SCHEMA, branch ? [toTree([[branch, null]])] : null), branch);
  }

  async limits(address: string): Promise<Limits> {
    return readLimits(await this.query(LIMITS, [toTree([[address, null]])]), address);
  }

  /** The same call with little time, for a question whose answer can be done without. */
  lookup(): Call {
    return new Call(this.connection, this.identity, {
      ...this.terms,
      deadline: Math.min(this.terms.deadline, now() + LOOKUP_MS),
    });
  }

  private async query(address: string, argument: Value): Promise<Value> {
    const outcome = await this.ask('query', address, argument);
    if (outcome.error) throw outcome.error;
    return outcome.value;
  }

  ask(
    kind: JobOptions['kind'],
    address: string,
    value: Value,
    more?: Pick<JobOptions, 'aliases' | 'tries'>,
  ): Promise<Outcome> {
    const { owner, deadline, order, pinned } = this.terms;
    // A call of several steps may outlive its handle, or the unit that it was made for.
    if (owner.closed || this.connection.status === 'closed')
      return Promise.resolve({ error: new SscError('closed', 'the connection is closed.') });
    if (this.connection.identity?.info.serial !== this.identity.info.serial) {
      return Promise.resolve({ error: new SscError('mismatch', 'another unit has taken over this address.') });
    }
    return this.connection.queue.ask({
      kind,
      address,
      value,
      owner,
      deadline,
      order,
      pinned,
      aliases: more?.aliases,
      tries: more?.tries,
    });
  }
}
