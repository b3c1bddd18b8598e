import type { Catalog } from '../catalog/models';
import type { SscDevice } from '../client/device';
import type { Value } from '../protocol/value';
import { Blinker } from './blinker';
import { addressesFor, type Interest, Readings, type Values } from './readings';

/** How long to wait for a complete picture before going on with gaps in it. */
const COMPLETE_MS = 2000;
/** A charger reports one docking in several lists, which may come in several datagrams. */
const SETTLE_MS = 80;

interface Observer {
  interest: Interest;
  addresses: string[];
  /** Has had a complete picture since the device last came online. */
  ready: boolean;
  see(readings: Readings): void;
}

/** One device of a venue. It keeps the values that its observers want, and tells them when anything changes. */
export class Unit {
  readonly blinker: Blinker;
  private readonly observers = new Set<Observer>();
  private readonly watched = new Map<string, () => void>();
  private readonly values = new Map<string, Value>();
  private readonly lasting = new Map<string, Value>();
  private catalog: Catalog | undefined;
  private serial: string | null = null;
  private patience: NodeJS.Timeout | undefined;
  private due = false;

  constructor(readonly device: SscDevice) {
    this.blinker = new Blinker(device);
    device.on('status', () => this.statusChanged());
  }

  observe(interest: Interest, see: (readings: Readings) => void): () => void {
    const observer: Observer = { interest, addresses: [], ready: false, see };
    this.observers.add(observer);
    this.subscribe();
    setImmediate(() => this.refresh());
    return () => {
      if (this.observers.delete(observer)) this.subscribe();
    };
  }

  /** The values in memory, if they cover `addresses`. */
  remembered(addresses: string[]): Values | undefined {
    return addresses.every((address) => this.values.has(address)) ? this.values : undefined;
  }

  isPairedWith(ipeis: ReadonlySet<string>): boolean {
    return new Readings(this.device, this.values).ipeis().some((ipei) => ipeis.has(ipei));
  }

  /** Tells the observers, once all that has just come in is there. */
  refresh(): void {
    if (this.due) return;
    this.due = true;
    const tell = (): void => {
      this.due = false;
      this.tell();
    };
    if (this.catalog?.bays) setTimeout(tell, SETTLE_MS).unref();
    else queueMicrotask(tell);
  }

  async close(): Promise<void> {
    this.observers.clear();
    clearTimeout(this.patience);
    await this.blinker.stopAll();
    await this.device.close();
  }

  private statusChanged(): void {
    if (this.device.status === 'online') this.subscribe();
    else {
      clearTimeout(this.patience);
      this.values.clear();
      for (const observer of this.observers) observer.ready = false;
    }
    this.tell();
  }

  private subscribe(): void {
    const { identity, serial, status } = this.device;
    if (this.serial !== serial) this.lasting.clear();
    this.serial = serial;
    this.catalog = identity?.catalog;
    const wanted = new Set<string>();
    for (const observer of this.observers) {
      observer.addresses = this.catalog ? addressesFor(this.catalog, observer.interest) : [];
      for (const address of observer.addresses) wanted.add(address);
    }
    for (const address of wanted)
      if (!this.watched.has(address)) this.watched.set(address, this.device.watch(address, this.hear));
    for (const [address, stop] of this.watched) {
      if (wanted.has(address)) continue;
      stop();
      this.watched.delete(address);
      this.values.delete(address);
    }
    clearTimeout(this.patience);
    if (status !== 'online' || [...this.observers].every(({ ready }) => ready)) return;
    this.patience = setTimeout(() => {
      for (const observer of this.observers) observer.ready = true;
      this.refresh();
    }, COMPLETE_MS);
  }

  private readonly hear = (address: string, value: Value): void => {
    this.values.set(address, value);
    if (typeof value === 'string') this.lasting.set(address, value);
    this.refresh();
  };

  private tell(): void {
    const { status } = this.device;
    if (status === 'connecting' || status === 'closed') return;
    const online = status === 'online';
    const readings = new Readings(this.device, online ? this.values : undefined, this.lasting);
    for (const observer of this.observers) {
      observer.ready ||= online && this.catalog !== undefined && this.remembered(observer.addresses) !== undefined;
      if (observer.ready || !online) observer.see(readings);
    }
  }
}
