import { DeviceCard } from './card';
import type { Card } from './listing';
import type { Page } from './page-actions';

/** Shows the cards, and leaves those alone that have not changed, since the user may be typing in one. */
export class CardList {
  /** By all that each was made from. */
  private nodes = new Map<string, HTMLElement>();
  private filterText = '';
  private isStale = false;

  constructor(
    private readonly container: HTMLElement,
    private readonly page: Page,
  ) {}

  /** Hides the cards that do not have this text. */
  filter(text: string): void {
    this.filterText = text.toLowerCase();
    for (const node of this.nodes.values()) {
      const title = node.querySelector('.ssc-line > :first-child')?.textContent ?? '';
      node.hidden = !title.toLowerCase().includes(this.filterText);
    }
  }

  /** The next `show` makes all cards anew. */
  forget(): void {
    this.isStale = true;
  }

  show(cards: readonly Card[]): void {
    // A search that ends now would take the field away, and leave half a password in the entry.
    if (this.container.querySelector('input[type=password]:focus')) {
      return;
    }
    const nodes = new Map<string, HTMLElement>();
    for (const card of cards) {
      const spares = sparesFor(card, cards);
      const key = JSON.stringify([card, spares]);
      const unchanged = this.isStale ? undefined : this.nodes.get(key);
      nodes.set(key, unchanged ?? new DeviceCard(card, spares, this.page).render());
    }
    for (const [key, node] of this.nodes) {
      if (nodes.get(key) !== node) {
        node.remove();
      }
    }
    for (const [i, node] of [...nodes.values()].entries()) {
      const present = this.container.children.item(i);
      if (present !== node) {
        this.container.insertBefore(node, present);
      }
    }
    this.nodes = nodes;
    this.isStale = false;
    this.filter(this.filterText);
  }
}

/** The likely ones come first. */
function sparesFor({ missing }: Card, cards: readonly Card[]): Card[] {
  const withLikelihood = (isLikely: boolean): Card[] =>
    cards.filter(({ predecessors }) =>
      predecessors.some((each) => each.serial === missing?.serial && each.isLikely === isLikely),
    );
  return missing ? [...withLikelihood(true), ...withLikelihood(false)] : [];
}
