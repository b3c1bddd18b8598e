// What the dialog of a venue knows of one device. `venue-line.ts` draws it.
import { type Endpoint, formatEndpoint, hasNoMicrophoneByCode, isBlank } from '../../src/browser';
import type { FoundDevice, KnownDevice } from './server';
import { isVariable } from './validators';
import { endpointText, type Entry, type Field, textOf } from './venue-entry';

/** `listed` is saved with the node; `seen` has been found by a button; the others are the deployed venue's. */
type RowKind = 'listed' | 'seen' | 'found' | 'inventory';

/** What would put a row right. `variable` is one that stands in the way, since the dialog cannot change its value. */
export type Correction =
  { kind: 'address'; endpoint: Endpoint; variable?: string } | { kind: 'unit'; unit: FoundDevice; variable?: string };

export interface Row {
  entry: Entry;
  kind: RowKind;
  /** Its kind when it came into the table. */
  origin: RowKind;
  /** What the runtime says of it: `undefined` until it has answered, and `null` if it can say nothing. */
  known?: KnownDevice | null;
  /** `due` until it is asked about; then the request whose answer counts, until that is in. */
  probe?: 'due' | symbol;
  /** A search has ended since `known` was asked for, so what that has found counts for more. */
  isSearchNewer?: boolean;
  /** A search does not tell the MAC address, so it may come after the unit has been listed. */
  wantsMac?: boolean;
  /** Of the unit that has last answered for it. It tells where an entry without a serial has gone. */
  lastSerial?: string;
  /** The product code of that unit. */
  lastProduct?: string;
  /** The host as it was typed, and the entry from before, which comes back if the old host does. */
  hostEdit?: { text: string; before: Entry };
  correction?: Correction;
}

export function newRow(entry: Entry, kind: RowKind): Row {
  return { entry, kind, origin: kind, probe: 'due' };
}

export function canBeAdded(row: Row): boolean {
  return row.kind === 'seen' || row.kind === 'found';
}

export function canBeCorrected({ kind, correction }: Row): boolean {
  return kind === 'listed' && correction !== undefined && correction.variable === undefined;
}

/**
 * A charger that has been given the address of a dead receiver is no spare, and accepting it would hide the outage. If the
 * row's own unit has never been seen, it counts as a receiver.
 */
export function mayBeOtherKind({ correction, lastProduct }: Row): boolean {
  return (
    correction?.kind === 'unit' && hasNoMicrophoneByCode(correction.unit.product) !== hasNoMicrophoneByCode(lastProduct)
  );
}

/** Whether "Accept and save" and "Accept changes" may take it along. If not, it needs a click in its own row. */
export function canBeCorrectedWithOthers(row: Row): boolean {
  return canBeCorrected(row) && !mayBeOtherKind(row);
}

/** The host of a device that was found is a fact, and an inventory is changed in its file. */
export function isEditable(row: Row, field: Field): boolean {
  return row.kind === 'listed' || (canBeAdded(row) && field !== 'host');
}

export function fieldText({ entry, hostEdit }: Row, field: Field): string {
  if (field === 'host') {
    return hostEdit?.text ?? endpointText(entry);
  }
  return textOf(entry[field]);
}

/** A device that has never answered has no model, and no name but its host. */
export function reportedName({ known }: Row): string {
  return known?.model ? known.device : '';
}

export function nameOf(row: Row): string {
  return textOf(row.entry.name) || reportedName(row);
}

export function roomOf(row: Row): string {
  return textOf(row.entry.room) || (row.known?.room ?? '');
}

/** For a message. */
export function labelOf(row: Row): string {
  return nameOf(row) || endpointText(row.entry);
}

/** The serial that its entry asks for, else that of the unit which has answered. Empty if there is neither. */
export function serialOf({ entry, known, lastSerial }: Row): string {
  if (isBlank(entry.serial) || isVariable(entry.serial)) {
    return known?.serial ?? lastSerial ?? '';
  }
  return textOf(entry.serial);
}

/** Its host and port. The runtime's answer has the values of variables. */
export function addressOf({ entry, known }: Row): string {
  return known ? formatEndpoint(known) : endpointText(entry);
}

export function isAnswering({ known }: Row): boolean {
  return known?.status === 'online' || known?.status === 'standby';
}
