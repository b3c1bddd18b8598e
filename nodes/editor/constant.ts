// A value that is written into a set node, as opposed to one that comes from a message or a context.
import { type AddressSpec, asText, MOST_BAYS, toWire, type Value } from '../../src/browser';
import { choiceOf } from './choices';
import { optionText, rangeText } from './details';
import { currentValue } from './form';
import { isVariable } from './validators';
import { t } from './words';

/** The types of a constant that is a single value. */
export const SCALAR_TYPES = ['str', 'num', 'bool', 'option'];

const NO_BAYS = 0;

/** A constant for a node's label: the meaning of an option, and anything else as it was typed. */
export function constantText(value: string, spec: AddressSpec | undefined): string {
  if (!spec?.options) {
    return value;
  }
  try {
    return optionText(toWire(value, spec, NO_BAYS), spec) ?? value;
  } catch {
    return value;
  }
}

/** Throws for a value that the address is sure to refuse. */
function toWireIfCertain(value: Value, spec: AddressSpec, device: EditorNode | undefined): Value {
  if (device?.product) {
    return toWire(value, spec, MOST_BAYS);
  }
  // In a group, the same address may take other values on another model. Only a boolean is the same everywhere.
  const isBoolean = spec.type === 'boolean' && !spec.list;
  return isBoolean ? toWire(value, spec, NO_BAYS) : value;
}

function isOutOfRange(value: Value, spec: AddressSpec): boolean {
  const isPlainNumber = spec.type === 'number' && !spec.options && !spec.list;
  if (!isPlainNumber) {
    return false;
  }
  const { min = -Infinity, max = Infinity } = spec;
  const number = parseFloat(asText(value) ?? '');
  return Number.isNaN(number) || number < min || number > max;
}

/** A constant must be one that the address takes. */
export function validValue(this: EditorNode, text: unknown, _options: unknown): boolean | string {
  const type = currentValue(this, 'valueType') as string;
  const isConstant = SCALAR_TYPES.includes(type) || type === 'json';
  if (!isConstant || isVariable(text)) {
    return true;
  }
  const edited = { id: this.id, device: currentValue(this, 'device'), address: currentValue(this, 'address') };
  const spec = choiceOf(edited, 'set')?.spec;
  try {
    const value = (type === 'json' ? JSON.parse(String(text)) : text) as Value;
    if (!spec) {
      return true;
    }
    const wireValue = toWireIfCertain(value, spec, RED.nodes.node(edited.device));
    return isOutOfRange(wireValue, spec) ? `${t('invalid.number')}: ${rangeText(spec)}` : true;
  } catch {
    return t('invalid.value');
  }
}
