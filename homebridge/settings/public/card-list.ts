import { DeviceCard, type Page } from './card';
import type { Card } from './listing';

/** Shows the cards, and leaves those alone that have not changed, since the user may be typing in one. */
export class CardList {
  /** By all that each was made from. */
  private nodes = new Map<string, HTMLElement>();
  private filterText = '';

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

  show(cards: readonly Card[]): void {
    const nodes = new Map<string, HTMLElement>();
    for (const card of cards) {
      const spares = sparesFor(card, cards);
      const key = JSON.stringify([card, spares]);
      nodes.set(key, this.nodes.get(key) ?? new DeviceCard(card, spares, this.page).render());
    }
    for (const [key, node] of this.nodes) {
      if (!nodes.has(key)) {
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
