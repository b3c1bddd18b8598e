// The page's controls. If the handler of one fails, the page shows why.
import { showIfFails } from './note';

export type Choice = [value: string, text: string];

type Handler<T> = (value: T) => Promise<unknown>;

/** Strings become text nodes, so nothing that a device says can be markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function labelled(label: string, control: HTMLElement): HTMLLabelElement {
  return element('label', 'ssc-field', element('span', '', label), control);
}

/** It is disabled until `onClick` is done. */
export function button(
  text: string,
  onClick: Handler<HTMLButtonElement>,
  look: 'btn-primary' | 'ssc-quiet' = 'btn-primary',
): HTMLButtonElement {
  const node = element('button', `btn btn-sm ${look}`, text);
  node.type = 'button';
  node.addEventListener('click', () => {
    node.disabled = true;
    void showIfFails(onClick(node)).finally(() => {
      node.disabled = false;
    });
  });
  return node;
}

interface CheckboxOptions {
  label: string;
  checked: boolean;
  onChange: Handler<boolean>;
}

export function checkbox({ label, checked, onChange }: CheckboxOptions): HTMLLabelElement {
  const box = element('input', '');
  box.type = 'checkbox';
  box.checked = checked;
  box.addEventListener('change', () => void showIfFails(onChange(box.checked)));
  return element('label', 'ssc-check', box, element('span', '', label));
}

interface SelectOptions {
  label: string;
  choices: Choice[];
  value: string;
  onChange: Handler<string>;
}

export function select({ label, choices, value, onChange }: SelectOptions): HTMLSelectElement {
  const options = choices.map(([optionValue, text]) => new Option(text, optionValue));
  const node = element('select', 'form-select form-select-sm', ...options);
  node.value = value;
  node.ariaLabel = label;
  node.addEventListener('change', () => void showIfFails(onChange(node.value)));
  return node;
}

interface TextInputOptions {
  label: string;
  placeholder: string;
  value?: string;
  onChange?: Handler<string>;
}

export function textInput({ label, placeholder, value = '', onChange }: TextInputOptions): HTMLInputElement {
  const node = element('input', 'form-control form-control-sm');
  node.value = value;
  node.placeholder = placeholder;
  node.ariaLabel = label;
  if (onChange) {
    // With each keystroke, since a click on the UI's Save button does not wait for a field that it leaves.
    node.addEventListener('input', () => void showIfFails(onChange(node.value.trim())));
  }
  return node;
}
