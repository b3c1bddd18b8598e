import { isReadable } from '../../src/browser';
import { undeployedPassword } from './access';
import {
  channelText,
  type Choice,
  choicesFor,
  type DeviceKind,
  findChoice,
  type Operation,
  searchChoices,
  tryCleanAddress,
} from './choices';
import { typeText, valueText } from './details';
import { devicesInDialog } from './dialog-devices';
import { field, isPlainEnter, selectedNode } from './form';
import { failureText, inspect } from './server';
import { labelText, t } from './words';

/** Why the picker tells of an address: the user has changed it, or the dialog is only setting itself up. */
export type Cause = 'user' | 'setup';

const NO_ROW = -1;

/** What a device says it is or, without one, those of the group that the dialog has chosen. */
async function fetchKinds(device: EditorNode | undefined): Promise<DeviceKind[]> {
  if (!device) {
    return devicesInDialog();
  }
  const { info, lockedUnit, at = device.host } = await inspect(device, { password: undeployedPassword(device) });
  const product = (info ?? lockedUnit)?.product;
  return product ? [{ host: at, product }] : [];
}

/** Around an address that is chosen, the list shows all others of its kind. */
function listQueryFor({ spec }: Choice): string {
  return spec.hasAlias ? 'api' : '';
}

/** The address field of a dialog: typing searches the list below it, and any address can still be typed. */
export class Picker {
  private readonly input = field('address');
  private readonly list = $('<div class="ssc-list" role="listbox" id="ssc-choices" tabindex="-1">');
  private readonly details = $('<div class="ssc-details" id="ssc-details" aria-live="polite">');
  private device: EditorNode | undefined;
  private choices: Choice[] = [];
  private shownChoices: Choice[] = [];
  private activeRow = NO_ROW;
  /** Counts up, so that a value which comes late is not shown for another address. */
  private latestRequest = 0;

  /** `onChange` hears of every new address. */
  constructor(
    private readonly operation: Operation,
    private readonly onChange: (choice: Choice | undefined, cause: Cause) => void = () => {},
  ) {
    this.input.attr({
      role: 'combobox',
      'aria-controls': 'ssc-choices',
      'aria-expanded': 'true',
      autocomplete: 'off',
      spellcheck: 'false',
    });
    const listRow = $('<div class="form-row ssc-indent">').append(this.list, this.details);
    this.input.closest('.form-row').after(listRow);
    this.input.on('input', () => this.render('user'));
    this.input.on('keydown', (event) => this.onKeyDown(event));
    field('device').on('change', () => void this.onDeviceChanged());
    field('venue').on('change', () => void this.onDeviceChanged());
    void this.onDeviceChanged();
  }

  private get text(): string {
    return String(this.input.val());
  }

  /** Offers at once what the device node knows, and corrects that when the devices have answered. */
  private async onDeviceChanged(): Promise<void> {
    const device = selectedNode('device');
    this.device = device;
    this.offer(choicesFor(device ? [device] : [], this.operation));

    const kinds = await fetchKinds(device);
    const choices = choicesFor(kinds, this.operation);
    const isStillWanted = device === this.device && this.list[0]?.isConnected;
    const isNews =
      choices.length !== this.choices.length || choices.some(({ spec }, i) => spec !== this.choices[i]?.spec);
    if (isStillWanted && kinds.length > 0 && isNews) {
      this.offer(choices);
    }
  }

  private offer(choices: Choice[]): void {
    this.choices = choices;
    this.render('setup');
  }

  private render(cause: Cause): void {
    const { text } = this;
    // A word that is being typed is a search, even if it happens to be an address too.
    const isSearch = cause === 'user' && !text.includes('/');
    const chosen = isSearch ? undefined : findChoice(this.choices, text);
    this.shownChoices = searchChoices(this.choices, chosen ? listQueryFor(chosen) : text);

    this.list.empty().append(this.shownChoices.map((choice, index) => this.createRow(choice, index)));
    if (this.shownChoices.length === 0) {
      this.list.append($('<div class="ssc-empty">').text(t('picker.nothing')));
    }
    this.activateRow(chosen ? this.shownChoices.indexOf(chosen) : NO_ROW);

    this.latestRequest += 1;
    if (chosen) {
      void this.showDetails(chosen);
    } else {
      this.details.text(this.hintFor(text));
    }
    this.onChange(chosen, cause);
  }

  private createRow(choice: Choice, index: number): JQuery {
    const channel = $('<span class="ssc-soft">').text(` ${channelText(choice)}`);
    const title = $('<span class="ssc-title">').text(labelText(choice.spec.label)).append(channel);
    if (choice.spec.disruptive && this.operation === 'set') {
      title.append(' ', $('<i class="fa fa-exclamation-triangle ssc-caution">'));
    }
    return $(`<div class="ssc-row" role="option" id="ssc-choice-${index}">`)
      .attr('data-address', choice.address)
      .append(title, $('<span class="ssc-path">').text(choice.address))
      .on('click', (event) => {
        // The list moves after a click, so the second of a double click would hit another row.
        const clickCount = event.detail ?? 1;
        if (clickCount <= 1) {
          this.choose(choice);
        }
      });
  }

  private choose(choice: Choice): void {
    this.input.val(choice.address).trigger('change').trigger('focus');
    this.render('user');
  }

  private activateRow(index: number): void {
    this.activeRow = index;
    const rows = this.list.children();
    const active = rows.filter(`#ssc-choice-${index}`);
    rows.attr('aria-selected', 'false');
    active.attr('aria-selected', 'true');
    this.input.attr('aria-activedescendant', active.attr('id') ?? null);
    // The dialog has no size yet while it is being set up.
    requestAnimationFrame(() => this.scrollToMiddle(active[0]));
  }

  private scrollToMiddle(row: HTMLElement | undefined): void {
    if (!row) {
      this.list.scrollTop(0);
      return;
    }
    const listHeight = this.list.height() ?? 0;
    this.list.scrollTop(row.offsetTop - listHeight / 2 + row.offsetHeight / 2);
  }

  private onKeyDown(event: JQuery.KeyDownEvent): void {
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      const step = event.key === 'ArrowDown' ? 1 : -1;
      const lastRow = this.shownChoices.length - 1;
      this.activateRow(Math.max(0, Math.min(lastRow, this.activeRow + step)));
      event.preventDefault();
      return;
    }
    const choice = this.choiceForEnter();
    if (isPlainEnter(event) && choice) {
      this.choose(choice);
      event.preventDefault();
    }
  }

  /** Enter takes the active row or, after a search word, the best match. */
  private choiceForEnter(): Choice | undefined {
    const isSearchWord = this.text !== '' && !this.text.includes('/');
    const bestMatch = isSearchWord ? this.shownChoices[0] : undefined;
    return this.shownChoices[this.activeRow] ?? bestMatch;
  }

  /** What to say of a text that is none of the choices. */
  private hintFor(text: string): string {
    if (text.trim() === '') {
      // A subscribe node has no input, so no message can bring its address.
      return this.operation === 'subscribe' ? t('picker.choose') : t('picker.blank');
    }
    const isTypedAddress = text.includes('/') && tryCleanAddress(text);
    return isTypedAddress ? t('picker.typed') : t('picker.choose');
  }

  /** Shows the type of an address and, on one device, its present value. */
  private async showDetails({ address, spec }: Choice): Promise<void> {
    const request = this.latestRequest;
    const presentValue = $('<div class="ssc-soft" id="ssc-now">');
    this.details.empty().append($('<div>').text(typeText(spec)), presentValue);
    if (!this.device || !isReadable(spec)) {
      return;
    }
    const { value = null, error } = await inspect(this.device, { address, password: undeployedPassword(this.device) });
    if (request === this.latestRequest) {
      presentValue.text(error ? failureText(error) : `${t('picker.now')} ${valueText(value, spec)}`);
    }
  }
}
