import { MAX_ENTRIES, mayHoldPassword } from '../../src/browser';
import { refuseMisplacedPassword, showAccessProblem } from './access';
import { appendToResult, expandResult, resultButton, showBusy, showFailure, showResult } from './result';
import { type FoundDevice, identify, type KnownDevice, probe } from './server';
import type { Entry, Field } from './venue-entry';
import { VenueGrid } from './venue-grid';
import type { LineAction } from './venue-line';
import type { VenueList } from './venue-list';
import { countNewRows, paste } from './venue-paste';
import { takesPassword, VenuePasswords } from './venue-passwords';
import { canBeAdded, canBeCorrectedWithOthers, fieldText, labelOf, type Row } from './venue-row';
import { VenueToolbars } from './venue-toolbars';
import { matches, sorted } from './venue-view';
import { t } from './words';

function showTooManyRows(): void {
  showResult('bad', t('venue.tooManyRows', { n: MAX_ENTRIES }));
}

/**
 * Joins a venue's list to its table. Only the user sorts and filters: an edit or an answer leaves each row where it
 * is, and new rows come in at the top only while nobody is at work in the table.
 */
export class VenueTable {
  private readonly grid: VenueGrid;
  private readonly toolbars: VenueToolbars;
  private readonly passwords = new VenuePasswords();
  /** Takes back a paste or **Set room**, until the list is changed again. The browser's own undo knows of neither. */
  private undo: (() => void) | undefined;

  constructor(
    form: JQuery,
    private readonly venueId: string,
    private readonly list: VenueList,
    private readonly closed: AbortSignal,
  ) {
    const box = form.find('.ssc-table')[0] as HTMLElement;
    const body = form.find('#ssc-devices')[0] as HTMLElement;
    this.grid = new VenueGrid(box, body, {
      onInput: (row, field, text) => this.onInput(row, field, text),
      onInputDone: () => this.probeWhatIsDue(),
      onPaste: (row, field, lines) => this.onPaste(row, field, lines),
      onAction: (row, action) => this.onAction(row, action),
      onTicksChanged: () => this.updateToolbars(),
      onUndo: () => this.onUndo(),
    });
    this.toolbars = new VenueToolbars(form, list, {
      onViewChanged: () => this.arrange(),
      onAddOne: () => this.addEmptyRow(),
      onAddAll: () => this.add(this.grid.shown),
      onTickAll: (isTicked) => this.grid.setTicks(this.grid.shown, isTicked),
      onSetRoom: (room) => this.setRoomOfTicked(room),
      onAcceptTicked: () => this.accept(this.grid.ticked.filter(canBeCorrectedWithOthers)),
    });
    this.refresh();
  }

  /** A user who scrolls or works in the table from now on keeps that place when the result comes. */
  expectResult(): void {
    this.grid.hasBeenUsed = false;
  }

  takeSearchResult(devices: FoundDevice[]): void {
    const before = new Set(this.list.rows);
    this.list.takeSearchResult(devices);
    this.list.review();
    const { unlisted, outdated } = this.list;
    const added = unlisted.filter((row) => !before.has(row)).length;
    const changed = outdated.length > 0 ? t('venue.changedSome', { n: outdated.length }) : '';
    showResult('good', `${t('venue.foundSome', { all: devices.length, added })} ${changed}`.trim());
    const news = [...outdated, ...unlisted];
    if (news.length > 0 && this.mustStayPut) {
      appendToResult(resultButton(t('venue.show'), () => this.bringToTop(news)));
    }
    this.present(news);
  }

  /** Gives whether the venue has room for them. */
  takeImported(entries: Entry[], incomplete: Entry[]): boolean {
    if (this.list.countAfterImport(entries, incomplete) > MAX_ENTRIES) {
      showTooManyRows();
      return false;
    }
    this.undo = undefined;
    const before = new Set(this.list.rows);
    const { typingIn } = this.grid;
    const typed = typingIn && { ...typingIn, text: fieldText(typingIn.row, typingIn.field) };
    this.list.takeImported(entries);
    this.list.takeIncomplete(incomplete);
    if (typed) {
      this.list.setField(typed.row, typed.field, typed.text);
    }
    this.present(this.list.rows.filter((row) => !before.has(row)));
    return true;
  }

  takeDeployed(devices: KnownDevice[]): void {
    this.list.takeDeployed(devices);
    this.present(this.list.rows.filter((row) => row.kind === 'found' && matches(row, this.toolbars.filter)));
  }

  /** Sends the password once to each device that is listed with `https://`. */
  async testPassword(): Promise<void> {
    const rows = this.list.rows.filter(takesPassword);
    if (rows.length === 0) {
      showResult('busy', t('access.noneToTest'));
      return;
    }
    this.passwords.startTest(rows);
    await showBusy(t('device.testing'), this.probe(rows), () => {
      const failed = rows.filter(({ known }) => known?.status !== 'online');
      showResult(
        failed.length > 0 ? 'bad' : 'good',
        t('access.tested', { n: rows.length - failed.length, all: rows.length }),
      );
      this.present(failed);
    });
  }

  /** Before the dialog is saved: what has been typed counts, also without its button. */
  finishTyping(): void {
    this.toolbars.setTypedRoom();
  }

  /** If a host may hold a password, it leads to that one. */
  maySave(): boolean {
    const row = this.list.listed.find(({ entry }) => mayHoldPassword(entry.host));
    if (row) {
      this.leadToHost(row);
      refuseMisplacedPassword(t('device.host'));
    }
    return !row;
  }

  private get mustStayPut(): boolean {
    return this.grid.isInUse || this.grid.hasBeenUsed;
  }

  /** Shows these rows whatever the filter says: at the top, or at the end if the others must not move. */
  private present(rows: Row[]): void {
    if (rows.length === 0 || this.mustStayPut) {
      this.refresh([...this.grid.shown, ...rows]);
    } else {
      this.bringToTop(rows);
    }
  }

  private bringToTop(rows: Row[]): void {
    this.refresh([...rows, ...this.grid.shown]);
    this.grid.scrollToTop();
  }

  private arrange(): void {
    const { filter, sort } = this.toolbars;
    const matching = this.list.rows.filter((row) => matches(row, filter));
    this.refresh(sorted(matching, sort));
    this.grid.scrollToTop();
  }

  /** Shows `first` in that order, and below them any other row that has come to match the filter. */
  private refresh(first: readonly Row[] = this.grid.shown): void {
    const { list, grid } = this;
    list.review();
    if (!grid.isInUse) {
      list.dropDuplicates();
    }
    const { filter } = this.toolbars;
    const existing = new Set(list.rows);
    const rows = new Set([...first, ...list.rows.filter((row) => matches(row, filter))]);
    grid.show([...rows].filter((row) => existing.has(row)));
    this.updateToolbars();
    this.probeWhatIsDue();
  }

  private updateToolbars(): void {
    this.toolbars.update(this.grid.shown, this.grid.ticked);
  }

  /** Half a host may be somebody else's whole one, so a host that is being typed has to wait. */
  private probeWhatIsDue(): void {
    const { typingIn } = this.grid;
    const unfinished = typingIn?.field === 'host' ? typingIn.row : undefined;
    const due = this.list.rows.filter((row) => row.probe === 'due' && row !== unfinished);
    // An answer waits for the slowest device of its request, and those that have just been found are quick.
    const seen = due.filter((row) => row.kind === 'seen');
    const others = due.filter((row) => row.kind !== 'seen');
    void this.probe(seen);
    void this.probe(others);
  }

  private async probe(rows: Row[]): Promise<void> {
    if (rows.length === 0 || this.closed.aborted) {
      return;
    }
    const request = Symbol('probe');
    for (const row of rows) {
      row.probe = request;
      if (row.known === null) {
        row.known = undefined;
        this.grid.update(row);
      }
    }
    const { devices } = await probe(rows.map((row) => this.queryFor(row)));
    for (const [i, row] of rows.entries()) {
      if (row.probe === request) {
        this.list.takeAnswer(row, devices?.[i] ?? null);
      }
    }
    if (!this.closed.aborted) {
      this.refresh();
    }
  }

  /** With the node's id, the runtime finds the variables of its flow too. */
  private queryFor(row: Row): object {
    const { host, port, serial, fingerprint } = row.entry;
    return { id: this.venueId, host, port, serial, fingerprint, ...this.passwords.fieldsFor(row) };
  }

  private onInput(row: Row, field: Field, text: string): void {
    this.undo = undefined;
    this.list.setField(row, field, text);
    this.grid.update(row);
    this.updateToolbars();
  }

  private onPaste(row: Row, field: Field, lines: string[][]): void {
    const { shown } = this.grid;
    const rows = shown.slice(shown.indexOf(row));
    if (this.list.listed.length + countNewRows(lines, rows, field) > MAX_ENTRIES) {
      showTooManyRows();
      return;
    }
    this.undo = this.list.checkpoint();
    const { added, after, taken, leftOut } = paste(this.list, lines, rows, field);
    this.refresh(shown.flatMap((each) => (each === after ? [each, ...added] : [each])));
    const problem = leftOut > 0 ? t('venue.notPasted', { n: leftOut }) : '';
    showResult(problem ? 'bad' : 'good', t('venue.pasted', { n: taken }), problem);
  }

  private onUndo(): boolean {
    if (!this.undo) {
      return false;
    }
    this.undo();
    this.undo = undefined;
    this.refresh();
    showResult('good', t('venue.undone'));
    return true;
  }

  private onAction(row: Row, action: LineAction): void {
    const actions: Record<LineAction, () => void> = {
      add: () => this.add([row]),
      accept: () => this.accept([row]),
      explain: () => this.explain(row),
      identify: () => void this.blink(row),
      remove: () => this.remove(row),
    };
    actions[action]();
  }

  private addEmptyRow(): void {
    this.undo = undefined;
    this.leadToHost(this.list.addEmpty());
  }

  private leadToHost(row: Row): void {
    this.toolbars.clearFilter();
    this.bringToTop([row]);
    this.grid.focus({ row, field: 'host' });
  }

  private add(rows: readonly Row[]): void {
    this.undo = undefined;
    const unlisted = new Set(this.list.unlisted);
    for (const row of rows.filter(canBeAdded)) {
      if (row.kind === 'found' || unlisted.has(row)) {
        this.list.makeListed(row);
      }
    }
    this.grid.takeFocus();
    this.refresh();
  }

  private remove(row: Row): void {
    this.undo = undefined;
    this.list.remove(row);
    this.grid.takeFocus();
    this.refresh();
  }

  private accept(rows: Row[]): void {
    this.undo = undefined;
    const { corrected, vacated } = this.list.accept(rows);
    this.grid.takeFocus();
    this.refresh();
    const remark = vacated.length > 0 ? `${t('venue.unitTaken')} ${vacated.map(labelOf).join(', ')}` : '';
    showResult('good', t('venue.accepted', { n: corrected.length }), remark);
  }

  /** A certificate is accepted only here, where both fingerprints are seen. */
  private explain(row: Row): void {
    const access = row.known?.access;
    if (!access) {
      return;
    }
    showAccessProblem(access, labelOf(row));
    const isMendedInEntry = access.kind === 'certificate' || 'host' in access;
    if (isMendedInEntry && row.kind === 'inventory') {
      appendToResult($('<div>').text(t('access.inInventory')));
    } else if (access.kind === 'certificate') {
      appendToResult(resultButton(t('access.accept'), () => this.acceptCertificate(row, access.found)));
    }
    expandResult(true);
  }

  private acceptCertificate(row: Row, fingerprint: string): void {
    this.undo = undefined;
    if (row.known?.access?.kind === 'certificate') {
      this.list.acceptCertificate(row, fingerprint);
      showResult('good', `${labelOf(row)}: ${t('access.accepted')}`);
    }
    expandResult(false);
    this.grid.takeFocus();
    this.refresh();
  }

  private setRoomOfTicked(room: string): void {
    this.undo = this.list.checkpoint();
    const { ticked } = this.grid;
    const editable = ticked.filter((row) => row.kind !== 'inventory');
    for (const row of editable) {
      this.list.setField(row, 'room', room);
    }
    this.grid.takeFocus();
    this.grid.setTicks(ticked, false);
    this.refresh();
    const problem = editable.length < ticked.length ? t('venue.inventoryStays') : '';
    showResult(problem ? 'bad' : 'good', t('venue.roomSet', { n: editable.length }), problem);
  }

  /** Blinks the unit that the row shows, which with a correction is not the one at its entry's address. */
  private async blink(row: Row): Promise<void> {
    const { correction } = row;
    const elsewhere = correction?.kind === 'address' ? correction.endpoint : correction?.unit;
    const { error } = await identify(elsewhere ?? this.queryFor(row));
    if (this.closed.aborted) {
      return;
    }
    if (error) {
      showFailure(error);
    } else {
      showResult('good', `${labelOf(row)}: ${t('venue.blinking')}`);
    }
  }
}
