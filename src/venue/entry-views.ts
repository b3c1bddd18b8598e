// Turns the venue's members into what hosts get to see of them.
import { numbersUpTo } from '../catalog/catalog';
import type { Status } from '../connection/info';
import { shield } from '../device/shield';
import type { Availability, EntryHandle, EntryStatus, FollowedEntry, HostTarget } from './host-venue';
import type { Member } from './roster/member';
import type { Roster } from './roster/roster';
import type { Selection } from './scope/selection';
import type { Target } from './scope/targets';

export function statusOf(roster: Roster, member: Member): EntryStatus {
  const { id, entry, origin, isFromInventory, status, label, serial, room, model, catalog, lacksMute } = member;
  const { device, identity, remembered } = member;
  const channels = numbersUpTo(catalog?.channels ?? 0);
  return {
    id,
    entry,
    origin,
    isFromInventory,
    isPrimary: roster.isPrimary(member),
    isInConflict: roster.isInConflict(member),
    status,
    otherSerial: device?.otherSerial,
    access: device?.access,
    lockedUnit: device?.lockedUnit,
    fingerprint: member.fingerprint,
    answersAt: device?.answersAt,
    hasMoved: member.hasMoved,
    label,
    description: device?.description ?? label,
    serial,
    room,
    location: member.location,
    model,
    product: (identity?.info ?? remembered)?.product,
    info: identity && { ...identity.info },
    mac: identity?.macs[0],
    catalog,
    mayHideMicrophones: member.mayHideMicrophones,
    positions: member.positions ?? [],
    isShared: member.isShared,
    microphoneNames: channels.map((channel) => member.nameOf(channel)),
    lacksMute,
  };
}

export function handleOf(roster: Roster, member: Member): EntryHandle {
  return {
    device: member.open(),
    status: () => statusOf(roster, member),
    summary: () => ({ label: member.label, serial: member.serial, room: member.room, catalog: member.catalog }),
    holds: (position) => member.holds(position),
    withDevice: (cause) => member.withDevice(cause),
  };
}

export function hostTargetOf(selection: Selection, target: Target): HostTarget {
  const { member, positions, speaksForDevice, overrides, error } = target;
  const wholeDevice = target.wholeEntry && !member.isShared;
  const otherRoom = selection.picksEntries ? undefined : selection.otherRoomOf(member);
  return {
    ...handleOf(selection.roster, member),
    positions,
    wholeDevice,
    speaksForDevice,
    otherRoom,
    overrides,
    error,
  };
}

export function followedEntryOf(selection: Selection, member: Member): FollowedEntry {
  return {
    ...handleOf(selection.roster, member),
    includesChannel: (channel) =>
      channel === undefined ? speaksForDevice(selection, member) : includesChannel(selection, member, channel),
    lacksPositions: () => selection.lacksPositions(member),
    watchNames: (listener) =>
      member.feed.listen({ only: ['name'] }, (readings) => {
        if (readings) {
          shield(listener, undefined);
        }
      }),
  };
}

function includesChannel(selection: Selection, member: Member, channel: number): boolean {
  return selection.scope.namesPositions ? selection.includesPosition(member, channel) : member.holds(channel);
}

function speaksForDevice(selection: Selection, member: Member): boolean {
  return !member.isShared || member.twins?.listed.find((twin) => selection.includes(twin)) === member;
}

export function availabilityOf(selection: Selection): Availability {
  const members = selection.candidates().filter((member) => !selection.lacksPositions(member));
  const count = (status: Status): number => members.filter((member) => member.status === status).length;
  const invalid = selection.invalidEntries().length;
  return {
    total: members.length + invalid,
    online: count('online'),
    connecting: count('connecting'),
    offline: count('offline'),
    invalid: invalid + selection.disputes().length,
  };
}
