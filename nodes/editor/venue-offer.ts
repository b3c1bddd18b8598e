import { saveButton } from './save-guard';
import type { VenueList } from './venue-list';
import { canBeCorrectedWithOthers, type Row, serialOf } from './venue-row';
import { t } from './words';

function button(onClick: () => void): JQuery {
  return $('<button type="button" class="red-ui-button">').on('click', onClick);
}

/** Holds up the saving of a venue while that would lose what a search has found, and asks what to do. */
export class VenueOffer {
  private isSearching = false;
  private isAnswered = false;
  private readonly text = $('<div id="ssc-offer-text">');
  private readonly take = button(() => this.takeAndSave()).addClass('primary');
  private readonly skip = button(() => this.save());
  private readonly back = button(() => this.goBack()).text(t('venue.offerBack'));
  private readonly banner = $('<div id="ssc-offer" role="alertdialog" aria-labelledby="ssc-offer-text" hidden>');

  constructor(
    form: JQuery,
    private readonly list: VenueList,
    private readonly excludedSerials: () => string[],
  ) {
    this.banner.append(this.text, this.take, this.skip, this.back);
    // Outside the form, it is seen however far that is scrolled, and also on the tab for the description.
    saveButton().parent().after(this.banner);
    // Whoever goes on working has answered "back", and the numbers would go stale.
    form.on('focusin', () => this.banner.prop('hidden', true));
  }

  setSearching(isSearching: boolean): void {
    this.isSearching = isSearching;
    if (!this.banner.prop('hidden')) {
      this.show();
    }
  }

  /** If not, it asks. */
  maySave(): boolean {
    const wouldLose = this.isSearching || this.unlisted.length > 0 || this.outdated.length > 0;
    if (this.isAnswered || !wouldLose) {
      return true;
    }
    this.show();
    return false;
  }

  private get unlisted(): Row[] {
    const excluded = this.excludedSerials();
    return this.list.unlisted.filter((row) => !excluded.includes(serialOf(row)));
  }

  private get outdated(): Row[] {
    return this.list.outdated.filter(canBeCorrectedWithOthers);
  }

  private show(): void {
    const unlisted = this.unlisted.length;
    const outdated = this.outdated.length;
    const hasFinds = unlisted + outdated > 0;
    const sentences = [
      unlisted > 0 ? t('venue.offerUnlisted', { n: unlisted }) : '',
      outdated > 0 ? t('venue.changedSome', { n: outdated }) : '',
      this.isSearching ? t('venue.offerSearching') : '',
    ];
    this.text.text(sentences.filter(Boolean).join(' ') || t('venue.offerNothing'));
    this.take.text(t(outdated > 0 ? 'venue.offerAccept' : 'venue.offerAdd')).prop('hidden', !hasFinds);
    this.skip.text(t(hasFinds ? 'venue.offerSkip' : 'venue.offerSave'));
    this.banner.prop('hidden', false);
    const safest = hasFinds ? this.take : this.back;
    safest.trigger('focus');
  }

  private goBack(): void {
    this.banner.prop('hidden', true);
    saveButton().trigger('focus');
  }

  private takeAndSave(): void {
    const { list, unlisted } = this;
    list.accept(this.outdated);
    for (const row of unlisted) {
      list.makeListed(row);
    }
    this.save();
  }

  private save(): void {
    this.isAnswered = true;
    saveButton().trigger('click');
  }
}
