import { type AddressSpec, type Catalog, isDisruptive, mayAct } from '../catalog/catalog';
import { MACS } from '../catalog/common';
import { allowedValues, shapeOf, toWire } from '../catalog/spelling';
import type { CallContext, Connection, ReadResult, WriteStyle } from '../connection/connection';
import { CLOSED, otherUnitError } from '../connection/errors';
import type { Identity } from '../connection/identity';
import { LOOKUP_MS, lookupTime, now } from '../connection/timing';
import { meansBadValue, meansBusy } from '../protocol/codes';
import type { Limits, Schema } from '../protocol/description';
import { invalid, type SscError, toSscError, withAdvice } from '../protocol/error';
import { asBoolean, confirms, copyOf, type Value } from '../protocol/value';
import type { SetOptions } from './types';

/** What a venue adds to a call: its place among the commands, its deadline, and the serial of its scope. */
export type CallOverrides = Partial<Pick<CallContext, 'order' | 'deadline' | 'serial'>>;

export interface CallOptions extends CallOverrides, SetOptions {
  /** Leaves out those addresses of a pattern for which it gives false. */
  only?: (address: string) => boolean;
}

export interface Written {
  /** The value in force. */
  value: Value;
  /** The device put another value in force than the one that was sent. */
  adapted: boolean;
  /** A later write took its place. */
  superseded: boolean;
}

export type WriteOutcome = (Written & { error?: undefined }) | { error: SscError };

export interface OwnedContext extends CallContext {
  readonly owner: { readonly closed: boolean };
}

/** One call on a device, as reads and writes of single addresses. All of them share its context. */
export class Call {
  /** The unit that the call is made for. */
  readonly identity: Identity;

  constructor(
    private readonly connection: Connection,
    private readonly context: OwnedContext,
  ) {
    this.identity = connection.identity as Identity;
  }

  /** Gives `null` for the value of a transmitter that is off. */
  async read(address: string): Promise<Value> {
    const { catalog } = this.identity;
    const link = catalog.specs.get(address)?.link;
    const result = await this.readRaw(address);
    if (!link) {
      return valueOrThrow(result);
    }
    if (result.error || result.value !== 0) {
      return transmitterValue(result);
    }
    // Some firmware may show a transmitter that is off as 0, so that counts only when it is read after the link was seen.
    const linked = valueOrThrow(await this.readRaw(link));
    if (catalog.isLinked(linked) === false) {
      return null;
    }
    return transmitterValue(await this.readRaw(address));
  }

  /** The device's own answer, whatever it is. */
  readRaw(address: string): Promise<ReadResult> {
    const actsOnRead = this.identity.catalog.specs.get(address)?.actsOnRead;
    const error = actsOnRead
      ? invalid('Reading this address may set it off, so it can only be written.', 'Use set.')
      : this.reasonToStop();
    return error ? Promise.resolve({ error }) : this.connection.read(address, this.context);
  }

  async schema(branch: string): Promise<Schema> {
    this.assertMayGoOn();
    return this.connection.schema(branch, this.context);
  }

  async limits(address: string): Promise<Limits> {
    this.assertMayGoOn();
    return this.connection.limits(address, this.context);
  }

  /** Whether `write` can go ahead without `prepare`. */
  isPrepared(address: string, input: Value): boolean {
    return !this.needsMacs(address) && !this.needsType(address, input);
  }

  /** Asks the device what a write needs to know first, and gives the value to write. */
  async prepare(address: string, input: Value): Promise<Value> {
    if (this.needsMacs(address)) {
      await this.brief().readRaw(MACS);
    }
    if (!this.needsType(address, input)) {
      return input;
    }
    const limits = await this.brief()
      .limits(address)
      .catch((): Limits => ({}));
    const shape = shapeOf(limits);
    return shape ? toWire(input, shape, 0) : input;
  }

  /** It takes its place among the writes at once. `done` is called exactly once, perhaps before this returns. */
  write(address: string, input: Value, done: (outcome: WriteOutcome) => void): void {
    const { catalog } = this.identity;
    const spec = catalog.specs.get(address);
    let value: Value;
    try {
      value = spec ? toWire(input, spec, catalog.bays) : input;
      this.assertMayGoOn();
    } catch (error) {
      done({ error: toSscError(error) });
      return;
    }
    const style = styleOf(catalog, address, value);
    this.connection.write({ address, value, style }, this.context, (result) => {
      if (result.error) {
        done({ error: withAllowedValues(result.error, spec) });
        return;
      }
      const { superseded } = result;
      const adapted = !superseded && !confirms(value, result.value);
      done({ value: copyOf(result.value), adapted, superseded });
    });
  }

  /** The same call with little time, for a question whose answer can be done without. */
  brief(): Call {
    const deadline = Math.min(this.context.deadline, now() + lookupTime(this.connection.roundTripMs));
    return new Call(this.connection, { ...this.context, deadline });
  }

  /** Holds later writes to these addresses back for a moment, until the returned function is called. */
  reserve(covers: (address: string) => boolean): () => void {
    return this.connection.reserve({ order: this.context.order, until: now() + LOOKUP_MS, covers });
  }

  /** Whether the write of a later call has been sent to the address. */
  isOvertaken(address: string): boolean {
    return this.connection.isOvertaken(address, this.context.order);
  }

  /** A device in standby can be woken only by its MAC address, and no longer gives it. */
  private needsMacs(address: string): boolean {
    const { catalog, macs } = this.identity;
    return address === catalog.family.controls.standby && macs.length === 0;
  }

  /** Text for an address outside the catalogue may stand for a number or a switch. */
  private needsType(address: string, input: Value): boolean {
    return typeof input === 'string' && !this.identity.catalog.specs.has(address);
  }

  private assertMayGoOn(): void {
    const error = this.reasonToStop();
    if (error) {
      throw error;
    }
  }

  /** A call of several steps may outlive its device, or the unit that it was made for. */
  private reasonToStop(): SscError | undefined {
    const { connection, context, identity } = this;
    if (context.owner.closed || connection.status === 'closed') {
      return CLOSED;
    }
    const found = connection.identity?.info.serial;
    const wanted = context.serial ?? identity.info.serial;
    return found === wanted ? undefined : otherUnitError(found, wanted);
  }
}

function valueOrThrow(result: ReadResult): Value {
  if (result.error) {
    throw result.error;
  }
  return copyOf(result.value);
}

/** Nobody knows which code a receiver gives for a transmitter that is off, so any that may be about the address counts. */
function transmitterValue(result: ReadResult): Value {
  const isOff = result.error && result.aboutAddress && !meansBusy(result.error.code);
  return isOff ? null : valueOrThrow(result);
}

function styleOf(catalog: Catalog, address: string, value: Value): WriteStyle {
  const spec = catalog.specs.get(address);
  const mustNotRepeat = spec ? spec.disruptive : isDisruptive(address) || mayAct(address);
  if (mustNotRepeat) {
    return 'once';
  }
  const mutes = catalog.isMute(address) ? asBoolean(value) : null;
  if (mutes !== null) {
    return mutes ? 'mute' : 'unmute';
  }
  return spec?.list === 'bays' ? 'bays' : 'plain';
}

function withAllowedValues(error: SscError, spec: AddressSpec | undefined): SscError {
  if (!spec || spec.access === 'r' || !(meansBadValue(error.code) || error.code === 400)) {
    return error;
  }
  const allowed = allowedValues(spec);
  return allowed ? withAdvice(error, `It takes ${allowed}.`) : error;
}
