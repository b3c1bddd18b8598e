import type { Catalog } from '../../catalog/catalog';
import { covers } from '../../protocol/address';
import { meansBusy } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import { sameValue, type Value } from '../../protocol/value';
import { Cancel, type Grant, NO_ANSWER, Read, type ReadResult, Subscribe } from './operation';
import { LIFETIME } from './packing';
import type { Scheduler } from './scheduler';
import { Timer, nextBeat, now, RESEND_MS } from '../timing';
import { Subscription, type WatchListener, type WatchState } from './subscription';

const POLL_MS = { urgent: 1000, usual: 3000, rare: 15_000 };
const RETRY_MS = { first: 2000, longest: 30_000 };
/** How many requests may lie between a look at the link and a reading of 0 that it vouches for. */
const ZERO_TICKS = 12;
const RENEWAL_MS = (LIFETIME * 1000) / 3;

/** Keeps the values that somebody listens to current: by subscription where that works, else by polling. */
export class Subscriptions {
  private readonly watches = new Map<string, Subscription>();
  /** Changes that may come from another unit, with the tick from which on a serial vouches for them. */
  private readonly unproven = new Map<Subscription, { value: Value; error?: SscError; tick: number }>();
  private readonly alarm = new Timer(() => this.run());
  private running = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly catalog: Catalog,
    private readonly hasSerial: boolean,
    private readonly phase: number,
  ) {}

  get size(): number {
    return this.watches.size;
  }

  watch(address: string, listener: WatchListener): () => void {
    const watch = this.watches.get(address) ?? this.open(address);
    watch.listeners = [...watch.listeners, listener];
    if (watch.value !== undefined) {
      setImmediate(() => {
        if (watch.listeners.includes(listener) && watch.value !== undefined) {
          listener(watch.value, watch.error);
        }
      });
    }
    return () => {
      if (!watch.listeners.includes(listener)) {
        return;
      }
      watch.listeners = watch.listeners.filter((other) => other !== listener);
      if (watch.listeners.length === 0) {
        this.drop(watch);
      }
    };
  }

  /** The mute addresses that the heartbeat should read. */
  mutes(): string[] {
    return this.catalog.urgent.filter((address) => (this.watches.get(address)?.state ?? 'idle') !== 'idle');
  }

  /** The addresses for which the device may hold a subscription. */
  held(): string[] {
    return [...this.watches.values()].filter(({ lifetime }) => lifetime > 0).map(({ address }) => address);
  }

  resume(): void {
    this.running = true;
    this.renew();
  }

  /** Nothing is known of a device that is away. Listeners hear of that through its status. */
  pause(): void {
    this.running = false;
    this.alarm.set(Infinity);
    for (const watch of this.watches.values()) {
      this.rest(watch);
      watch.value = watch.error = undefined;
    }
  }

  /** Subscribes again to everything at or below `branch`. */
  renew(branch = ''): void {
    for (const watch of this.watches.values()) {
      if (covers(branch, watch.address)) {
        this.start(watch);
      }
    }
  }

  /** The device has ended the subscriptions at or below `branch`. */
  ended(branch: string): void {
    for (const watch of this.watches.values()) {
      if (watch.lifetime > 0 && covers(branch, watch.address)) {
        this.start(watch);
      }
    }
  }

  notified(address: string, value: Value): void {
    const watch = this.watches.get(address);
    if (!watch || watch.state === 'idle') {
      return;
    }
    const { tick, subscribedAt, slots } = this.scheduler;
    watch.heardAt = watch.notifiedAt = tick;
    if (watch.lifetime > 0 && watch.state !== 'subscribed') {
      watch.failures = 0;
      if (watch.state === 'confirming' || watch.state === 'polled') {
        this.enter(watch, 'subscribed', this.renewalOf(watch));
      }
    }
    const until = slots.contradictedUntil(address, value, now());
    if (until === undefined) {
      this.offer(watch, value, subscribedAt + 1);
    } else {
      this.read(watch, until);
    }
  }

  /** An error that nobody asked for may be how a device says that a value has gone. So may a value that could be old. */
  doubted(branch: string, value?: Value): void {
    for (const watch of this.watches.values()) {
      if (branch === '' || !covers(branch, watch.address) || sameValue(watch.value ?? null, value ?? null)) {
        continue;
      }
      if (watch.link && value === undefined) {
        this.read(watch.link);
      }
      this.read(watch);
    }
  }

  /** A read or a write was answered, whoever made it. */
  answered(address: string, value: Value, tick: number, byHeartbeat: boolean): void {
    const watch = this.watches.get(address);
    if (!watch || watch.state === 'idle') {
      return;
    }
    const latest = this.unproven.get(watch)?.value ?? watch.value;
    const differs = latest !== undefined && !sameValue(latest, value);
    // Something else was heard while this answer was on its way, and either may be the older one. Ask again.
    if (differs && watch.heardAt >= tick) {
      return watch.entry?.meter ? undefined : this.read(watch);
    }
    // A change that came with no notification: the device may have rebooted and forgotten all of them.
    if (differs && byHeartbeat && watch.state === 'subscribed') {
      this.renew();
    }
    watch.heardAt = Math.max(watch.heardAt, tick);
    this.offer(watch, value, tick);
  }

  proven(): void {
    const { proof } = this.scheduler;
    for (const [watch, { value, error, tick }] of this.unproven) {
      if (tick > proof.tick) {
        continue;
      }
      // A proof from after a silence says little about a value from before it, or from the subscription that ended it.
      if (this.scheduler.resentSince(tick) && this.unproven.delete(watch)) {
        this.read(watch);
      } else {
        this.offer(watch, value, tick, error);
      }
    }
  }

  private open(address: string): Subscription {
    const watch = new Subscription(address, this.catalog.specs.get(address));
    const { link, aliases = [] } = watch.entry ?? {};
    // An alias cannot be subscribed, but the addresses that it stands for can.
    const releases = aliases.map((other) => this.watch(other, () => this.start(watch)));
    if (link) {
      releases.push(this.watch(link, () => this.linkChanged(watch)));
      watch.link = this.watches.get(link);
    }
    if (releases.length > 0) {
      watch.release = () => releases.forEach((release) => release());
    }
    this.watches.set(address, watch);
    this.start(watch);
    return watch;
  }

  private drop(watch: Subscription): void {
    this.watches.delete(watch.address);
    this.rest(watch);
    watch.release?.();
    if (watch.lifetime > 0 && this.running) {
      this.scheduler.add(new Cancel(watch.address, undefined, () => {}));
    }
  }

  private linkChanged(watch: Subscription): void {
    if (this.catalog.isLinked(watch.link?.value) === false) {
      this.rest(watch);
      this.publish(watch, null);
    } else if (watch.state === 'idle') {
      // Its listeners hear what this transmitter has, even if that is nothing again.
      watch.value = undefined;
      this.start(watch);
    }
  }

  private rest(watch: Subscription): void {
    for (const exchange of [watch.subscribing, watch.reading]) {
      if (exchange) {
        this.scheduler.withdraw(exchange);
      }
    }
    watch.subscribing = watch.reading = undefined;
    watch.failures = watch.notifiedAt = 0;
    watch.zeroFrom = -Infinity;
    this.unproven.delete(watch);
    this.enter(watch, 'idle');
  }

  /** A transmitter's values are asked for only once it is known not to be off, or its link will not be told. */
  private start(watch: Subscription): void {
    const { link, entry, state } = watch;
    const waits = link && (link.value === undefined ? link.failures < 3 : this.catalog.isLinked(link.value) === false);
    if (!this.running || waits || state === 'asking') {
      return;
    }
    if (entry?.polled) {
      this.enter(watch, 'polled', 0);
    }
    // No device can make us renew faster than we resend.
    else {
      this.enter(watch, 'wanted', watch.askedAt + RESEND_MS);
    }
  }

  private enter(watch: Subscription, state: WatchState, dueAt = Infinity): void {
    watch.state = state;
    watch.dueAt = dueAt;
    this.alarm.noLaterThan(Math.max(0, dueAt));
  }

  private run(): void {
    // A timer may ring a moment early.
    const time = now() + 1;
    for (const watch of this.watches.values()) {
      if (watch.dueAt > time) {
        this.alarm.noLaterThan(watch.dueAt);
      } else if (watch.state === 'confirming') {
        this.confirm(watch);
      } else if (watch.state === 'polled') {
        this.poll(watch, time);
      } else {
        this.subscribe(watch, time);
      }
    }
  }

  private subscribe(watch: Subscription, time: number): void {
    const { address, entry } = watch;
    this.scheduler.dropCancel(address);
    const request = new Subscribe(address, undefined, (grant) => this.granted(watch, request, grant));
    // A meter goes alone, because the device may count notifications by request.
    request.alone = entry?.meter === true || (watch.failures > 0 && watch.lifetime > 0);
    [watch.subscribing, watch.askedAt] = [request, time];
    watch.lifetime ||= LIFETIME;
    this.enter(watch, 'asking');
    this.scheduler.add(request);
  }

  private granted(watch: Subscription, request: Subscribe, grant: Grant): void {
    watch.subscribing = undefined;
    if (!grant.error) {
      watch.lifetime = grant.lifetime !== null && grant.lifetime > 0 ? Math.min(grant.lifetime, LIFETIME) : LIFETIME;
      if (watch.notifiedAt >= request.tick) {
        this.enter(watch, 'subscribed', this.renewalOf(watch));
      } else {
        this.enter(watch, 'confirming', now() + this.scheduler.roundTrip.resendAfter);
      }
      return;
    }
    if (typeof grant.error.code === 'number') {
      watch.lifetime = 0;
    }
    // A device whose slots are full may say nothing. Those behind this one should not each wait for that.
    else {
      this.scheduler.fail(grant.error, ({ kind, sends }) => kind === 'subscribe' && sends === 0);
    }
    watch.failures++;
    this.enter(watch, 'polled', 0);
  }

  /** No value has followed. Unless the address has notified before, it is tried once more by itself, and then polled. */
  private confirm(watch: Subscription): void {
    this.read(watch);
    if (watch.notifiedAt > 0) {
      this.enter(watch, 'subscribed', this.renewalOf(watch));
    } else if (++watch.failures === 1) {
      this.enter(watch, 'wanted', 0);
    } else {
      this.enter(watch, 'polled', now() + POLL_MS.urgent);
    }
  }

  private poll(watch: Subscription, time: number): void {
    const { entry, address, value, failures } = watch;
    const backOff = Math.min(RETRY_MS.longest, RETRY_MS.first * 2 ** Math.min(failures, 8));
    const usual = entry?.meter || this.catalog.urgent.includes(address) ? POLL_MS.urgent : POLL_MS.usual;
    // A value that does not exist cannot be subscribed. It may come soon after the link, and later it hardly will.
    const absent = value === null;
    const settled = absent && time - watch.askedAt > POLL_MS.rare;
    const dueAt = nextBeat(time, entry?.aliases || settled ? POLL_MS.rare : usual, this.phase);
    if (!entry?.polled && !absent && value !== undefined && dueAt > watch.askedAt + backOff) {
      return this.subscribe(watch, time);
    }
    this.enter(watch, 'polled', dueAt);
    this.read(watch);
  }

  /** All that the device grants in full is renewed on one beat, and so shares its datagrams. */
  private renewalOf({ askedAt, lifetime }: Subscription): number {
    if (lifetime < LIFETIME) {
      return askedAt + Math.max(RESEND_MS, (lifetime * 1000) / 3);
    }
    return nextBeat(askedAt + POLL_MS.urgent, RENEWAL_MS, this.phase);
  }

  /** The value itself arrives through `answered`. */
  private read(watch: Subscription, notBefore = 0, then?: (reading: ReadResult) => void): void {
    if (watch.state === 'idle') {
      return;
    }
    if (watch.reading && !watch.reading.done && !then) {
      if (watch.reading.sends === 0) {
        return void (watch.reading.notBefore = Math.max(watch.reading.notBefore, notBefore));
      }
      if (watch.state === 'polled' && notBefore === 0 && watch.zeroFrom < watch.reading.tick) {
        return;
      }
    }
    const read = new Read(watch.address, 'polls', undefined, (reading) => {
      if (watch.reading === read) {
        watch.reading = undefined;
      }
      if (reading.error) {
        this.unreadable(watch, reading);
      }
      then?.(reading);
    }).under(watch.entry?.aliases);
    read.notBefore = notBefore;
    if (!then) {
      watch.reading = read;
    }
    this.scheduler.add(read);
  }

  private unreadable(watch: Subscription, { error, tick = 0 }: ReadResult): void {
    if (!error || watch.state === 'idle') {
      return;
    }
    if (typeof error.code === 'number' && !meansBusy(error.code)) {
      if (watch.heardAt < tick) {
        this.offer(watch, null, tick, watch.link ? undefined : error);
      }
      return;
    }
    // A lost read must not leave an old value standing until the next renewal.
    if (watch.state === 'subscribed') {
      this.enter(watch, 'confirming', now() + POLL_MS.urgent);
    }
    if (watch.value !== undefined) {
      return;
    }
    watch.failures = Math.max(watch.failures, 3);
    for (const other of this.watches.values()) {
      if (other.link === watch && other.state === 'idle') {
        this.start(other);
      }
    }
  }

  /** Takes a value that the device has given, once a serial from `tick` or later shows that it was the right unit. */
  private offer(watch: Subscription, value: Value, tick: number, error?: SscError): void {
    if (this.unproven.size > 0) {
      this.unproven.delete(watch);
    }
    if (sameValue(watch.value, value)) {
      return;
    }
    if (this.hasSerial && this.scheduler.proof.tick < tick) {
      this.unproven.set(watch, { value, error, tick });
      // First values can wait for the proof that follows the last subscribe request.
      if (watch.value !== undefined || !this.scheduler.subscribing) {
        this.scheduler.prove(watch.value !== undefined, tick);
      }
    } else if (
      watch.link &&
      value === 0 &&
      !watch.entry?.options &&
      !(tick > watch.zeroFrom && tick < watch.zeroFrom + ZERO_TICKS)
    ) {
      // Some firmware may show a transmitter that has gone as 0. That is no flat battery, so 0 counts only just after the link was seen.
      this.read(watch.link, 0, (linked) => {
        if (linked.error) {
          return this.unreadable(watch, { error: NO_ANSWER });
        }
        if (this.catalog.isLinked(linked.value) === false) {
          return;
        }
        watch.zeroFrom = this.scheduler.tick;
        this.read(watch);
      });
    } else {
      this.publish(watch, value, error);
    }
  }

  private publish(watch: Subscription, value: Value, error?: SscError): void {
    if (sameValue(watch.value, value)) {
      return;
    }
    watch.value = value;
    watch.zeroFrom = -Infinity;
    watch.error = error;
    for (const listener of watch.listeners) {
      if (watch.listeners.includes(listener)) {
        listener(value, error);
      }
    }
  }
}
