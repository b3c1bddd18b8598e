import type { Catalog } from '../../catalog/catalog';
import { LOCATION } from '../../catalog/common';
import type { Identity } from '../../connection/identity';
import type { Status } from '../../connection/info';
import { hasListenedFor, whenListenedFor } from '../../connection/stalls';
import { now, Timer } from '../../connection/timing';
import type { SscDevice } from '../../device/device';
import type { ValueListener } from '../../device/pattern-subscription';
import { mayPass, meansNoSuchAddress } from '../../protocol/codes';
import type { SscError } from '../../protocol/error';
import type { Value } from '../../protocol/value';
import type { Evidence } from '../attention/evidence';
import type { Pacer } from '../pacing';
import type { MicrophoneState } from '../state';
import { covers, type Interest, Readings } from './readings';
import { type ChannelChange, Telling, type Wait } from './telling';
import { WatchedAddresses } from './watched-addresses';

/** How long to wait for the next missing value before going on with gaps in the picture. */
const WAIT_FOR_MISSING_MS = 2000;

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

/** Without readings, the device is not online. Without `change`, anything may have changed since it was last told. */
type ReadingsListener = (readings: Readings | undefined, change?: ChannelChange) => void;

interface Listening {
  interest: Interest;
  listener: ReadingsListener;
  addresses: string[];
  /** It has had a complete picture since the device last came online, or has waited long enough for one. */
  isReady: boolean;
}

/** Keeps those values of one device that its listeners want, and tells them when anything changes. */
export class Feed {
  private evidence: (Evidence<MicrophoneState> | undefined)[] = [];
  /** It is replaced and never changed, so a listener may end any listening while it is told. */
  private listenings: readonly Listening[] = [];
  private readonly watched: WatchedAddresses;
  private readonly values = new Map<string, Value>();
  private catalog: Catalog | undefined;
  private serial: string | undefined;
  private readonly missingTimer = new Timer(() => this.onMissingTimer());
  /** When values were last asked for, or one of them last came. */
  private progressAt = 0;
  private readonly telling = new Telling({
    waitBeforeTelling: () => this.waitBeforeTelling(),
    tell: () => this.tell(),
  });
  /** More than a meter or a mute has changed, which may change what the member keeps and what has to be watched. */
  private needsReview = false;

  constructor(
    private readonly member: FeedSource,
    pacer: Pacer,
  ) {
    const watch = (address: string): (() => void) => member.open().watch(address, this.onValue);
    this.watched = new WatchedAddresses(pacer, watch, () => this.waitForMissing());
  }

  /** Calls `listener` soon and then at each change, until the returned function is called. */
  listen(interest: Interest, listener: ReadingsListener): () => void {
    const listening: Listening = { interest, listener, addresses: [], isReady: false };
    this.listenings = [...this.listenings, listening];
    this.watchWhatIsWanted();
    setImmediate(() => this.tellSoon());
    return () => {
      if (this.listenings.includes(listening)) {
        this.listenings = this.listenings.filter((other) => other !== listening);
        this.evidence = [];
        this.watchWhatIsWanted();
      }
    };
  }

  /** The values in memory, if they cover the interest. */
  currentValues(interest: Interest): Map<string, Value> | undefined {
    return this.hasValuesFor(interest) ? new Map(this.values) : undefined;
  }

  hasValuesFor(interest: Interest): boolean {
    // A listening that covers it has its addresses at hand, and they are current unless they wait for a review.
    const covering = this.needsReview ? undefined : this.listenings.find((each) => covers(each.interest, interest));
    if (covering?.isReady && this.catalog && this.hasAll(covering.addresses)) {
      return true;
    }
    const addresses = this.readings()?.addressesFor(interest);
    return addresses !== undefined && this.hasAll(addresses);
  }

  /** What is in memory, however little, and these newer values. It may change with the device, so it must be read at once. */
  readingsWith(newer: ReadonlyMap<string, Value>): Readings | undefined {
    const catalog = this.member.identity?.catalog;
    for (const [address, value] of newer) {
      if (this.values.get(address) !== value) {
        return catalog && new Readings(catalog, new Map([...this.values, ...newer]));
      }
    }
    return catalog && new Readings(catalog, this.values);
  }

  keepEvidence(evidence: Evidence<MicrophoneState>): void {
    this.evidence[evidence.state.channel] = evidence;
  }

  /** What a watch has made of the channel's values, if nothing but its mute has changed since. */
  evidenceOf(channel: number): Evidence<MicrophoneState> | undefined {
    return this.evidence[channel];
  }

  /** Tells the listeners that anything may have changed, once all that has just come in is there. */
  tellSoon(): void {
    this.evidence = [];
    this.telling.noteAnything();
  }

  /** A change of nothing but mutes is not told until the returned function is called. */
  holdBackMutes(): () => void {
    return this.telling.holdBackMutes();
  }

  /** Ends the wait of listeners that may wait. */
  catchUp(): void {
    this.telling.catchUp();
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
    if (this.listenings.length > 0) {
      this.watchWhatIsWanted();
    }
    this.tellSoon();
  }

  /** The watches are left to the connection, which ends them without the pauses of background traffic. */
  close(): void {
    this.listenings = [];
    this.missingTimer.stop();
    this.watched.leave();
  }

  private readings(): Readings | undefined {
    return this.catalog && new Readings(this.catalog, this.values);
  }

  private get areAllReady(): boolean {
    return this.listenings.every(({ isReady }) => isReady);
  }

  private hasAll(addresses: readonly string[]): boolean {
    return addresses.every((address) => this.values.has(address));
  }

  private watchWhatIsWanted(): void {
    this.member.open();
    this.catalog = this.member.identity?.catalog;
    const wanted = new Set<string>();
    for (const listening of this.listenings) {
      listening.addresses = this.addressesFor(listening.interest);
      for (const address of listening.addresses) {
        wanted.add(address);
      }
    }
    // A device that comes back waits for its turn again, since a whole campus may come back with it.
    const dropped = this.watched.set(this.member.status === 'offline' ? new Set() : wanted);
    for (const address of dropped) {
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
    const isOver = this.member.status !== 'online' || this.areAllReady;
    if (isOver) {
      this.watched.endTurn();
    }
    this.progressAt = now();
    this.missingTimer.set(isOver || this.watched.isWaiting ? Infinity : this.progressAt + WAIT_FOR_MISSING_MS);
  }

  private onMissingTimer(): void {
    if (!hasListenedFor(WAIT_FOR_MISSING_MS, this.progressAt)) {
      this.missingTimer.set(whenListenedFor(WAIT_FOR_MISSING_MS, this.progressAt));
      return;
    }
    for (const listening of this.listenings) {
      listening.isReady = true;
    }
    this.watched.endTurn();
    this.tellSoon();
  }

  /** A failure that may pass is no reading, so the value is unknown and not absent. */
  private readonly onValue: ValueListener = (address, value, error) => {
    const channel = this.catalog?.specs.get(address)?.channel;
    if (channel !== undefined) {
      this.telling.beforeChangeOf(channel);
    }
    if (mayPass(error?.code)) {
      this.values.delete(address);
    } else {
      this.take(address, value, error);
    }
    if (channel === undefined || this.needsReview || error) {
      this.tellSoon();
      return;
    }
    const isOfMute = this.catalog?.mutes.includes(address) === true;
    if (!isOfMute) {
      this.evidence[channel] = undefined;
    }
    this.telling.noteChannel(channel, isOfMute);
  };

  private take(address: string, value: Value, error: SscError | undefined): void {
    const { catalog } = this;
    const before = this.values.get(address);
    const isFirst = before === undefined;
    if (isFirst) {
      this.progressAt = now();
    }
    this.values.set(address, value);
    const spec = catalog?.specs.get(address);
    if (catalog && spec && !spec.meter) {
      const isMute = catalog.mutes.includes(address);
      if (isMute && meansNoSuchAddress(error?.code)) {
        this.member.noteMissingMute(address);
      }
      if (!isMute && catalog.isLinked(before) === false && catalog.isLinked(value) === true) {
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

  private waitBeforeTelling(): Wait | undefined {
    if (this.listenings.length === 0) {
      return undefined;
    }
    if (this.catalog?.positionKind === 'bay' && this.member.status === 'online') {
      return 'for a charger';
    }
    return this.listenings.every(({ interest }) => interest.mayWait) ? 'a moment' : 'not at all';
  }

  private tell(): void {
    const { status } = this.member;
    if (status === 'connecting' || status === 'closed') {
      return;
    }
    const readings = status === 'online' ? this.readings() : undefined;
    const gathered = this.telling.takeChange();
    const change = this.areAllReady ? gathered : undefined;
    const toBeTold = readings ? this.readyListenings() : this.listenings;
    if (readings && this.needsReview && toBeTold.length > 0) {
      this.needsReview = false;
      this.member.learn(readings);
      this.watchWhatIsWanted();
    }
    for (const listening of toBeTold) {
      // An earlier listener may have ended a later one.
      if (this.listenings.includes(listening)) {
        listening.listener(readings, change);
      }
    }
  }

  private readyListenings(): Listening[] {
    for (const listening of this.listenings) {
      listening.isReady ||= this.hasAll(listening.addresses);
    }
    return this.listenings.filter(({ isReady }) => isReady);
  }
}
