import type { Catalog } from '../../catalog/catalog';
import { covers } from '../../protocol/address';
import type { SscError } from '../../protocol/error';
import { sameValue, type Value } from '../../protocol/value';
import type { WatchListener } from '../connection';
import type { Identity } from '../identity';
import { now } from '../timing';
import type { Read, Write } from './operation';
import type { Scheduler } from './scheduler';
import { Subscription } from './subscription';
import { Upkeep } from './upkeep';
import { ValueGate } from './value-gate';

/**
 * The addresses of one unit that somebody listens to, and what each reply means for them. `Upkeep` makes the requests
 * that keep them current, and `ValueGate` decides which values their listeners may hear.
 */
export class Subscriptions {
  private readonly byAddress = new Map<string, Subscription>();
  private readonly catalog: Catalog;
  private readonly upkeep: Upkeep;
  private readonly gate: ValueGate;

  constructor(
    private readonly scheduler: Scheduler,
    identity: Identity,
    rhythm: number,
  ) {
    this.catalog = identity.catalog;
    this.upkeep = new Upkeep(scheduler, this.catalog, rhythm, this.byAddress, (subscription, error, requestNumber) =>
      this.onRefusal(subscription, error, requestNumber),
    );
    this.gate = new ValueGate(scheduler, identity, this.upkeep);
  }

  get size(): number {
    return this.byAddress.size;
  }

  watch(address: string, listener: WatchListener): () => void {
    const subscription = this.byAddress.get(address) ?? this.open(address);
    subscription.listeners = subscription.listeners.concat(listener);
    if (subscription.value !== undefined) {
      setImmediate(() => {
        const { listeners, value, error } = subscription;
        if (listeners.includes(listener) && value !== undefined) {
          listener(value, error);
        }
      });
    }
    return () => this.unwatch(subscription, listener);
  }

  /** The mute addresses that the heartbeat should read. */
  watchedMutes(): string[] {
    return this.catalog.urgent.filter((address) => this.active(address) !== undefined);
  }

  /** The addresses for which the device may hold a subscription. */
  heldByDevice(): string[] {
    const held = [...this.byAddress.values()].filter(({ lifetime }) => lifetime > 0);
    return held.map(({ address }) => address);
  }

  resume(): void {
    this.upkeep.resume();
    this.renewAll();
  }

  /** Nothing is known of a device that is away. Listeners hear of that through its status. */
  pause(): void {
    this.upkeep.pause();
    for (const subscription of this.byAddress.values()) {
      this.stop(subscription);
      subscription.value = undefined;
      subscription.error = undefined;
    }
  }

  renewAll(): void {
    for (const subscription of this.byAddress.values()) {
      this.upkeep.start(subscription);
    }
  }

  /** The device has ended the subscriptions at or below `branch`. */
  onEnded(branch: string): void {
    for (const subscription of this.byAddress.values()) {
      if (subscription.lifetime > 0 && covers(branch, subscription.address)) {
        this.upkeep.start(subscription);
      }
    }
  }

  onNotification(address: string, value: Value): void {
    const subscription = this.active(address);
    if (!subscription) {
      return;
    }
    const { lastRequestNumber, pending } = this.scheduler;
    subscription.heardAtRequest = lastRequestNumber;
    subscription.notifiedAtRequest = lastRequestNumber;
    this.upkeep.onNotified(subscription);
    const believableFrom = pending.writes.contradictedUntil(address, value, now());
    if (believableFrom === undefined) {
      this.gate.offerNotified(subscription, value);
    } else {
      this.upkeep.read(subscription, believableFrom);
    }
  }

  /** A read or a write was answered, whoever made it. */
  onAnswer({ address, purpose }: Read | Write, value: Value, requestNumber: number): void {
    const subscription = this.active(address);
    if (!subscription) {
      return;
    }
    const latest = this.gate.latestOf(subscription);
    const differs = latest !== undefined && !sameValue(latest, value);
    if (differs && subscription.heardAtRequest >= requestNumber) {
      // Something else was heard while this answer was on its way, and either may be the older one.
      if (!subscription.spec?.meter) {
        this.upkeep.read(subscription);
      }
      return;
    }
    // A change that came with no notification: the device may have rebooted and forgotten all its subscriptions.
    const isRoutine = purpose === 'heartbeat' || purpose === 'recheck';
    if (differs && isRoutine && subscription.stage === 'subscribed') {
      this.renewAll();
    }
    subscription.heardAtRequest = Math.max(subscription.heardAtRequest, requestNumber);
    this.gate.offer(subscription, { value, requestNumber });
  }

  onProof(): void {
    this.gate.onProof();
  }

  /**
   * Reads again what may have changed at or below `branch`. An error that nobody asked for may be how a device says that
   * a value has gone. With `value`, it is a value that could be old.
   */
  doubt(branch: string, value?: Value): void {
    if (branch === '') {
      return;
    }
    for (const subscription of this.byAddress.values()) {
      const isInDoubt = covers(branch, subscription.address) && !sameValue(subscription.value ?? null, value ?? null);
      if (!isInDoubt) {
        continue;
      }
      if (subscription.link && value === undefined) {
        this.upkeep.read(subscription.link);
      }
      this.upkeep.read(subscription);
    }
  }

  private active(address: string): Subscription | undefined {
    const subscription = this.byAddress.get(address);
    return subscription?.stage === 'idle' ? undefined : subscription;
  }

  private open(address: string): Subscription {
    const spec = this.catalog.specs.get(address);
    const subscription = new Subscription(address, spec);
    // An alias cannot be subscribed, but the addresses that it stands for can.
    const dependencies = (spec?.aliases ?? []).map((other) => this.watch(other, () => this.upkeep.start(subscription)));
    if (spec?.link) {
      dependencies.push(this.watch(spec.link, () => this.onLinkChanged(subscription)));
      subscription.link = this.byAddress.get(spec.link);
    }
    // The copy has no spare room, which counts in a site with thousands of these.
    if (dependencies.length > 0) {
      subscription.dependencies = dependencies.slice();
    }
    this.byAddress.set(address, subscription);
    this.upkeep.start(subscription);
    return subscription;
  }

  private unwatch(subscription: Subscription, listener: WatchListener): void {
    if (!subscription.listeners.includes(listener)) {
      return;
    }
    subscription.listeners = subscription.listeners.filter((other) => other !== listener);
    if (subscription.listeners.length > 0) {
      return;
    }
    this.byAddress.delete(subscription.address);
    this.stop(subscription);
    for (const release of subscription.dependencies ?? []) {
      release();
    }
    this.upkeep.cancel(subscription);
  }

  private stop(subscription: Subscription): void {
    this.upkeep.stop(subscription);
    this.gate.forget(subscription);
  }

  private onLinkChanged(subscription: Subscription): void {
    if (this.catalog.isLinked(subscription.link?.value) === false) {
      this.stop(subscription);
      subscription.publish(null);
    } else if (subscription.stage === 'idle') {
      // Its listeners hear what this transmitter has, even if that is nothing again.
      subscription.value = undefined;
      this.upkeep.start(subscription);
    }
  }

  /** The device has refused to give the value, so there is none. For a transmitter's value, that is no error. */
  private onRefusal(subscription: Subscription, error: SscError, requestNumber: number): void {
    const isOutdated = subscription.heardAtRequest >= requestNumber;
    if (!isOutdated) {
      this.gate.offer(subscription, { value: null, error: subscription.link ? undefined : error, requestNumber });
    }
  }
}
