import { isReadable } from '../../src/browser';
import { channelText, type Choice, choicesFor, find, search, tidy, type Use } from './choices';
import { typeText, valueText } from './details';
import { devicesInDialog } from './scope';
import { failureText, inspect } from './server';
import { labelText, t } from './words';

/** The address field of a dialog: typing searches the list below it, and any address can still be typed. */
export class Picker {
  private readonly input = $('#node-input-address');
  private readonly list = $('<div class="ssc-list" role="listbox" id="ssc-choices" tabindex="-1">');
  private readonly details = $('<div class="ssc-details" id="ssc-details" aria-live="polite">');
  private device: EditorNode | undefined;
  private product: unknown;
  private choices: Choice[] = [];
  private shown: Choice[] = [];
  private active = -1;
  private request = 0;

  /** `changed` hears of every new address; `byUser` is false while the dialog is only setting itself up. */
  constructor(
    private readonly use: Use,
    private readonly changed: (choice: Choice | undefined, byUser: boolean) => void = () => {},
  ) {
    this.input.attr({
      role: 'combobox',
      'aria-controls': 'ssc-choices',
      'aria-expanded': 'true',
      autocomplete: 'off',
      spellcheck: 'false',
    });
    this.input.closest('.form-row').after($('<div class="form-row ssc-indent">').append(this.list, this.details));
    this.input.on('input', () => this.render(true)).on('keydown', (event) => this.key(event));
    $('#node-input-device, #node-input-venue').on('change', () => void this.deviceChanged());
    void this.deviceChanged();
  }

  private async deviceChanged(): Promise<void> {
    const device = (this.device = RED.nodes.node($('#node-input-device').val()));
    this.setProduct(device?.product);
    const product = device
      ? (await inspect(device)).info?.product
      : [...new Set((await devicesInDialog()).map((each) => each.product))];
    if (product?.length && product !== this.product && device === this.device && this.list[0]?.isConnected) {
      this.setProduct(product);
    }
  }

  private setProduct(product: unknown): void {
    this.product = product;
    this.choices = choicesFor(product, this.use);
    this.render(false);
  }

  private render(byUser: boolean): void {
    const text = String(this.input.val());
    // A word is a search, even if it happens to be an address too.
    const chosen = text.includes('/') || !byUser ? find(this.choices, text) : undefined;
    this.shown = chosen ? this.choices : search(this.choices, text);
    this.list.empty().append(this.shown.map((choice, i) => this.row(choice, i)));
    if (this.shown.length === 0) {
      this.list.append($('<div class="ssc-empty">').text(t('picker.nothing')));
    }
    this.activate(chosen ? this.shown.indexOf(chosen) : -1);
    void this.describe(chosen, text);
    this.changed(chosen, byUser);
  }

  private row(choice: Choice, i: number): JQuery {
    const title = $('<span class="ssc-title">')
      .text(labelText(choice.entry.label))
      .append($('<span class="ssc-soft">').text(` ${channelText(choice)}`));
    if (choice.entry.disruptive && this.use === 'set') {
      title.append(' ', $('<i class="fa fa-exclamation-triangle ssc-caution">'));
    }
    return $(`<div class="ssc-row" role="option" id="ssc-choice-${i}">`)
      .attr('data-address', choice.address)
      .append(title, $('<span class="ssc-path">').text(choice.address))
      .on('click', (event) => {
        // The list moves after a click, so the second of a double click would hit another row.
        if ((event.detail ?? 1) <= 1) {
          this.choose(choice);
        }
      });
  }

  private choose({ address }: Choice): void {
    this.input.val(address).trigger('change').trigger('focus');
    this.render(true);
  }

  private activate(index: number): void {
    this.active = index;
    const row = this.list
      .children()
      .attr('aria-selected', 'false')
      .filter(`#ssc-choice-${index}`)
      .attr('aria-selected', 'true')[0];
    this.input.attr('aria-activedescendant', row?.id ?? null);
    // The dialog has no size yet while it is being set up.
    requestAnimationFrame(() =>
      this.list.scrollTop(row ? row.offsetTop - (this.list.height() ?? 0) / 2 + row.offsetHeight / 2 : 0),
    );
  }

  private key(event: JQuery.KeyDownEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    // Enter after a search word takes the best match.
    const choice = this.shown[this.active] ?? (/^[^/]+$/.test(String(this.input.val())) ? this.shown[0] : undefined);
    if (step) {
      this.activate(Math.max(0, Math.min(this.shown.length - 1, this.active + step)));
    } else if (event.key === 'Enter' && choice && !event.ctrlKey && !event.metaKey) {
      this.choose(choice);
    } else {
      return;
    }
    event.preventDefault();
  }

  private async describe(choice: Choice | undefined, text: string): Promise<void> {
    const request = ++this.request;
    if (!choice) {
      const blank = this.use === 'subscribe' ? 'picker.choose' : 'picker.blank';
      this.details.text(
        t(text.trim() === '' ? blank : text.includes('/') && tidy(text) ? 'picker.typed' : 'picker.choose'),
      );
      return;
    }
    const now = $('<div class="ssc-soft" id="ssc-now">');
    this.details.empty().append($('<div>').text(typeText(choice.entry)), now);
    if (!this.device || !isReadable(choice.entry)) {
      return;
    }
    const { value, error } = await inspect(this.device, choice.address);
    if (request === this.request) {
      now.text(error ? failureText(error) : `${t('picker.now')} ${valueText(value ?? null, choice.entry)}`);
    }
  }
}
