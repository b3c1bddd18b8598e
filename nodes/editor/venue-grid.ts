import { formatBytes, MAX_INVENTORY_BYTES } from '../../src/browser';
import { showResult } from './result';
import type { Field } from './venue-entry';
import { type LineAction, VenueLine } from './venue-line';
import { parseCells } from './venue-paste';
import type { Row } from './venue-row';
import { t } from './words';

interface GridHandlers {
  onInput(row: Row, field: Field, text: string): void;
  /** The user has left a field, or pressed Enter in it. */
  onInputDone(): void;
  onPaste(row: Row, field: Field, lines: string[][]): void;
  onAction(row: Row, action: LineAction): void;
  onTicksChanged(): void;
  /** Gives whether it has undone something. If not, the browser undoes the last typing. */
  onUndo(): boolean;
}

interface Cell {
  row: Row;
  field: Field;
}

/** By how many rows a key moves. Ctrl-Enter is Node-RED's, and an input method has its own use for all of them. */
function stepOf({ key, shiftKey, ctrlKey, metaKey, altKey, isComposing }: KeyboardEvent): number {
  if (ctrlKey || metaKey || altKey || isComposing) {
    return 0;
  }
  const steps: Record<string, number> = shiftKey ? { Enter: -1 } : { Enter: 1, ArrowDown: 1, ArrowUp: -1 };
  return steps[key] ?? 0;
}

function isUndo({ key, ctrlKey, metaKey, shiftKey, altKey }: KeyboardEvent): boolean {
  return key.toLowerCase() === 'z' && (ctrlKey || metaKey) && !shiftKey && !altKey;
}

/** The lines of a venue's table, and what mouse and keyboard do in them. */
export class VenueGrid {
  /** From top to bottom. */
  shown: readonly Row[] = [];
  /** Whether the user has scrolled, clicked or typed in the table since this was last cleared. */
  hasBeenUsed = false;
  /** The field that has the focus, once something has been typed into it. */
  typingIn: Cell | undefined;
  private readonly lines = new WeakMap<Row, VenueLine>();
  private readonly rowsByElement = new WeakMap<Element, Row>();
  private lastTicked: Row | undefined;

  constructor(
    private readonly box: HTMLElement,
    private readonly body: HTMLElement,
    private readonly handlers: GridHandlers,
  ) {
    body.addEventListener('input', (event) => this.onInput(event));
    body.addEventListener('focusout', () => this.onInputDone());
    body.addEventListener('keydown', (event) => this.onKey(event));
    body.addEventListener('paste', (event) => this.onPaste(event));
    body.addEventListener('click', (event) => this.onClick(event));
    for (const type of ['click', 'input']) {
      body.addEventListener(type, () => {
        this.hasBeenUsed = true;
      });
    }
    box.addEventListener('keydown', (event) => {
      if (isUndo(event) && handlers.onUndo()) {
        event.preventDefault();
      }
    });
    box.addEventListener('scroll', () => {
      this.hasBeenUsed ||= box.scrollTop > 0;
    });
  }

  /** The user is at work in a row, which must then stay where it is. Safari gives a pressed button no focus. */
  get isInUse(): boolean {
    return this.body.matches(':focus-within, :active');
  }

  get ticked(): Row[] {
    return this.shown.filter((row) => this.lineOf(row).tick.checked);
  }

  /** Moves only the lines that are out of place, since one that is moved loses the focus. */
  show(rows: readonly Row[]): void {
    const staying = new Set(rows);
    for (const row of this.shown.filter((each) => !staying.has(each))) {
      this.takeOut(this.lineOf(row));
    }
    this.shown = rows;
    let next = this.body.firstElementChild;
    for (const row of rows) {
      const line = this.lineOf(row);
      line.update();
      if (line.element === next) {
        next = next.nextElementSibling;
      } else {
        this.body.insertBefore(line.element, next);
      }
    }
  }

  update(row: Row): void {
    this.lineOf(row).update();
  }

  setTicks(rows: readonly Row[], isTicked: boolean): void {
    for (const row of rows) {
      this.lineOf(row).tick.checked = isTicked;
    }
    this.handlers.onTicksChanged();
  }

  focus({ row, field }: Cell): void {
    const line = this.lineOf(row);
    line.inputs[field].focus({ preventScroll: true });
    line.inputs[field].select();
    line.element.scrollIntoView({ block: 'nearest' });
  }

  /** For when a button goes away or off. Node-RED hears Ctrl-Enter only while the focus is in the dialog. */
  takeFocus(): void {
    this.box.focus({ preventScroll: true });
  }

  scrollToTop(): void {
    this.box.scrollTop = 0;
  }

  private lineOf(row: Row): VenueLine {
    let line = this.lines.get(row);
    if (!line) {
      line = new VenueLine(row);
      this.lines.set(row, line);
      this.rowsByElement.set(line.element, row);
    }
    return line;
  }

  /** What cannot be seen is not ticked, so nothing is done to it unawares. */
  private takeOut(line: VenueLine): void {
    line.tick.checked = false;
    line.element.remove();
  }

  private rowAt({ target }: Event): Row | undefined {
    const element = (target as Element).closest('tr');
    return element ? this.rowsByElement.get(element) : undefined;
  }

  private cellAt(event: Event): Cell | undefined {
    const row = this.rowAt(event);
    const field = (event.target as HTMLElement).dataset.field as Field | undefined;
    return row && field ? { row, field } : undefined;
  }

  private onInput(event: Event): void {
    const cell = this.cellAt(event);
    if (cell) {
      this.typingIn = cell;
      this.handlers.onInput(cell.row, cell.field, (event.target as HTMLInputElement).value);
    }
  }

  private onInputDone(): void {
    if (this.typingIn) {
      this.typingIn = undefined;
      this.handlers.onInputDone();
    }
  }

  private onKey(event: KeyboardEvent): void {
    const cell = this.cellAt(event);
    const step = stepOf(event);
    if (!cell || step === 0) {
      return;
    }
    event.preventDefault();
    this.onInputDone();
    const row = this.shown[this.shown.indexOf(cell.row) + step];
    if (row) {
      this.focus({ row, field: cell.field });
    }
  }

  private onPaste(event: ClipboardEvent): void {
    const cell = this.cellAt(event);
    const text = event.clipboardData?.getData('text/plain') ?? '';
    if (text.length > MAX_INVENTORY_BYTES) {
      event.preventDefault();
      showResult('bad', t('venue.pasteTooLarge', { size: formatBytes(MAX_INVENTORY_BYTES) }));
      return;
    }
    const lines = parseCells(text);
    if (cell && lines.flat().length > 1) {
      event.preventDefault();
      this.typingIn = undefined;
      this.handlers.onPaste(cell.row, cell.field, lines);
    }
  }

  private onClick(event: MouseEvent): void {
    const row = this.rowAt(event);
    const action = (event.target as Element).closest('button')?.dataset.action as LineAction | undefined;
    // The second click of a double click would remove the row that has moved up.
    const isRepeated = action === 'remove' && event.detail > 1;
    if (!row || isRepeated) {
      return;
    }
    if (action) {
      this.handlers.onAction(row, action);
    } else if (event.target === this.lineOf(row).tick) {
      this.onTick(row, event.shiftKey);
    }
  }

  private onTick(row: Row, isRange: boolean): void {
    const here = this.shown.indexOf(row);
    const last = isRange && this.lastTicked ? this.shown.indexOf(this.lastTicked) : -1;
    const start = last < 0 ? here : last;
    this.lastTicked = row;
    this.setTicks(this.shown.slice(Math.min(start, here), Math.max(start, here) + 1), this.lineOf(row).tick.checked);
  }
}
