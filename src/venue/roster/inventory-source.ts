import { formatEndpoint } from '../../protocol/endpoint';
import { groupBy } from '../../protocol/group';
import type { Entry, InvalidEntry } from './entry';
import type { Member, MemberSetup } from './member';
import type { RememberedDevice } from './remembered-device';
import type { Roster } from './roster';
import { toRemembered } from './to-remembered';

export interface InventoryRow {
  entry: Entry;
  place: string | undefined;
  /** What a host knows of its device from an earlier run. */
  remembered?: RememberedDevice;
}

type AddEntry = (entry: Entry, setup: Partial<MemberSetup>) => Member | undefined;

/** Keeps the roster in step with the rows of an inventory. A row that has not changed keeps its member, and is not disturbed. */
export class InventorySource {
  private members: Member[] = [];
  private invalidIds: string[] = [];

  constructor(
    private readonly roster: Roster,
    private readonly add: AddEntry,
  ) {}

  /** Gives the member of each row, or nothing if it is excluded. */
  takeRows(rows: readonly InventoryRow[]): (Member | undefined)[] {
    const unclaimed = groupBy(this.members, ({ entry }) => textOf(entry));
    const byDevice = groupBy(this.members, ({ entry }) => deviceOf(entry));
    const members = rows.map(({ entry, place, remembered }) => {
      const unchanged = unclaimed.get(textOf(entry))?.shift();
      if (unchanged) {
        unchanged.place = place;
        this.roster.moveToEnd(unchanged);
        return unchanged;
      }
      const [edited] = byDevice.get(deviceOf(entry)) ?? [];
      return this.add(entry, { isFromInventory: true, place, remembered: edited ? toRemembered(edited) : remembered });
    });

    // The new ones are connected first, so that a row which is only edited keeps its connection.
    const gone = [...unclaimed.values()].flat();
    this.members = members.filter((member) => member !== undefined);
    for (const member of this.members) {
      member.open();
    }
    for (const member of gone) {
      void this.roster.remove(member);
    }
    return members;
  }

  takeInvalid(invalidEntries: readonly InvalidEntry[]): void {
    for (const id of this.invalidIds) {
      this.roster.removeInvalid(id);
    }
    this.invalidIds = invalidEntries.map((invalidEntry, i) => {
      const id = `inventory[${i}]`;
      this.roster.addInvalid(id, invalidEntry);
      return id;
    });
  }
}

function textOf({ host, port, serial, mac, name, room, channels, fingerprint }: Entry): string {
  return JSON.stringify([host, port, serial, mac, name, room, channels, fingerprint]);
}

function deviceOf(entry: Entry): string {
  return entry.serial ?? formatEndpoint(entry);
}
