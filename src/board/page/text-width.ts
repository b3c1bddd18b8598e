const FONT_SIZE = 16;
/** A font is not spaced alike in all sizes. */
const SPARE = 1.05;

const pen = document.createElement('canvas').getContext('2d');
const widths = new Map<string, number>();

function measure(text: string): number {
  if (!pen) {
    return 0.7 * text.length;
  }
  pen.font = `bold ${FONT_SIZE}px system-ui, sans-serif`;
  // The page gives all digits one width.
  return (SPARE * pen.measureText(text.replace(/\d/g, '0')).width) / FONT_SIZE;
}

/** In ems, in bold type. */
export function widthOf(text: string): number {
  const width = widths.get(text) ?? measure(text);
  widths.set(text, width);
  return width;
}

/** How many lines of this width, in ems, a text takes. */
export function countLines(text: string, lineWidth: number): number {
  const space = widthOf(' ');
  let lines = 0;
  let free = 0;
  for (const width of text.split(' ').map(widthOf)) {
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
