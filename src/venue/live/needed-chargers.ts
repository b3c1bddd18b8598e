import type { Member } from '../roster/member';
import type { Selection } from '../scope/selection';
import { isCharger, knowsTransmitters } from './charger-groups';

/** The chargers in the rooms of a scope; and all of the venue if one of its receivers has none in its room. */
export function chargersNeededBy(selection: Selection): Member[] {
  const { index } = selection.roster;
  const needed = new Set<Member>();
  for (const member of selection.candidates().filter((each) => selection.includes(each))) {
    if (isCharger(member)) {
      needed.add(member);
    } else if (member.catalog?.has('transmitter')) {
      const neighbours = member.room ? index.inRoom(member.room) : [];
      if (!neighbours.some(mayBeCharger)) {
        return index.chargers();
      }
      neighbours.filter(isCharger).forEach((charger) => needed.add(charger));
    }
  }
  return [...needed];
}

function mayBeCharger(member: Member): boolean {
  return knowsTransmitters(member) || (!member.catalog && member.status === 'connecting');
}
