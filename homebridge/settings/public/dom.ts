/** Strings become text nodes, so nothing that a device says can be markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string | false | undefined)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

export function say(text: string, bad = false): void {
  const note = document.getElementById('note') as HTMLElement;
  note.textContent = text;
  note.className = text === '' ? '' : `alert ${bad ? 'alert-danger' : 'alert-info'}`;
}

export function attempt(work: Promise<unknown>): Promise<unknown> {
  return work.catch((error: unknown) =>
    say(
      (error as { message?: string } | undefined)?.message ?? 'The Homebridge UI did not answer. Reload the page.',
      true,
    ),
  );
}

export function button(
  text: string,
  action: (button: HTMLButtonElement) => Promise<unknown>,
  look = 'btn-primary',
): HTMLButtonElement {
  const node = element('button', `btn btn-sm ${look}`, text);
  node.type = 'button';
  node.addEventListener('click', () => {
    node.disabled = true;
    void attempt(action(node)).finally(() => (node.disabled = false));
  });
  return node;
}

export function checkbox(
  text: string,
  checked: boolean,
  changed: (checked: boolean) => Promise<unknown>,
): HTMLLabelElement {
  const box = element('input', '');
  Object.assign(box, { type: 'checkbox', checked, onchange: () => void attempt(changed(box.checked)) });
  return element('label', 'ssc-check', box, element('span', '', text));
}

export function select(
  label: string,
  choices: [value: string, text: string][],
  value: string,
  changed: (value: string) => Promise<unknown>,
): HTMLSelectElement {
  const node = element(
    'select',
    'form-select form-select-sm',
    ...choices.map(([each, text]) => new Option(text, each)),
  );
  return Object.assign(node, { value, ariaLabel: label, onchange: () => void attempt(changed(node.value)) });
}

export function input(
  label: string,
  value: string,
  placeholder: string,
  changed?: (value: string) => Promise<unknown>,
): HTMLInputElement {
  const node = element('input', 'form-control form-control-sm');
  return Object.assign(node, {
    value,
    placeholder,
    ariaLabel: label,
    onchange: () => changed && void attempt(changed(node.value.trim())),
  });
}
