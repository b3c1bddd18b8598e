import { fold } from '../../protocol/text';
import type { Member } from '../roster/member';
import type { Roster } from '../roster/roster';

/** Either chargers, or devices that have never answered and so may be chargers. Receivers that have the same ones get the same list. */
export type ChargerGroup = readonly Member[];

/** Which chargers could hold a receiver's microphones. In a campus, thousands of receivers may ask for the same. */
export class ChargerGroups {
  private readonly known = new Map<string, ChargerGroup>();
  private revision = -1;

  constructor(private readonly roster: Roster) {}

  /**
   * Those of its kind in its room, or if that has none, in the venue. A device that has never answered may be one of them:
   * if it stands where they or the receiver do, or anywhere as long as no charger is known. A device may be in two groups.
   */
  groupsFor({ catalog, room }: Member): ChargerGroup[] {
    const { roster } = this;
    const tellsTransmitters = catalog?.has('transmitter') === true;
    const kind = tellsTransmitters ? 'chargers that tell' : 'other chargers';
    const fits = (member: Member): boolean =>
      isCharger(member) && knowsTransmitters(member) === tellsTransmitters && roster.isPrimary(member);
    const inRoom = room ? this.group(`${kind} in ${room}`, () => roster.index.inRoom(room).filter(fits)) : [];
    const chargers = inRoom.length > 0 ? inRoom : this.group(kind, () => roster.index.chargers().filter(fits));
    // No bay can be matched to this receiver, so it makes no difference what an unknown device is.
    if (!tellsTransmitters) {
      return [chargers];
    }
    if (chargers.length === 0) {
      return [this.group('unidentified', () => this.unidentifiedOf(roster.index.unidentified()))];
    }

    const besideChargers =
      inRoom.length > 0 ? [] : this.group('unidentified beside chargers', () => this.unidentifiedBeside(chargers));
    const besideReceiver = room
      ? this.group(`unidentified in ${room}`, () => this.unidentifiedOf(roster.index.inRoom(room)))
      : [];
    const inNoRoom = this.group('unidentified without room', () =>
      this.unidentifiedOf(roster.index.unidentifiedInNoRoom()),
    );
    return [chargers, besideChargers, besideReceiver, inNoRoom].filter((group) => group.length > 0);
  }

  private group(key: string, find: () => ChargerGroup): ChargerGroup {
    if (this.revision !== this.roster.revision) {
      this.revision = this.roster.revision;
      this.known.clear();
    }
    const group = this.known.get(key) ?? find();
    this.known.set(key, group);
    return group;
  }

  private unidentifiedOf(members: readonly Member[]): ChargerGroup {
    return members.filter((member) => !member.catalog && this.roster.isPrimary(member));
  }

  private unidentifiedBeside(chargers: ChargerGroup): ChargerGroup {
    const unidentified = this.unidentifiedOf(this.roster.index.unidentified());
    if (unidentified.length === 0) {
      return [];
    }
    const rooms = new Set(chargers.map(({ room }) => fold(room ?? '')));
    return unidentified.filter(({ room }) => room && rooms.has(fold(room)));
  }
}

export function isCharger({ catalog }: Member): boolean {
  return catalog?.positionKind === 'bay';
}

/** Whether it is a charger that can say whose transmitter is in a bay. */
export function knowsTransmitters(member: Member): boolean {
  return isCharger(member) && member.catalog?.has('transmitter') === true;
}
