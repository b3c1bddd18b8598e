import { EventEmitter } from 'node:events';
import type { Warning } from '../../connection/connection';
import type { Tracer } from '../../connection/trace';
import { formatEndpoint } from '../../protocol/endpoint';
import { sscError, type SscError } from '../../protocol/error';
import { ipToNumber, type Range } from '../../protocol/range';
import type { Log } from '../log';
import { DeviceLog } from './device-log';
import type { Entry, InvalidEntry } from './entry';
import { Member, type MemberOwner, type MemberSetup } from './member';
import { MemberIndex, unitOf } from './member-index';
import { choosePrimary } from './primary';

export interface RosterSettings {
  discoverVia: string | undefined;
  /** The ranges that are scanned. */
  ranges: readonly Range[];
  /** Serials in lower case. */
  excluded: ReadonlySet<string>;
  /** Set if the whole venue is traced. */
  tracer?: Tracer;
}

/** Gets the member that has come, gone or changed; nothing for an invalid entry. */
export type RosterListener = (member: Member | undefined) => void;

/** Which devices there are. It has a member for each entry, and of the entries of one unit, one is primary. */
export class Roster implements MemberOwner {
  readonly index = new MemberIndex();
  /** By id. They stay in the venue, so that a command for their room does not look complete. */
  readonly invalidEntries = new Map<string, InvalidEntry>();
  private readonly byId = new Map<string, Member>();
  /** By `unitOf`. */
  private readonly primaries = new Map<string, Member>();
  private readonly events = new EventEmitter<{ change: [Member | undefined] }>().setMaxListeners(0);
  private readonly deviceLog: DeviceLog;
  private idsMadeUp = 0;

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
    if (this.isExcluded(entry.serial)) {
      return undefined;
    }
    const { id = this.makeUpId(), origin = 'listed', tracer = this.settings.tracer } = setup;
    const former = this.byId.get(id);
    if (former) {
      void this.remove(former);
    }
    const member = new Member(entry, { ...setup, id, origin, tracer }, this);
    this.byId.set(id, member);
    this.update(member);
    for (const rival of this.rivalsOf(member)) {
      rival.device?.reconsiderFollowing();
    }
    return member;
  }

  remove(member: Member): Promise<void> {
    const rivals = this.rivalsOf(member);
    if (this.has(member)) {
      this.byId.delete(member.id);
      this.update(member);
    }
    for (const rival of rivals) {
      rival.device?.reconsiderFollowing();
    }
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

  async close(): Promise<void> {
    this.events.removeAllListeners();
    await Promise.all(this.members.map((member) => member.close()));
  }

  isExcluded(serial: string | undefined): boolean {
    return serial !== undefined && this.settings.excluded.has(serial.toLowerCase());
  }

  /** Whether it stands for a device. One that is in conflict does too, so that its error is seen. */
  isPrimary(member: Member): boolean {
    if (!this.has(member) || this.isExcluded(member.serial)) {
      return false;
    }
    return this.primaries.get(unitOf(member)) === member || this.isInConflict(member);
  }

  /** One serial in two entries, with another unit at this one's host. */
  isInConflict(member: Member): boolean {
    return this.rivalsOf(member).length > 0 && Boolean(member.device?.otherSerial);
  }

  /** The error of a member that is in conflict, which names both entries. */
  conflictOf(member: Member): SscError | undefined {
    const [rival] = this.rivalsOf(member);
    if (!rival || !this.isInConflict(member)) {
      return undefined;
    }
    const other = `${rival.label} (${formatEndpoint(rival.entry)})`;
    const reason = `it has the same serial, ${member.serial}, as ${other}, but the unit at its host has serial ${member.device?.otherSerial}.`;
    return member.withDevice(sscError('mismatch', reason, 'Correct or clear its serial.'));
  }

  // What the members call.

  get discoverVia(): string | undefined {
    return this.settings.discoverVia;
  }

  /** Of two entries with one serial, one may be a copy. So neither is followed elsewhere. */
  mayFollow(member: Member): boolean {
    return this.rivalsOf(member).length === 0;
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

  private makeUpId(): string {
    this.idsMadeUp++;
    return `#${this.idsMadeUp}`;
  }

  /** The entries that list the same serial with another host. */
  private rivalsOf(member: Member): Member[] {
    const { entry } = member;
    if (entry.serial === undefined || !listsSerial(member)) {
      return [];
    }
    const isElsewhere = (other: Member): boolean => other.entry.host !== entry.host || other.entry.port !== entry.port;
    return this.index.withSerial(entry.serial).filter((other) => listsSerial(other) && isElsewhere(other));
  }

  private update(member: Member): void {
    const isPresent = this.has(member);
    const formerUnit = this.index.filedUnitOf(member);
    const unit = unitOf(member);
    if (isPresent) {
      this.index.file(member);
    } else {
      this.index.remove(member);
    }
    if (formerUnit !== undefined && formerUnit !== unit) {
      this.electPrimary(formerUnit);
    }
    this.electPrimary(unit);
    this.events.emit('change', member);
    if (isPresent) {
      this.removeFoundTwinsOf(member);
    }
  }

  private electPrimary(unit: string): void {
    const former = this.primaries.get(unit);
    const primary = choosePrimary(this.index.ofUnit(unit), former);
    if (primary === former) {
      return;
    }
    if (primary) {
      this.primaries.set(unit, primary);
    } else {
      this.primaries.delete(unit);
    }
    if (former) {
      this.events.emit('change', former);
    }
    if (primary) {
      this.events.emit('change', primary);
    }
  }

  /** A listed device needs no second entry from discovery, which would outlive its replacement. */
  private removeFoundTwinsOf({ origin, status, serial }: Member): void {
    if (origin !== 'listed' || status !== 'online' || serial === undefined) {
      return;
    }
    for (const twin of this.index.withSerial(serial)) {
      if (twin.origin === 'found') {
        void this.remove(twin);
      }
    }
  }
}

function listsSerial({ origin, entry }: Member): boolean {
  return origin === 'listed' && entry.serial !== undefined;
}
