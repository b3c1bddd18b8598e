import { isBlank } from '../../src/browser';
import { isAddress } from './choices';
import { t } from './words';

export const LOOK = { category: 'Sennheiser', color: '#8ecbe8' };

export function accepts(parse: (value: unknown) => unknown): (value: unknown) => boolean {
  return (value) => {
    try {
      parse(value);
      return true;
    } catch {
      return false;
    }
  };
}

/** What a field holds: in the dialog if this node's is open, else in the node. */
export function current(node: EditorNode, field: string): unknown {
  const input = $(`#node-input-${field}`);
  if (input.length === 0 || $('#node-input-allDevices').data('node') !== node.id) {
    return node[field];
  }
  return input.is(':checkbox') ? input.is(':checked') : input.val();
}

export function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$\{[^}]+\}$/.test(value);
}

export function labelStyle(this: EditorNode): string {
  return this.name ? 'node_label_italic' : '';
}

/** A validator for a field that may be blank or a variable. */
export function optional(problem: string, isValid: (value: unknown) => boolean): FieldDefinition['validate'] {
  // Node-RED takes text for an error only from a validator that declares two parameters.
  return (value, _options) => isBlank(value) || isVariable(value) || isValid(value) || t(`invalid.${problem}`);
}

export function inRange(min: number, max: number): FieldDefinition['validate'] {
  return optional('number', (value) => Number(value) >= min && Number(value) <= max);
}

export const validAddress = optional('address', isAddress);

/** A flow may leave a field out, and then the dialog must show its default rather than a blank. */
export function showDefaults(node: EditorNode, defaults: Record<string, string | number | boolean>): void {
  for (const [field, value] of Object.entries(defaults)) {
    if (!isBlank(node[field])) {
      continue;
    }
    const input = $(`#node-input-${field}, #node-config-input-${field}`);
    if (typeof value === 'boolean') {
      input.prop('checked', value);
    } else {
      input.val(value);
    }
  }
}

/** Shows the warning with its consent box. Consent that was given for something else does not carry over. */
export function showConsent(need: 'needed' | 'possible' | 'none', withdraw: boolean): void {
  const box = $('#node-input-allowDisruptive');
  if (withdraw) {
    box.prop('checked', false);
  }
  $('#ssc-consent').toggle(need !== 'none' || box.is(':checked'));
  $('#ssc-warning').toggle(need === 'needed');
}
