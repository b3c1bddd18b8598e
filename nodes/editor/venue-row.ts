// One device in the table of a venue's dialog.
import { formatEndpoint, isBlank, parseEndpoint, parseEntry } from '../../src/browser';
import { showFailure, showResult } from './result';
import { identify, type KnownDevice } from './server';
import { accepts, isVariable } from './validators';
import { t } from './words';

/** A device as the venue node saves it, or as far as it has been typed. */
export type Entry = Record<string, unknown>;

/** `listed` is saved with the node; `seen` has been found by a button; the others are the deployed venue's. */
export type RowKind = 'listed' | 'seen' | 'found' | 'inventory';

export interface Row {
  entry: Entry;
  kind: RowKind;
  /** What the runtime says of it: `undefined` until it has answered, and `null` if it can say nothing. */
  known?: KnownDevice | null;
}

export interface RowHandlers {
  onHostChanged: (row: Row) => void;
  onAdd: (row: Row) => void;
  onRemove: (row: Row) => void;
}

/** The cells are name, room, host, channels, model, status and buttons. The inputs are in the first four. */
export const COLUMNS = { host: 2, model: 4, status: 5, count: 7 };

export function isValidEntry(entry: unknown): boolean {
  return accepts(parseEntry)(entry) || Object.values(entry ?? {}).some(isVariable);
}

export function canBeAdded(row: Row): boolean {
  return row.kind === 'seen' || row.kind === 'found';
}

/** Host and port in one spelling. A host that cannot be read stays as it was typed. */
export function endpointText({ host, port }: Entry): string {
  try {
    return formatEndpoint(parseEndpoint(host, port));
  } catch {
    return (host as string | undefined) ?? '';
  }
}

/** A device that has never answered has no model, and no name but its host. */
export function reportedName({ known }: Row): string {
  return known?.model ? known.device : '';
}

interface TextInput {
  label: string;
  value: unknown;
  placeholder: string | null | undefined;
  onChange: (text: string) => void;
}

function textInput(row: Row, { label, value, placeholder, onChange }: TextInput): JQuery {
  const input = $('<input type="text">')
    .val((value as string | undefined) ?? '')
    .attr({ placeholder: placeholder ?? '', 'aria-label': label })
    .prop('readOnly', row.kind !== 'listed');
  return input.on('change', () => onChange(String(input.val()).trim()));
}

/** The placeholder is what the device says, which counts while the entry says nothing. */
function entryInput(row: Row, key: 'name' | 'room' | 'channels', placeholder: string | null | undefined): JQuery {
  const { entry } = row;
  return textInput(row, {
    label: t(`field.${key}`),
    value: entry[key],
    placeholder,
    onChange(text) {
      entry[key] = text;
    },
  });
}

function hostInput(row: Row, handlers: RowHandlers): JQuery {
  const { entry } = row;
  const input = textInput(row, {
    label: t('device.host'),
    value: endpointText(entry),
    placeholder: t('device.host'),
    onChange(text) {
      // The text holds the port, and serial and MAC belong to the unit at the old host.
      delete entry.port;
      delete entry.serial;
      delete entry.mac;
      entry.host = text;
      input.toggleClass('input-error', !isValidEntry(entry));
      handlers.onHostChanged(row);
    },
  });
  return input.toggleClass('input-error', !Object.values(entry).every(isBlank) && !isValidEntry(entry));
}

export function modelCell({ known, kind }: Row): JQuery {
  const cell = $('<td>')
    .text(known?.model ?? '')
    .attr('title', known?.serial ?? '');
  if (kind !== 'listed') {
    cell.append($('<div class="ssc-soft">').text(t(`venue.${kind}Row`)));
  }
  return cell;
}

function statusText({ known }: Row): string {
  if (known === undefined) {
    return '…';
  }
  if (known === null) {
    return '';
  }
  const mark = known.status === 'online' ? '✓' : '✗';
  return `${mark} ${t(`status.${known.status}`)}`;
}

export function statusCell(row: Row): JQuery {
  const isOnline = row.known?.status === 'online';
  return $('<td>')
    .text(statusText(row))
    .addClass(isOnline ? 'ssc-yes' : 'ssc-no');
}

async function blink(entry: Entry, known: KnownDevice | null | undefined): Promise<void> {
  const { error } = await identify(entry);
  if (error) {
    showFailure(error);
    return;
  }
  const name = (entry.name as string | undefined) ?? known?.device ?? endpointText(entry);
  showResult('good', `${name}: ${t('venue.blinking')}`);
}

function iconButton(icon: string, title: string, onClick: () => void): JQuery {
  return $(`<button type="button" class="red-ui-button red-ui-button-small"><i class="fa fa-${icon}"></i></button>`)
    .attr({ title, 'aria-label': title })
    .on('click', onClick);
}

function buttonsCell(row: Row, handlers: RowHandlers): JQuery {
  const { entry, known } = row;
  const cell = $('<td class="ssc-buttons">');
  if (canBeAdded(row)) {
    cell.append(iconButton('plus', t('venue.add'), () => handlers.onAdd(row)));
  }
  const identifyButton = iconButton('lightbulb-o', t('venue.identify'), () => void blink(entry, known));
  const removeButton = iconButton('trash', t('venue.forget'), () => handlers.onRemove(row));
  removeButton.prop('disabled', row.kind === 'inventory');
  return cell.append(identifyButton, removeButton);
}

export function rowElement(row: Row, handlers: RowHandlers): JQuery {
  return $('<tr>')
    .addClass(`ssc-${row.kind}-row`)
    .append(
      $('<td>').append(entryInput(row, 'name', reportedName(row))),
      $('<td>').append(entryInput(row, 'room', row.known?.room)),
      $('<td>').append(hostInput(row, handlers)),
      $('<td class="ssc-channels">').append(entryInput(row, 'channels', t('field.all'))),
      modelCell(row),
      statusCell(row),
      buttonsCell(row, handlers),
    );
}
