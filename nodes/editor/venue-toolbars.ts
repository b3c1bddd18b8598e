import { byName, isBlank } from '../../src/browser';
import { clickOnEnter, option } from './form';
import type { VenueList } from './venue-list';
import { canBeAdded, canBeCorrectedWithOthers, roomOf, type Row } from './venue-row';
import { type Column, type Filter, nextSort, type Sort, type StatusFilter } from './venue-view';
import { t } from './words';

interface ToolbarHandlers {
  /** The filter or the sort has changed. */
  onViewChanged(): void;
  onAddOne(): void;
  onAddAll(): void;
  onTickAll(isTicked: boolean): void;
  onSetRoom(room: string): void;
  onAcceptTicked(): void;
}

/** What stands round the rows of a venue's table: the filters, the column heads, and the tools for ticked rows. */
export class VenueToolbars {
  sort: Sort | undefined;

  constructor(
    private readonly form: JQuery,
    private readonly list: VenueList,
    handlers: ToolbarHandlers,
  ) {
    form.find('#ssc-filter').on('input', () => handlers.onViewChanged());
    form.find('#ssc-status-filter').on('change', () => handlers.onViewChanged());
    form.find('th[data-column] button').on('click', ({ currentTarget }) => {
      this.sortBy($(currentTarget).parent());
      handlers.onViewChanged();
    });
    form.find('#ssc-add-one').on('click', () => handlers.onAddOne());
    form.find('#ssc-add-all').on('click', () => handlers.onAddAll());
    form.find<HTMLInputElement>('#ssc-tick-all').on('change', ({ target }) => handlers.onTickAll(target.checked));
    form.find('#ssc-accept-ticked').on('click', () => handlers.onAcceptTicked());
    this.prepareRoomField(handlers);
  }

  get filter(): Filter {
    return {
      text: String(this.form.find('#ssc-filter').val()),
      status: this.form.find('#ssc-status-filter').val() as StatusFilter,
    };
  }

  clearFilter(): void {
    this.form.find('#ssc-filter').val('');
    this.form.find('#ssc-status-filter').val('all');
  }

  update(shown: readonly Row[], ticked: readonly Row[]): void {
    const { form, list } = this;
    const all = list.rows.length;
    const counts = [
      t('venue.count', { listed: list.savedItems.length, all }),
      shown.length < all ? t('venue.shown', { n: shown.length }) : '',
      ticked.length > 0 ? t('venue.ticked', { n: ticked.length }) : '',
    ];
    form.find('#ssc-count').text(counts.filter(Boolean).join(', '));
    form
      .find('#ssc-no-rows')
      .text(t(all === 0 ? 'venue.empty' : 'venue.noMatch'))
      .prop('hidden', shown.length > 0);
    form.find('#ssc-tick-all').prop({
      checked: ticked.length > 0 && ticked.length === shown.length,
      indeterminate: ticked.length > 0 && ticked.length < shown.length,
    });
    form.find('#ssc-add-all').prop('disabled', !shown.some(canBeAdded));
    form.find('#ssc-set-room').prop('disabled', ticked.length === 0);
    form.find('#ssc-accept-ticked').prop('hidden', !ticked.some(canBeCorrectedWithOthers));
  }

  /** Does what **Set room** does, if a room has been typed for it and rows are ticked. */
  setTypedRoom(): void {
    if (!isBlank(this.form.find('#ssc-ticked-room').val())) {
      this.form.find('#ssc-set-room')[0]?.click();
    }
  }

  private sortBy(head: JQuery): void {
    this.sort = nextSort(this.sort, head.attr('data-column') as Column);
    this.form.find('th').removeAttr('aria-sort');
    head.attr('aria-sort', this.sort?.direction ?? null);
  }

  private prepareRoomField(handlers: ToolbarHandlers): void {
    const input = this.form.find('#ssc-ticked-room');
    const button = this.form.find('#ssc-set-room');
    button.on('click', () => {
      if (isBlank(input.val())) {
        input.trigger('focus');
      } else {
        handlers.onSetRoom(String(input.val()));
        input.val('');
      }
    });
    clickOnEnter(input, button);
    input.on('focus', () => {
      const rooms = [...new Set(this.list.rows.map(roomOf))].filter(Boolean).sort(byName);
      const options = rooms.map((room) => option(room, ''));
      this.form.find('#ssc-known-rooms').empty().append(options);
    });
  }
}
