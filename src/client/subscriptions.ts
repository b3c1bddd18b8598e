import { type Catalog, isLinked } from '../catalog/models';
import { covers } from '../protocol/address';
import { SscError } from '../protocol/error';
import { asNumber, sameValue, type Value } from '../protocol/value';
import type { Outcome } from './job';
import { LIFETIME } from './packing';
import type { RequestQueue } from './queue';
import { Alarm, now, onGrid, PHASES } from './timing';
import { Watch, type WatchListener } from './watch';

/** How long to wait for the value that should follow a subscribe request, before reading it. */
const FIRST_VALUE_MS = 600;
/** No device can make us renew faster than this. */
const MIN_RENEWAL_MS = 250;
const POLL_MS = { urgent: 1000, usual: 3000, absent: 10_000 };
const RETRY_MS = { first: 4000, longest: 30_000 };

const PAUSED = new SscError('closed', 'the subscription is paused.');

/** Keeps the values that somebody listens to current: by subscription where that works, else by polling. */
export class Subscriptions {
  private readonly watches = new Map<string, Watch>();
  private readonly alarm = new Alarm(() => this.run());
  private running = false;

  constructor(
    private readonly queue: RequestQueue,
    private readonly catalog: Catalog,
    private readonly phase: number,
  ) {}

  watch(address: string, listener: WatchListener): () => void {
    const watch = this.watches.get(address) ?? this.open(address);
    watch.listeners.add(listener);
    if (watch.value !== undefined) {
      setImmediate(() => {
        if (watch.listeners.has(listener) && watch.value !== undefined) listener(watch.value, watch.error);
      });
    }
    return () => {
      if (watch.listeners.delete(listener) && watch.listeners.size === 0) this.drop(watch);
    };
  }

  /** The mute addresses that the heartbeat should read. */
  watchedMutes(): string[] {
    return this.catalog.mutes.filter((address) => this.watches.has(address));
  }

  /** The addresses for which the device may hold a subscription. */
  held(): string[] {
    return [...this.watches.values()].filter((watch) => watch.held).map((watch) => watch.address);
  }

  resume(): void {
    this.running = true;
    this.renew();
  }

  /** Nothing is known of a device that is away. Listeners hear of that through its status. */
  pause(): void {
    this.running = false;
    this.alarm.set(Infinity);
    this.queue.fail(PAUSED, (job) => job.owner === this);
    for (const watch of this.watches.values()) {
      watch.value = watch.error = undefined;
      watch.version++;
      watch.working = watch.silent = watch.alone = watch.renewed = false;
      watch.refusals = 0;
      watch.checkAt = Infinity;
    }
  }

  /** Subscribes again to everything at or below `branch`. */
  renew(branch = ''): void {
    for (const watch of this.watches.values()) if (covers(branch, watch.address)) this.start(watch);
  }

  /** The device has ended the subscriptions at or below `branch`. */
  ended(branch: string): void {
    for (const watch of this.watches.values()) if (watch.held && covers(branch, watch.address)) this.start(watch);
  }

  notified(address: string, value: Value): void {
    const watch = this.watches.get(address);
    if (!watch || !this.running) return;
    watch.notified = true;
    if (watch.held) {
      watch.working = true;
      // One late first value must not cost a request of its own at every renewal.
      watch.alone = false;
      watch.refusals = 0;
      watch.checkAt = watch.pollAt = Infinity;
    }
    watch.tick = this.queue.tick;
    this.accept(watch, value);
  }

  /** An error that nobody asked for may be how a device says that a value has gone. */
  doubted(branch: string): void {
    for (const watch of this.watches.values()) {
      if (branch === '' || !covers(branch, watch.address) || (watch.value ?? null) === null) continue;
      if (watch.link) this.read(watch.link);
      this.read(watch);
    }
  }

  /** A read or a write was answered, whoever made it. */
  answered(address: string, value: Value, tick: number, isPoll: boolean): void {
    const watch = this.watches.get(address);
    if (!watch || !this.running) return;
    const differs = watch.value !== undefined && !sameValue(watch.value, value);
    // Something else was heard while this answer was on its way, and either may be the older one. Ask again.
    if (differs && watch.tick >= tick) {
      if (!watch.entry?.meter) this.read(watch, true);
      return;
    }
    // A change that came with no notification: the device may have rebooted and forgotten all of them.
    if (differs && isPoll && watch.working && this.catalog.mutes.includes(address)) this.renew();
    watch.tick = Math.max(watch.tick, tick);
    this.accept(watch, value);
  }

  private open(address: string): Watch {
    const watch = new Watch(address, this.catalog.entries.get(address));
    const link = watch.entry?.link;
    if (link) {
      let before: boolean | null | undefined;
      const release = this.watch(link, (value) => {
        const linked = isLinked(value);
        if (linked === false) {
          watch.working = false;
          watch.refusals = 0;
          this.publish(watch, null);
        } else if (before !== linked || watch.value === undefined) this.start(watch);
        before = linked;
      });
      watch.releases.push(release);
      watch.link = this.watches.get(link);
    }
    // An alias cannot be subscribed, but the addresses that it stands for can.
    for (const other of watch.entry?.aliases ?? []) watch.releases.push(this.watch(other, () => this.start(watch)));
    this.watches.set(address, watch);
    this.start(watch);
    return watch;
  }

  private drop(watch: Watch): void {
    this.watches.delete(watch.address);
    for (const release of watch.releases) release();
    if (watch.held && this.running) {
      this.queue.add(
        { kind: 'cancel', address: watch.address, tries: 2, patience: FIRST_VALUE_MS, owner: this },
        () => {},
      );
    }
  }

  private start(watch: Watch): void {
    if (watch.entry?.polled) watch.pollAt = 0;
    else watch.renewAt = Math.min(watch.renewAt, watch.askedAt + MIN_RENEWAL_MS);
    this.schedule(watch);
  }

  /** A transmitter's values are asked for only once it is known not to be off. */
  private exists({ link }: Watch): boolean {
    return !link || (link.value === undefined ? link.silent : isLinked(link.value) !== false);
  }

  private schedule(watch: Watch): void {
    if (!this.running || !this.exists(watch)) return;
    this.alarm.noLaterThan(Math.max(0, Math.min(watch.asking ? Infinity : watch.renewAt, watch.checkAt, watch.pollAt)));
  }

  private run(): void {
    const time = now();
    // When one is renewed, the others go along, so that addresses come to share their datagrams again after any upset.
    const renewing = [...this.watches.values()].some(
      (watch) => watch.working && !watch.asking && watch.renewAt <= time && time - watch.askedAt > POLL_MS.usual,
    );
    for (const watch of this.watches.values()) {
      if (!this.exists(watch)) continue;
      if (watch.checkAt <= time) this.check(watch);
      const goesAlong = renewing && watch.working && time - watch.askedAt > POLL_MS.usual;
      if ((watch.renewAt <= time || goesAlong) && !watch.asking) this.subscribe(watch, time);
      if (watch.pollAt <= time + MIN_RENEWAL_MS) {
        watch.pollAt = time + this.pollInterval(watch);
        this.read(watch);
      }
      this.schedule(watch);
    }
  }

  private pollInterval(watch: Watch): number {
    if (watch.entry?.meter || this.catalog.mutes.includes(watch.address)) return POLL_MS.urgent;
    return watch.value === null ? POLL_MS.absent : POLL_MS.usual;
  }

  private subscribe(watch: Watch, time: number): void {
    watch.asking = watch.held = true;
    watch.notified = false;
    watch.askedAt = time;
    watch.renewAt = Infinity;
    watch.checkAt = time + FIRST_VALUE_MS;
    // A meter goes alone, because the device may count notifications by request.
    const alone = watch.alone || watch.entry?.meter;
    this.queue.add({ kind: 'subscribe', address: watch.address, alone, owner: this }, (outcome) => {
      watch.asking = false;
      if (outcome.error === PAUSED) return;
      if (outcome.error) this.refused(watch, outcome.error);
      else {
        const granted = asNumber(outcome.value) ?? LIFETIME;
        const lifetime = granted > 0 ? Math.min(granted, LIFETIME) : LIFETIME;
        const interval = ((lifetime * 1000) / 3) * (watch.renewed ? 1 : this.phase / PHASES);
        watch.renewed = true;
        watch.renewAt = Math.min(watch.renewAt, Math.max(time + MIN_RENEWAL_MS, onGrid(time + interval)));
        if (!watch.notified) watch.checkAt = now() + FIRST_VALUE_MS / 2;
      }
      this.schedule(watch);
    });
  }

  /** No first value has come. The address is tried alone, and then polled unless it has notified before. */
  private check(watch: Watch): void {
    watch.checkAt = Infinity;
    this.read(watch);
    if (watch.asking || (watch.working && watch.alone)) return;
    if (watch.alone) this.refused(watch);
    else watch.renewAt = 0;
    watch.alone = true;
  }

  private refused(watch: Watch, error?: SscError): void {
    watch.held = typeof error?.code !== 'number';
    watch.working = false;
    watch.checkAt = Infinity;
    watch.pollAt = 0;
    watch.renewAt = now() + Math.min(RETRY_MS.longest, RETRY_MS.first * 2 ** Math.min(watch.refusals++, 8));
  }

  /** The value itself arrives through `answered`. */
  private read(watch: Watch, again = false): void {
    if ((watch.reading && !again) || !this.running) return;
    watch.reading = true;
    const version = watch.version;
    this.queue.add({ kind: 'read', address: watch.address, aliases: watch.entry?.aliases, owner: this }, (outcome) => {
      watch.reading = false;
      if (outcome.error && outcome.error !== PAUSED && version === watch.version) this.unreadable(watch, outcome);
    });
  }

  private unreadable(watch: Watch, { error }: Outcome): void {
    if (error?.code !== 'timeout') this.publish(watch, null, watch.link ? undefined : error);
    else {
      watch.silent = true;
      // A lost read must not leave an old value standing until the next renewal.
      watch.pollAt = Math.min(watch.pollAt, now() + POLL_MS.urgent);
      for (const other of this.watches.values()) if (other === watch || other.link === watch) this.schedule(other);
    }
  }

  private accept(watch: Watch, value: Value): void {
    const { link } = watch;
    if (watch.working && !watch.entry?.polled) watch.pollAt = Infinity;
    if (!this.exists(watch)) return;
    if (!link || value !== 0 || watch.value === 0 || watch.entry?.options) return this.publish(watch, value);
    // Some firmware may show a transmitter that has gone as 0. That is no flat battery, so look at the link first.
    const version = ++watch.version;
    this.queue.add({ kind: 'read', address: link.address, owner: this }, ({ error }) => {
      if (error !== PAUSED && version === watch.version && this.exists(watch)) this.publish(watch, value);
    });
  }

  private publish(watch: Watch, value: Value, error?: SscError): void {
    watch.version++;
    if (sameValue(watch.value, value)) return;
    watch.value = value;
    watch.error = error;
    watch.listeners.forEach((listener) => listener(value, error));
  }
}
