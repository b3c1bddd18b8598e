import { asText, type AddressSpec, toWire, type Value } from '../../src/browser';
import { choiceOf } from './choices';
import { current, isVariable } from './common';
import { rangeText } from './details';
import { meaningText, t } from './words';

const DYNAMIC = ['msg', 'flow', 'global', 'env', 'jsonata'];
const CONSTANT = ['str', 'num', 'bool', 'json'];

/** The kind of constant that suits an address, and a harmless value to start from. */
function fitting(entry: AddressSpec): { type: ValueType; start: string } {
  if (entry.list) {
    return { type: 'json', start: entry.list === 'bays' ? '[true]' : '[]' };
  }
  if (entry.options) {
    const options = entry.options.map(([value, meaning]) => ({ value: String(value), label: meaningText(meaning) }));
    return {
      type: { value: 'option', label: t('type.option'), icon: 'fa fa-list', options },
      start: options[0]?.value ?? '',
    };
  }
  if (entry.type === 'number') {
    return { type: 'num', start: String(Math.max(0, entry.min ?? 0)) };
  }
  return entry.type === 'boolean' ? { type: 'bool', start: 'true' } : { type: 'str', start: '' };
}

export function constantText(value: string, entry: AddressSpec | undefined): string {
  try {
    const wire: Value = entry?.options ? toWire(value, entry, 0) : value;
    const meaning = entry?.options?.find(([option]) => option === wire)?.[1];
    return meaning ? meaningText(meaning) : value;
  } catch {
    return value;
  }
}

/** A constant must be one that the address takes. */
export function validValue(this: EditorNode, value: unknown, _options: unknown): boolean | string {
  const type = current(this, 'valueType');
  if (!['str', 'num', 'bool', 'option', 'json'].includes(type as string) || isVariable(value)) {
    return true;
  }
  const entry = choiceOf(
    { id: this.id, device: current(this, 'device'), address: current(this, 'address') },
    'set',
  )?.entry;
  try {
    const typed = (type === 'json' ? JSON.parse(String(value)) : value) as Value;
    // In a group, the same address may take other values on another model.
    const wire =
      entry && RED.nodes.node(current(this, 'device'))?.product
        ? toWire(typed, entry, 4)
        : entry?.type === 'boolean' && !entry.list
          ? toWire(typed, entry, 0)
          : typed;
    const outside =
      entry &&
      !entry.options &&
      entry.type === 'number' &&
      !entry.list &&
      !(
        parseFloat(asText(wire) ?? '') >= (entry.min ?? -Infinity) &&
        parseFloat(asText(wire) ?? '') <= (entry.max ?? Infinity)
      );
    return outside ? `${t('invalid.number')}: ${rangeText(entry)}` : true;
  } catch {
    return t('invalid.value');
  }
}

/** The set node's value: a drop-down, a range or a text to suit the address, or a value from elsewhere. */
export class ValueField {
  private readonly input = $('#node-input-value');
  private readonly slider = $('#ssc-slider');
  private entry: AddressSpec | undefined;
  /** A new node starts on msg.payload without anyone having chosen that. */
  private untouched: boolean;

  constructor(node: EditorNode) {
    const type = (node.valueType as string | undefined) || 'msg';
    this.untouched = !node.address && type === 'msg' && (node.value ?? 'payload') === 'payload';
    // Until the address is known, an option is shown as the text that it is stored as.
    $('#node-input-valueType').val(type === 'option' ? 'str' : type);
    this.input.val((node.value as string | undefined) ?? (type === 'msg' ? 'payload' : ''));
    this.input.typedInput({ types: [...DYNAMIC, ...CONSTANT], typeField: '#node-input-valueType' });
    this.input.on('change', () => this.showRange());
    this.slider.on('input', () => this.input.typedInput('value', String(this.slider.val())));
  }

  fit(entry: AddressSpec | undefined, byUser: boolean): void {
    const isNew = byUser && entry !== undefined && entry.template !== this.entry?.template;
    this.entry = entry ?? (byUser ? this.entry : undefined);
    if (!entry && byUser && !String($('#node-input-address').val()).includes('/')) {
      return;
    }
    let type = this.input.typedInput('type');
    let value = this.input.typedInput('value');
    const suited = entry && fitting(entry);
    const suitedName = typeof suited?.type === 'object' ? suited.type.value : suited?.type;
    const isOption = typeof suited?.type === 'object' && suited.type.options.some((option) => option.value === value);
    if (suited && suitedName && isNew && (!DYNAMIC.includes(type) || (this.untouched && value === 'payload'))) {
      [type, value] = [suitedName, suited.start];
    }
    // Opening a dialog never changes what the node sends.
    else if (type === 'option' || type === 'str') {
      type = isOption ? 'option' : 'str';
    }
    if (isNew) {
      this.untouched = false;
    }
    const constants = suited
      ? [suited.type, ...CONSTANT.filter((other) => other === type && other !== suitedName)]
      : CONSTANT;
    this.input.typedInput('types', [...constants, ...DYNAMIC]);
    this.input.typedInput('type', type);
    this.input.typedInput('value', value);
    if (!entry) {
      this.entry = undefined;
    }
    this.showRange();
  }

  private showRange(): void {
    const { entry } = this;
    const ranged = entry?.min !== undefined && entry.max !== undefined && this.input.typedInput('type') === 'num';
    $('#ssc-range').toggle(ranged);
    if (!ranged) {
      return;
    }
    this.slider.attr({ min: entry.min, max: entry.max, step: entry.step ?? 1 }).val(this.input.typedInput('value'));
    $('#ssc-range-text').text(rangeText(entry));
  }
}
