const FONT_SIZE = 16;
/** A font is not spaced alike in all sizes. */
const SPARE = 1.05;
const MAX_KEPT = 10_000;

type Weight = 'bold' | 'normal';

const pen = document.createElement('canvas').getContext('2d');
const widths = new Map<string, number>();

function measure(text: string, weight: Weight): number {
  if (!pen) {
    return 0.7 * text.length;
  }
  pen.font = `${weight} ${FONT_SIZE}px system-ui, sans-serif`;
  // The page gives all digits one width.
  return (SPARE * pen.measureText(text.replace(/\d/g, '0')).width) / FONT_SIZE;
}

/** In ems. */
export function widthOf(text: string, weight: Weight = 'bold'): number {
  const key = `${weight} ${text}`;
  const width = widths.get(key) ?? measure(text, weight);
  // A page may stand for a term.
  if (widths.size >= MAX_KEPT) {
    widths.clear();
  }
  widths.set(key, width);
  return width;
}

/** The style of the largest type within `sizes` in which something of this width fits the space. All is in ems. */
export function fitting(width: number, space: number, sizes: { least: number; most: number }): { fontSize: string } {
  return { fontSize: `${Math.max(sizes.least, Math.min(sizes.most, space / width))}em` };
}

/** How many lines of this width, in ems, a text takes. */
export function countLines(text: string, lineWidth: number): number {
  const space = widthOf(' ');
  let lines = 0;
  let free = 0;
  for (const width of text.split(' ').map((word) => widthOf(word))) {
    if (lines > 0 && space + width <= free) {
      free -= space + width;
    } else {
      const linesOfWord = Math.max(1, Math.ceil(width / lineWidth));
      lines += linesOfWord;
      free = linesOfWord * lineWidth - width;
    }
  }
  return lines;
}
