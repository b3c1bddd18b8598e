// Where the entries of one device contradict each other, or the device.
import { formatEndpoint } from '../../protocol/endpoint';
import { invalid, revise, sscError, type SscError } from '../../protocol/error';
import { quote } from '../../protocol/text';
import type { Member } from './member';
import { parseChannels } from './shares';
import { areOneDevice, haveOneHost, haveOneRoom } from './twins';

type Judge = (member: Member, twin: Member) => SscError | undefined;

const JUDGES: readonly Judge[] = [aboutHosts, aboutFollowing, aboutRooms, aboutRest, aboutMacs];

export interface Dispute {
  error: SscError;
  /** Nothing if the entry contradicts the device. */
  twin?: Member;
}

/** The first thing that is wrong between an entry and its twins. It names both entries, in the same words for either. */
export function firstDisputeOf(member: Member): Dispute | undefined {
  const twins = member.origin === 'listed' ? (member.twins?.listed ?? []) : [];
  for (const judge of JUDGES) {
    for (const twin of twins) {
      const error = twin === member ? undefined : judge(member, twin);
      if (error) {
        return { error, twin };
      }
    }
  }
  const error = aboutMissingPositions(member);
  return error && { error };
}

/** Its error, with the entry's device and room. */
export function disputeOf(member: Member): SscError | undefined {
  const dispute = firstDisputeOf(member);
  return dispute && member.withPlace(dispute.error);
}

export function areInDispute(member: Member, twin: Member): boolean {
  return JUDGES.some((judge) => judge(member, twin));
}

/** The error of an entry at whose own host the unit does not answer, while another entry claims that unit too. */
export function hostDisputeOf(member: Member): SscError | undefined {
  for (const twin of member.twins?.listed ?? []) {
    const error = claimOneUnit(member, twin) ? aboutHostOf(member, twin) : undefined;
    if (error) {
      return member.withPlace(error);
    }
  }
  return undefined;
}

/** The twins that put one of its channels or bays in another room, or may. */
export function rivalsFor(member: Member, position: number): Member[] {
  const claimsIt = (twin: Member): boolean =>
    (contestRooms(member, twin) && twin.holds(position)) ||
    hasFollowedTo(member, twin) ||
    mayHaveMeant(twin, member, position);
  return member.twins?.listed.filter(claimsIt) ?? [];
}

/** Both list one serial, each with a host of its own. One may be a copy of the other. */
export function areRivals(a: Member, b: Member): boolean {
  const listsSerial = ({ origin, entry }: Member): boolean => origin === 'listed' && entry.serial !== undefined;
  return listsSerial(a) && listsSerial(b) && a.entry.serial === b.entry.serial && !haveOneHost(a, b);
}

/** "Rack (10.20.0.11, room Hall, line 4 of campus.csv)" */
function describe({ entry, place }: Member): string {
  const host = formatEndpoint(entry);
  const details: string[] = entry.name === undefined ? [] : [host];
  if (entry.room !== undefined) {
    details.push(`room ${entry.room}`);
  }
  if (place !== undefined) {
    details.push(place.replace(/^\w/, (letter) => letter.toLowerCase()));
  }
  const name = entry.name ?? host;
  return details.length > 0 ? `${name} (${details.join(', ')})` : name;
}

function inOrder(a: Member, b: Member): [Member, Member] {
  return a.rank < b.rank ? [a, b] : [b, a];
}

function claimOneUnit(a: Member, b: Member): boolean {
  const divideIt = a.isShared && a.serial !== undefined && a.serial === b.serial && !haveOneHost(a, b);
  return divideIt || areRivals(a, b);
}

function aboutHosts(member: Member, twin: Member): SscError | undefined {
  return claimOneUnit(member, twin) ? (aboutHostOf(member, twin) ?? aboutHostOf(twin, member)) : undefined;
}

function aboutHostOf(doubted: Member, other: Member): SscError | undefined {
  const otherSerial = doubted.device?.otherSerial;
  const isSilentAlone = doubted.isSilent && other.status === 'online';
  if (!otherSerial && !isSilentAlone) {
    return undefined;
  }
  const same = `it has the same serial, ${doubted.serial}, as ${describe(other)}`;
  const error = otherSerial
    ? sscError(
        'mismatch',
        `${same}, but the unit at its host has serial ${otherSerial}.`,
        'Correct or clear its serial.',
      )
    : sscError(
        'timeout',
        `${same}, but nothing answers at its host.`,
        'Correct its serial if it is another unit, and else its host.',
      );
  return revise(error, { subject: describe(doubted) });
}

function hasFollowedTo(followed: Member, other: Member): boolean {
  const staysAtHome = other.status === 'online' && !other.hasMoved;
  return followed.hasMoved && staysAtHome && followed.serial === other.serial;
}

/** A serial has been followed to the host of another entry. Two entries then lead to one unit, and a second may be lost. */
function aboutFollowing(member: Member, twin: Member): SscError | undefined {
  return aboutFollowingOf(member, twin) ?? aboutFollowingOf(twin, member);
}

function aboutFollowingOf(followed: Member, other: Member): SscError | undefined {
  if (!hasFollowedTo(followed, other)) {
    return undefined;
  }
  const reason = `its serial, ${followed.serial}, is that of the unit at ${describe(other)}.`;
  return revise(sscError('mismatch', reason, 'Correct its serial, or the hosts of both.'), {
    subject: describe(followed),
  });
}

/** With two hosts, only their answers show that they are one device. */
function areProvenOne(a: Member, b: Member): boolean {
  return haveOneHost(a, b) || (a.status === 'online' && b.status === 'online' && areOneDevice(a, b));
}

function contestRooms(a: Member, b: Member): boolean {
  if (a.share && b.share) {
    return a.share !== b.share && a.share.overlaps(b.share) && areProvenOne(a, b);
  }
  const bothNameRooms = a.entry.room !== undefined && b.entry.room !== undefined;
  return bothNameRooms && !haveOneRoom(a, b) && areProvenOne(a, b);
}

function aboutRooms(member: Member, twin: Member): SscError | undefined {
  if (!contestRooms(member, twin)) {
    return undefined;
  }
  const [first, second] = inOrder(member, twin);
  const both = `${describe(first)} and ${describe(second)}`;
  if (member.share) {
    return invalid(
      `${both} put the same channels of one device in two rooms.`,
      'Give each entry channels that no other has.',
    );
  }
  const written = member.twins?.listed.flatMap(({ entry }) => entry.channels ?? []) ?? [];
  const unreadable = written.find((channels) => !parseChannels(channels));
  if (unreadable !== undefined) {
    return invalid(
      `${both} are one device in two rooms, and ${quote(unreadable)} names no channels.`,
      'Write them as 1-2 or 3,4. In a spreadsheet, format the column as text first.',
    );
  }
  return invalid(
    `${both} are one device in two rooms.`,
    'Correct the one that is wrong. If the device serves both rooms, give each entry its channels.',
  );
}

function aboutMacs(member: Member, twin: Member): SscError | undefined {
  const [first, second] = inOrder(member, twin);
  const macs = [first.entry.mac ?? [], second.entry.mac ?? []].flat();
  if (new Set(macs).size < 2 || !areProvenOne(member, twin)) {
    return undefined;
  }
  const own = member.identity?.macs.map((mac) => mac.toLowerCase()) ?? [];
  const hasBoth = macs.every((mac) => own.includes(mac));
  const reason = `${describe(first)} and ${describe(second)} lead to one device, but have the MAC addresses ${macs.join(' and ')}.`;
  return hasBoth ? undefined : invalid(reason, 'If they are two devices, correct the host of one.');
}

/** Those that the entries of its share name, and the device does not have. */
function missingPositionsOf({ share, catalog }: Member): number[] {
  const has = catalog?.positions ?? [];
  return has.length > 0 ? [...(share?.named ?? [])].filter((position) => !has.includes(position)) : [];
}

/** An entry that names channels which are not there may have meant those that no entry names. */
function mayHaveMeant(mistaken: Member, member: Member, position: number): boolean {
  const { share } = member;
  const hasItAsRest = share !== undefined && share.holds(position) && !share.named.has(position);
  return hasItAsRest && mistaken.share !== share && missingPositionsOf(mistaken).length > 0;
}

function aboutRest(member: Member, twin: Member): SscError | undefined {
  const isInDoubt = member.positions?.some((position) => mayHaveMeant(twin, member, position));
  return isInDoubt ? aboutMissingPositions(twin) : undefined;
}

function aboutMissingPositions(member: Member): SscError | undefined {
  const missing = missingPositionsOf(member);
  if (!member.catalog || missing.length === 0) {
    return undefined;
  }
  const { positionKind, positions } = member.catalog;
  const error = invalid(
    `The device has no ${positionKind} ${missing.join(', ')}.`,
    `Choose from ${positions.join(', ')}.`,
  );
  return revise(error, { subject: describe(member) });
}
