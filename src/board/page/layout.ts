import type { Size } from './size';

// The sizes of a tile and of a room's heading, in ems.
const TILE_WIDTH = 12.5;
const MIN_TILE_HEIGHT = 8.2;
const MAX_TILE_HEIGHT = 10.5;
const SCROLLING_TILE_HEIGHT = MIN_TILE_HEIGHT + 0.6;
const HEADING_HEIGHT = 1.9;

// Font sizes, in pixels.
const MIN_FONT_SIZE = 12;
const MAX_FONT_SIZE = 46;
const MAX_SCROLLING_FONT_SIZE = 16;
/** A further column must enlarge the font by more than this. */
const MIN_FONT_GAIN = 0.01;

interface Layout {
  columns: number;
  /** In pixels. */
  fontSize: number;
  /** In ems. */
  tileHeight: number;
}

/** Rooms stand side by side while they fit into a row, and a larger one has rows of its own. */
function countRows(tilesPerRoom: readonly number[], columns: number): { headingRows: number; tileRows: number } {
  let headingRows = 0;
  let tileRows = 0;
  let freeColumns = 0;
  for (const tiles of tilesPerRoom) {
    if (tiles > freeColumns) {
      headingRows += 1;
      tileRows += Math.ceil(tiles / columns);
      freeColumns = columns;
    }
    freeColumns = Math.max(0, freeColumns - tiles);
  }
  return { headingRows, tileRows };
}

/** The largest tiles that fit the space in this many columns. */
function fitColumns(tilesPerRoom: readonly number[], columns: number, space: Size): Layout {
  const { headingRows, tileRows } = countRows(tilesPerRoom, columns);
  const headingsHeight = headingRows * HEADING_HEIGHT;
  const fontSizeByWidth = space.width / columns / TILE_WIDTH;
  const fontSizeByHeight = space.height / (tileRows * MIN_TILE_HEIGHT + headingsHeight);
  const fontSize = Math.min(MAX_FONT_SIZE, fontSizeByWidth, fontSizeByHeight);
  const heightForTiles = space.height / fontSize - headingsHeight;
  return { columns, fontSize, tileHeight: Math.min(MAX_TILE_HEIGHT, heightForTiles / tileRows) };
}

function scrollingLayout(columns: number, space: Size): Layout {
  const fontSize = Math.min(MAX_SCROLLING_FONT_SIZE, space.width / columns / TILE_WIDTH);
  return { columns, fontSize, tileHeight: SCROLLING_TILE_HEIGHT };
}

/** The largest tiles with which rooms of these sizes fit the space. If none that can be read do, the page scrolls. */
export function layOut(tilesPerRoom: readonly number[], space: Size): Layout {
  const maxColumns = Math.max(1, Math.floor(space.width / (TILE_WIDTH * MIN_FONT_SIZE)));
  let best: Layout | undefined;
  for (let columns = 1; columns <= maxColumns; columns++) {
    const layout = fitColumns(tilesPerRoom, columns, space);
    const isReadable = layout.fontSize >= MIN_FONT_SIZE;
    const isLarger = !best || layout.fontSize > best.fontSize + MIN_FONT_GAIN;
    if (isReadable && isLarger) {
      best = layout;
    }
  }
  return best ?? scrollingLayout(maxColumns, space);
}
