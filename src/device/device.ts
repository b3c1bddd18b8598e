import type { Address, Result, ValueAt } from '../catalog/typing';
import { explainSocketError } from '../connection/errors';
import type { Identity } from '../connection/identity';
import type { DeviceInfo } from '../connection/info';
import { lastWakeableAt } from '../connection/pool';
import { hasListenedFor, whenListenedFor } from '../connection/stalls';
import { CALL_MS, now } from '../connection/timing';
import { tracersFor } from '../connection/trace';
import { cleanAddress, isPattern } from '../protocol/address';
import type { Limits, Schema } from '../protocol/description';
import { bareHost, type Endpoint, parseMac } from '../protocol/endpoint';
import { invalid, revise, type SscError, type SscErrorCode, toSscError, withContext } from '../protocol/error';
import { copyOf, isTree, sameValue, type Value } from '../protocol/value';
import type { CallOptions, CallOverrides, WriteOutcome, Written } from './call';
import { assertReadable, assertSingle, assertValue, assertWellFormed, assertWritable } from './guards';
import type { DeviceOptions, DeviceOwner } from './options';
import { gatherOutcomes, PatternCall } from './pattern-call';
import type { ValueListener } from './pattern-subscription';
import { Session } from './session';
import { backUp } from './settings/backup';
import type { Backup, Difference, Restored } from './settings/backup-file';
import { compare, type Compared } from './settings/compare';
import { restore } from './settings/restore';
import { shield } from './shield';
import type { Change, CompareOptions, Device, RestoreOptions, SetOptions } from './types';
import { sendWakeUp } from './wake';

/** Beyond this, an address that is refused is not repeated in the message. */
const LONGEST_QUOTED_ADDRESS = 200;

/** The calls of the public `Device`, and a few more for the venue and the hosts. */
export class SscDevice extends Session implements Device {
  private readonly givenMac: string | undefined;

  constructor(options: DeviceOptions, owner?: DeviceOwner) {
    if (!isTree(options)) {
      throw invalid('connect takes an object.', "Give one such as { host: 'rx-hall.local' }.");
    }
    // Before the session opens a socket.
    const mac = parseMac(options.mac);
    super(options, owner);
    this.givenMac = mac;
  }

  /** Every MAC address that a wake-up packet would be sent for. */
  get macs(): string[] {
    if (this.identity?.macs.length) {
      return this.identity.macs;
    }
    if (this.givenMac) {
      return [this.givenMac];
    }
    const former = lastWakeableAt(this.bestEndpoint);
    const mayBeThisUnit = former && (this.serial === null || this.serial === former.info.serial);
    return mayBeThisUnit ? former.macs : [];
  }

  info(): Promise<DeviceInfo> {
    return this.call(undefined, {}, ({ identity }) => ({ ...identity.info }));
  }

  /** Settles when the device has said what it is. */
  whenIdentified(overrides: CallOverrides = {}): Promise<Identity> {
    return this.call(undefined, overrides, ({ identity }) => identity);
  }

  /** Likewise, with the time of a call beside any that this process spends stalled. */
  async whenIdentifiedDespiteStalls(startedAt = now()): Promise<Identity> {
    const deadline = whenListenedFor(CALL_MS, startedAt);
    try {
      return await this.whenIdentified({ deadline });
    } catch (error) {
      // A timer may fire a moment early.
      const hasFailedEarly = now() + 1 < deadline;
      if (hasFailedEarly || hasListenedFor(CALL_MS, startedAt)) {
        throw error;
      }
      return this.whenIdentifiedDespiteStalls(startedAt);
    }
  }

  get<A extends Address>(address: A): Promise<Result<A>> {
    return this.read(address) as Promise<Result<A>>;
  }

  async set<A extends Address>(address: A, value: NonNullable<Value>, options?: SetOptions): Promise<Result<A>> {
    const written = await this.write(address, value, { allowDisruptive: options?.allowDisruptive });
    return written.value as Result<A>;
  }

  /** `get`, with the options of a venue. */
  async read(address: unknown, options: CallOptions = {}): Promise<Value> {
    const requested = this.parseRequested(address, assertReadable);
    if (!isPattern(requested)) {
      return this.call(requested, options, (call) => call.read(requested));
    }
    return this.call(requested, options, (call, share) =>
      new PatternCall(call, share, requested, options, this).readPattern(),
    );
  }

  /** `set`, and also whether the device adapted the value. The write takes its place in the order before this returns. */
  write(address: unknown, input: unknown, options: CallOptions = {}): Promise<Written> {
    let requested = '';
    try {
      requested = this.parseRequested(address, (each) => assertWritable(each, options));
      assertValue(requested, input);
    } catch (error) {
      return Promise.reject(this.explain(error, requested));
    }
    const value = copyOf(input);
    return this.call(requested, options, (call, share) =>
      new PatternCall(call, share, requested, options, this).write(value),
    );
  }

  /**
   * Sets harmless switches of the catalogue in one call, and gives an outcome for each. The writes take their place in the
   * order before this returns. Never rejects.
   */
  async writeEach(addresses: readonly string[], value: boolean, overrides: CallOverrides): Promise<WriteOutcome[]> {
    const startedAt = now();
    const explain = (outcome: WriteOutcome, i: number): WriteOutcome =>
      outcome.error ? { error: this.explainFailedCall(outcome.error, addresses[i], startedAt) } : outcome;
    try {
      const outcomes = await this.callUnexplained(overrides, (call, share) => {
        share.claim(addresses.length);
        return gatherOutcomes(addresses, (address, _, done) => call.write(address, value, done));
      });
      return outcomes.some(({ error }) => error) ? outcomes.map(explain) : outcomes;
    } catch (error) {
      return addresses.map((_, i) => explain({ error: toSscError(error) }, i));
    }
  }

  /**
   * Reads addresses as `earlier` and the calls before this one have left them, for a command that decides by them what to
   * write. Later writes wait for a moment; an address that one of them has reached first gives `undefined`.
   */
  readBeforeWriting(
    addresses: readonly string[],
    earlier: Promise<unknown> | undefined,
    overrides: CallOverrides,
  ): Promise<(Value | undefined)[]> {
    return this.call(undefined, overrides, async (call) => {
      const release = call.reserve((address) => addresses.includes(address));
      const read = async (address: string): Promise<Value | undefined> => {
        const value = await call.read(address);
        return call.isOvertaken(address) ? undefined : value;
      };
      try {
        await earlier;
        return await Promise.all(addresses.map(read));
      } finally {
        // By then, the command has made its own write.
        setImmediate(release);
      }
    });
  }

  /** Whether anybody in this process has written to the address since the write with this order. True in doubt. */
  isWrittenSince(address: string, order: number): boolean {
    const { usable } = this.resolver;
    const remembersThatWrite = usable?.isOvertaken(address, order - 1) === true;
    return !remembersThatWrite || usable.isOvertaken(address, order);
  }

  /** The device's own answer to a read, without taking an error as "no value". Never rejects. */
  async readRaw(address: string): Promise<{ value?: Value; code?: SscErrorCode }> {
    try {
      const result = await this.call(address, {}, (call) => call.readRaw(address));
      return result.error ? { code: result.error.code } : { value: result.value };
    } catch (error) {
      return { code: toSscError(error).code };
    }
  }

  subscribe<A extends Address>(
    address: A,
    listener: (change: Change<ValueAt<A>>) => unknown,
    onError?: (error: SscError) => unknown,
  ): () => void {
    const requested = this.parseRequested(address, assertReadable);
    if (this.closed) {
      throw this.explain(this.offlineError, requested);
    }
    if (typeof listener !== 'function') {
      throw this.explain(invalid('The listener must be a function.', 'Give one that takes each change.'), requested);
    }

    const fail = (error: SscError, at = requested): void => {
      if (onError) {
        shield(onError, this.explain(error, at));
      }
    };
    const lastValues = new Map<string, Value>();
    const onValue: ValueListener = (at, value, error) => {
      const previous = lastValues.get(at);
      if (sameValue(previous, value)) {
        return;
      }
      lastValues.set(at, value);
      const change = {
        address: at,
        value: copyOf(value),
        previous: copyOf(previous ?? null),
        initial: previous === undefined,
      };
      shield(listener as (change: Change) => unknown, change);
      if (error) {
        fail(error, at);
      }
    };
    return this.watch(requested, onValue, fail);
  }

  async schema(branch = '/'): Promise<Schema> {
    const isRoot = typeof branch === 'string' && /^[\s/]*$/.test(branch);
    const requested = isRoot ? '' : this.parseRequested(branch, assertSingle);
    return this.call(requested || '/', {}, (call) => call.schema(requested));
  }

  async limits(address: Address): Promise<Limits> {
    const requested = this.parseRequested(address, assertSingle);
    return this.call(requested, {}, (call) => call.limits(requested));
  }

  backup(): Promise<Backup> {
    return backUp(this);
  }

  async compare(backup: Backup, options?: CompareOptions): Promise<Difference[]> {
    const { differences } = await compare(this, backup, options);
    return differences;
  }

  /** `compare`, and also what could not be compared. */
  compareFully(backup: Backup, options?: CompareOptions): Promise<Compared> {
    return compare(this, backup, options);
  }

  restore(backup: Backup, options?: RestoreOptions): Promise<Restored> {
    return restore(this, backup, options);
  }

  async wake(): Promise<void> {
    // The device may be awake and about to give its MAC address.
    if (this.macs.length === 0 && this.status === 'connecting') {
      await this.info().catch(() => {});
    }
    if (this.closed) {
      throw this.explain(this.offlineError);
    }
    if (this.macs.length > 0) {
      await this.sendWakeUp();
    } else if (this.status !== 'online') {
      throw this.explain(
        invalid('Its MAC address is not known, since it has not answered yet.', 'Give it as the mac setting.'),
      );
    }
  }

  /** Hands the text of every message from the device to `listener`. */
  tap(listener: (text: string) => void): void {
    this.resolver.connection?.tap(listener);
  }

  /** A venue's device is closed with the venue. */
  close(): Promise<void> {
    return this.owner ? Promise.resolve() : this.disconnect();
  }

  /** Where the device is or was last, else where it was said to be. */
  private get bestEndpoint(): Endpoint {
    return this.resolver.connection?.endpoint ?? this.endpoint;
  }

  private async sendWakeUp(): Promise<void> {
    const { connection } = this.resolver;
    const wakeUp = {
      macs: this.macs,
      ip: connection && bareHost(connection.endpoint.host),
      port: this.bestEndpoint.port,
      broadcasts: this.owner?.broadcasts() ?? [],
      description: this.description,
      tracers: tracersFor([this.owner?.tracer]),
    };
    try {
      await sendWakeUp(wakeUp, () => this.status === 'online' || this.closed);
    } catch (cause) {
      const error = withContext('the wake-up packet could not be sent.', explainSocketError(cause));
      throw revise(error, { subject: this.description });
    }
    connection?.expectWakeUp();
  }

  /** Cleans an address or a pattern, and throws if it cannot be used. */
  private parseRequested(address: unknown, assertAllowed: (requested: string) => void): string {
    let requested = '';
    try {
      requested = cleanAddress(address);
      assertWellFormed(requested);
      assertAllowed(requested);
      return requested;
    } catch (error) {
      throw this.explain(error, requested.length < LONGEST_QUOTED_ADDRESS ? requested : undefined);
    }
  }
}
