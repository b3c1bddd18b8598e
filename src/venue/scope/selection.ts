import { revise, type SscError } from '../../protocol/error';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import type { ParsedScope, Verdict } from './parsed-scope';

/** A scope, held against a roster. This is the one place that decides whether a device, a channel or a bay is in a scope. */
export class Selection {
  constructor(
    readonly roster: Roster,
    readonly scope: ParsedScope,
  ) {}

  /** A host has picked entries by their id. They then count even if they are excluded or not primary. */
  private get picksEntries(): boolean {
    return this.scope.conditions.ids.length > 0;
  }

  /** Whether the member's device is meant, whichever entry stands for it. */
  meansDeviceOf(member: Member): Verdict {
    if (!this.picksEntries && this.roster.isExcluded(member.serial)) {
      return false;
    }
    return this.scope.covers(member);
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
  positionsOf(member: Member): number[] {
    return member.catalog?.positions.filter((position) => this.includesPosition(member, position)) ?? [];
  }

  /** Also those that may be, by a name that is not known. Nothing if the device has never said what it has. */
  possiblePositionsOf(member: Member): number[] | undefined {
    return member.catalog?.positions.filter((position) => this.mayIncludePosition(member, position));
  }

  /** The scope names channels or bays, and the device is known to have none of them. */
  lacksPositions(member: Member): boolean {
    return this.scope.namesPositions && this.possiblePositionsOf(member)?.length === 0;
  }

  /** The members that are in the scope or may be. */
  candidates(): Member[] {
    return this.shortlist().filter((member) => this.mayInclude(member));
  }

  /** What the scope chooses from. */
  choices(): Member[] {
    return this.picksEntries ? this.shortlist() : this.roster.members.filter((member) => this.countsAsPrimary(member));
  }

  /** An error for each entry that cannot be read and may be in the scope. */
  invalidEntries(): SscError[] {
    const errors: SscError[] = [];
    if (this.scope.conditions.serials.length > 0) {
      return errors;
    }
    for (const [id, { error, name, room }] of this.roster.invalidEntries) {
      const mayBeMeant = this.scope.covers({ id, room, name, serial: undefined }) !== false;
      if (mayBeMeant) {
        errors.push(revise(error, {}, { device: name, serial: null, room: room ?? null }));
      }
    }
    return errors;
  }

  private verdictOn(member: Member): Verdict {
    if (!this.roster.has(member) || !this.countsAsPrimary(member)) {
      return false;
    }
    return this.meansDeviceOf(member);
  }

  private verdictOnPosition(member: Member, position: number): Verdict {
    if (!this.scope.namesPositions) {
      return true;
    }
    return this.scope.coversPosition(member.catalog?.positionKind ?? 'channel', position, member.nameOf(position));
  }

  /** Narrows the roster by its index, where one condition allows that. */
  private shortlist(): Member[] {
    const { roster } = this;
    const { index } = roster;
    const [ids] = this.scope.conditions.ids;
    const [serials] = this.scope.conditions.serials;
    const [rooms] = this.scope.conditions.rooms;
    if (ids) {
      return ids.flatMap((id) => roster.withId(id) ?? []);
    }
    if (serials) {
      return unique([...serials.flatMap((serial) => index.withSerial(serial)), ...index.withoutSerial()]);
    }
    if (rooms?.every((room) => !room.includes('*'))) {
      return unique([...rooms, undefined].flatMap((room) => index.inRoom(room)));
    }
    return roster.members;
  }
}

function unique(members: readonly Member[]): Member[] {
  return [...new Set(members)];
}
