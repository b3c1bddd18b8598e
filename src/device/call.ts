import { type AddressSpec, isDisruptive, mayAct } from '../catalog/catalog';
import { MACS } from '../catalog/common';
import { allowedValues, shapeOf, toWire } from '../catalog/spelling';
import type { Identity } from '../connection/identity';
import { LOOKUP_MS, now } from '../connection/timing';
import {
  type CallContext,
  type Failure,
  Read,
  type ReadResult,
  Write,
  type WriteStyle,
} from '../connection/udp/operation';
import type { UdpConnection } from '../connection/udp/udp-connection';
import { LIMITS, SCHEMA, toTree } from '../protocol/address';
import { asksToSplit, meansBusy } from '../protocol/codes';
import { type Limits, readLimits, readSchema, type Schema } from '../protocol/description';
import { invalid, sscError, type SscError, withAdvice } from '../protocol/error';
import { asBoolean, confirms, copyOf, type Value } from '../protocol/value';

export interface Written<T = Value> {
  /** The value in force. */
  value: T;
  /** The device put another value in force than the one that was sent. */
  adapted: boolean;
  /** A later write took its place. */
  superseded: boolean;
}

export type Owned = CallContext & { owner: { closed: boolean } };

/** Turns one call's reads and writes of single addresses into exchanges. All of them share its terms. */
export class Call {
  readonly identity: Identity;

  constructor(
    private readonly connection: UdpConnection,
    private readonly terms: Owned,
  ) {
    this.identity = connection.identity as Identity;
  }

  async read(address: string, linkSeen = false): Promise<Value> {
    const { catalog } = this.identity;
    const link = catalog.specs.get(address)?.link;
    const reading = await this.ask(address);
    if (reading.error) {
      // Nobody knows which code a receiver gives for a transmitter that is off, so any code that may be about the address counts.
      const { code } = reading.error;
      if (
        link &&
        typeof code === 'number' &&
        !meansBusy(code) &&
        (reading.addressed || (code < 500 && !asksToSplit(code)))
      ) {
        return null;
      }
      throw reading.error;
    }
    // Some firmware may show a transmitter that is off as 0, so that counts only when it is read after the link was seen.
    if (link && reading.value === 0 && !linkSeen) {
      const linked = await this.ask(link);
      if (linked.error) {
        throw linked.error;
      }
      return catalog.isLinked(linked.value) === false ? null : this.read(address, true);
    }
    return copyOf(reading.value);
  }

  /** The device's own answer, whatever it is. */
  ask(address: string, argument: Value = null): Promise<ReadResult> {
    const entry = this.identity.catalog.specs.get(address);
    const error = entry?.actsOnRead
      ? invalid('Reading this address may set it off, so it can only be written.', 'Use set.')
      : this.obstacle();
    if (error) {
      return Promise.resolve({ error });
    }
    return new Promise((resolve) => {
      const read = new Read(address, 'reads', this.terms, resolve).under(entry?.aliases);
      read.argument = argument;
      read.alone ||= argument !== null;
      this.connection.scheduler.add(read);
    });
  }

  /** Whether `write` can go ahead without `prepare`. */
  isPrepared(address: string, input: Value): boolean {
    const { catalog, macs } = this.identity;
    if (address === catalog.family.controls.standby) {
      return macs.length > 0;
    }
    return typeof input !== 'string' || catalog.specs.has(address);
  }

  /** Asks the device what a write needs to know first, and gives the value to write. */
  async prepare(address: string, input: Value): Promise<Value> {
    if (this.isPrepared(address, input)) {
      return input;
    }
    if (this.identity.catalog.specs.has(address)) {
      return this.brief()
        .ask(MACS)
        .then(() => input);
    }
    const shape = shapeOf(
      await this.brief()
        .limits(address)
        .catch(() => ({})),
    );
    return shape ? toWire(input, shape, 0) : input;
  }

  /** It takes its place among the writes at once. `done` is called exactly once, perhaps before this returns. */
  write(address: string, input: Value, done: (result: (Written & { error?: undefined }) | Failure) => void): void {
    const { catalog } = this.identity;
    const entry = catalog.specs.get(address);
    let value: Value;
    try {
      value = entry ? toWire(input, entry, catalog.bays) : input;
    } catch (error) {
      return done({ error: error as SscError });
    }
    const error = this.obstacle();
    if (error) {
      return done({ error });
    }
    const write: Write = new Write(address, value, this.styleOf(address, entry, value), this.terms, (result) => {
      if (
        address === catalog.family.controls.standby &&
        value === true &&
        write.sends > 0 &&
        (result.error ? result.error.code === 'timeout' : result.value === true)
      ) {
        this.connection.standbyAsked(!result.error);
      }
      if (result.error) {
        return done({ error: withRange(result.error, entry) });
      }
      const { superseded } = result;
      done({ value: copyOf(result.value), adapted: !superseded && !confirms(value, result.value), superseded });
    });
    this.connection.scheduler.add(write);
  }

  async schema(branch: string): Promise<Schema> {
    return readSchema(await this.query(SCHEMA, branch ? [toTree([[branch, null]])] : null), branch);
  }

  async limits(address: string): Promise<Limits> {
    return readLimits(await this.query(LIMITS, [toTree([[address, null]])]), address);
  }

  /** The same call with little time, for a question whose answer can be done without. */
  brief(): Call {
    const deadline = Math.min(
      this.terms.deadline,
      now() + LOOKUP_MS + 2 * this.connection.scheduler.roundTrip.estimate,
    );
    return new Call(this.connection, { ...this.terms, deadline });
  }

  /** Holds later writes to these addresses back for a moment, until the returned function is called. */
  reserve(covers: (address: string) => boolean): () => void {
    return this.connection.scheduler.reserve({ order: this.terms.order, until: now() + LOOKUP_MS, covers });
  }

  private async query(address: string, argument: Value): Promise<Value> {
    const reading = await this.ask(address, argument);
    if (reading.error) {
      throw reading.error;
    }
    return reading.value;
  }

  private styleOf(address: string, entry: AddressSpec | undefined, value: Value): WriteStyle {
    if (entry ? entry.disruptive : isDisruptive(address) || mayAct(address)) {
      return 'once';
    }
    const muting = (entry ? this.identity.catalog.mutes.includes(address) : /mute(_state)?$/.test(address))
      ? asBoolean(value)
      : null;
    return muting === null ? (entry?.list === 'bays' ? 'bays' : 'plain') : muting ? 'mute' : 'unmute';
  }

  /** A call of several steps may outlive its device, or the unit that it was made for. */
  private obstacle(): SscError | undefined {
    const { connection, terms, identity } = this;
    if (terms.owner.closed || connection.status === 'closed') {
      return sscError('closed', 'the connection is closed.', 'Try again.');
    }
    const [found, wanted] = [connection.identity?.info.serial, terms.serial ?? identity.info.serial];
    return found === wanted
      ? undefined
      : sscError(
          'mismatch',
          `the unit at this address has serial ${found ?? 'unknown'}, not ${wanted}.`,
          'Check the address of the device.',
        );
  }
}

function withRange(error: SscError, entry: AddressSpec | undefined): SscError {
  const allowed = entry && entry.access !== 'r' && (error.code === 406 || error.code === 422) && allowedValues(entry);
  return allowed ? withAdvice(error, `It takes ${allowed}.`) : error;
}
