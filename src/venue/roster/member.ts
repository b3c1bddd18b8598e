import type { Catalog } from '../../catalog/catalog';
import { LOCATION } from '../../catalog/common';
import { hasMicrophoneByCode, hasNoMicrophoneByCode, UNKNOWN_FAMILY } from '../../catalog/products';
import type { Warning } from '../../connection/connection';
import type { DialogUse } from '../../connection/credentials';
import { type Identity, missingEssentials } from '../../connection/identity';
import type { DeviceInfo, Status } from '../../connection/info';
import { listenedSince } from '../../connection/stalls';
import { nextPhase, now } from '../../connection/timing';
import type { Tracer } from '../../connection/trace';
import { Blinker } from '../../device/blinker';
import type { CallOverrides } from '../../device/call';
import { SscDevice } from '../../device/device';
import { formatEndpoint } from '../../protocol/endpoint';
import { revise, type SscError, type SscErrorDetails, toSscError } from '../../protocol/error';
import type { Password } from '../../protocol/password';
import { fold } from '../../protocol/text';
import { Feed, type FeedSource } from '../live/feed';
import type { MicrophoneHistory } from '../live/history';
import type { Readings } from '../live/readings';
import type { Pacer } from '../pacing';
import type { ScopeSubject } from '../scope/matching';
import type { CommonState } from '../state';
import type { Entry, EntryOrigin } from './entry';
import { LocationPoll } from './location-poll';
import { rememberedCatalog, type RememberedDevice } from './remembered-device';
import type { Share } from './shares';
import type { Twins } from './twins';

const TIME_TO_ANSWER_MS = 2000;

export interface MemberSetup {
  id: string;
  origin: EntryOrigin;
  rank: number;
  /** Where it is written: "Line 4 of campus.csv". */
  place?: string;
  isFromInventory?: boolean;
  remembered?: RememberedDevice;
  tracer?: Tracer;
  dialog?: DialogUse;
}

/** What a member needs of its roster. */
export interface MemberOwner {
  readonly discoverVia: string | undefined;
  /** The venue's own, for the listed entries that have none. */
  readonly password: Password | undefined;
  /** Gives the members their turns to subscribe. */
  readonly subscribing: Pacer;
  historyOf(member: Member, channel: number): MicrophoneHistory;
  mayFollow(member: Member): boolean;
  broadcastsFor(member: Member): string[];
  onMemberChanged(member: Member): void;
  onWarning(member: Member, warning: Warning): void;
  onMissingMute(member: Member, address: string): void;
}

/** One entry of a venue, what is remembered of its device, and the device itself, which connects for its first user. */
export class Member implements ScopeSubject, FeedSource {
  readonly id: string;
  readonly origin: EntryOrigin;
  readonly isFromInventory: boolean;
  readonly feed: Feed;
  /** Its place in the order in which the entries were written. */
  rank: number;
  place: string | undefined;
  /** Nothing unless other entries lead to its device. */
  twins: Twins<Member> | undefined;
  /** Nothing unless they divide it between rooms. */
  share: Share | undefined;
  /** The room of its entry, else that of its twins. */
  givenRoom: string | undefined;
  remembered: RememberedDevice | undefined;
  /** Nothing until it is opened. */
  device: SscDevice | undefined;
  /** Nothing until it has been asked to blink. */
  blinker: Blinker | undefined;
  /** The names of its microphones and the ids of their transmitters, as last read. They stay true while it is away. */
  names: (string | null | undefined)[];
  transmitters: (string | null | undefined)[] = [];
  /** Its firmware has no address for the mute. */
  lacksMute = false;
  /** One of its microphones has been seen without a link, so what the chargers say may change its state. */
  hasUnlinked = false;
  /** Only for an entry without a room. */
  private readonly locationPoll: LocationPoll | undefined;
  private readonly tracer: Tracer | undefined;
  private readonly dialog: DialogUse | undefined;
  /** Those of the unit with this serial, kept at hand since every state needs one. */
  private histories: { serial?: string; byChannel: MicrophoneHistory[] } = { byChannel: [] };
  private lastSerial: string | undefined;
  /** It has been waited for in vain, which is a little sooner than its connection gives up. */
  private hasHadItsTime = false;
  private isClosed = false;

  constructor(
    readonly entry: Entry,
    setup: MemberSetup,
    private readonly owner: MemberOwner,
  ) {
    this.id = setup.id;
    this.feed = new Feed(this, owner.subscribing);
    this.origin = setup.origin;
    this.rank = setup.rank;
    this.place = setup.place;
    this.givenRoom = entry.room;
    this.isFromInventory = setup.isFromInventory ?? false;
    this.remembered = setup.remembered;
    this.tracer = setup.tracer;
    this.dialog = setup.dialog;
    // A memory has `null` for a name that was never read, too.
    this.names = setup.remembered?.names?.map((name) => name ?? undefined) ?? [];
    this.lastSerial = this.serial;
    if (entry.room === undefined) {
      this.locationPoll = new LocationPoll(nextPhase());
    }
  }

  get status(): Status {
    return this.device?.status ?? 'connecting';
  }

  /** It is known not to answer just now. */
  get isAway(): boolean {
    return this.isSilent || this.status === 'standby';
  }

  get isSilent(): boolean {
    return this.status === 'offline' || (this.status === 'connecting' && this.hasHadItsTime);
  }

  /** It has been followed by its serial to another address than that of its entry. */
  get hasMoved(): boolean {
    return this.device?.movedTo !== undefined;
  }

  get identity(): Identity | undefined {
    return this.device?.identity;
  }

  get serial(): string | undefined {
    return this.entry.serial ?? this.lastKnown?.serial ?? undefined;
  }

  /** That of the unit which answers now, if only to ask for a password. */
  get answeringSerial(): string | undefined {
    return this.status === 'online' ? this.serial : (this.device?.lockedUnit?.serial ?? undefined);
  }

  /** The user's name for it, else its own. */
  get name(): string | undefined {
    const ownName = this.identity ? this.device?.label : this.remembered?.name;
    return this.entry.name ?? ownName ?? undefined;
  }

  /** What its twins call the device. */
  get otherNames(): string[] | undefined {
    return this.twins?.namesFor(this);
  }

  get label(): string {
    return this.name ?? formatEndpoint(this.entry);
  }

  /** `undefined` if it could be in any. */
  get room(): string | null | undefined {
    return this.givenRoom ?? this.location;
  }

  /** Where the device itself says that it is. */
  get location(): string | null | undefined {
    const location = this.identity?.location;
    return location === undefined ? this.remembered?.location : location;
  }

  /** Its room is not given, and the device has not said it since it was opened. */
  get mustBeAskedForRoom(): boolean {
    return this.givenRoom === undefined && this.identity?.location === undefined;
  }

  /** That of the certificate which the unit had when it last took the password. */
  get fingerprint(): string | undefined {
    return this.identity ? this.identity.fingerprint : this.remembered?.fingerprint;
  }

  get model(): string | null {
    return this.lastKnown?.model ?? null;
  }

  /** Nothing if it has never said what it is. */
  get catalog(): Catalog | undefined {
    if (this.identity) {
      return this.identity.catalog;
    }
    return this.remembered && rememberedCatalog(this.remembered, this.entry.host);
  }

  /** The channels or bays that it stands for. Nothing if it is not known what the device has. */
  get positions(): readonly number[] | undefined {
    const { catalog, share } = this;
    if (!catalog || this.mayHideMicrophones) {
      return undefined;
    }
    return share ? catalog.positions.filter((position) => share.holds(position)) : catalog.positions;
  }

  /** It is of no known family, and nothing shows that it has no microphone. */
  get mayHideMicrophones(): boolean {
    if (this.catalog?.family !== UNKNOWN_FAMILY) {
      return false;
    }
    const product = this.lastKnown?.product;
    return hasMicrophoneByCode(product) || !(hasNoMicrophoneByCode(product) || this.identity?.showsNoMicrophone);
  }

  /** It answers, but has refused to say which unit it is, as one may that is booting. */
  get isHalfIdentified(): boolean {
    return this.identity !== undefined && missingEssentials(this.identity).length > 0;
  }

  get isShared(): boolean {
    return this.share !== undefined;
  }

  get commonState(): Omit<CommonState, 'attention'> {
    return {
      serial: this.serial ?? null,
      device: this.label,
      room: this.room ?? null,
      online: this.status === 'online',
    };
  }

  /** What the device has said of itself, else what is remembered of it. */
  private get lastKnown(): DeviceInfo | RememberedDevice | undefined {
    return this.identity?.info ?? this.remembered;
  }

  holds(position: number): boolean {
    return this.share?.holds(position) ?? true;
  }

  /** Takes its twins as they are now. Gives whether that changes its room, its share or their number. */
  join(twins: Twins<Member> | undefined): boolean {
    const before = this.standing();
    this.twins = twins;
    this.share = twins?.shareOf(this);
    this.givenRoom = this.entry.room ?? twins?.roomFor(this);
    return this.standing() !== before;
  }

  /** A microphone of a family without names goes by that of its device. */
  nameOf(channel: number): string | null | undefined {
    if (this.catalog?.has('name')) {
      return this.names[channel - 1];
    }
    return this.lastKnown?.name ?? null;
  }

  historyOf(channel: number): MicrophoneHistory {
    const { serial } = this;
    if (this.histories.serial !== serial) {
      this.histories = { serial, byChannel: [] };
    }
    const { byChannel } = this.histories;
    byChannel[channel - 1] ??= this.owner.historyOf(this, channel);
    return byChannel[channel - 1] as MicrophoneHistory;
  }

  /** Connects the device, unless that has been done. */
  open(): SscDevice {
    if (this.device) {
      return this.device;
    }
    const { entry, remembered, owner, dialog } = this;
    // Anything can announce itself, so what was only found gets no password.
    const password = entry.password ?? (this.origin === 'listed' ? owner.password : undefined);
    const options = {
      ...entry,
      dialog,
      password,
      mac: entry.mac ?? remembered?.mac,
      discoverVia: owner.discoverVia,
    };
    this.device = new SscDevice(options, {
      former: remembered,
      tracer: this.tracer,
      mayFollow: () => owner.mayFollow(this),
      broadcasts: () => owner.broadcastsFor(this),
      changed: () => this.onDeviceChanged(),
      warned: (warning) => owner.onWarning(this, warning),
    });
    // A call may come to this member only after it has left the venue.
    if (this.isClosed) {
      void this.device.disconnect();
    }
    return this.device;
  }

  /**
   * Waits until the device has said what it is, and `withRoom` also where it stands. Without a deadline, it gets the time
   * of a call, beside any that this process spends stalled. Never rejects, but gives the error.
   */
  async waitUntilIdentified({
    withRoom,
    deadline,
  }: {
    withRoom: boolean;
    deadline?: number;
  }): Promise<SscError | undefined> {
    const device = this.open();
    const startedAt = now();
    try {
      await (deadline === undefined ? device.whenIdentifiedDespiteStalls() : device.whenIdentified({ deadline }));
      if (withRoom && this.mustBeAskedForRoom) {
        await device.read(LOCATION, { deadline: Math.max(deadline ?? 0, now() + 1) });
      }
      return undefined;
    } catch (error) {
      this.hasHadItsTime ||= listenedSince(startedAt) >= TIME_TO_ANSWER_MS;
      return toSscError(error);
    }
  }

  /** Without `position`, the whole device blinks. */
  blink(catalog: Catalog, position: number | undefined, overrides: CallOverrides): Promise<void> {
    this.blinker ??= new Blinker(this.open());
    return this.blinker.start(catalog, position, overrides);
  }

  /** Keeps what outlasts an outage. */
  learn(readings: Readings): void {
    // A receiver that was booting may have refused what it has.
    this.lacksMute &&= !readings.catalog.positions.every(
      (channel) => typeof readings.fact('mute', channel) === 'boolean',
    );
    const namesChanged = updateByChannel(this.names, readings, 'name');
    const transmittersChanged = updateByChannel(this.transmitters, readings, 'transmitter');
    if (namesChanged || transmittersChanged) {
      this.owner.onMemberChanged(this);
    }
  }

  noteMissingMute(address: string): void {
    if (!this.lacksMute) {
      this.owner.onMissingMute(this, address);
    }
    this.lacksMute = true;
  }

  /** Says which device and room an error is about. */
  withDevice(cause: unknown): SscError {
    return this.withPlace(this.open().explain(cause));
  }

  /** Likewise, but leaves its message as it is. */
  withPlace(error: SscError): SscError {
    const { device, serial, room } = this.commonState;
    const details: SscErrorDetails = { device, serial, room };
    if (error.address) {
      details.address = error.address;
    }
    if (error.values) {
      details.values = error.values;
    }
    return revise(error, {}, details);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.locationPoll?.stop();
    this.feed.close();
    // Only a device that blinks is waited for, so that any other lets go of its socket at once.
    if (this.blinker?.isBusy) {
      await this.blinker.stopAll();
    }
    await this.device?.disconnect();
  }

  private standing(): string {
    const { share, twins, givenRoom } = this;
    return twins ? JSON.stringify([twins.all.length, fold(givenRoom ?? ''), share?.signature]) : '';
  }

  private onDeviceChanged(): void {
    const isOtherUnit = this.lastSerial !== undefined && this.serial !== undefined && this.lastSerial !== this.serial;
    if (isOtherUnit) {
      this.forgetUnit();
    }
    this.lastSerial = this.serial ?? this.lastSerial;
    if (this.status === 'online') {
      this.locationPoll?.start(this.open());
    } else {
      this.locationPoll?.stop();
    }
    this.owner.onMemberChanged(this);
    this.feed.onDeviceChanged();
  }

  /** Another unit has taken the address, and nothing that is known of the old one holds for it. */
  private forgetUnit(): void {
    this.names = [];
    this.transmitters = [];
    this.remembered = undefined;
    this.lacksMute = false;
  }
}

/** Gives whether anything has changed. */
function updateByChannel(
  known: (string | null | undefined)[],
  readings: Readings,
  role: 'name' | 'transmitter',
): boolean {
  let hasChanged = false;
  for (let channel = 1; channel <= readings.catalog.channels; channel++) {
    const fact = readings.fact(role, channel);
    if (fact !== undefined && fact !== known[channel - 1]) {
      known[channel - 1] = fact;
      hasChanged = true;
    }
  }
  return hasChanged;
}
