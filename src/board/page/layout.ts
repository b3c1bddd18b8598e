/** A tile and a room's heading, in ems. */
const TILE = { width: 12.5, height: 8.2, tallest: 10.5, heading: 1.9 };
const SMALLEST_EM = 12;
const LARGEST_EM = 46;

interface Layout {
  columns: number;
  em: number;
  tileHeight: number;
}

/** The largest tiles with which rooms of these sizes fit the space. If none that can be read do, the page scrolls. */
export function layOut(sizes: readonly number[], width: number, height: number): Layout {
  const most = Math.max(1, Math.floor(width / (TILE.width * SMALLEST_EM)));
  let best: Layout | undefined;
  for (let columns = 1; columns <= most; columns++) {
    // Rooms stand side by side while they fit into a row, and a larger one has rows of its own.
    let [lines, rows, free] = [0, 0, 0];
    for (const size of sizes) {
      if (size > free) {
        [lines, rows, free] = [lines + 1, rows + Math.ceil(size / columns), columns];
      }
      free = Math.max(0, free - size);
    }
    const em = Math.min(LARGEST_EM, width / columns / TILE.width, height / (rows * TILE.height + lines * TILE.heading));
    if (em >= SMALLEST_EM && em > (best?.em ?? 0) + 0.01) {
      best = { columns, em, tileHeight: Math.min(TILE.tallest, (height / em - lines * TILE.heading) / rows) };
    }
  }
  return best ?? { columns: most, em: Math.min(16, width / most / TILE.width), tileHeight: TILE.height + 0.6 };
}
