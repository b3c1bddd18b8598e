import type { Catalog } from '../../catalog/catalog';
import { LOCATION } from '../../catalog/common';
import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type { Member } from '../roster/member';
import { type Interest, Readings } from './readings';

/** How long to wait for the next missing value before going on with gaps in the picture. */
const COMPLETE_MS = 2000;
/** A charger reports one docking in several lists, which may come in several datagrams. */
const SETTLE_MS = 80;

interface Observer {
  interest: Interest;
  addresses: string[];
  /** Has had a complete picture since the device last came online. */
  ready: boolean;
  /** Without readings, the device is not online. */
  see(readings: Readings | undefined): void;
}

/** Keeps the values of one device that its observers want, and tells them when anything changes. */
export class Feed {
  private readonly observers = new Set<Observer>();
  private readonly watched = new Map<string, () => void>();
  private readonly values = new Map<string, Value>();
  private catalog: Catalog | undefined;
  private serial: string | undefined;
  private patience: NodeJS.Timeout | undefined;
  private due = false;

  constructor(private readonly member: Member) {}

  observe(interest: Interest, see: Observer['see']): () => void {
    const observer: Observer = { interest, addresses: [], ready: false, see };
    this.observers.add(observer);
    this.member.open();
    this.subscribe();
    setImmediate(() => this.refresh());
    return () => {
      if (this.observers.delete(observer)) {
        this.subscribe();
      }
    };
  }

  /** The values in memory, if they cover the interest. */
  current(interest: Interest): Map<string, Value> | undefined {
    const addresses = this.catalog && new Readings(this.catalog, this.values).addresses(interest);
    return addresses?.every((address) => this.values.has(address)) ? new Map(this.values) : undefined;
  }

  /** Tells the observers, once all that has just come in is there. */
  refresh(): void {
    if (this.due || this.observers.size === 0) {
      return;
    }
    this.due = true;
    const tell = (): void => {
      this.due = false;
      this.tell();
    };
    if (this.catalog?.bays && this.member.status === 'online') {
      setTimeout(tell, SETTLE_MS).unref();
    } else {
      queueMicrotask(tell);
    }
  }

  deviceChanged(): void {
    const { status, serial } = this.member;
    if (status !== 'online' || serial !== this.serial) {
      this.values.clear();
      for (const observer of this.observers) {
        observer.ready = false;
      }
    }
    this.serial = serial;
    if (this.observers.size > 0) {
      this.subscribe();
    }
    this.refresh();
  }

  /** The connection says goodbye for the watches, without the pauses of background traffic. */
  close(): void {
    this.observers.clear();
    clearTimeout(this.patience);
  }

  private subscribe(): void {
    const { device, identity, entry } = this.member;
    this.catalog = identity?.catalog;
    const readings = this.catalog && new Readings(this.catalog, this.values);
    const wanted = new Set<string>();
    for (const observer of this.observers) {
      observer.addresses = readings?.addresses(observer.interest) ?? [];
      if (!observer.interest.only && entry.room === undefined && this.catalog?.specs.has(LOCATION)) {
        observer.addresses.push(LOCATION);
      }
      for (const address of observer.addresses) {
        wanted.add(address);
      }
    }
    for (const address of wanted) {
      if (!this.watched.has(address)) {
        this.watched.set(address, device.watch(address, this.hear));
      }
    }
    for (const [address, stop] of this.watched) {
      if (wanted.has(address)) {
        continue;
      }
      stop();
      this.watched.delete(address);
      this.values.delete(address);
    }
    this.waitForRest();
  }

  private waitForRest(): void {
    clearTimeout(this.patience);
    this.patience = undefined;
    if (this.member.status !== 'online' || [...this.observers].every(({ ready }) => ready)) {
      return;
    }
    this.patience = setTimeout(() => {
      for (const observer of this.observers) {
        observer.ready = true;
      }
      this.refresh();
    }, COMPLETE_MS);
  }

  private readonly hear = (address: string, value: Value, error?: SscError): void => {
    const { catalog, values } = this;
    const before = values.get(address);
    if (before === undefined && this.patience) {
      this.patience.refresh();
    }
    values.set(address, value);
    const entry = catalog?.specs.get(address);
    if (catalog && entry && !entry.meter) {
      if (catalog.mutes.includes(address) && error?.code === 404) {
        this.member.missesMute(address);
      }
      // What was known without a transmitter is no news of the one that has come.
      if (before !== undefined && catalog.isLinked(before) === false && catalog.isLinked(value) === true) {
        for (const other of values.keys()) {
          if (catalog.specs.get(other)?.link === address) {
            values.delete(other);
          }
        }
      }
      this.unsettled ||= before === undefined || !catalog.mutes.includes(address);
    }
    this.refresh();
  };

  /** More than a meter or a mute has changed. */
  private unsettled = false;

  private tell(): void {
    const { status } = this.member;
    if (status === 'connecting' || status === 'closed') {
      return;
    }
    const readings = status === 'online' && this.catalog ? new Readings(this.catalog, this.values) : undefined;
    for (const observer of this.observers) {
      observer.ready ||= readings !== undefined && observer.addresses.every((address) => this.values.has(address));
    }
    const observers = [...this.observers].filter(({ ready }) => ready || !readings);
    if (readings && this.unsettled && observers.length > 0) {
      this.unsettled = false;
      this.member.learn(readings);
      this.subscribe();
    }
    for (const observer of observers) {
      if (this.observers.has(observer)) {
        observer.see(readings);
      }
    }
  }
}
