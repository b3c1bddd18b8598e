import { formatEndpoint, isBlank, isTree } from '../../src/browser';
import type { FoundDevice, KnownDevice } from './server';
import { changesFor, correctionFor } from './venue-corrections';
import { endpointText, type Entry, type Field, isEmptyEntry, textOf, withFields, withHostText } from './venue-entry';
import { rowsForImport } from './venue-import';
import { addressOf, canBeAdded, canBeCorrected, fieldText, isEditable, newRow, type Row, serialOf } from './venue-row';

/** The rows of a venue's dialog, in the order in which they are saved. It neither draws nor sends anything. */
export class VenueList {
  rows: Row[];
  /** Of the deployed venue's found devices whose rows have been removed. */
  readonly serialsToForget = new Set<string>();
  /** What the searches have found and the probes have met, by serial; without one, by address. */
  private readonly sightings = new Map<string, FoundDevice>();
  /** The keys of the sightings that are to have a row. */
  private readonly searchedOut = new Set<string>();
  /** The node's own items, by their entries. One that is not changed is saved as it was written, however odd. */
  private readonly written = new Map<Entry, unknown>();

  constructor(items: unknown[]) {
    this.rows = items.map((item) => {
      const entry = isTree(item) ? item : { host: item };
      this.written.set(entry, item);
      return newRow(entry, 'listed');
    });
  }

  get listed(): Row[] {
    return this.rows.filter((row) => row.kind === 'listed');
  }

  /** What the node saves. A row that was begun and left empty is none. */
  get savedItems(): unknown[] {
    const entries = this.listed.map((row) => row.entry);
    const kept = entries.filter((entry) => this.written.has(entry) || !isEmptyEntry(entry));
    return kept.map((entry) => (this.written.has(entry) ? this.written.get(entry) : entry));
  }

  /** The rows of devices that a search has found, and that saving would leave out. */
  get unlisted(): Row[] {
    const hasOwnRow = this.ownRowTest();
    return this.rows.filter((row) => row.kind === 'seen' && !hasOwnRow(serialOf(row), addressOf(row)));
  }

  /** The rows that can be corrected to something that a search has found. */
  get outdated(): Row[] {
    return this.rows.filter(canBeCorrected).filter((row) => {
      const serial = row.correction?.kind === 'unit' ? row.correction.unit.serial : serialOf(row);
      return this.searchedOut.has(serial ?? '');
    });
  }

  /** It goes last, since the channels that no entry names are in the room of a device's first entry. */
  addEmpty(): Row {
    const row: Row = { entry: {}, kind: 'listed', origin: 'listed', known: null };
    this.rows.push(row);
    return row;
  }

  /** Takes what has been typed. That lists a device which was found. Gives whether the row has such a field. */
  setField(row: Row, field: Field, input: string): boolean {
    const text = input.trim();
    if (!isEditable(row, field)) {
      return false;
    }
    if (text === fieldText(row, field)) {
      return true;
    }
    this.makeListed(row);
    if (field === 'host') {
      this.setHost(row, text);
    } else {
      row.entry = withFields(row.entry, { [field]: text });
    }
    return true;
  }

  /** Gives a function that takes back what is typed into the rows from now on, and drops the rows that are added by hand. */
  checkpoint(): () => void {
    const before = new Map(this.rows.map((row) => [row, { ...row }]));
    return () => {
      this.rows = this.rows.filter((row) => before.has(row) || row.origin !== 'listed');
      for (const [row, { entry, kind, hostEdit }] of before) {
        if (row.hostEdit !== hostEdit) {
          this.replaceEntry(row, entry);
        }
        Object.assign(row, { entry, kind, hostEdit });
      }
    };
  }

  makeListed(row: Row): void {
    if (canBeAdded(row)) {
      row.kind = 'listed';
      row.wantsMac = true;
      this.noteMac(row);
    }
  }

  remove(row: Row): void {
    const serial = serialOf(row);
    this.rows = this.rows.filter((other) => other !== row);
    this.searchedOut.delete(serial || addressOf(row));
    if (row.origin === 'found' && serial) {
      this.serialsToForget.add(serial);
    }
  }

  /** Corrects these rows, and those that go with them. */
  accept(rows: readonly Row[]): { corrected: Row[]; vacated: Row[] } {
    const corrected = new Set<Row>();
    const vacated: Row[] = [];
    for (const row of rows) {
      // An earlier row may have taken this one along.
      if (!canBeCorrected(row) || !this.rows.includes(row)) {
        continue;
      }
      const changes = changesFor(row, this.listed);
      for (const [changed, entry] of changes.entries) {
        changed.wantsMac ||= changed.correction?.kind === 'unit';
        this.replaceEntry(changed, entry);
        corrected.add(changed);
      }
      this.rows = this.rows.filter((other) => !changes.duplicates.includes(other));
      vacated.push(...changes.vacated);
    }
    return { corrected: [...corrected].filter((row) => !vacated.includes(row)), vacated };
  }

  /** All rows of the device get it. */
  acceptCertificate(row: Row, fingerprint: string): void {
    const address = addressOf(row);
    for (const twin of this.listed.filter((each) => addressOf(each) === address)) {
      this.replaceEntry(twin, withFields(twin.entry, { fingerprint }));
    }
  }

  /** A search is also a reason to ask all rows again: a unit may have come, gone or moved. */
  takeSearchResult(devices: readonly FoundDevice[]): void {
    for (const device of devices) {
      const key = device.serial ?? formatEndpoint(device);
      this.sightings.set(key, device);
      this.searchedOut.add(key);
    }
    for (const row of this.rows) {
      const seenAt = this.sightings.get(serialOf(row));
      if (canBeAdded(row) && seenAt) {
        row.entry = { ...row.entry, host: seenAt.host, port: seenAt.port };
      }
      row.isSearchNewer = row.kind === 'listed';
      row.probe = row.kind === 'inventory' ? undefined : 'due';
    }
  }

  takeAnswer(row: Row, known: KnownDevice | null): void {
    row.probe = undefined;
    row.isSearchNewer = false;
    row.known = known;
    row.lastSerial = known?.serial ?? row.lastSerial;
    row.lastProduct = known?.product ?? row.lastProduct;
    if (known?.otherUnit?.serial) {
      this.sightings.set(known.otherUnit.serial, known.otherUnit);
    }
    this.noteMac(row);
  }

  /** Lists every entry. A device that is already there is brought up to date, but two rows of the file stay two. */
  takeImported(entries: readonly Entry[]): void {
    const matched = rowsForImport(this.rows, entries);
    for (const [i, entry] of entries.entries()) {
      const row = matched[i];
      if (row) {
        row.kind = 'listed';
        this.replaceEntry(row, withFields(row.entry, { channels: undefined, ...entry }));
      } else {
        this.rows.push(newRow(entry, 'listed'));
      }
    }
  }

  /** Lists entries that still need a host, unless they are there from an earlier import. */
  takeIncomplete(entries: readonly Entry[]): void {
    this.rows = [...this.newAmong(entries).map((entry) => newRow(entry, 'listed')), ...this.rows];
  }

  /** How many rows would be listed after `takeImported` and `takeIncomplete`. */
  countAfterImport(entries: readonly Entry[], incomplete: readonly Entry[]): number {
    const notYetListed = rowsForImport(this.rows, entries).filter((row) => row?.kind !== 'listed');
    return this.listed.length + notYetListed.length + this.newAmong(incomplete).length;
  }

  /** Adds the devices of the deployed venue that are not listed. The runtime knows them, so they are not probed. */
  takeDeployed(devices: readonly KnownDevice[]): void {
    const byAddress = new Map(devices.map((known) => [formatEndpoint(known), known]));
    for (const row of this.listed) {
      const deployed = byAddress.get(addressOf(row));
      row.lastSerial ??= deployed?.serial ?? undefined;
      row.lastProduct ??= deployed?.product ?? undefined;
    }
    const hasOwnRow = this.ownRowTest();
    for (const known of devices) {
      const { host, port, serial, channels, fingerprint, inventory, found } = known;
      if ((inventory || found) && !hasOwnRow(serial ?? '', formatEndpoint(known))) {
        const kind = inventory ? 'inventory' : 'found';
        this.rows.push({
          entry: withFields({}, { host, port, serial, channels, fingerprint }),
          kind,
          origin: kind,
          known,
        });
      }
    }
  }

  /** Draws the conclusions from all that is known: the corrections, and a row for each found device without one. */
  review(): void {
    for (const row of this.rows) {
      row.correction = correctionFor(row, this.sightings);
    }
    const hasOwnRow = this.ownRowTest();
    const seen = new Set(this.rows.filter((row) => row.kind === 'seen').map((row) => serialOf(row) || addressOf(row)));
    for (const [key, device] of this.sightings) {
      const { host, port, serial } = device;
      if (this.searchedOut.has(key) && !seen.has(key) && !hasOwnRow(serial ?? '', formatEndpoint(device))) {
        this.rows.push(newRow(withFields({}, { host, port, serial }), 'seen'));
      }
    }
  }

  /** Drops the row of a found device that has turned out to be another row's. */
  dropDuplicates(): void {
    const unlisted = new Set(this.unlisted);
    this.rows = this.rows.filter((row) => row.kind !== 'seen' || unlisted.has(row));
  }

  private newAmong(incomplete: readonly Entry[]): Entry[] {
    const names = new Set(this.rows.filter(({ entry }) => isBlank(entry.host)).map(({ entry }) => entry.name));
    return incomplete.filter(({ name }) => !names.has(name));
  }

  /** Gives a test for whether the venue has a row for a device. A spare belongs to the row whose address it has. */
  private ownRowTest(): (serial: string, address: string) => boolean {
    const inVenue = this.rows.filter((row) => row.kind !== 'seen');
    const serials = new Set(inVenue.map(serialOf).filter(Boolean));
    const staying = inVenue.filter((row) => row.kind !== 'found' && row.correction?.kind !== 'address');
    const addresses = new Set(staying.map(addressOf));
    const spares = new Set(staying.map((row) => row.known?.otherUnit?.serial));
    return (serial, address) => serials.has(serial) || spares.has(serial) || addresses.has(address);
  }

  private setHost(row: Row, text: string): void {
    const before = row.hostEdit?.before ?? row.entry;
    const { host, port, serial, mac, fingerprint } = before;
    const isOldHost = endpointText({ host: text }) === endpointText(before);
    const entry = isOldHost
      ? withFields(row.entry, { host, port, serial, mac, fingerprint })
      : withHostText(row.entry, text);
    this.replaceEntry(row, entry);
    row.hostEdit = { text, before };
    row.known = null;
  }

  /** Nothing that is known of the row's old unit or address holds any longer, and no answer that is on its way. */
  private replaceEntry(row: Row, entry: Entry): void {
    row.entry = entry;
    row.probe = 'due';
    row.known = undefined;
    row.isSearchNewer = false;
    row.lastSerial = undefined;
    row.lastProduct = undefined;
    row.hostEdit = undefined;
    row.correction = undefined;
  }

  private noteMac(row: Row): void {
    const { entry, known } = row;
    const isItsUnit = textOf(entry.serial) === known?.serial;
    if (row.wantsMac && isItsUnit && known?.mac && isBlank(entry.mac)) {
      row.entry = { ...entry, mac: known.mac };
    }
  }
}
