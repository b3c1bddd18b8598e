// The question of a control node's dialog: a room, all rooms, or the message. No answer is given in advance.
import { fold, isBlank } from '../../src/browser';
import { currentValue, field, formRow, option } from './form';
import type { ScopeView } from './scope-form';
import { t } from './words';

/** The `scopeFrom` of a new node. The runtime refuses it, so that a node which is deployed unasked does nothing. */
export const NOT_CHOSEN = 'ask';

const ANSWERS = [NOT_CHOSEN, 'room', 'all', 'target', 'payload'] as const;

type Answer = (typeof ANSWERS)[number];

export function validWhere(this: EditorNode, _value: unknown, _options: unknown): boolean | string {
  return currentValue(this, 'scopeFrom') !== NOT_CHOSEN || t('invalid.where');
}

function answerOf({ scopeFrom, room }: EditorNode): Answer {
  if (scopeFrom === NOT_CHOSEN || scopeFrom === 'target' || scopeFrom === 'payload') {
    return scopeFrom;
  }
  return isBlank(room) ? 'all' : 'room';
}

function hasOneRoom({ devices }: ScopeView): boolean {
  const rooms = new Set(devices?.map(({ room }) => fold(room ?? '')));
  return rooms.size === 1;
}

/** Keeps the hidden field `scopeFrom` and the room in step with the answer. */
export class WhereForm {
  private readonly select = $('#ssc-where');
  /** As the user or the saved node has given it. */
  private answer: Answer;
  private view: ScopeView = { isGroup: false };

  constructor(node: EditorNode) {
    this.answer = answerOf(node);
    // One device is all there is, so that says nothing of a venue that is chosen later.
    if (this.answer === 'all' && !node.allDevices && isBlank(node.venue)) {
      this.answer = NOT_CHOSEN;
    }
    this.select.append(ANSWERS.map((answer) => option(answer, '').prop('hidden', answer === NOT_CHOSEN)));
    $('#ssc-where-row').insertBefore(formRow('room'));
    this.select.on('change', () => this.onAnswer());
    field('room').on('input change', () => this.onRoom());
  }

  /** Hears what the rest of the dialog has chosen. */
  onScope(view: ScopeView): void {
    this.view = view;
    this.draw();
  }

  /** The question is needless for one device, or for a venue of one room. */
  private get shown(): Answer {
    const hasRoom = !isBlank(field('room').val());
    const isNeedless = !this.view.isGroup || hasOneRoom(this.view);
    if (this.answer === 'room' && !this.view.isGroup && !hasRoom) {
      return 'all';
    }
    return this.answer === NOT_CHOSEN && isNeedless ? 'all' : this.answer;
  }

  private onAnswer(): void {
    this.answer = this.select.val() as Answer;
    if (this.answer === 'all') {
      field('room').val('').trigger('change');
    }
    this.draw();
    if (this.answer === 'room') {
      field('room').trigger('focus');
    }
  }

  private onRoom(): void {
    const namesRoom = !isBlank(field('room').val());
    if (namesRoom && (this.answer === NOT_CHOSEN || this.answer === 'all')) {
      this.answer = 'room';
    }
    this.draw();
  }

  private draw(): void {
    const { select, shown } = this;
    const { isGroup } = this.view;
    for (const answer of ANSWERS) {
      const key = answer === 'all' && !isGroup ? 'device' : answer;
      select.find(`option[value=${answer}]`).text(t(`where.${key}`));
    }
    select.find('option[value=room]').prop('hidden', !isGroup);
    select.val(shown);

    const lacksRoom = shown === 'room' && isBlank(field('room').val());
    const isOpen = shown === NOT_CHOSEN || lacksRoom;
    const isFromMessage = shown === 'target' || shown === 'payload';
    const scopeFrom = isFromMessage ? shown : 'node';
    select.toggleClass('input-error', isOpen);
    field('room').attr('placeholder', isOpen ? t('where.whichRoom') : t('field.all'));
    field('scopeFrom').val(isOpen ? NOT_CHOSEN : scopeFrom);
    field('action').trigger('change');
  }
}
