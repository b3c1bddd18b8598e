import { button, element } from './dom';
import { entryIn, passwordIn } from './edits';
import type { Access, AccessState, Block, Source } from './listing';
import type { Page } from './page-actions';
import { passwordField } from './password-field';
import { t } from './words';

/** The part of a card that says what is wrong with a password, a certificate or a protocol, and mends it. */
export class AccessPanel {
  private readonly note = element('div', 'ssc-problem ssc-warning');

  constructor(
    private readonly access: Access,
    private readonly source: Source,
    private readonly page: Page,
  ) {}

  /** For a device that cannot be used as it is. */
  render(): HTMLElement[] {
    const { state } = this.access;
    switch (state.kind) {
      case 'accepted':
        return [];
      case 'silent':
        return this.renderLogin();
      case 'unlisted':
        return [advice(t('access.unlisted'))];
      case 'untested':
      case 'needs-password':
        return [advice(t(`access.${state.kind}`)), ...this.renderLogin()];
      case 'refused':
      case 'access-off':
        return [problem(t(`access.${state.kind}`)), ...this.renderLogin()];
      case 'certificate':
        return this.renderCertificate(state);
      case 'switched':
      case 'moved':
        return [problem(t(`access.${state.kind}`, state)), this.hostRemedy(state.host)];
    }
  }

  /** Its password, and the button that tries it. */
  renderLogin(): HTMLElement[] {
    const test = button(t('access.test'), (node) => this.test(node));
    const line = element('div', 'ssc-line', element('span', 'ssc-soft', t('access.restart')), test);
    return [this.passwordField(), line];
  }

  private passwordField(): HTMLElement {
    const { access, source, page } = this;
    if (this.isRow) {
      return element('p', 'ssc-soft', t('access.passwordOfRow'));
    }
    const field: HTMLElement = passwordField({
      label: t('access.password'),
      placeholder: t('access.sharedPassword'),
      password: passwordIn(entryIn(page.blocks(), source.block, source.entry)),
      onChange: (password) => page.type(field, (draft) => draft.setAccess(access, { password })),
    });
    return field;
  }

  private get isRow(): boolean {
    return this.source.row !== undefined;
  }

  private async test(node: HTMLButtonElement): Promise<void> {
    this.note.remove();
    node.textContent = t('access.testing');
    try {
      const { isWithheld } = await this.page.test(this.source);
      if (isWithheld) {
        this.note.textContent = t('access.withheld');
        node.parentElement?.after(this.note);
      } else {
        await this.page.redraw();
      }
    } finally {
      node.textContent = t('access.test');
    }
  }

  private renderCertificate({ expected, found }: AccessState & { kind: 'certificate' }): HTMLElement[] {
    const fingerprint = (label: string, value: string): HTMLElement =>
      element('div', 'ssc-fingerprint', `${label} `, element('span', '', value));
    const text = problem(
      t('access.certificate'),
      fingerprint(t('access.expected'), expected),
      fingerprint(t('access.found'), found),
    );
    if (this.isRow) {
      return [text, element('div', 'ssc-soft', t('access.fingerprintInRow', { row: this.source.row }))];
    }
    return [text, button(t('access.accept'), () => this.set({ fingerprint: found }))];
  }

  private hostRemedy(host: string): HTMLElement {
    if (this.isRow) {
      return element('div', 'ssc-soft', t('access.hostInRow', { host, row: this.source.row }));
    }
    // The host has the port in it, unless that is the usual one.
    return button(t('access.changeHost'), () => this.set({ host, port: undefined }));
  }

  private set(values: Block): Promise<void> {
    return this.page.edit((draft) => draft.setAccess(this.access, values));
  }
}

function problem(...children: (Node | string)[]): HTMLElement {
  return element('div', 'ssc-problem', ...children);
}

function advice(text: string): HTMLElement {
  return element('div', 'ssc-problem ssc-warning', text);
}
