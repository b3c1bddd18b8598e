import { AccessPanel } from './access-panel';
import { button, checkbox, type Choice, element, labelled, select, textInput } from './dom';
import { idsToExclude } from './draft';
import type { Card, Missing, Position } from './listing';
import { showIfFails } from './note';
import type { Page } from './page-actions';
import { sleep } from './sleep';
import { isInHomeKit, positionText, statusText } from './texts';
import { t } from './words';

const BLINK_MS = 5000;

/** One device on the page, with the controls that bring it into HomeKit or leave it out. */
export class DeviceCard {
  private readonly editor = element('div', '');

  /** `spares` are the units that could take its place, if its own is missing. */
  constructor(
    private readonly card: Card,
    private readonly spares: readonly Card[],
    private readonly page: Page,
  ) {}

  render(): HTMLElement {
    const { problem, missing, source, status } = this.card;
    const heading = element('div', 'ssc-line', this.title(), ...this.controls());
    const hint =
      missing && source?.row ? [element('div', 'ssc-soft', t('card.replaceInRow', { row: source.row }))] : [];
    const isOfNoConcern = problem !== undefined && status === 'excluded';
    return element('div', 'ssc-device', heading, this.editor, ...(isOfNoConcern ? [] : this.body()), ...hint);
  }

  private body(): HTMLElement[] {
    const { problem, positions, access } = this.card;
    if (problem === undefined) {
      return [element('ul', '', ...positions.map((position) => this.positionItem(position)))];
    }
    const ofAccess = this.accessPanel()?.render() ?? [];
    const isExplained = access !== undefined && access.state.kind !== 'silent';
    const silence = element('div', 'ssc-problem', t('card.noAnswer'), ' ', element('span', 'ssc-soft', problem));
    return isExplained ? ofAccess : [silence, ...ofAccess];
  }

  private accessPanel(): AccessPanel | undefined {
    const { access, source = { block: 0 } } = this.card;
    return access && new AccessPanel(access, source, this.page);
  }

  private title(): HTMLElement {
    const { card } = this;
    const { name, room, model, address, serial, reversal, access } = card;
    const details = [room, model, address, serial && t('card.serial', { serial })].filter(Boolean).join(' · ');
    const takesOver = reversal ? t('card.takesOver', { name: reversal.label, serial: reversal.serial }) : '';
    return element(
      'div',
      '',
      element('strong', '', name),
      element('div', 'ssc-soft', details),
      element('div', isInHomeKit(card) ? 'ssc-where ssc-in' : 'ssc-where', statusText(card, this.page.blocks())),
      access?.state.kind === 'accepted' ? element('div', 'ssc-where ssc-in', t('access.accepted')) : '',
      takesOver && element('div', 'ssc-where ssc-in', takesOver),
    );
  }

  private controls(): HTMLElement[] {
    const { card, page } = this;
    const { problem, reversal, missing } = card;
    const likely = card.predecessors.filter(({ isLikely }) => isLikely);
    const controls: HTMLElement[] = [];
    if (problem === undefined) {
      controls.push(this.identifyButton());
    }
    if (likely.length > 0) {
      controls.push(this.replacesSelect(likely));
    }
    if (missing && this.spares.length > 0) {
      controls.push(this.replaceWithSelect());
    }
    if (reversal) {
      controls.push(button(t('card.undoReplace'), () => page.edit((draft) => draft.reverse(reversal)), 'ssc-quiet'));
    }
    if (this.canBeAdded()) {
      const look = isInHomeKit(card) ? 'ssc-quiet' : 'btn-primary';
      controls.push(button(t('card.add'), () => page.edit((draft) => draft.add(card)), look));
    }
    if (card.source && card.status !== 'unreadable') {
      controls.push(button(t('card.edit'), () => Promise.resolve(this.toggleEditor()), 'ssc-quiet'));
    }
    if (this.canBeLeftOut()) {
      controls.push(button(t('card.leaveOut'), () => page.edit((draft) => draft.leaveOut(card)), 'ssc-quiet'));
    }
    return controls;
  }

  private canBeAdded(): boolean {
    const { through, status, problem, access } = this.card;
    const answers = problem === undefined || access?.state.kind === 'unlisted';
    const isWrittenDown = through === 'entry' || through === 'inventory';
    return status === 'excluded' || (!isWrittenDown && (answers || status === 'retired'));
  }

  /** It takes something to exclude, or an entry to remove. Without its entry, a room's channels would go to another. */
  private canBeLeftOut(): boolean {
    const { card } = this;
    const canRemoveEntry = card.source?.entry !== undefined && !card.isShared;
    return card.status === 'unreadable' || (isInHomeKit(card) && (idsToExclude(card).length > 0 || canRemoveEntry));
  }

  /** For one microphone or bay, or for the whole device. */
  private identifyButton(position?: number): HTMLButtonElement {
    const blink = async (node: HTMLButtonElement): Promise<void> => {
      await this.page.identify(this.card, position);
      node.textContent = t('card.blinking');
      await sleep(BLINK_MS);
      node.textContent = t('card.identify');
    };
    return button(t('card.identify'), blink, position ? 'ssc-quiet' : 'btn-primary');
  }

  private replacesSelect(predecessors: readonly Missing[]): HTMLSelectElement {
    const choices = predecessors.map(({ serial, label }): Choice => [serial, `${label} (${serial})`]);
    return this.chooser(t('card.replaces'), choices, (serial) => [
      predecessors.find((each) => each.serial === serial),
      this.card,
    ]);
  }

  private replaceWithSelect(): HTMLSelectElement {
    const { spares, card } = this;
    const choices = spares.map(({ id, room, name, serial, predecessors }): Choice => {
      const text = `${[room, name].filter(Boolean).join(' · ')} (${serial})`;
      const isFree = predecessors.some((each) => each.serial === card.missing?.serial && each.isLikely);
      return [id, isFree ? text : t('card.inUse', { unit: text })];
    });
    return this.chooser(t('card.replaceWith'), choices, (id) => [
      card.missing,
      spares.find((spare) => spare.id === id),
    ]);
  }

  private chooser(
    label: string,
    choices: Choice[],
    pairOf: (value: string) => [Missing | undefined, Card | undefined],
  ): HTMLSelectElement {
    const onChange = async (value: string): Promise<void> => {
      const [missing, spare] = pairOf(value);
      if (missing && spare) {
        await this.page.edit((draft) => draft.replace(missing, spare));
      }
    };
    return select({ label, choices: [['', label], ...choices], value: '', onChange });
  }

  private toggleEditor(): void {
    const { editor, card, page } = this;
    const { row, entry, name, room } = card.source ?? {};
    if (editor.hasChildNodes()) {
      editor.replaceChildren();
      return;
    }
    if (row !== undefined) {
      editor.append(element('p', 'ssc-soft', t('card.editInRow', { row })));
      return;
    }
    const hasEntry = entry !== undefined;
    const nameInput = textInput({
      label: t('card.name'),
      placeholder: t('card.ownName'),
      value: hasEntry ? name : card.name,
    });
    const roomInput = textInput({
      label: t('card.room'),
      placeholder: t('card.ownRoom'),
      value: hasEntry ? room : (card.room ?? ''),
    });
    const apply = (): Promise<void> => {
      const label = { name: nameInput.value.trim() || undefined, room: roomInput.value.trim() || undefined };
      return page.type(editor, (draft) => draft.relabel(card, label));
    };
    const done = button(t('card.done'), () => page.redraw().then(() => editor.replaceChildren()));
    for (const input of [nameInput, roomInput]) {
      input.addEventListener('input', () => void showIfFails(apply()));
      input.addEventListener('keydown', ({ key }) => key === 'Enter' && done.click());
    }
    // Any other state shows the password without being asked.
    const panel = hasEntry && card.access?.state.kind === 'accepted' ? this.accessPanel() : undefined;
    const login = panel?.renderLogin() ?? [];
    editor.append(labelled(t('card.name'), nameInput), labelled(t('card.room'), roomInput), ...login, done);
    nameInput.focus();
  }

  private positionItem(position: Position): HTMLElement {
    const canBeChosen = isInHomeKit(this.card) && this.card.status !== 'withoutUnit';
    const label = canBeChosen ? this.positionCheckbox(position) : element('span', '', positionText(position));
    return element('li', '', label, this.identifyButton(position.number));
  }

  private positionCheckbox(position: Position): HTMLElement {
    const block = this.card.source?.block ?? 0;
    return checkbox({
      label: positionText(position),
      checked: !position.isExcluded,
      onChange: (isWanted) => this.page.edit((draft) => draft.setExcluded(block, position.id, !isWanted)),
    });
  }
}
