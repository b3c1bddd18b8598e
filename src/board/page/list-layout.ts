import type { Size } from './size';
import { widthOf } from './text-width';

/** A room's card, in ems. `margins` are those at its sides. */
const CARD = { minWidth: 19, maxWidth: 32, margins: 2, minHeight: 4.9, maxHeight: 6.5 };
/** In pixels. */
const FONT_SIZE = { min: 13, scrolling: 15, max: 32 };

interface ListLayout {
  columns: number;
  /** In pixels. */
  fontSize: number;
  /** In ems: the width for the text in a card. */
  textWidth: number;
  /** In ems. A card grows beyond it if its text needs that. */
  cardHeight: number;
}

/** The largest cards with which rooms of these names fit the space. If none that can be read do, the page scrolls. */
export function layOutList(names: readonly string[], space: Size): ListLayout {
  const widestName = names.reduce((widest, name) => Math.max(widest, widthOf(name)), 0);
  const cardWidth = Math.min(CARD.maxWidth, Math.max(CARD.minWidth, widestName + CARD.margins));
  let best: Omit<ListLayout, 'textWidth'> | undefined;
  for (let columns = 1; columns <= space.width / cardWidth / FONT_SIZE.min; columns++) {
    const rowHeight = space.height / Math.ceil(names.length / columns);
    const fontSize = Math.min(FONT_SIZE.max, space.width / columns / cardWidth, rowHeight / CARD.minHeight);
    if (fontSize >= FONT_SIZE.min && fontSize > (best?.fontSize ?? 0)) {
      best = { columns, fontSize, cardHeight: Math.min(CARD.maxHeight, rowHeight / fontSize) };
    }
  }
  const columns = Math.max(1, Math.floor(space.width / cardWidth / FONT_SIZE.scrolling));
  const layout = best ?? { columns, fontSize: FONT_SIZE.scrolling, cardHeight: CARD.minHeight };
  return { ...layout, textWidth: space.width / layout.columns / layout.fontSize - CARD.margins };
}
