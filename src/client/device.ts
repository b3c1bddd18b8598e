import type { Address, Result, ValueAt } from '../catalog/typing';
import { cleanAddress, isPattern } from '../protocol/address';
import type { Limits, Schema } from '../protocol/description';
import { formatEndpoint } from '../protocol/endpoint';
import { invalid, SscError } from '../protocol/error';
import { assertSendable } from '../protocol/request';
import { copyOf, isTree, sameValue, type Value } from '../protocol/value';
import { assertReadable, assertWritable, type Call, type Written } from './call';
import { compile, expand, expandAtOnce } from './expansion';
import { alreadyExplained, attempt, Handle } from './handle';
import type { Follow } from './route';
import { shield } from './shield';
import { explainSocketError } from './socket';
import type { Change, Device, DeviceInfo, DeviceOptions, SetOptions } from './types';
import { parseMac, sendWakeUp } from './wake';

// A handle that is opened while its device is in standby, as after a deploy, can no longer ask for the MAC address.
const rememberedMacs = new Map<string, string[]>();

/** The calls of the public `Device`, and a few more for the hosts. */
export class SscDevice extends Handle implements Device {
  private readonly mac: string | undefined;

  constructor(options: DeviceOptions, follow?: Follow) {
    super(options, follow);
    this.mac = parseMac(options.mac);
    this.route.start();
  }

  /** Every MAC address that a wake-up packet would be sent for. */
  get macs(): string[] {
    const read = this.identity?.macs ?? [];
    return read.length > 0 ? read : this.mac ? [this.mac] : (rememberedMacs.get(this.macKey) ?? []);
  }

  private get macKey(): string {
    return `${formatEndpoint(this.route.endpoint)} ${this.route.serial}`;
  }

  info(): Promise<DeviceInfo> {
    return this.call(undefined, ({ identity }) => ({ ...identity.info }));
  }

  async get<A extends Address>(address: A): Promise<Result<A>> {
    const target = this.check(address, assertReadable);
    const read = async (call: Call): Promise<Value> =>
      this.each(
        target,
        expandAtOnce(target, 'read', call) ?? (await expand(target, 'read', call)),
        (one) => call.read(one),
        (value) => value,
      );
    return this.call(target, isPattern(target) ? read : (call) => call.read(target)) as Promise<Result<A>>;
  }

  async set<A extends Address>(address: A, value: NonNullable<Value>, options?: SetOptions): Promise<Result<A>> {
    return (await this.write(address, value, options)).value as Result<A>;
  }

  /** `set`, and also whether the device adapted the value. */
  write(address: unknown, input: unknown, options?: SetOptions): Promise<Written> {
    const allowed = options?.allowDisruptive === true;
    let target: string | undefined;
    try {
      target = this.check(address, (one) => assertWritable(one, allowed));
      if (input === null || input === undefined)
        throw invalid('There is no value to write. To read the address, use get.');
      if (isTree(input))
        throw invalid(
          'An object cannot be written. Write each address by itself, as text, a number, true, false or a list.',
        );
      assertSendable(target, input);
    } catch (error) {
      return Promise.reject(this.explain(error, target));
    }
    const [subject, value] = [target, copyOf(input)];
    return this.call(subject, (call) => this.inOrder(call, subject, value, allowed));
  }

  subscribe<A extends Address>(
    address: A,
    listener: (change: Change<ValueAt<A>>) => unknown,
    onError?: (error: SscError) => unknown,
  ): () => void {
    const target = this.check(address, assertReadable);
    if (this.closed) throw this.explain(this.trouble, target);
    if (typeof listener !== 'function') throw this.explain(invalid('The listener must be a function.'), target);
    const fail = (error: SscError, at = target): void => {
      if (onError) shield(onError, this.explain(error, at));
    };
    const heard = new Map<string, Value>();
    const hear = (at: string, value: Value, error?: SscError): void => {
      const previous = heard.get(at);
      if (sameValue(previous, value)) return;
      heard.set(at, value);
      const change = {
        address: at,
        value: copyOf(value),
        previous: copyOf(previous ?? null),
        initial: previous === undefined,
      };
      shield(listener as (change: Change) => unknown, change);
      if (error) fail(error, at);
    };
    return this.watch(target, hear, fail);
  }

  async schema(branch = '/'): Promise<Schema> {
    const target = typeof branch === 'string' && /^[\s/]*$/.test(branch) ? '' : this.single(branch);
    return this.call(target || '/', (call) => call.schema(target));
  }

  async limits(address: Address): Promise<Limits> {
    const target = this.single(address);
    return this.call(target, (call) => call.limits(target));
  }

  async wake(): Promise<void> {
    // The device may be awake and about to give its MAC address.
    if (this.macs.length === 0 && this.status === 'connecting') await this.info().catch(() => {});
    if (this.closed) throw this.explain(this.trouble);
    if (this.macs.length === 0) {
      if (this.status === 'online') return;
      throw this.explain(
        invalid('Its MAC address is not known, since it has not answered yet. Give it as the mac setting.'),
      );
    }
    const { connection, endpoint } = this.route;
    try {
      await sendWakeUp(
        this.macs,
        connection?.ip,
        connection?.port ?? endpoint.port,
        () => this.status === 'online' || this.closed,
      );
    } catch (error) {
      const message = `${this.description}: the wake-up packet could not be sent. ${explainSocketError(error)}`;
      throw alreadyExplained(new SscError('timeout', message));
    }
    connection?.wakeSent();
  }

  /** Hands the text of every datagram from the device to `listener`. */
  tap(listener: (text: string) => void): void {
    if (this.route.connection) this.route.connection.tap = listener;
  }

  override close(): Promise<void> {
    if (this.identity?.macs.length) rememberedMacs.set(this.macKey, this.identity.macs);
    return super.close();
  }

  /** Cleans an address. A pattern is compiled here, so that a malformed one is refused at once. */
  private check(address: unknown, assertAllowed: (address: string) => void): string {
    let target: string | undefined;
    try {
      target = cleanAddress(address);
      if (isPattern(target)) compile(target);
      assertSendable(target, true);
      assertAllowed(target);
      return target;
    } catch (error) {
      throw this.explain(error, target && target.length < 200 ? target : undefined);
    }
  }

  private single(address: unknown): string {
    return this.check(address, (target) => {
      if (isPattern(target)) throw invalid('A pattern is not possible here. Give one address.');
    });
  }

  /** A write that has to ask the device something first holds back later ones, so that all arrive in the order asked. */
  private inOrder(call: Call, target: string, value: Value, allowed: boolean): Promise<Written> {
    const pattern = isPattern(target);
    const send = (addresses: readonly string[], write: (address: string) => Promise<Written>): Promise<Written> => {
      if (!pattern) return write(target);
      let adapted = false;
      const guarded = (address: string): Promise<Written> => {
        assertWritable(address, allowed);
        return write(address);
      };
      return this.each(target, addresses, guarded, (written) => {
        adapted ||= written.adapted;
        return written.value;
      }).then((values) => ({ value: values, adapted }));
    };
    const { connection } = call;
    const known = pattern ? expandAtOnce(target, 'write', call) : [target];
    if (!connection.preparing && known?.every((address) => call.isPrepared(address, value))) {
      return send(known, (address) => call.write(address, value));
    }
    const prepare = async (earlier: Promise<unknown> | undefined): Promise<{ result: Promise<Written> }> => {
      const addresses = known ?? (await expand(target, 'write', call.lookup()));
      const values = await Promise.all(addresses.map((address) => call.prepare(address, value)));
      await earlier;
      return { result: send(addresses, (address) => call.write(address, values[addresses.indexOf(address)] ?? value)) };
    };
    const queued = prepare(connection.preparing);
    const turn = Promise.allSettled([connection.preparing, queued]).then(() => {
      if (connection.preparing === turn) connection.preparing = undefined;
    });
    connection.preparing = turn;
    return queued.then(({ result }) => result);
  }

  /** Does all of a pattern that can be done, and then reports what could not. */
  private each<T>(
    pattern: string,
    addresses: readonly string[],
    action: (address: string) => Promise<T>,
    valueOf: (result: T) => Value,
  ): Promise<Record<string, Value>> {
    return Promise.allSettled(addresses.map((address) => attempt(action, address))).then((results) => {
      const values: Record<string, Value> = {};
      const failures: Record<string, SscError> = {};
      results.forEach((result, i) => {
        const address = addresses[i] ?? pattern;
        if (result.status === 'fulfilled') values[address] = valueOf(result.value);
        else failures[address] = this.explain(result.reason, address);
      });
      const [first, ...others] = Object.values(failures);
      if (!first) return values;
      const message = `${first.message} (${others.length + 1} of the ${addresses.length} addresses of ${pattern} failed.)`;
      throw alreadyExplained(new SscError(first.code, message, { address: pattern, values, failures }));
    });
  }
}
