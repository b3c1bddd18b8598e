// The Homebridge UI's own form drops unknown keys and empty lists, so this page stands in for it. Its Save button writes the config.
import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import { CardList } from './card-list';
import { costsScenes, LOSSES, renderChanges, summaryOf } from './changes';
import { button, element, labelled, select, textInput } from './dom';
import { Draft } from './draft';
import { entryIn, passwordIn, setIn, valueIn } from './edits';
import {
  type Block,
  blockName,
  type Card,
  type Options,
  type Reading,
  type SearchResult,
  type Source,
  type TestRequest,
  type TestResult,
} from './listing';
import { clearNote, showError, showIfFails, showNote } from './note';
import { OptionsForm } from './options';
import type { Page } from './page-actions';
import { wasTyped } from './password-field';
import { chooseLanguage, t } from './words';

declare const homebridge: IHomebridgePluginUi;

/** A change of these leads to other devices, which have to be asked. */
const SEARCHED_OPTIONS = ['inventory', 'scan', 'discoverVia'];

/** The click that has left a field is over by then, and the page may move. */
const AFTER_CLICK_MS = 500;
const MOST_WITHOUT_FILTER = 10;

function section(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

class SettingsPage implements Page {
  private current: Block[] = [];
  /** The blocks as they were before each change. */
  private readonly history: Block[][] = [];
  private savedOptions: Options[] = [];
  private reading: Reading = { options: [], cards: [], bridges: [], cachedIds: [] };
  /** The index of the block whose options are shown, and that devices are added to. */
  private chosenBlock = 0;
  private lastRange: string | undefined;
  private lastField: object | undefined;
  private lastReading: Promise<void> = Promise.resolve();
  private nextReading: Promise<void> | undefined;
  private readonly cardList = new CardList(section('devices'), this);

  async start(): Promise<void> {
    chooseLanguage(await homebridge.i18nCurrentLang());
    for (const heading of document.querySelectorAll<HTMLElement>('[data-heading]')) {
      heading.textContent = t(`heading.${heading.dataset.heading as 'devices' | 'options' | 'changes'}`);
    }
    this.showTools();
    const saved = await homebridge.getPluginConfig();
    this.current = saved.length > 0 ? saved : [{ platform: 'SennheiserSSC', name: 'Sennheiser' }];
    await this.update();
    this.savedOptions = this.reading.options;
    this.showOptions();
    await this.search();
  }

  blocks(): Block[] {
    return this.current;
  }

  identify({ host, port, serial }: Card, position?: number): Promise<unknown> {
    const via = valueIn(this.current[0] ?? {}, 'discoverVia');
    return homebridge.request('/identify', { host, port, serial, position, via });
  }

  test(source: Source): Promise<TestResult> {
    const blocks = this.current;
    const password = passwordIn(entryIn(blocks, source.block, source.entry)) ?? passwordIn(blocks[source.block]);
    const request: TestRequest = { blocks, source, isTyped: wasTyped(password) };
    return homebridge.request('/test', request) as Promise<TestResult>;
  }

  async edit(change: (draft: Draft) => void): Promise<void> {
    this.change(undefined, change);
    await this.redraw();
    this.showOptions();
  }

  type(field: object, change: (draft: Draft) => void): Promise<void> {
    this.change(field, change);
    return this.update();
  }

  async redraw(): Promise<void> {
    await this.update();
    this.cardList.show(this.reading.cards);
    section('filter').hidden = this.reading.cards.length <= MOST_WITHOUT_FILTER;
  }

  /** All that is typed into one field is undone together. */
  private change(field: object | undefined, change: (draft: Draft) => void): void {
    if (field === undefined || field !== this.lastField) {
      this.history.push(structuredClone(this.current));
    }
    this.lastField = field;
    const draft = new Draft(this.current, this.reading.options, this.chosenBlock);
    change(draft);
    draft.forgetRemovedAccessories(this.reading.cachedIds);
  }

  private async undo(): Promise<void> {
    this.current = this.history.pop() ?? this.current;
    this.lastField = undefined;
    // A card that is the same as before may hold the text that has been taken back.
    this.cardList.forget();
    await this.redraw();
    this.showOptions();
  }

  /** Hands the blocks to the UI at once, and shows what the plugin makes of them. Those that wait for a reading share the next. */
  private async update(): Promise<void> {
    const handedOver = homebridge.updatePluginConfig(this.current);
    this.nextReading ??= this.lastReading.then(async () => {
      this.nextReading = undefined;
      this.reading = (await homebridge.request('/read', { blocks: this.current })) as Reading;
      this.showReading();
    });
    this.lastReading = this.nextReading.catch(() => {});
    await Promise.all([handedOver, this.nextReading]);
  }

  /** The cards and the options are left alone, since the user may be typing in them. */
  private showReading(): void {
    const { bridges, options } = this.reading;
    const problem = (line: string): HTMLElement => element('div', 'ssc-problem', line);
    section('advice').replaceChildren(...this.advice());
    section('complaints').replaceChildren(...(options[this.chosenBlock]?.complaints ?? []).map(problem));
    section('changes').replaceChildren(
      ...(this.reversesScenes() ? [problem(t('warning.switchMeans'))] : []),
      ...(bridges.length > 0 ? renderChanges(bridges, this) : [t('note.searching')]),
    );
    for (const id of ['unsaved-above', 'unsaved-below']) {
      const line = element('span', '', t('unsaved', { summary: summaryOf(bridges) }));
      const parts = [line, button(t('undo'), () => this.undo(), 'ssc-quiet')];
      section(id).replaceChildren(...(this.history.length > 0 ? parts : []));
    }
  }

  /** Both choices are free at the start, and cost scenes or work later. */
  private advice(): HTMLElement[] {
    const block = this.current[this.chosenBlock] ?? {};
    const isNew = this.reading.cachedIds.length === 0;
    const advice: HTMLElement[] = [];
    if (isNew && valueIn(block, 'roomAccessories') === undefined) {
      const accept = button(t('advice.acceptRooms'), () => this.edit(() => setIn(block, 'roomAccessories', true)));
      advice.push(element('div', 'ssc-advice ssc-line', element('span', '', t('advice.rooms')), accept));
    }
    if (isNew && block._bridge === undefined) {
      advice.push(element('div', 'ssc-advice', t('advice.childBridge')));
    }
    return advice;
  }

  private reversesScenes(): boolean {
    return this.reading.options.some(
      ({ switchMeans }, i) => switchMeans !== (this.savedOptions[i]?.switchMeans ?? switchMeans),
    );
  }

  private showOptions(): void {
    const block = this.current[this.chosenBlock];
    const options = this.reading.options[this.chosenBlock];
    if (block && options) {
      const form = new OptionsForm(
        block,
        options,
        (field, name, value) => this.writeOption(field, name, value),
        (name) => this.onOptionLeft(name),
      );
      section('block').replaceChildren(this.current.length > 1 ? this.blockChooser() : '');
      section('options').replaceChildren(...form.render());
    }
  }

  private onOptionLeft(name: string): void {
    if (SEARCHED_OPTIONS.includes(name)) {
      setTimeout(() => void showIfFails(this.search()), AFTER_CLICK_MS);
    }
  }

  private async writeOption(field: HTMLElement, name: string, value: unknown): Promise<string | undefined> {
    const isTyped = field.querySelector('.form-control') !== null;
    this.change(isTyped ? field : undefined, () => setIn(this.current[this.chosenBlock] ?? {}, name, value));
    await this.redraw();
    if (name === 'switchMeans') {
      return this.reversesScenes() ? t('warning.switchMeans') : undefined;
    }
    const { bridges } = this.reading;
    return costsScenes(bridges) ? t('warning.scenes', { summary: summaryOf(bridges, LOSSES) }) : undefined;
  }

  private blockChooser(): HTMLElement {
    const chooser = select({
      label: 'Block',
      choices: this.current.map((_, i) => [String(i), blockName(this.current, i)]),
      value: String(this.chosenBlock),
      onChange: async (index) => {
        this.chosenBlock = Number(index);
        await this.update();
        this.showOptions();
      },
    });
    return labelled(t('tools.block'), chooser);
  }

  private async search(range = this.lastRange): Promise<void> {
    this.lastRange = range;
    showNote(t('note.searching'));
    const { problems, causesOfSilence } = (await homebridge.request('/devices', {
      blocks: this.current,
      range,
    })) as SearchResult;
    await this.redraw();
    if (problems.length > 0) {
      showError(problems.join(' '));
    } else if (this.reading.cards.length === 0) {
      showNote([t('note.noneFound'), ...causesOfSilence].join(' '));
    } else {
      clearNote();
    }
  }

  private async addHost(hostInput: HTMLInputElement): Promise<void> {
    const host = hostInput.value.trim();
    if (host === '') {
      showError(t('note.noHost'));
      return;
    }
    // It rejects for what is no host.
    const { address } = (await homebridge.request('/address', { host })) as { address: string };
    if (this.reading.cards.some((card) => card.address === address && card.source?.entry !== undefined)) {
      showError(t('note.listedAlready', { address }));
      return;
    }
    hostInput.value = '';
    await this.edit((draft) => draft.addEntry(this.chosenBlock, { host }));
    await this.search();
  }

  private showTools(): void {
    const rangeInput = textInput({ label: t('tools.range'), placeholder: t('placeholder.range') });
    const hostInput = textInput({ label: t('tools.host'), placeholder: t('placeholder.host') });
    const search = (): Promise<void> => this.search(rangeInput.value);
    section('search').append(button(t('tools.search'), search));
    const onChange = (text: string): Promise<void> => Promise.resolve(this.cardList.filter(text));
    section('filter').append(textInput({ label: t('tools.filter'), placeholder: t('tools.filter'), onChange }));
    section('tools').append(
      element('div', 'ssc-line', rangeInput, button(t('tools.scan'), search)),
      element(
        'div',
        'ssc-line',
        hostInput,
        button(t('tools.addHost'), () => this.addHost(hostInput)),
      ),
    );
  }
}

function showScanProgress(event: Event): void {
  showNote(t('note.scanning', (event as MessageEvent<{ percent: number }>).data));
}

homebridge.addEventListener('progress', showScanProgress);
void showIfFails(new SettingsPage().start());
