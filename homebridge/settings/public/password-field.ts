// A password that is set is never put into a field. So whatever a field holds has been typed here, all of it.
import { button, element, labelled, textInput } from './dom';
import { t } from './words';

const typedPasswords = new Set<unknown>();

interface PasswordFieldOptions {
  label: string;
  /** For the time that none is set. */
  placeholder: string;
  /** As it is in the blocks. */
  password: unknown;
  onChange: (password: unknown) => Promise<unknown>;
}

export function wasTyped(password: unknown): boolean {
  return typedPasswords.has(password);
}

export function passwordField({ label, placeholder, password, onChange }: PasswordFieldOptions): HTMLElement {
  // It comes back if the field is emptied again.
  let former = password;
  const onTyped = (typed: string): Promise<unknown> => {
    typedPasswords.add(typed);
    return onChange(typed || former);
  };
  const input = textInput({
    label,
    placeholder: former === undefined ? placeholder : t('password.isSet'),
    onChange: onTyped,
  });
  input.type = 'password';
  // Or the browser would fill in the login of the Homebridge UI.
  input.autocomplete = 'new-password';

  const onRemove = (node: HTMLButtonElement): Promise<unknown> => {
    former = undefined;
    input.value = '';
    input.placeholder = placeholder;
    node.remove();
    return onChange(undefined);
  };
  const remove = former === undefined ? '' : button(t('password.remove'), onRemove, 'ssc-quiet');
  return labelled(label, element('span', 'ssc-line', input, remove));
}
