import { EventEmitter } from 'node:events';
import type { DeviceOwner } from '../../device/session';
import { formatEndpoint } from '../../protocol/endpoint';
import { sscError, type SscError } from '../../protocol/error';
import { fold, printable } from '../../protocol/text';
import type { ParsedScope } from '../scope/parsed-scope';
import type { VenueOptions } from '../types';
import type { Entry, InvalidEntry } from './entry';
import { type EntryOrigin, Member, type Surroundings } from './member';
import type { RememberedDevice } from './memory';

export type Log = NonNullable<VenueOptions['log']>;

export type EntryLog = (level: Parameters<Log>[0], line: string, id?: string) => void;

const UNKNOWN = '?';
const RANKS: Record<EntryOrigin, number> = { listed: 0, kept: 1, found: 2 };

/** Members by some key of theirs, so that a command for one room costs the same in any venue. */
class Index {
  private readonly sets = new Map<string, Set<Member>>();
  private readonly keys = new Map<Member, readonly string[]>();

  get(key: string): Member[] {
    return [...(this.sets.get(key) ?? [])];
  }

  keysOf(member: Member): readonly string[] {
    return this.keys.get(member) ?? [];
  }

  put(member: Member, keys: readonly string[]): void {
    if (keys.join('\n') === this.keysOf(member).join('\n')) {
      return;
    }
    for (const key of this.keysOf(member)) {
      if (this.sets.get(key)?.delete(member) && this.sets.get(key)?.size === 0) {
        this.sets.delete(key);
      }
    }
    for (const key of keys) {
      this.sets.set(key, (this.sets.get(key) ?? new Set<Member>()).add(member));
    }
    if (keys.length > 0) {
      this.keys.set(member, keys);
    } else {
      this.keys.delete(member);
    }
  }
}

/** Which devices there are. Emits `changed` with a member that has come, gone or changed, and with none for a misfit. */
export class Roster extends EventEmitter<{ changed: [Member | undefined] }> {
  readonly members = new Set<Member>();
  readonly misfits = new Map<string, InvalidEntry>();
  private readonly index = new Index();
  /** The entry that speaks for a unit which is listed more than once. It keeps the word while it answers. */
  private readonly speakers = new Map<string, Member>();
  private readonly around: Surroundings;

  constructor(
    discoverVia: string | undefined,
    broadcasts: (member: Member) => string[],
    private readonly excluded: ReadonlySet<string>,
    private readonly log: EntryLog,
  ) {
    super();
    this.setMaxListeners(0);
    this.around = {
      discoverVia,
      keeper: (member) => ({
        mayFollow: () => this.rivalsOf(member).length === 0,
        broadcasts: () => broadcasts(member),
      }),
      opened: (member) => this.logOutages(member),
      changed: (member) => this.update(member),
      lacksMute: ({ device, id }, address) =>
        log(
          'warn',
          printable(
            `${device.description} cannot be muted over the network: its firmware has no ${address}. Battery and identify still work. Check for a firmware update.`,
          ),
          id,
        ),
    };
  }

  add(entry: Entry, origin: EntryOrigin, id?: string, remembered?: RememberedDevice): Member | undefined {
    if (this.isExcluded(entry.serial)) {
      return undefined;
    }
    const member = new Member(entry, origin, id, remembered, this.around);
    this.members.add(member);
    this.update(member);
    for (const rival of this.rivalsOf(member)) {
      if (rival.isOpen) {
        rival.device.reconsiderFollowing();
      }
    }
    return member;
  }

  addMisfit(id: string, misfit: InvalidEntry): void {
    this.misfits.set(id, misfit);
    this.log('error', misfit.error.message, id);
    this.emit('changed', undefined);
  }

  remove(member: Member): Promise<void> {
    const rivals = this.rivalsOf(member);
    if (this.members.delete(member)) {
      this.update(member);
    }
    for (const rival of rivals) {
      if (rival.isOpen) {
        rival.device.reconsiderFollowing();
      }
    }
    return member.close();
  }

  isExcluded(serial: string | undefined): boolean {
    return serial !== undefined && this.excluded.has(serial.toLowerCase());
  }

  /** `key` is `id …`, `serial …`, `room …`, `transmitter …`, `charger` or `unidentified`. */
  find(key: string): Member[] {
    return this.index.get(key);
  }

  withSerial(serial: string): Member[] {
    return this.find(`serial ${serial.toLowerCase()}`);
  }

  inRoom(room: string | null | undefined): Member[] {
    return this.find(roomKey(room));
  }

  /** Whether it stands for a device: it is not excluded, and no other entry speaks for the same unit. */
  counts(member: Member): boolean {
    if (!this.members.has(member) || this.isExcluded(member.serial)) {
      return false;
    }
    return this.speakers.get(unitOf(member)) === member || this.conflictOf(member) !== undefined;
  }

  /** Those that the scope covers or may cover. */
  candidates(selector: ParsedScope): Member[] {
    const {
      ids: [ids],
      serials: [serials],
      rooms: [rooms],
    } = selector;
    const keys = ids
      ? ids.map((id) => `id ${id}`)
      : serials
        ? [...serials.map((serial) => `serial ${serial}`), `serial ${UNKNOWN}`]
        : rooms?.every((room) => !room.includes('*'))
          ? [...rooms.map(roomKey), roomKey(undefined)]
          : undefined;
    const members = keys ? [...new Set(keys.flatMap((key) => this.find(key)))] : [...this.members];
    return members.filter((member) => (ids ? true : this.counts(member)) && selector.covers(member) !== false);
  }

  /** One serial in two entries, with another unit at this one's host. It is no device, but an error that names both. */
  conflictOf(member: Member): SscError | undefined {
    const [rival] = this.rivalsOf(member);
    const impostor = rival && member.isOpen && member.device.otherSerial;
    if (!impostor) {
      return undefined;
    }
    const other = `${rival.label} (${formatEndpoint(rival.entry)})`;
    return member.withDevice(
      sscError(
        'mismatch',
        `it has the same serial, ${member.serial}, as ${other}, but the unit at its host has serial ${impostor}.`,
        'Correct or clear its serial.',
      ),
    );
  }

  /** Entries that give the same serial with another host. One of them may be a copy, so neither is followed elsewhere. */
  private rivalsOf({ entry, origin }: Member): Member[] {
    if (origin !== 'listed' || entry.serial === undefined) {
      return [];
    }
    return this.withSerial(entry.serial).filter(
      (other) =>
        other.origin === 'listed' &&
        other.entry.serial !== undefined &&
        (other.entry.host !== entry.host || other.entry.port !== entry.port),
    );
  }

  private update(member: Member): void {
    const present = this.members.has(member);
    const [former] = this.index.keysOf(member);
    const { id, serial, room, catalog, transmitters } = member;
    const keys = [
      unitOf(member),
      ...(serial === undefined ? [`serial ${UNKNOWN}`] : []),
      ...(id === undefined ? [] : [`id ${id}`]),
      roomKey(room),
      ...(catalog ? (catalog.bays > 0 ? ['charger'] : []) : ['unidentified']),
      ...transmitters.flatMap((each) => (each ? `transmitter ${each}` : [])),
    ];
    this.index.put(member, present ? keys : []);
    for (const unit of new Set([former ?? unitOf(member), unitOf(member)])) {
      this.elect(unit);
    }
    this.emit('changed', member);
    // A listed device needs no second entry from discovery, which would outlive its replacement.
    if (present && member.origin === 'listed' && member.status === 'online' && serial !== undefined) {
      for (const twin of this.withSerial(serial)) {
        if (twin.origin === 'found') {
          void this.remove(twin);
        }
      }
    }
  }

  private elect(unit: string): void {
    const before = this.speakers.get(unit);
    const merit = (member: Member): number[] => [
      Number(member.status !== 'online'),
      RANKS[member.origin],
      Number(member.entry.room === undefined),
      Number(member !== before),
    ];
    const [speaker] = this.find(unit).sort(
      (a, b) =>
        merit(a)
          .map((each, i) => each - (merit(b)[i] ?? 0))
          .find(Boolean) ?? 0,
    );
    if (speaker) {
      this.speakers.set(unit, speaker);
    } else {
      this.speakers.delete(unit);
    }
    if (speaker !== before) {
      for (const each of [before, speaker]) {
        if (each) {
          this.emit('changed', each);
        }
      }
    }
  }

  /** One line when a device goes, with the reason, and one when it is back. */
  private logOutages(member: Member): Pick<DeviceOwner, 'changed' | 'warned'> {
    const { device } = member;
    const log: Log = (level, line) => this.log(level, line, member.id);
    let said = '';
    const report = (): void => {
      const conflict = this.conflictOf(member);
      const news = conflict
        ? 'conflict'
        : device.status === 'online'
          ? device.movedTo
            ? formatEndpoint(device.movedTo)
            : ''
          : device.status;
      if (news === said || news === 'connecting' || news === 'closed' || !this.counts(member)) {
        return;
      }
      said = news;
      if (conflict) {
        log('error', conflict.message);
      } else if (device.status === 'offline') {
        log('warn', printable(`${device.description} is offline: ${device.offlineError.message}`));
      } else {
        log(
          'info',
          printable(`${device.description} is ${device.status === 'online' ? 'back online' : 'in standby'}.`),
        );
      }
    };
    // Two entries of one unit hear of an outage one after the other, and only then is it clear which speaks.
    return {
      changed: () => queueMicrotask(report),
      warned: ({ kind, text }) =>
        this.counts(member) && log(kind === 'stray-unmute' ? 'warn' : 'debug', printable(text)),
    };
  }
}

function unitOf({ serial, entry }: Member): string {
  return serial === undefined ? `host ${formatEndpoint(entry)}` : `serial ${serial.toLowerCase()}`;
}

function roomKey(room: string | null | undefined): string {
  return room === undefined ? 'room unknown' : room === null ? 'no room' : `room: ${fold(room)}`;
}
