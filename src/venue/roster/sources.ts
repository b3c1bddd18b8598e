import { endpointOf } from '../../protocol/endpoint';
import { type SscError, toSscError } from '../../protocol/error';
import { type Log, warnOfFile } from '../log';
import { mapInSlices } from '../pacing';
import { CertificateFile, type CertificateSettings } from './certificates';
import { type Entry, toInvalidEntry } from './entry';
import { EntryCounts } from './entry-counts';
import type { Inventory } from './inventory';
import { describeSaved, holdsNoDevice, InventoryFile } from './inventory-file';
import { type InventoryRow, InventorySource } from './inventory-source';
import type { Member, MemberSetup } from './member';
import { serialKey } from './member-index';
import { VenueMemory } from './memory';
import type { Roster } from './roster';
import { Searches, type SearchPlan } from './searches';
import { restoreBatteries } from './stored-batteries';

const INVENTORY_ID = 'inventory';

export interface SourceSettings extends SearchPlan {
  inventory: string | undefined;
  memory: string | undefined;
  certificates?: CertificateSettings;
}

/** Fills the roster: from the list, the inventory, the memory, and what the searches find. */
export class Sources {
  private readonly memory: VenueMemory | undefined;
  private readonly certificates: CertificateFile | undefined;
  private readonly inventoryFile: InventoryFile | undefined;
  private readonly inventory: InventorySource;
  private inventoryIsEmpty = false;
  private searches: Searches | undefined;

  constructor(
    private readonly roster: Roster,
    private readonly settings: SourceSettings,
    private readonly log: Log | undefined,
    private readonly parse: (item: unknown) => Entry,
  ) {
    this.inventory = new InventorySource(roster, (entry, setup) => this.add(entry, setup));
    if (settings.inventory) {
      this.inventoryFile = new InventoryFile(settings.inventory);
    }
    if (settings.certificates) {
      this.certificates = new CertificateFile(settings.certificates, (text) => warnOfFile(log, text));
      roster.onChange((member) => member && this.certificates?.note(member));
    }
    if (settings.memory) {
      const areEntriesComplete = (): boolean => roster.invalidEntries.size === 0 && !this.inventoryIsEmpty;
      this.memory = new VenueMemory(settings.memory, roster, (text) => warnOfFile(log, text), areEntriesComplete);
    }
  }

  /** Whether devices are looked for, by discovery or by scans. */
  get isSearching(): boolean {
    return this.settings.discover || this.settings.ranges.length > 0;
  }

  get inventoryError(): SscError | undefined {
    return this.roster.invalidEntries.get(INVENTORY_ID)?.error;
  }

  /** The entries are on the roster when this returns. It settles when they have answered and the first searches are over. */
  async start(devices: readonly unknown[]): Promise<void> {
    const { roster, settings } = this;
    const counts = new EntryCounts();
    for (const [i, item] of devices.entries()) {
      this.addWritten(item, { id: `devices[${i}]`, place: `Device ${i + 1} of the list` }, counts);
    }
    if (this.inventoryFile) {
      this.followInventory(this.inventoryFile);
    }
    this.addFoundEarlier();
    roster.onChange(() => this.memory?.saveSoon());

    const listed = identifyAll(roster.members);
    this.searches = new Searches(settings, roster, (text) => this.log?.({ level: 'warn', text }));
    await Promise.all([listed, this.searches.firstRound]);
    // Those that have been found meanwhile may not have said their room yet.
    await identifyAll(roster.members.filter(({ status }) => status === 'online'));
  }

  add(entry: Entry, setup: Partial<MemberSetup> = {}): Member | undefined {
    const remembered = setup.remembered ?? this.memory?.recall(entry) ?? this.certificates?.recall(entry);
    const member = this.roster.add(entry, { ...setup, remembered });
    const { serial, batteries } = setup.remembered ?? {};
    if (serial && batteries) {
      restoreBatteries(this.roster.histories, serialKey(serial), batteries);
    }
    // Under another host name, only the device can show which entries share it.
    if (entry.channels !== undefined) {
      member?.open();
    }
    return member;
  }

  /** Puts these rows in the place of those that were taken before. Gives the member of each. */
  takeRows(rows: readonly InventoryRow[]): (Member | undefined)[] {
    return this.inventory.takeRows(rows);
  }

  /** `counts` are those of the list that it stands in. */
  addWritten(item: unknown, setup: Partial<MemberSetup> & { id: string }, counts = new EntryCounts()): void {
    try {
      this.add(counts.admit(this.parse(item)), setup);
    } catch (error) {
      this.roster.addInvalid(setup.id, toInvalidEntry(item, error, setup.place));
    }
  }

  /** Gives what has only just announced itself the time to answer. */
  async waitForAnnounced(): Promise<void> {
    await this.searches?.announced?.waitForAnswers();
  }

  wasFound(serial: string): boolean {
    return this.searches?.foundSerials.has(serial) === true;
  }

  /** Drops a device that was found. Gives whether there was one. */
  forget(serial: string): boolean {
    const found = this.roster.index.withSerial(serial).filter(({ origin }) => origin === 'found');
    for (const member of found) {
      void this.roster.remove(member);
    }
    this.memory?.forget(serial);
    return found.length > 0;
  }

  close(): void {
    this.inventoryFile?.close();
    this.searches?.close();
    this.memory?.close();
  }

  private followInventory(file: InventoryFile): void {
    try {
      const inventory = file.load();
      this.takeInventory(inventory);
      if (inventory.entries.length + inventory.invalidEntries.length === 0) {
        this.log?.({ level: 'warn', text: holdsNoDevice(file.name).message });
      }
    } catch (error) {
      this.roster.addInvalid(INVENTORY_ID, { name: file.name, error: toSscError(error) });
    }
    file.watch({
      onSaved: (inventory) => {
        this.log?.({ level: 'info', text: describeSaved(file.name, inventory) });
        this.takeInventory(inventory);
        this.roster.removeInvalid(INVENTORY_ID);
      },
      onUnusable: (text) => warnOfFile(this.log, text),
    });
  }

  private takeInventory(inventory: Inventory): void {
    if (inventory.report) {
      this.log?.({ level: 'info', text: inventory.report, isWorthShowing: true });
    }
    this.inventoryIsEmpty = inventory.entries.length === 0;
    this.takeRows([...inventory.places].map(([entry, place]) => ({ entry, place })));
    this.inventory.takeInvalid(inventory.invalidEntries);
  }

  private addFoundEarlier(): void {
    for (const device of this.memory?.devices ?? []) {
      const { found, serial } = device;
      if (!found || !serial) {
        continue;
      }
      const isListed = this.roster.index.withSerial(serial).some(({ entry }) => entry.serial !== undefined);
      if (!isListed) {
        this.add({ ...endpointOf(device), serial }, { origin: 'found' });
      }
    }
  }
}

/** Each is one request, so they need no turns. But a campus takes seconds to open its sockets. */
async function identifyAll(members: readonly Member[]): Promise<void> {
  await Promise.all(await mapInSlices(members, (member) => member.waitUntilIdentified({ withRoom: true })));
}
