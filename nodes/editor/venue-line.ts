import { formatEndpoint, productOf } from '../../src/browser';
import { accessStatus } from './access';
import { type Field, FIELDS, isEmptyEntry, isValidEntry } from './venue-entry';
import {
  canBeAdded,
  canBeCorrected,
  fieldText,
  isEditable,
  mayBeOtherKind,
  reportedName,
  type Row,
  serialOf,
} from './venue-row';
import { t } from './words';

/** What the buttons of a line do. */
export type LineAction = 'add' | 'identify' | 'remove' | 'accept' | 'explain';

function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string>,
  ...children: Node[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

function textInput(field: Field, label: string): HTMLInputElement {
  return element('input', { type: 'text', 'data-field': field, 'aria-label': label, autocomplete: 'off' });
}

function iconButton(action: LineAction, icon: string, title: string): HTMLButtonElement {
  const look = 'red-ui-button red-ui-button-small';
  const attributes = { type: 'button', class: look, 'data-action': action, title, 'aria-label': title };
  return element('button', attributes, element('i', { class: `fa fa-${icon}` }));
}

/** Text that is replaced under a pressed mouse button costs the click. The title shows what the cell cuts off. */
function setText(target: HTMLElement, text: string, title = text): void {
  if (target.textContent !== text) {
    target.textContent = text;
  }
  target.title = title;
}

function statusText(row: Row): string {
  const { known, correction, lastProduct } = row;
  if (known?.access?.kind === 'switched' || (known?.access && !correction)) {
    return `✗ ${accessStatus(known.access)}`;
  }
  if (correction?.kind === 'address') {
    return `→ ${t('venue.nowAt')} ${formatEndpoint(correction.endpoint)}`;
  }
  if (!known) {
    return known === undefined ? '…' : '';
  }
  if (lastProduct !== undefined && mayBeOtherKind(row)) {
    return `✗ ${t('venue.otherKind')}`;
  }
  const mark = known.status === 'online' ? '✓' : '✗';
  return `${mark} ${t(`status.${known.status}`)}`;
}

function statusClass({ known, correction }: Row): string {
  if (!known || (correction?.kind === 'address' && known.access?.kind !== 'switched')) {
    return '';
  }
  return known.status === 'online' ? 'ssc-yes' : 'ssc-no';
}

function noteText({ kind, correction }: Row): string {
  if (kind !== 'listed') {
    return t(`venue.${kind}Row`);
  }
  return correction?.variable ? `${t('device.changeVariable')} ${correction.variable}` : '';
}

function replacedText(row: Row): string {
  const model = productOf(row.lastProduct)?.model ?? row.lastProduct;
  return [t('venue.inPlaceOf'), model, serialOf(row)].filter(Boolean).join(' ');
}

/** The elements of one row. They last as long as the row, so focus, caret and clicks outlive every update. */
export class VenueLine {
  readonly tick = element('input', { type: 'checkbox', 'aria-label': t('venue.tick') });
  readonly inputs: Record<Field, HTMLInputElement> = {
    name: textInput('name', t('field.name')),
    room: textInput('room', t('field.room')),
    host: textInput('host', t('device.host')),
    channels: textInput('channels', t('field.channels')),
  };
  readonly element: HTMLTableRowElement;
  private readonly model = element('div', {});
  private readonly serial = element('div', { class: 'ssc-note' });
  private readonly status = element('div', {});
  private readonly note = element('div', { class: 'ssc-note' });
  private readonly accept = element('button', { type: 'button', class: 'ssc-link', 'data-action': 'accept' });
  private readonly explain = element('button', { type: 'button', class: 'ssc-link', 'data-action': 'explain' });
  private readonly add = iconButton('add', 'plus', t('venue.add'));
  private readonly remove = iconButton('remove', 'trash', t('venue.forget'));

  constructor(readonly row: Row) {
    this.inputs.host.placeholder = t('device.host');
    this.inputs.channels.placeholder = t('field.all');
    const identify = iconButton('identify', 'lightbulb-o', t('venue.identify'));
    this.element = element(
      'tr',
      {},
      element('td', {}, this.tick),
      ...FIELDS.map((field) => element('td', {}, this.inputs[field])),
      element('td', {}, this.model, this.serial),
      element('td', {}, this.status, this.note, this.accept, this.explain),
      element('td', { class: 'ssc-buttons' }, this.add, identify, this.remove),
    );
  }

  update(): void {
    const { row } = this;
    this.element.className = `ssc-${row.kind}-row`;
    this.updateInputs();
    const unit = row.correction?.kind === 'unit' ? row.correction.unit : undefined;
    setText(this.model, (unit ?? row.known)?.model ?? '');
    setText(this.serial, unit?.serial ?? serialOf(row));
    setText(this.status, statusText(row));
    this.status.className = statusClass(row);
    this.updateNote();
    const acceptText = t(unit ? 'device.acceptUnit' : 'device.acceptAddress');
    setText(this.accept, canBeCorrected(row) ? acceptText : '', unit ? replacedText(row) : acceptText);
    this.accept.hidden = !canBeCorrected(row);
    this.add.hidden = !canBeAdded(row);
    this.remove.disabled = row.kind === 'inventory';
  }

  /** What keeps us out of a device is too long for a row, so a button leads to it. */
  private updateNote(): void {
    const { row } = this;
    const isExplained = row.known?.access !== undefined && !canBeCorrected(row) && !canBeAdded(row);
    setText(this.note, isExplained ? '' : noteText(row));
    setText(this.explain, isExplained ? t('access.explain') : '');
    this.explain.hidden = !isExplained;
  }

  private updateInputs(): void {
    const { row, inputs } = this;
    for (const field of FIELDS) {
      const input = inputs[field];
      const text = fieldText(row, field);
      // Setting a value moves the caret, and would take away a space that has just been typed.
      if (input.value.trim() !== text) {
        input.value = text;
      }
      input.title = text;
      input.readOnly = !isEditable(row, field);
    }
    // What the device says counts while the entry says nothing.
    inputs.name.placeholder = reportedName(row);
    inputs.room.placeholder = row.known?.room ?? '';
    inputs.host.classList.toggle('input-error', !isEmptyEntry(row.entry) && !isValidEntry(row.entry));
  }
}
