import { EventEmitter } from 'node:events';
import type { Warning } from '../../connection/connection';
import type { Tracer } from '../../connection/trace';
import type { SscError } from '../../protocol/error';
import type { Password } from '../../protocol/password';
import { ipToNumber, type Range } from '../../protocol/range';
import { Histories, type MicrophoneHistory } from '../live/history';
import type { Log } from '../log';
import { Pacer } from '../pacing';
import { DeviceLog } from './device-log';
import { areRivals } from './disputes';
import type { Entry, InvalidEntry } from './entry';
import { Member, type MemberOwner, type MemberSetup } from './member';
import { MemberIndex, unitOf } from './member-index';
import { choosePrimaries } from './primary';
import { Twins } from './twins';

export interface RosterSettings {
  discoverVia: string | undefined;
  password?: Password;
  /** The ranges that are scanned. */
  ranges: readonly Range[];
  /** Serials in lower case. */
  excluded: ReadonlySet<string>;
  /** Set if the whole venue is traced. */
  tracer?: Tracer;
}

/** Gets the member that has come, gone or changed; nothing for an invalid entry or a device that is only announced. */
type RosterListener = (member: Member | undefined) => void;

/** Which devices there are. It has a member for each entry, and of the entries of one unit, one is primary for each share. */
export class Roster implements MemberOwner {
  readonly index = new MemberIndex();
  readonly histories = new Histories();
  readonly subscribing = new Pacer();
  /** By id. They stay in the venue, so that a command for their room does not look complete. */
  readonly invalidEntries = new Map<string, InvalidEntry>();
  /** The excluded serials, in lower case, that an entry has come with. */
  readonly refusedSerials = new Set<string>();
  /** Counts the changes of its members, so that what is worked out from them can be kept until the next. */
  revision = 0;
  /** Why searches may have yet to find devices, for as long as they may. */
  unfinishedSearch: SscError | undefined;
  /** Set while discovery runs. */
  announced: { errors(): SscError[] } | undefined;
  private readonly byId = new Map<string, Member>();
  /** By `unitOf`. */
  private readonly primaries = new Map<string, readonly Member[]>();
  /** By a host's own ids, so that an entry which is edited keeps its place in the order. */
  private readonly ranks = new Map<string, number>();
  private readonly events = new EventEmitter<{ change: [Member | undefined] }>().setMaxListeners(0);
  private readonly deviceLog: DeviceLog;
  private lastRank = 0;

  constructor(
    private readonly settings: RosterSettings,
    private readonly log: Log,
  ) {
    this.deviceLog = new DeviceLog(this, log);
  }

  get members(): Member[] {
    return [...this.byId.values()];
  }

  withId(id: string): Member | undefined {
    return this.byId.get(id);
  }

  has(member: Member): boolean {
    return this.byId.get(member.id) === member;
  }

  /** Calls `listener` until the returned function is called. */
  onChange(listener: RosterListener): () => void {
    this.events.on('change', listener);
    return () => this.events.off('change', listener);
  }

  /** Gives nothing if the entry's serial is excluded. A member with the same id gives way. */
  add(entry: Entry, setup: Partial<MemberSetup>): Member | undefined {
    if (entry.serial !== undefined && this.isExcluded(entry.serial)) {
      this.refusedSerials.add(entry.serial.toLowerCase());
      return undefined;
    }
    const rank = this.ranks.get(setup.id ?? '') ?? this.nextRank();
    if (setup.id !== undefined) {
      this.ranks.set(setup.id, rank);
    }
    const { id = `#${rank}`, origin = 'listed', tracer = this.settings.tracer } = setup;
    const former = this.byId.get(id);
    if (former) {
      void this.remove(former);
    }
    const member = new Member(entry, { ...setup, id, origin, tracer, rank }, this);
    this.byId.set(id, member);
    this.update(member);
    this.tellRivalsOf(member, member.twins);
    return member;
  }

  /** Puts a member after all others, in the order that says which entry of a device is its first. */
  moveToEnd(member: Member): void {
    member.rank = this.nextRank();
    if (member.twins) {
      this.update(member);
    }
  }

  remove(member: Member): Promise<void> {
    const { twins } = member;
    if (this.has(member)) {
      this.byId.delete(member.id);
      this.update(member);
    }
    this.tellRivalsOf(member, twins);
    return member.close();
  }

  addInvalid(id: string, invalidEntry: InvalidEntry): void {
    this.invalidEntries.set(id, invalidEntry);
    this.log({ level: 'error', text: invalidEntry.error.message, entryId: id });
    this.events.emit('change', undefined);
  }

  removeInvalid(id: string): void {
    const wasThere = this.invalidEntries.delete(id);
    if (wasThere) {
      this.events.emit('change', undefined);
    }
  }

  /** What announces itself and does not answer has changed. */
  onAnnouncedChanged(): void {
    this.events.emit('change', undefined);
  }

  async close(): Promise<void> {
    this.events.removeAllListeners();
    await Promise.all(this.members.map((member) => member.close()));
  }

  isExcluded(serial: string | undefined): boolean {
    return serial !== undefined && this.settings.excluded.has(serial.toLowerCase());
  }

  /** Whether it stands for a device, or for a share of one. One that is in conflict does too, so that its error is seen. */
  isPrimary(member: Member): boolean {
    if (!this.has(member) || this.isExcluded(member.serial)) {
      return false;
    }
    return !member.twins || this.primariesOf(member).includes(member) || this.isInConflict(member);
  }

  /** Those that stand for the unit of a member: one, or one for each share. */
  primariesOf(member: Member): readonly Member[] {
    return this.primaries.get(unitOf(member)) ?? [];
  }

  /** One serial in two entries, with another unit at this one's host. */
  isInConflict(member: Member): boolean {
    return member.twins !== undefined && Boolean(member.device?.otherSerial) && hasRival(member);
  }

  // What the members call.

  get discoverVia(): string | undefined {
    return this.settings.discoverVia;
  }

  get password(): Password | undefined {
    return this.settings.password;
  }

  historyOf(member: Member, channel: number): MicrophoneHistory {
    return this.histories.of(unitOf(member), channel);
  }

  /** Of two entries with one serial, one may be a copy. So neither is followed elsewhere. */
  mayFollow(member: Member): boolean {
    return !hasRival(member);
  }

  /** A router may pass on a packet for the broadcast address of the subnet that the device is in. */
  broadcastsFor({ entry, device }: Member): string[] {
    const ip = ipToNumber((device?.answersAt ?? entry).host);
    const mayBeIn = ({ first, last }: Range): boolean => Number.isNaN(ip) || (ip >= first && ip <= last);
    return this.settings.ranges.filter(mayBeIn).flatMap(({ broadcast }) => broadcast ?? []);
  }

  onMemberChanged(member: Member): void {
    this.update(member);
    this.deviceLog.onChange(member);
  }

  onWarning(member: Member, warning: Warning): void {
    this.deviceLog.onWarning(member, warning);
  }

  onMissingMute(member: Member, address: string): void {
    this.deviceLog.onMissingMute(member, address);
  }

  private nextRank(): number {
    this.lastRank++;
    return this.lastRank;
  }

  private tellRivalsOf(member: Member, twins: Twins<Member> | undefined): void {
    for (const twin of twins?.listed ?? []) {
      if (areRivals(member, twin)) {
        twin.device?.reconsiderFollowing();
      }
    }
  }

  private update(member: Member): void {
    const isPresent = this.has(member);
    const units = new Set([this.index.filedUnitOf(member) ?? [], unitOf(member)].flat());
    if (isPresent) {
      this.index.file(member);
    } else {
      this.index.remove(member);
    }
    const changed = new Set([...this.regroup(member), member]);
    for (const each of changed) {
      units.add(unitOf(each));
    }
    for (const unit of units) {
      for (const each of this.elect(unit)) {
        changed.add(each);
      }
    }
    this.revision++;
    for (const each of changed) {
      this.events.emit('change', each);
    }
    if (isPresent) {
      connectTwinsOf(member);
      this.removeFoundTwinsOf(member);
    }
  }

  /** Works out anew who are twins, around a member that has changed. Gives those whose room or share is another now. */
  private regroup(member: Member): Member[] {
    const ungrouped = new Set([member, ...(member.twins?.all ?? [])].filter((each) => this.has(each)));
    const changed: Member[] = [];
    for (const first of ungrouped) {
      const all = this.index.twinsOf(first);
      const twins = all.length > 1 ? new Twins(all) : undefined;
      for (const each of all) {
        ungrouped.delete(each);
        const hasChanged = each.join(twins);
        if (hasChanged) {
          changed.push(each);
        }
      }
    }
    for (const each of changed) {
      this.index.file(each);
    }
    return changed;
  }

  /** Gives those that have become primary or have ceased to be. */
  private elect(unit: string): Member[] {
    const former = this.primaries.get(unit) ?? [];
    const primaries = choosePrimaries(this.index.ofUnit(unit), former);
    if (primaries.length > 0) {
      this.primaries.set(unit, primaries);
    } else {
      this.primaries.delete(unit);
    }
    return [...former, ...primaries].filter((each) => former.includes(each) !== primaries.includes(each));
  }

  /** A listed device needs no second entry from discovery, which would outlive its replacement. */
  private removeFoundTwinsOf({ origin, answeringSerial: serial }: Member): void {
    if (origin !== 'listed' || serial === undefined) {
      return;
    }
    for (const twin of this.index.withSerial(serial)) {
      if (twin.origin === 'found') {
        void this.remove(twin);
      }
    }
  }
}

function hasRival(member: Member): boolean {
  return member.twins?.listed.some((twin) => areRivals(member, twin)) ?? false;
}

/** Only the devices can say whether entries agree, so an entry is not connected without its twins. */
function connectTwinsOf({ twins }: Member): void {
  if (!twins?.all.some(({ device }) => device)) {
    return;
  }
  for (const twin of twins.listed) {
    twin.open();
  }
}
