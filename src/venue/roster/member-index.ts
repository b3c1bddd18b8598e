import { type Endpoint, formatEndpoint } from '../../protocol/endpoint';
import { fold } from '../../protocol/text';
import type { Member } from './member';
import { haveOneHost } from './twins';

const NO_SERIAL = 'no serial';
const CHARGER = 'charger';
const UNIDENTIFIED = 'unidentified';
const UNIDENTIFIED_IN_NO_ROOM = 'unidentified in no room';
const HAS_TWINS = 'has twins';

/** What tells one unit from another: its serial, and until that is known, its host. */
export function unitOf({ serial, entry }: Member): string {
  return serial === undefined ? `host ${formatEndpoint(entry)}` : serialKey(serial);
}

/** Finds members by what is known of them, so that a command for one room costs the same in any venue. */
export class MemberIndex {
  private readonly membersByKey = new Map<string, Set<Member>>();
  private readonly keysByMember = new Map<Member, readonly string[]>();

  withSerial(serial: string): Member[] {
    return this.find(serialKey(serial));
  }

  withoutSerial(): Member[] {
    return this.find(NO_SERIAL);
  }

  ofUnit(unit: string): Member[] {
    return this.find(unit);
  }

  /** The member, and all that lead to its device by way of a serial or a listed host. */
  twinsOf(member: Member): Member[] {
    const all = new Set([member]);
    const seen = new Set<string>();
    const findOnce = (key: string, question = key): Member[] => {
      const isNew = !seen.has(question);
      seen.add(question);
      return isNew ? this.find(key) : [];
    };
    // The loop also visits what it adds.
    for (const each of all) {
      const host = hostKey(each.entry);
      // Who has one host with an entry depends on its serial too.
      const atHost = each.origin === 'listed' ? findOnce(host, `${host} as ${each.entry.serial}`) : [];
      for (const twin of [...findOnce(unitOf(each)), ...atHost.filter((other) => haveOneHost(each, other))]) {
        all.add(twin);
      }
    }
    return [...all];
  }

  /** The listed entries that have twins. */
  withTwins(): Member[] {
    return this.find(HAS_TWINS);
  }

  /** With `undefined`, those that could be in any. */
  inRoom(room: string | undefined): Member[] {
    return this.find(roomKey(room));
  }

  /** The receivers that are paired with this transmitter. */
  withTransmitter(id: string): Member[] {
    return this.find(transmitterKey(id));
  }

  chargers(): Member[] {
    return this.find(CHARGER);
  }

  /** The devices that have never said what they are. */
  unidentified(): Member[] {
    return this.find(UNIDENTIFIED);
  }

  unidentifiedInNoRoom(): Member[] {
    return this.find(UNIDENTIFIED_IN_NO_ROOM);
  }

  /** The unit under which it was filed last. */
  filedUnitOf(member: Member): string | undefined {
    return this.keysByMember.get(member)?.[0];
  }

  /** Files a member under what is known of it now. */
  file(member: Member): void {
    const keys = keysOf(member);
    const isUnchanged = keys.join('\n') === this.keysByMember.get(member)?.join('\n');
    if (isUnchanged) {
      return;
    }
    this.remove(member);
    this.keysByMember.set(member, keys);
    for (const key of keys) {
      const members = this.membersByKey.get(key) ?? new Set();
      members.add(member);
      this.membersByKey.set(key, members);
    }
  }

  remove(member: Member): void {
    for (const key of this.keysByMember.get(member) ?? []) {
      const members = this.membersByKey.get(key);
      members?.delete(member);
      if (members?.size === 0) {
        this.membersByKey.delete(key);
      }
    }
    this.keysByMember.delete(member);
  }

  private find(key: string): Member[] {
    return [...(this.membersByKey.get(key) ?? [])];
  }
}

/** The unit comes first. */
function keysOf(member: Member): string[] {
  const { serial, room, catalog, transmitters } = member;
  const keys = [unitOf(member), roomKey(room)];
  if (member.origin === 'listed') {
    keys.push(hostKey(member.entry));
  }
  if (member.origin === 'listed' && (member.twins?.listed.length ?? 0) > 1) {
    keys.push(HAS_TWINS);
  }
  if (serial === undefined) {
    keys.push(NO_SERIAL);
  }
  if (!catalog) {
    keys.push(UNIDENTIFIED);
  }
  if (!catalog && !room) {
    keys.push(UNIDENTIFIED_IN_NO_ROOM);
  }
  if (catalog?.positionKind === 'bay') {
    keys.push(CHARGER);
  }
  for (const id of transmitters) {
    if (id) {
      keys.push(transmitterKey(id));
    }
  }
  return keys;
}

function hostKey(endpoint: Endpoint): string {
  return `listed at ${formatEndpoint(endpoint)}`;
}

/** It is also the unit that has this serial. */
export function serialKey(serial: string): string {
  return `serial ${serial.toLowerCase()}`;
}

function transmitterKey(id: string): string {
  return `transmitter ${id}`;
}

function roomKey(room: string | null | undefined): string {
  if (room === undefined) {
    return 'unknown room';
  }
  return room === null ? 'no room' : `room ${fold(room)}`;
}
