import { isWholeProcessTraced } from '../connection/trace';
import { printable, shorten } from '../protocol/text';
import { remark } from './output';

const REDRAW_MS = 80;
const LINE_EVERY_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

export type ShowProgress = (text: string) => void;

/** Runs long work with one line of progress that is rewritten on a terminal; elsewhere, with a line now and then. */
export async function withProgress<T>(work: (show: ShowProgress) => Promise<T>): Promise<T> {
  const { stderr } = process;
  // A line that is rewritten would run into those of a trace.
  const rewrites = stderr.isTTY && !isWholeProcessTraced();
  const pauseMs = rewrites ? REDRAW_MS : LINE_EVERY_MS;
  let shownAt = rewrites ? 0 : Date.now();
  const show: ShowProgress = (text) => {
    if (Date.now() - shownAt < pauseMs) {
      return;
    }
    shownAt = Date.now();
    if (rewrites) {
      stderr.write(CLEAR_LINE + shorten(printable(text), (stderr.columns || 80) - 1));
    } else {
      remark(text);
    }
  };
  try {
    return await work(show);
  } finally {
    if (rewrites) {
      stderr.write(CLEAR_LINE);
    }
  }
}

/** Runs long work that cannot say how far it is. */
export function whileShowing<T>(text: string, work: () => Promise<T>): Promise<T> {
  return withProgress((show) => {
    show(text);
    return work();
  });
}

export function scanProgress(show: ShowProgress): (done: number, total: number) => void {
  return (done, total) => show(`Scanning: ${Math.floor((100 * done) / total)} %`);
}
