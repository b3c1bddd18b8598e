import type { Address, Result, ValueAt } from '../catalog/typing';
import type { Identity } from '../connection/identity';
import type { DeviceInfo } from '../connection/info';
import { departedFrom } from '../connection/pool';
import { explainSocketError } from '../connection/socket-error';
import { cleanAddress, isPattern } from '../protocol/address';
import type { Limits, Schema } from '../protocol/description';
import { parseMac } from '../protocol/endpoint';
import { invalid, revise, sscError, type SscError, type SscErrorCode, withContext } from '../protocol/error';
import { assertSendable } from '../protocol/request';
import { copyOf, isTree, sameValue, type Value } from '../protocol/value';
import type { Call, Written } from './call';
import { assertReadable, assertValue, assertWritable } from './guards';
import { compile, expand, expandAtOnce, matches } from './patterns';
import { type CallOverrides, Session } from './session';
import type { Backup, Difference, Restored } from './settings/backup-file';
import { backUp, compare, restore } from './settings/restore';
import { shield } from './shield';
import type { Change, CompareOptions, ConnectOptions, Device, RestoreOptions, SetOptions } from './types';
import { sendWakeUp } from './wake';

/** What the venue that a device belongs to has to say about it. */
export interface DeviceOwner {
  mayFollow(): boolean;
  /** Further addresses for wake-up packets. */
  broadcasts(): string[];
}

/** `only` leaves out those addresses of a pattern that it refuses. */
export type CallOptions = CallOverrides & SetOptions & { only?: (address: string) => boolean };

/** The calls of the public `Device`, and a few more for the venue and the command line. */
export class SscDevice extends Session implements Device {
  private readonly mac: string | undefined;

  constructor(
    options: ConnectOptions,
    private readonly keeper?: DeviceOwner,
    formerName?: string | null,
  ) {
    if (!isTree(options)) {
      throw invalid('connect takes an object.', "Give one such as { host: 'rx-hall.local' }.");
    }
    const mac = parseMac(options.mac);
    super(options, () => keeper?.mayFollow() ?? true, formerName);
    this.mac = mac;
  }

  /** Every MAC address that a wake-up packet would be sent for. */
  get macs(): string[] {
    if (this.identity?.macs.length) {
      return this.identity.macs;
    }
    const departed = departedFrom(this.route.connection?.endpoint ?? this.endpoint);
    return this.mac
      ? [this.mac]
      : departed && (this.serial ?? departed.info.serial) === departed.info.serial
        ? departed.macs
        : [];
  }

  info(): Promise<DeviceInfo> {
    return this.call(undefined, undefined, ({ identity }) => ({ ...identity.info }));
  }

  /** Settles when the device has said what it is. */
  identify(errand?: CallOverrides): Promise<Identity> {
    return this.call(undefined, errand, ({ identity }) => identity);
  }

  get<A extends Address>(address: A): Promise<Result<A>> {
    return this.read(address) as Promise<Result<A>>;
  }

  async set<A extends Address>(address: A, value: NonNullable<Value>, options?: SetOptions): Promise<Result<A>> {
    return (await this.write(address, value, { allowDisruptive: options?.allowDisruptive })).value as Result<A>;
  }

  async read(address: unknown, options?: CallOptions): Promise<Value> {
    const target = this.check(address, assertReadable);
    if (!isPattern(target)) {
      return this.call(target, options, (call) => call.read(target));
    }
    return this.call(target, options, async (call, count) => {
      const all =
        expandAtOnce(target, 'read', call.identity) ??
        (await expand(target, 'read', call.identity, (branch) => call.schema(branch)));
      const addresses = narrow(all, options);
      count(addresses.length);
      const results = await Promise.all(
        addresses.map((each) =>
          call.read(each).then(
            (value) => ({ value }),
            (error: SscError) => ({ error }),
          ),
        ),
      );
      return this.gather(target, addresses, results);
    });
  }

  /** `set`, and also whether the device adapted the value. The write takes its place in the order before this returns. */
  write(address: unknown, input: unknown, options?: CallOptions): Promise<Written> {
    const allowed = options?.allowDisruptive === true;
    let target = '';
    try {
      target = this.check(address, (one) => assertWritable(one, allowed));
      assertValue(target, input);
    } catch (error) {
      return Promise.reject(this.explain(error, target));
    }
    const value = copyOf(input);
    return this.call(target, options, (call, count) => {
      const send = (addresses: readonly string[], values?: Value[]): Promise<Written> => {
        count(addresses.length);
        return this.writeEach(call, target, addresses, (i) => values?.[i] ?? value, allowed);
      };
      const known = isPattern(target) ? expandAtOnce(target, 'write', call.identity) : [target];
      if (known?.every((each) => call.isPrepared(each, value))) {
        return send(narrow(known, options));
      }
      const release = call.reserve((each) => matches(target, each));
      const prepare = async (): Promise<[readonly string[], Value[]]> => {
        const addresses = narrow(
          known ?? (await expand(target, 'write', call.identity, (branch) => call.brief().schema(branch))),
          options,
        );
        return [addresses, await Promise.all(addresses.map((each) => call.prepare(each, value)))];
      };
      return prepare()
        .finally(release)
        .then((prepared) => send(...prepared));
    });
  }

  /**
   * Reads addresses as the commands before `errand` have left them, for a command that decides by them. Later writes wait
   * for a moment; an address that one of them has reached first gives `undefined`.
   */
  look(
    addresses: readonly string[],
    after: Promise<unknown> | undefined,
    errand: CallOverrides & { order: number },
  ): Promise<(Value | undefined)[]> {
    return this.call(undefined, errand, async (call) => {
      const release = call.reserve((address) => addresses.includes(address));
      const read = async (address: string): Promise<Value | undefined> => {
        const value = await call.read(address);
        return this.route.connection?.scheduler.slots.isOvertaken(address, errand.order) ? undefined : value;
      };
      return Promise.resolve(after)
        .then(() => Promise.all(addresses.map(read)))
        .finally(() => setImmediate(release));
    });
  }

  /** The device's own answer to a read, without the reading of an error as "no value". */
  readRaw(address: string): Promise<{ value?: Value; code?: SscErrorCode }> {
    return this.call(address, undefined, (call) => call.ask(address)).then(
      (reading) => (reading.error ? { code: reading.error.code } : { value: reading.value }),
      ({ code }: SscError) => ({ code }),
    );
  }

  subscribe<A extends Address>(
    address: A,
    listener: (change: Change<ValueAt<A>>) => unknown,
    onError?: (error: SscError) => unknown,
  ): () => void {
    const target = this.check(address, assertReadable);
    if (this.closed) {
      throw this.explain(this.offlineError, target);
    }
    if (typeof listener !== 'function') {
      throw this.explain(invalid('The listener must be a function.', 'Give one that takes each change.'), target);
    }
    const fail = (error: SscError, at = target): void => {
      if (onError) {
        shield(onError, this.explain(error, at));
      }
    };
    const heard = new Map<string, Value>();
    const hear = (at: string, value: Value, error?: SscError): void => {
      const previous = heard.get(at);
      if (sameValue(previous, value)) {
        return;
      }
      heard.set(at, value);
      shield(listener as (change: Change) => unknown, {
        address: at,
        value: copyOf(value),
        previous: copyOf(previous ?? null),
        initial: previous === undefined,
      });
      if (error) {
        fail(error, at);
      }
    };
    return this.watch(target, hear, fail);
  }

  async schema(branch = '/'): Promise<Schema> {
    const target = typeof branch === 'string' && /^[\s/]*$/.test(branch) ? '' : this.single(branch);
    return this.call(target || '/', undefined, (call) => call.schema(target));
  }

  async limits(address: Address): Promise<Limits> {
    const target = this.single(address);
    return this.call(target, undefined, (call) => call.limits(target));
  }

  backup(): Promise<Backup> {
    return backUp(this);
  }

  compare(backup: Backup, options?: CompareOptions): Promise<Difference[]> {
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
    if (this.macs.length === 0) {
      if (this.status === 'online') {
        return;
      }
      throw this.explain(
        invalid('Its MAC address is not known, since it has not answered yet.', 'Give it as the mac setting.'),
      );
    }
    const { connection } = this.route;
    const port = (connection?.endpoint ?? this.endpoint).port;
    try {
      await sendWakeUp(
        this.macs,
        connection?.endpoint.host,
        port,
        this.keeper?.broadcasts() ?? [],
        () => this.status === 'online' || this.closed,
      );
    } catch (error) {
      throw revise(withContext('the wake-up packet could not be sent.', explainSocketError(error)), {
        subject: this.description,
      });
    }
    connection?.wakeSent();
  }

  /** Hands the text of every datagram from the device to `listener`. */
  tap(listener: (text: string) => void): void {
    if (this.route.connection) {
      this.route.connection.tap = listener;
    }
  }

  /** A venue's device is closed with the venue. */
  close(): Promise<void> {
    return this.keeper ? Promise.resolve() : this.disconnect();
  }

  /** Cleans an address. A pattern is compiled here, so that a malformed one is refused at once. */
  private check(address: unknown, assertAllowed: (address: string) => void): string {
    let target: string | undefined;
    try {
      target = cleanAddress(address);
      if (isPattern(target)) {
        compile(target);
      }
      assertSendable(target, true);
      assertAllowed(target);
      return target;
    } catch (error) {
      throw this.explain(error, target && target.length < 200 ? target : undefined);
    }
  }

  private single(address: unknown): string {
    return this.check(address, (target) => {
      if (isPattern(target)) {
        throw invalid('A pattern is not possible here.', 'Give one address.');
      }
    });
  }

  private writeEach(
    call: Call,
    target: string,
    addresses: readonly string[],
    valueAt: (i: number) => Value,
    allowed: boolean,
  ): Promise<Written> {
    return new Promise((resolve, reject) => {
      const results: ({ value: Value } | { error: SscError })[] = [];
      const whole = { value: null as Value, adapted: false, superseded: false };
      let open = addresses.length;
      addresses.forEach((address, i) => {
        const done: Parameters<Call['write']>[2] = (result) => {
          if (address === target) {
            return result.error ? reject(result.error) : resolve(result);
          }
          results[i] = result;
          if (!result.error) {
            [whole.adapted, whole.superseded] = [
              whole.adapted || result.adapted,
              whole.superseded || result.superseded,
            ];
          }
          if (--open > 0) {
            return;
          }
          try {
            resolve({ ...whole, value: this.gather(target, addresses, results) });
          } catch (error) {
            reject(error instanceof Error ? error : new Error(String(error)));
          }
        };
        try {
          const entry = call.identity.catalog.specs.get(address);
          if (address !== target && (!entry || entry.disruptive)) {
            assertWritable(address, allowed);
          }
        } catch (error) {
          return done({ error: error as SscError });
        }
        call.write(address, valueAt(i), done);
      });
    });
  }

  /** All of a pattern that could be done has been. This gives it, or throws with what could not. */
  private gather(
    pattern: string,
    addresses: readonly string[],
    results: ({ value: Value } | { error: SscError })[],
  ): Record<string, Value> {
    const values: Record<string, Value> = {};
    let failures: Record<string, SscError> | undefined;
    for (const [i, result] of results.entries()) {
      const address = addresses[i] ?? pattern;
      if ('value' in result) {
        values[address] = result.value;
      } else {
        (failures ??= {})[address] = this.explain(result.error, address);
      }
    }
    const [first, ...others] = Object.values(failures ?? {});
    if (!first) {
      return values;
    }
    const note = `(${others.length + 1} of the ${addresses.length} addresses of ${pattern} failed.)`;
    throw revise(first, { note }, { address: pattern, values, failures });
  }
}

function narrow(addresses: readonly string[], options: CallOptions | undefined): readonly string[] {
  const left = options?.only ? addresses.filter(options.only) : addresses;
  if (left.length === 0) {
    throw sscError(404, 'None of its addresses belongs to the chosen channels.', 'Check the pattern and the channel.');
  }
  return left;
}
