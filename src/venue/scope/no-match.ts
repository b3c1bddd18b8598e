import { invalid, type SscError } from '../../protocol/error';
import { byName, listSome, quote } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Action } from '../state';
import type { ParsedScope } from './parsed-scope';
import type { Selection } from './selection';

const MOST_LISTED = 20;

/** Says that no device is in the scope, or that none in it can do the action. Lists what exists. */
export function explainNoMatch(selection: Selection, action?: Action): SscError {
  const { scope } = selection;
  const choices = selection.choices();
  // These are meant, but lack the channel or cannot do the action.
  const meant = choices.filter((member) => selection.includes(member));
  const existing = meant.length > 0 ? listed('There are', meant.map(withPositions)) : roomsAndDevices(choices, scope);
  if (existing.length === 0) {
    return invalid('The venue has no devices.', 'List some, or switch discovery on.');
  }
  const given = quote(scope.conditions.given);
  const nothingFits = action
    ? `No device here can do ${action} for ${given}.`
    : `No device here is in the scope ${given}.`;
  const reason = [nothingFits, ...missingPosition(meant, scope)];
  return invalid(reason.join(' '), existing.join(' '));
}

function roomsAndDevices(members: readonly Member[], scope: ParsedScope): string[] {
  const namesSerials = scope.conditions.serials.length > 0;
  const rooms = members.flatMap(({ room }) => room ?? []);
  const devices = members.map(({ label, serial }) => (namesSerials ? `${label} (${serial ?? '?'})` : label));
  return [...listed('Rooms', rooms), ...listed('Devices', devices)];
}

/** One sentence, or none. */
function listed(title: string, items: readonly string[]): string[] {
  const sorted = [...new Set(items)].sort(byName);
  return sorted.length > 0 ? [`${title}: ${listSome(sorted, MOST_LISTED)}.`] : [];
}

/** "Hall (channel 1 Lectern, 2 Guest)" */
function withPositions(member: Member): string {
  const { catalog, label } = member;
  if (!catalog || catalog.positions.length === 0) {
    return label;
  }
  const positions = catalog.positions.map((position) => {
    const name = catalog.channels > 1 ? member.nameOf(position) : undefined;
    return name ? `${position} ${name}` : position;
  });
  return `${label} (${catalog.positionKind} ${positions.join(', ')})`;
}

/** One sentence if a single device is meant and lacks the number; else none. */
function missingPosition(meant: readonly Member[], scope: ParsedScope): string[] {
  const only = meant.length === 1 ? meant[0] : undefined;
  const number = scope.conditions.positions[0]?.numbers[0];
  if (!only?.catalog || number === undefined || only.catalog.positions.includes(number)) {
    return [];
  }
  return [`${only.label} has no ${only.catalog.positionKind} ${number}.`];
}
