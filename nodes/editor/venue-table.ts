import { asText, fold, formatEndpoint, isBlank, parseEndpoint, parseEntry, type Value } from '../../src/browser';
import { accepts, isVariable } from './common';
import { show, showFailure } from './result';
import { forget, identify, type Known, probe } from './server';
import { t } from './words';

export type Listed = Record<string, unknown>;

interface Row {
  entry: Listed;
  /** `listed` is saved with the node; `seen` has been found by a button; the others are the deployed venue's. */
  kind: 'listed' | 'seen' | 'found' | 'inventory';
  known?: Known | null;
}

export function isValidEntry(entry: unknown): boolean {
  return accepts(parseEntry)(entry) || Object.values(entry ?? {}).some(isVariable);
}

function addressOf({ host, port }: Listed): string {
  return accepts(() => parseEndpoint(host, port))(host)
    ? formatEndpoint(parseEndpoint(host, port))
    : ((host as string | undefined) ?? '');
}

/** The devices of a venue's dialog. */
export class VenueTable {
  private rows: Row[];

  constructor(
    private readonly id: string,
    listed: Listed[],
  ) {
    this.rows = listed.map((entry) => ({ entry: { ...entry }, kind: 'listed' }));
    $('#ssc-filter').on('input', () => this.draw());
    $('#ssc-add-all').on('click', () =>
      this.list(this.shown().filter(({ kind }) => kind === 'seen' || kind === 'found')),
    );
    $('#ssc-add-one').on('click', () => {
      this.rows.unshift({ entry: {}, kind: 'listed', known: null });
      $('#ssc-filter').val('');
      this.draw();
      $('#ssc-devices input').eq(2).trigger('focus');
    });
    void this.ask(this.rows);
  }

  /** What the node saves. A row that was begun and left empty is none. */
  get listed(): Listed[] {
    return this.rows
      .filter(({ kind, entry }) => kind === 'listed' && !Object.values(entry).every(isBlank))
      .map(({ entry }) => entry);
  }

  /** All of the venue, with the names and rooms that its devices give. */
  get inventory(): Listed[] {
    return this.rows.flatMap(({ kind, entry, known }) =>
      kind === 'seen' || isBlank(entry.host)
        ? []
        : {
            ...entry,
            name: entry.name || (known?.model ? known.device : ''),
            room: entry.room || known?.room,
            model: known?.model,
          },
    );
  }

  /** Adds those that are not there yet, and gives how many. An import also brings a listed device up to date. */
  add(entries: Listed[], kind: Row['kind'], known?: Known[]): number {
    const before = this.rows.length;
    const unasked: Row[] = [];
    for (const [i, entry] of entries.entries()) {
      const twin = this.rows.find((row) => {
        const serial = row.entry.serial || row.known?.serial;
        return entry.serial && serial
          ? asText(serial as Value) === entry.serial
          : addressOf(row.entry) === addressOf(entry);
      });
      const row = twin ?? this.rows[this.rows.push({ entry, kind, known: known?.[i] }) - 1];
      if (twin && kind === 'listed') {
        Object.assign(twin, { kind, entry: { ...twin.entry, ...entry } });
      }
      if (row && !known && (!twin || kind === 'listed')) {
        unasked.push(row);
      }
    }
    void this.ask(unasked);
    return this.rows.length - before;
  }

  private async ask(rows: Row[]): Promise<void> {
    this.draw();
    if (rows.length === 0) {
      return;
    }
    const { devices } = await probe(rows.map(({ entry }) => entry));
    for (const [i, row] of rows.entries()) {
      row.known = devices?.[i] ?? null;
    }
    // Not while somebody types in the table.
    if ($('#ssc-devices input:focus').length === 0) {
      return this.draw();
    }
    for (const [i, row] of this.shown().entries()) {
      $('#ssc-devices tr')
        .eq(i)
        .children()
        .slice(3, 5)
        .replaceWith((cell) => this.answerCells(row)[cell] as JQuery);
    }
  }

  private list(rows: Row[]): void {
    for (const row of rows) {
      Object.assign(row, { kind: 'listed', entry: { ...row.entry, ...(row.known?.mac && { mac: row.known.mac }) } });
    }
    this.draw();
  }

  private shown(): Row[] {
    const filter = fold(String($('#ssc-filter').val() ?? ''));
    return this.rows.filter(({ entry, known }) =>
      fold([...Object.values(entry), known?.device, known?.room, known?.model].join(' ')).includes(filter),
    );
  }

  private draw(): void {
    const shown = this.shown();
    const empty = $('<tr>').append($('<td colspan="6" class="ssc-empty">').text(t('venue.empty')));
    $('#ssc-devices')
      .empty()
      .append(this.rows.length > 0 ? shown.map((row) => this.line(row)) : empty);
    $('#ssc-count').text(t('venue.count', { listed: this.listed.length, all: this.rows.length }));
    $('#ssc-add-all').prop('disabled', !shown.some(({ kind }) => kind === 'seen' || kind === 'found'));
  }

  private answerCells({ known, kind }: Row): JQuery[] {
    const status =
      known === undefined
        ? '…'
        : known === null
          ? ''
          : `${known.status === 'online' ? '✓' : '✗'} ${t(`status.${known.status}`)}`;
    const model = $('<td>')
      .text(known?.model ?? '')
      .attr('title', known?.serial ?? '');
    return [
      kind === 'listed' ? model : model.append($('<div class="ssc-soft">').text(t(`venue.${kind}Row`))),
      $('<td>')
        .text(status)
        .addClass(known?.status === 'online' ? 'ssc-yes' : 'ssc-no'),
    ];
  }

  private line(row: Row): JQuery {
    const { entry, kind, known } = row;
    const cell = (value: unknown, hint: unknown, label: string, change: (text: string) => void): JQuery => {
      const input = $('<input type="text">')
        .val((value as string | undefined) ?? '')
        .attr({ placeholder: (hint as string | undefined) ?? '', 'aria-label': label })
        .prop('readOnly', kind !== 'listed');
      return $('<td>').append(input.on('change', () => change(String(input.val()).trim())));
    };
    const button = (icon: string, title: string, action: () => unknown): JQuery =>
      $(`<button type="button" class="red-ui-button red-ui-button-small"><i class="fa fa-${icon}"></i></button>`)
        .attr({ title, 'aria-label': title })
        .on('click', () => void action());
    const host = cell(addressOf(entry), t('device.host'), t('device.host'), (text) => {
      // Serial and MAC belong to the unit at the old host.
      for (const key of ['port', 'serial', 'mac']) {
        delete entry[key];
      }
      entry.host = text;
      host.children().toggleClass('input-error', !isValidEntry(entry));
      void this.ask([row]);
    });
    host.children().toggleClass('input-error', !isBlank(entry.host) && !isValidEntry(entry));
    const blink = async (): Promise<unknown> => {
      const { error } = await identify(entry);
      return error
        ? showFailure(error)
        : show(
            'good',
            `${(entry.name as string | undefined) ?? known?.device ?? addressOf(entry)}: ${t('venue.blinking')}`,
          );
    };
    const drop = async (): Promise<void> => {
      const { error } = kind === 'found' ? await forget(this.id, String(entry.serial)) : { error: undefined };
      if (error) {
        return showFailure(error);
      }
      this.rows = this.rows.filter((other) => other !== row);
      this.draw();
    };
    const buttons = [
      ...(kind === 'seen' || kind === 'found' ? [button('plus', t('venue.add'), () => this.list([row]))] : []),
      button('lightbulb-o', t('venue.identify'), blink),
      button('trash', t('venue.forget'), drop).prop('disabled', kind === 'inventory'),
    ];
    return $('<tr>')
      .addClass(`ssc-${kind}-row`)
      .append(
        cell(entry.name, known?.model && known.device, t('field.name'), (text) => (entry.name = text)),
        cell(entry.room, known?.room, t('field.room'), (text) => (entry.room = text)),
        host,
        this.answerCells(row),
        $('<td class="ssc-buttons">').append(buttons),
      );
  }
}
