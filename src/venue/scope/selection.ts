import { numbersUpTo } from '../../catalog/catalog';
import { MOST_CHANNELS } from '../../catalog/products';
import { revise, type SscError } from '../../protocol/error';
import { groupBy } from '../../protocol/group';
import { disputeOf, rivalsFor } from '../roster/disputes';
import type { InvalidEntry } from '../roster/entry';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import { isClaimedBy } from '../roster/shares';
import { anyOf, type Position, type ScopeSubject, type Verdict } from './matching';
import type { ParsedScope } from './parsed-scope';

/** A scope, held against a roster. This is the one place that decides whether a device, a channel or a bay is in a scope. */
export class Selection {
  /** A host has picked entries by their id. They then count even if they are excluded or not primary. */
  readonly picksEntries: boolean;
  /** The entries that cannot be read, by the host that each names, as they were when a call first asked. */
  private claims: Map<string, InvalidEntry[]> | undefined;

  constructor(
    readonly roster: Roster,
    readonly scope: ParsedScope,
  ) {
    this.picksEntries = scope.limitsOf('id') !== undefined;
  }

  /** Whether any of the member's device may be meant, whichever entry stands for it and whatever channels it has. */
  meansDeviceOf(member: Member): Verdict {
    if (!this.picksEntries && this.roster.isExcluded(member.serial)) {
      return false;
    }
    return this.scope.covers(member);
  }

  /** The scope names the entry as such, and leaves none of its channels or bays out. */
  meansWhole(member: Member): boolean {
    if (!this.scope.namesPositions) {
      return true;
    }
    const { positions = [] } = member;
    return (
      this.scope.covers(member, 'whole') === true && positions.every((each) => this.includesPosition(member, each))
    );
  }

  /** Whether this member stands for its device, so that a unit with several entries counts once. */
  countsAsPrimary(member: Member): boolean {
    return this.picksEntries || this.roster.isPrimary(member);
  }

  includes(member: Member): boolean {
    return this.verdictOn(member) === true;
  }

  mayInclude(member: Member): boolean {
    return this.verdictOn(member) !== false;
  }

  includesPosition(member: Member, position: number): boolean {
    return this.verdictOnPosition(member, position) === true;
  }

  mayIncludePosition(member: Member, position: number): boolean {
    return this.verdictOnPosition(member, position) !== false;
  }

  /** The channels or bays that are in the scope. */
  positionsOf(member: Member): readonly number[] {
    const { positions = [] } = member;
    if (!this.scope.namesPositions) {
      return this.scope.covers(member) ? positions : [];
    }
    return positions.filter((position) => this.includesPosition(member, position));
  }

  /** Also those that may be, by a name or a room that is not known. Nothing if it is not known what the device has. */
  possiblePositionsOf(member: Member): number[] | undefined {
    return member.positions?.filter((position) => this.mayIncludePosition(member, position));
  }

  /** The scope is about channels or bays, and the entry is known to have none of them. */
  lacksPositions(member: Member): boolean {
    if (!this.scope.namesPositions || this.meansWhole(member)) {
      return false;
    }
    const possible = member.positions ?? (member.isShared ? numbersUpTo(MOST_CHANNELS) : undefined);
    return possible?.every((position) => !this.mayIncludePosition(member, position)) === true;
  }

  /** The error of another entry that puts this channel or bay in a room which is not meant, if one does. */
  contestFor(member: Member, number: number): SscError | undefined {
    const { roster, scope } = this;
    if (this.picksEntries || (!member.twins && roster.invalidEntries.size === 0)) {
      return undefined;
    }
    const isNotMeant = (subject: ScopeSubject): boolean => scope.covers(subject, positionOf(member, number)) !== true;
    if (rivalsFor(member, number).some(isNotMeant)) {
      return disputeOf(member);
    }
    this.claims ??= groupBy(roster.invalidEntries.values(), ({ claim }) => claim?.host);
    for (const invalidEntry of this.claims.get(member.entry.host) ?? []) {
      const { rooms = [undefined], error } = invalidEntry;
      const { id, name, serial } = member;
      if (
        isClaimedBy(invalidEntry, member.entry, number) &&
        rooms.some((room) => isNotMeant({ id, name, serial, room }))
      ) {
        return member.withPlace(error);
      }
    }
    return undefined;
  }

  /** A room that shares the member's device and is not meant, if there is one. */
  otherRoomOf(member: Member): string | undefined {
    const sharing = member.twins?.listed.filter(({ isShared }) => isShared) ?? [];
    const meant = sharing.filter((twin) => this.meansDeviceOf(twin)).map(({ share }) => share);
    const other = sharing.find(({ share }) => !meant.includes(share));
    return other && (other.room ?? 'another room');
  }

  /** The primary members that are in the scope or may be. */
  candidates(): Member[] {
    return this.shortlist().filter((member) => this.mayInclude(member));
  }

  /** Those, and after them every other listed entry that may be meant. A call has to account for each. */
  entries(): Member[] {
    const meant = this.shortlist().filter((member) => this.meansDeviceOf(member) !== false);
    const others = meant.filter((member) => member.origin === 'listed' && !this.countsAsPrimary(member));
    return [...meant.filter((member) => this.countsAsPrimary(member)), ...others];
  }

  /** What the scope chooses from. */
  choices(): Member[] {
    return this.picksEntries ? this.shortlist() : this.roster.members.filter((member) => this.countsAsPrimary(member));
  }

  /** An error for each entry that cannot be read and may be in the scope. */
  invalidEntries(ruledOut?: ScopeSubject['ruledOut']): SscError[] {
    const errors: SscError[] = [];
    for (const [id, { error, name, givenName, rooms = [undefined] }] of this.roster.invalidEntries) {
      const mayBeMeant = (room: string | undefined): boolean =>
        this.scope.covers({ id, room, name: givenName, serial: undefined, ruledOut }) !== false;
      const meant = rooms.filter(mayBeMeant);
      if (meant.length > 0) {
        errors.push(revise(error, {}, { device: name, serial: null, room: meant[0] ?? null }));
      }
    }
    return errors;
  }

  /** An error for each device that announces itself, does not answer, and so may be in the scope. */
  unreached(ruledOut?: ScopeSubject['ruledOut']): SscError[] {
    return this.mayMeanUnknownDevice(ruledOut) ? (this.roster.announced?.errors() ?? []) : [];
  }

  mayMeanUnknownDevice(ruledOut?: ScopeSubject['ruledOut']): boolean {
    return this.scope.covers({ id: '', room: undefined, name: undefined, serial: undefined, ruledOut }) !== false;
  }

  /** Whether an entry that cannot be read names a room or a device that the scope surely means. */
  meansInvalidEntry(): boolean {
    return [...this.roster.invalidEntries].some(([id, { givenName, rooms = [undefined] }]) =>
      rooms.some((room) => this.scope.covers({ id, room, name: givenName, serial: undefined })),
    );
  }

  /** An error for each disagreement that an entry of the scope has with another, as far as that is known now. */
  disputes(): SscError[] {
    const meant = this.picksEntries ? [] : this.roster.index.withTwins().filter((member) => this.meansDeviceOf(member));
    const errors = meant.flatMap((member) => disputeOf(member) ?? []);
    return [...new Map(errors.map((error) => [error.message, error])).values()];
  }

  /** Whether the scope picks anything of this entry. */
  picksFrom(member: Member): Verdict {
    const isMeant = this.meansDeviceOf(member);
    if (isMeant === false || this.meansWhole(member)) {
      return isMeant;
    }
    return member.positions && anyOf(member.positions, (position) => this.verdictOnPosition(member, position));
  }

  private verdictOn(member: Member): Verdict {
    if (!this.roster.has(member) || !this.countsAsPrimary(member)) {
      return false;
    }
    return this.meansDeviceOf(member);
  }

  private verdictOnPosition(member: Member, position: number): Verdict {
    return member.holds(position) && this.scope.covers(member, positionOf(member, position));
  }

  /** Narrows the roster by its index, where one condition allows that. */
  private shortlist(): Member[] {
    const { roster, scope } = this;
    const { index } = roster;
    const ids = scope.limitsOf('id');
    if (ids) {
      return ids.flatMap((id) => roster.withId(id) ?? []);
    }
    const serials = scope.limitsOf('serial');
    if (serials) {
      return unique([...serials.flatMap((serial) => index.withSerial(serial)), ...index.withoutSerial()]);
    }
    const rooms = scope.limitsOf('room');
    if (rooms?.every((room) => !room.includes('*'))) {
      return unique([...rooms, undefined].flatMap((room) => index.inRoom(room)));
    }
    return roster.members;
  }
}

function positionOf(member: Member, number: number): Position {
  const name = member.positions ? member.nameOf(number) : undefined;
  return { kind: member.catalog?.positionKind ?? 'channel', number, name };
}

function unique(members: readonly Member[]): Member[] {
  return [...new Set(members)];
}
