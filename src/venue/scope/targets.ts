import { CALL_MS, now } from '../../connection/timing';
import type { CallOverrides } from '../../device/call';
import { invalid, revise, type SscError } from '../../protocol/error';
import { byName, listSome, quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';
import type { ParsedScope } from './parsed-scope';

/** A device that is known to be offline gets one try of this length. */
const QUICK_MS = 400;

/** A device in the scope. */
export interface Target {
  member: Member;
  /** Its channels or bays that are meant. */
  positions: readonly number[];
  /** The scope names none of them, but the device. */
  wholeDevice: boolean;
  errand: CallOverrides & { order: number; deadline: number };
  /** Why it cannot be reached, if it cannot. */
  error?: SscError;
  /** It cannot be reached, and only may be in the scope. */
  maybeInScope?: boolean;
  /** Until when a read goes on, for as long as each deadline brings more values. */
  patience?: number;
  /** Nobody wants the resulting states, so nothing is read for them. */
  stateless?: boolean;
}

export function isAway({ status }: Member): boolean {
  return status === 'offline' || status === 'standby';
}

/** Finds out whether one device is in the scope. For a device that answers and needs no question, that is known at once. */
export function resolveTarget(
  roster: Roster,
  member: Member,
  selector: ParsedScope,
  order: number,
  deadline: number,
): Target | undefined | Promise<Target | undefined> {
  const needsRoom = selector.rooms.length > 0 && member.entry.room === undefined;
  const decide = (): Target | undefined => {
    const { catalog, status, serial } = member;
    const covered = selector.covers(member);
    if (covered === false || (selector.ids.length === 0 && roster.isExcluded(serial))) {
      return undefined;
    }
    const verdicts = catalog?.positions.map((n) => member.hasInScope(n, selector));
    const whole = selector.positions.length === 0;
    if (!whole && verdicts?.every((verdict) => verdict === false)) {
      return undefined;
    }
    // A serial in the scope is held to the same rule as one in the entry.
    const errand = { order, deadline, serial: selector.serials.length > 0 ? serial : undefined };
    const chosen: Target = {
      member,
      positions: catalog?.positions.filter((_, i) => verdicts?.[i]) ?? [],
      wholeDevice: whole,
      errand,
    };
    if (status === 'online' && covered && !verdicts?.includes(undefined)) {
      return chosen;
    }
    const remedy =
      needsRoom && member.room === undefined
        ? 'It could be in any room. Give it a room in its entry, or exclude it.'
        : '';
    return {
      ...chosen,
      maybeInScope: covered === undefined,
      error: roster.conflictOf(member) ?? member.withDevice(member.device.offlineError, remedy),
    };
  };
  const needsNames = (): boolean =>
    selector.needsNames &&
    member.status === 'online' &&
    selector.covers(member) === true &&
    !member.feed.current({ only: ['name'] });
  if (member.status === 'online' && !(needsRoom && member.identity?.location === undefined) && !needsNames()) {
    return decide();
  }
  const ask = async (): Promise<Target | undefined> => {
    await member.greet({ deadline: isAway(member) ? Math.min(deadline, now() + QUICK_MS) : deadline }, needsRoom);
    if (needsNames() && (await member.read({ only: ['name'] }, { order, deadline })).error) {
      member.names = [];
    }
    return decide();
  };
  return ask();
}

/** Once the unit with a serial or a name is found, a silent one that has never given its own is not missed. */
export function withoutDoubtful<T extends Pick<Target, 'member' | 'maybeInScope'>>(
  chosen: T[],
  selector: ParsedScope,
): T[] {
  const wanted = [...selector.serials, ...selector.devices].map((list) => list.length);
  const sure = chosen.filter(({ maybeInScope: perhaps }) => !perhaps);
  return wanted.length > 0 && sure.length >= Math.min(...wanted) ? sure : chosen;
}

/** The entries that cannot be read and may be in the scope. */
export function invalidEntriesIn(roster: Roster, selector: ParsedScope): SscError[] {
  return [...roster.misfits].flatMap(([id, { error, name, room }]) =>
    selector.covers({ id, room, name, serial: undefined }) === false || selector.serials.length > 0
      ? []
      : revise(error, {}, { device: name, serial: null, room: room ?? null }),
  );
}

/** Says that nothing matches, and lists what exists. */
export function noMatch(roster: Roster, selector: ParsedScope, what = 'is in the scope'): SscError {
  const members =
    selector.ids.length > 0
      ? selector.ids.flat().flatMap((id) => roster.find(`id ${id}`))
      : [...roster.members].filter((member) => roster.counts(member));
  const near = members.filter((member) => selector.covers(member));
  const list = (title: string, items: (string | null | undefined)[]): string => {
    const known = [...new Set(items)].filter((item) => typeof item === 'string').sort(byName);
    return known.length > 0 ? ` ${title}: ${listSome(known, 20)}.` : '';
  };
  const parts = (member: Member): string => {
    const { catalog, label } = member;
    const each = catalog?.positions
      .map((n) => (catalog.channels > 1 && member.nameOf(n) ? `${n} ${member.nameOf(n)}` : n))
      .join(', ');
    return each ? `${label} (${catalog?.bays ? 'bay' : 'channel'} ${each})` : label;
  };
  const [only] = near;
  const [number] = selector.positions[0]?.numbers ?? [];
  const lacking =
    near.length === 1 && only?.catalog && number && !only.catalog.positions.includes(number)
      ? ` ${only.label} has no ${only.catalog.bays ? 'bay' : 'channel'} ${number}.`
      : '';
  const existing =
    near.length > 0
      ? list('There are', near.map(parts))
      : list(
          'Rooms',
          members.map(({ room }) => room),
        ) +
        list(
          'Devices',
          members.map(({ label, serial }) => (selector.serials.length > 0 ? `${label} (${serial ?? '?'})` : label)),
        );
  if (!existing) {
    return invalid('The venue has no devices.', 'List some, or switch discovery on.');
  }
  return invalid(`No device here ${what} ${quote(selector.given)}.${lacking}`, existing.trim());
}

export function deadlineFromNow(): number {
  return now() + CALL_MS;
}
