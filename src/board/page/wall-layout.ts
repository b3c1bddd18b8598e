import type { Size } from './size';
import { countLines, widthOf } from './text-width';

// The sizes of a tile and of a room's heading, in ems.
const TILE_WIDTH = 12.5;
const MIN_TILE_HEIGHT = 8.2;
const MAX_TILE_HEIGHT = 10.5;
const SCROLLING_TILE_HEIGHT = MIN_TILE_HEIGHT + 0.6;
/** `margins` are those at its sides. */
const HEADING = { firstLine: 1.9, furtherLine: 1.25, margins: 0.9 };
const BUTTON = { textScale: 0.75, padding: 2.1 };

// Font sizes, in pixels.
const MIN_FONT_SIZE = 12;
const MAX_FONT_SIZE = 80;
const MAX_SCROLLING_FONT_SIZE = 16;
const FONT_STEP = 0.25;

/** What a room needs space for. */
interface Section {
  tiles: number;
  heading: string;
  /** The text of the button beside the heading. */
  button: string | undefined;
}

export interface WallLayout {
  columns: number;
  /** In pixels. */
  fontSize: number;
  /** In ems. */
  tileWidth: number;
  tileHeight: number;
}

/** A name is never cut. It takes more lines, and the button goes below it. */
function headingHeight({ heading, button }: Section, width: number): number {
  const lineWidth = width - HEADING.margins;
  const buttonWidth = button === undefined ? 0 : widthOf(button) * BUTTON.textScale + BUTTON.padding;
  if (widthOf(heading) + buttonWidth <= lineWidth) {
    return HEADING.firstLine;
  }
  const lines = countLines(heading, lineWidth) + (button === undefined ? 0 : 1);
  return HEADING.firstLine + (lines - 1) * HEADING.furtherLine;
}

/** Rooms stand side by side while they fit into a row, and a larger one has rows of its own. */
function toRows(sections: readonly Section[], columns: number): Section[][] {
  const rows: Section[][] = [];
  let freeColumns = 0;
  for (const section of sections) {
    if (section.tiles > freeColumns) {
      rows.push([]);
      freeColumns = columns;
    }
    rows[rows.length - 1]?.push(section);
    freeColumns = Math.max(0, freeColumns - section.tiles);
  }
  return rows;
}

/** The largest tiles that fit the space in this many columns, if any that can be read do. */
function fitColumns(sections: readonly Section[], columns: number, space: Size): WallLayout | undefined {
  const rows = toRows(sections, columns);
  const tileRows = rows.reduce((sum, [first]) => sum + Math.ceil((first?.tiles ?? 0) / columns), 0);
  const leastHeight = tileRows * MIN_TILE_HEIGHT + rows.length * HEADING.firstLine;
  const largest = Math.min(MAX_FONT_SIZE, space.width / columns / TILE_WIDTH, space.height / leastHeight);
  for (let fontSize = largest; fontSize >= MIN_FONT_SIZE; fontSize -= FONT_STEP) {
    const tileWidth = space.width / columns / fontSize;
    const heightOf = (section: Section): number => headingHeight(section, Math.min(columns, section.tiles) * tileWidth);
    const headings = rows.reduce((sum, row) => sum + Math.max(...row.map(heightOf)), 0);
    const tileHeight = (space.height / fontSize - headings) / tileRows;
    // The margin is for the rounding in `largest`.
    if (tileHeight > MIN_TILE_HEIGHT - 0.001) {
      return { columns, fontSize, tileWidth, tileHeight: Math.min(MAX_TILE_HEIGHT, tileHeight) };
    }
  }
  return undefined;
}

function scrollingLayout(columns: number, space: Size): WallLayout {
  const fontSize = Math.min(MAX_SCROLLING_FONT_SIZE, space.width / columns / TILE_WIDTH);
  return { columns, fontSize, tileWidth: space.width / columns / fontSize, tileHeight: SCROLLING_TILE_HEIGHT };
}

/** The largest tiles with which these rooms fit the space. If none that can be read do, the page scrolls. */
export function layOutWall(sections: readonly Section[], space: Size): WallLayout {
  const maxColumns = Math.max(1, Math.floor(space.width / (TILE_WIDTH * MIN_FONT_SIZE)));
  let best: WallLayout | undefined;
  for (let columns = 1; columns <= maxColumns; columns++) {
    const layout = fitColumns(sections, columns, space);
    if (layout && layout.fontSize > (best?.fontSize ?? 0) + 0.01) {
      best = layout;
    }
  }
  return best ?? scrollingLayout(maxColumns, space);
}
