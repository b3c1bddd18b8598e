import { Timer, now } from '../connection/timing';
import { SUBSCRIBE, toLeaves, toTree } from '../protocol/address';
import { SUBSCRIPTION_ENDED } from '../protocol/codes';
import type { Endpoint } from '../protocol/endpoint';
import type { Leaf } from '../protocol/request';
import { asNumber, isTree, type Tree, type Value } from '../protocol/value';
import type { Message } from './format';
import type { Memory } from './memory';
import type { Quirks } from './options';

const DEFAULTS = { lifetime: 10, count: 1000 };

interface Subscription {
  until: number;
  left: number;
  xid: Value | undefined;
}

interface Client {
  endpoint: Endpoint;
  subscriptions: Map<string, Subscription>;
}

/** A request to subscribe, once it has been read. */
interface SubscribeRequest {
  addresses: string[];
  options: Tree;
  from: Endpoint;
  xid: Value | undefined;
}

/** The subscriber slots of a simulated device. */
export class Subscribers {
  readonly clients = new Map<string, Client>();
  private readonly expiryTimer = new Timer(() => this.expire());

  constructor(
    private readonly memory: Memory,
    private readonly quirks: Quirks,
    private readonly send: (message: Message, to: Endpoint) => void,
  ) {}

  request(argument: Value, from: Endpoint, xid: Value | undefined): void {
    const tree = Array.isArray(argument) && argument.length === 1 ? argument[0] : undefined;
    if (!isTree(tree)) {
      const hasSeveralTrees = Array.isArray(argument) && argument.length > 1;
      return this.refuse(hasSeveralTrees ? 414 : 406, from, xid);
    }
    // As on hardware, options count only as the first key.
    const options = Object.keys(tree)[0] === '#' && isTree(tree['#']) ? tree['#'] : {};
    const addresses = [...toLeaves(tree).keys()].filter((address) => !address.includes('#'));
    const key = keyOf(from);
    if (options.cancel === true) {
      for (const address of addresses) {
        this.end(key, address);
      }
      return this.send({ xid, values: [[SUBSCRIBE, argument]] }, from);
    }
    if (!this.clients.has(key) && this.clients.size >= this.quirks.slots) {
      return this.quirks.whenFull === 'refuse' ? this.refuse(503, from, xid) : undefined;
    }
    this.subscribe({ addresses, options, from, xid });
  }

  notify(addresses: string[]): void {
    for (const [key, { endpoint, subscriptions }] of this.clients) {
      const wanted = addresses.filter((address) => subscriptions.has(address));
      const values = wanted.flatMap((address) => this.leafOf(address));
      if (values.length === 0) {
        continue;
      }
      this.tell(
        { xid: this.quirks.xidOnNotifications ? subscriptions.get(wanted[0] ?? '')?.xid : undefined, values },
        endpoint,
      );
      const usedUp: string[] = [];
      for (const address of wanted) {
        const subscription = subscriptions.get(address) as Subscription;
        subscription.left -= 1;
        if (subscription.left <= 0) {
          usedUp.push(address);
        }
      }
      this.finish(key, usedUp);
    }
  }

  drop(client: Endpoint): void {
    this.clients.delete(keyOf(client));
  }

  clear(): void {
    this.clients.clear();
    this.expiryTimer.set(Infinity);
  }

  private refuse(code: number, to: Endpoint, xid: Value | undefined): void {
    this.send({ xid, errors: [[SUBSCRIBE, code]] }, to);
  }

  private subscribe({ addresses, options, from, xid }: SubscribeRequest): void {
    const failed = addresses.flatMap((address): Leaf[] => {
      const code = this.refusalOf(address);
      return code ? [[address, code]] : [];
    });
    const accepted = addresses.filter((address) => !failed.some(([other]) => other === address));
    if (accepted.length === 0 || (failed.length > 0 && this.quirks.badSubscription === 'refuse')) {
      return this.refuse(406, from, xid);
    }
    const lifetime = Math.min(asNumber(options.lifetime) ?? DEFAULTS.lifetime, this.quirks.maxLifetime);
    const key = keyOf(from);
    const client = this.clients.get(key) ?? { endpoint: from, subscriptions: new Map<string, Subscription>() };
    this.clients.set(key, client);
    const until = now() + lifetime * 1000;
    for (const address of accepted) {
      client.subscriptions.set(address, { until, left: asNumber(options.count) ?? DEFAULTS.count, xid });
    }
    this.expiryTimer.noLaterThan(until);

    const { firstValues } = this.quirks;
    const values = accepted.flatMap((address) => this.leafOf(address));
    const echo = {
      '#': { ...options, lifetime },
      ...toTree(firstValues === 'in-ack' ? values : accepted.map((address) => [address, null])),
    };
    const first = { xid: this.quirks.xidOnNotifications ? xid : undefined, values };
    if (firstValues === 'before-ack') {
      this.tell(first, from);
    }
    this.send(
      {
        xid,
        values: [[SUBSCRIBE, [echo]]],
        errors: failed.length > 0 ? [[SUBSCRIBE, 210, { failed_addresses: [toTree(failed)] }]] : [],
      },
      from,
    );
    if (firstValues === 'after-ack') {
      this.tell(first, from);
    }
  }

  private tell({ xid, values = [] }: Message, to: Endpoint): void {
    for (const each of this.quirks.singleValues ? values.map((leaf) => [leaf]) : [values]) {
      this.send({ xid, values: each }, to);
    }
  }

  private refusalOf(address: string): number | undefined {
    const entry = this.memory.catalog.specs.get(address);
    const unsubscribable = (entry?.polled && !entry.aliases) ?? false;
    return (
      this.memory.read(address).code ??
      (unsubscribable || this.quirks.unsubscribable.includes(address) ? 406 : undefined)
    );
  }

  private leafOf(address: string): Leaf[] {
    const answer = this.memory.read(address);
    return answer.code === undefined ? [[answer.address ?? address, answer.value]] : [];
  }

  private end(key: string, address: string): void {
    const subscriptions = this.clients.get(key)?.subscriptions;
    subscriptions?.delete(address);
    if (subscriptions?.size === 0 && !this.quirks.leakSlots) {
      this.clients.delete(key);
    }
  }

  private finish(key: string, addresses: string[]): void {
    const client = this.clients.get(key);
    if (!client || addresses.length === 0) {
      return;
    }
    for (const address of addresses) {
      this.end(key, address);
    }
    this.send({ errors: addresses.map((address) => [address, SUBSCRIPTION_ENDED]) }, client.endpoint);
  }

  private expire(): void {
    for (const [key, { subscriptions }] of this.clients) {
      this.finish(
        key,
        [...subscriptions].filter(([, { until }]) => until <= now()).map(([address]) => address),
      );
      for (const { until } of subscriptions.values()) {
        this.expiryTimer.noLaterThan(until);
      }
    }
  }
}

function keyOf({ host, port }: Endpoint): string {
  return `${host} ${port}`;
}
