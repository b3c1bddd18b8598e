import type { Status } from '../../connection/info';
import { formatEndpoint } from '../../protocol/endpoint';
import { fold } from '../../protocol/text';
import type { Entry, EntryOrigin } from './entry';
import { type Share, sharesOf } from './shares';

/** What is needed of a member. */
interface Twin {
  readonly entry: Entry;
  readonly origin: EntryOrigin;
  readonly rank: number;
  readonly status: Status;
  readonly hasMoved: boolean;
  readonly serial: string | undefined;
  readonly givenRoom: string | undefined;
}

/** The entries that lead to one device, by their host or by a serial, at one moment. */
export class Twins<M extends Twin> {
  /** Those that somebody has written, in that order. */
  readonly listed: readonly M[];
  private readonly withRoom: readonly M[];
  private readonly shares = new Map<M, Share | undefined>();

  constructor(readonly all: readonly M[]) {
    this.listed = all.filter(({ origin }) => origin === 'listed').sort((a, b) => a.rank - b.rank);
    this.withRoom = this.listed.filter(({ entry }) => entry.room !== undefined);
    const shares = sharesOf(this.listed.map(({ entry }) => entry));
    for (const [i, member] of this.listed.entries()) {
      this.shares.set(member, shares?.[i]);
    }
  }

  /** Nothing if the entry stands for the whole device. */
  shareOf(member: M): Share | undefined {
    return this.shares.get(member);
  }

  /** The room that its twins give to an entry that names none. */
  roomFor(member: M): string | undefined {
    const share = this.shareOf(member);
    if (share) {
      return share.room;
    }
    const atItsHost = this.withRoom.find((twin) => haveOneHost(member, twin));
    return (atItsHost ?? this.withRoom.find((twin) => mayLendRoom(twin, member)))?.entry.room;
  }

  /** The names that the entries in its room give to the device. */
  namesFor(member: M): string[] {
    const agreeing = this.listed.filter((twin) => areOneDevice(member, twin) && haveOneRoom(member, twin));
    return agreeing.flatMap(({ entry }) => entry.name ?? []);
  }
}

export function haveOneHost({ entry: a }: Twin, { entry: b }: Twin): boolean {
  const haveOtherSerials = a.serial !== undefined && b.serial !== undefined && a.serial !== b.serial;
  return !haveOtherSerials && formatEndpoint(a) === formatEndpoint(b);
}

export function haveOneRoom(a: Twin, b: Twin): boolean {
  return fold(a.givenRoom ?? '') === fold(b.givenRoom ?? '');
}

/** An entry without a serial stands for its address. Once that is silent, the unit that it had may be anywhere. */
export function areOneDevice(a: Twin, b: Twin): boolean {
  const isSure = ({ entry, status }: Twin): boolean =>
    entry.serial !== undefined || status === 'online' || status === 'standby';
  return haveOneHost(a, b) || (a.serial === b.serial && isSure(a) && isSure(b));
}

/** An entry whose own host is in doubt may have a serial that was copied, and then says nothing about that unit's room. */
function mayLendRoom(lender: Twin, borrower: Twin): boolean {
  const areBothAway = [lender, borrower].every(({ status }) => status === 'offline' || status === 'standby');
  const answersAtHome = lender.status === 'online' && !lender.hasMoved;
  return areOneDevice(lender, borrower) && (borrower.origin !== 'listed' || answersAtHome || areBothAway);
}
