import type { Catalog } from '../../catalog/catalog';
import { LOCATION } from '../../catalog/common';
import type { Identity } from '../../connection/identity';
import type { Status } from '../../connection/info';
import type { SscDevice } from '../../device/device';
import type { ValueListener } from '../../device/pattern-subscription';
import { mayPass, meansNoSuchAddress } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import { type Interest, Readings } from './readings';

/** How long to wait for the next missing value before going on with gaps in the picture. */
const WAIT_FOR_MISSING_MS = 2000;
/** A charger reports one docking in several lists, which may come in several datagrams. */
const CHARGER_SETTLE_MS = 80;
/** For listeners that may wait. Homebridge takes a few turns of the event loop to get an answer out. */
const MOMENT_MS = 2;

/** What a feed needs of its member. */
export interface FeedSource {
  readonly givenRoom: string | undefined;
  readonly status: Status;
  readonly serial: string | undefined;
  readonly identity: Identity | undefined;
  open(): SscDevice;
  learn(readings: Readings): void;
  noteMissingMute(address: string): void;
}

/** Without readings, the device is not online. With `channels`, only values of those have changed since it was last told. */
export type ReadingsListener = (readings: Readings | undefined, channels?: ReadonlySet<number>) => void;

interface Listening {
  interest: Interest;
  listener: ReadingsListener;
  addresses: string[];
  /** It has had a complete picture since the device last came online, or has waited long enough for one. */
  isReady: boolean;
}

/** Keeps those values of one device that its listeners want, and tells them when anything changes. */
export class Feed {
  private readonly listenings = new Set<Listening>();
  /** By address: what ends its watch. */
  private readonly watched = new Map<string, () => void>();
  private readonly values = new Map<string, Value>();
  private catalog: Catalog | undefined;
  private serial: string | undefined;
  private missingTimer: NodeJS.Timeout | undefined;
  private isTellDue = false;
  /** Runs while listeners that may wait are doing so. */
  private momentTimer: NodeJS.Timeout | undefined;
  /** Those whose values have changed since the listeners were told; nothing if more than that has. */
  private changedChannels: Set<number> | undefined;
  /** More than a meter or a mute has changed, which may change what the member keeps and what has to be watched. */
  private needsReview = false;

  constructor(private readonly member: FeedSource) {}

  /** Calls `listener` soon and then at each change, until the returned function is called. */
  listen(interest: Interest, listener: ReadingsListener): () => void {
    const listening: Listening = { interest, listener, addresses: [], isReady: false };
    this.listenings.add(listening);
    this.watchWhatIsWanted();
    setImmediate(() => this.tellSoon());
    return () => {
      const wasListening = this.listenings.delete(listening);
      if (wasListening) {
        this.watchWhatIsWanted();
      }
    };
  }

  /** The values in memory, if they cover the interest. */
  currentValues(interest: Interest): Map<string, Value> | undefined {
    const addresses = this.readings()?.addressesFor(interest);
    return addresses && this.hasAll(addresses) ? new Map(this.values) : undefined;
  }

  /** Tells the listeners, once all that has just come in is there. With a `channel`, nothing else has changed. */
  tellSoon(channel?: number): void {
    if (channel === undefined) {
      this.changedChannels = undefined;
    } else {
      this.changedChannels?.add(channel);
    }
    if (this.isTellDue || this.listenings.size === 0) {
      return;
    }
    this.isTellDue = true;
    const tell = (): void => this.tell();
    if (this.catalog?.positionKind === 'bay' && this.member.status === 'online') {
      setTimeout(tell, CHARGER_SETTLE_MS).unref();
    } else if ([...this.listenings].every(({ interest }) => interest.mayWait)) {
      this.momentTimer = setTimeout(tell, MOMENT_MS).unref();
    } else {
      queueMicrotask(tell);
    }
  }

  /** Ends the wait of listeners that may wait. */
  catchUp(): void {
    if (this.momentTimer) {
      this.tell();
    }
  }

  onDeviceChanged(): void {
    const { status, serial } = this.member;
    if (status !== 'online' || serial !== this.serial) {
      this.values.clear();
      for (const listening of this.listenings) {
        listening.isReady = false;
      }
    }
    this.serial = serial;
    if (this.listenings.size > 0) {
      this.watchWhatIsWanted();
    }
    this.tellSoon();
  }

  /** The watches are left to the connection, which ends them without the pauses of background traffic. */
  close(): void {
    this.listenings.clear();
    clearTimeout(this.missingTimer);
  }

  private readings(): Readings | undefined {
    return this.catalog && new Readings(this.catalog, this.values);
  }

  private hasAll(addresses: readonly string[]): boolean {
    return addresses.every((address) => this.values.has(address));
  }

  private watchWhatIsWanted(): void {
    const device = this.member.open();
    this.catalog = this.member.identity?.catalog;
    const wanted = new Set<string>();
    for (const listening of this.listenings) {
      listening.addresses = this.addressesFor(listening.interest);
      for (const address of listening.addresses) {
        wanted.add(address);
      }
    }
    for (const address of wanted) {
      if (!this.watched.has(address)) {
        this.watched.set(address, device.watch(address, this.onValue));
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
    this.waitForMissing();
  }

  private addressesFor(interest: Interest): string[] {
    const addresses = this.readings()?.addressesFor(interest) ?? [];
    const locationIsRoom = this.member.givenRoom === undefined && this.catalog?.specs.has(LOCATION);
    if (locationIsRoom && !interest.only) {
      addresses.push(LOCATION);
    }
    return addresses;
  }

  private waitForMissing(): void {
    clearTimeout(this.missingTimer);
    this.missingTimer = undefined;
    const allAreReady = [...this.listenings].every(({ isReady }) => isReady);
    if (this.member.status !== 'online' || allAreReady) {
      return;
    }
    this.missingTimer = setTimeout(() => {
      for (const listening of this.listenings) {
        listening.isReady = true;
      }
      this.tellSoon();
    }, WAIT_FOR_MISSING_MS);
  }

  /** A failure that may pass is no reading, so the value is unknown and not absent. */
  private readonly onValue: ValueListener = (address, value, error) => {
    if (mayPass(error?.code)) {
      this.values.delete(address);
    } else {
      this.take(address, value, error);
    }
    this.tellSoon(this.needsReview || error ? undefined : this.catalog?.specs.get(address)?.channel);
  };

  private take(address: string, value: Value, error: SscError | undefined): void {
    const { catalog } = this;
    const before = this.values.get(address);
    const isFirst = before === undefined;
    if (isFirst) {
      this.missingTimer?.refresh();
    }
    this.values.set(address, value);
    const spec = catalog?.specs.get(address);
    if (catalog && spec && !spec.meter) {
      const isMute = catalog.mutes.includes(address);
      if (isMute && meansNoSuchAddress(error?.code)) {
        this.member.noteMissingMute(address);
      }
      if (catalog.isLinked(before) === false && catalog.isLinked(value) === true) {
        this.forgetValuesBehind(address);
      }
      if (isFirst || before === null || !isMute) {
        this.needsReview = true;
      }
    }
  }

  /** What was known without a transmitter says nothing of the one that has come. */
  private forgetValuesBehind(link: string): void {
    for (const address of this.values.keys()) {
      if (this.catalog?.specs.get(address)?.link === link) {
        this.values.delete(address);
      }
    }
  }

  private tell(): void {
    clearTimeout(this.momentTimer);
    this.momentTimer = undefined;
    this.isTellDue = false;
    const { status } = this.member;
    if (status === 'connecting' || status === 'closed') {
      return;
    }
    const readings = status === 'online' ? this.readings() : undefined;
    const channels = [...this.listenings].every(({ isReady }) => isReady) ? this.changedChannels : undefined;
    this.changedChannels = new Set();
    const toBeTold = readings ? this.readyListenings() : [...this.listenings];
    if (readings && this.needsReview && toBeTold.length > 0) {
      this.needsReview = false;
      this.member.learn(readings);
      this.watchWhatIsWanted();
    }
    for (const listening of toBeTold) {
      // An earlier listener may have ended a later one.
      if (this.listenings.has(listening)) {
        listening.listener(readings, channels);
      }
    }
  }

  private readyListenings(): Listening[] {
    for (const listening of this.listenings) {
      listening.isReady ||= this.hasAll(listening.addresses);
    }
    return [...this.listenings].filter(({ isReady }) => isReady);
  }
}
