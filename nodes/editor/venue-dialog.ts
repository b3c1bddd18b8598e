import { isBlank, splitList } from '../../src/browser';
import { clickOnEnter, configField } from './form';
import { appendSilentDevices, expandResult, showBusy, showFailure, showNoneFound, showResult } from './result';
import { guardSaving } from './save-guard';
import {
  type Answer,
  deployedDevices,
  discover,
  failureText,
  forget,
  scan,
  scanProgress,
  type SearchResult,
} from './server';
import { isVariable } from './validators';
import { prepareFileButtons } from './venue-files';
import { VenueList } from './venue-list';
import { VenueOffer } from './venue-offer';
import { VenueTable } from './venue-table';
import { t } from './words';

const PROGRESS_INTERVAL_MS = 400;
/** The fields that are saved as a list and edited as one line of text. */
const LIST_FIELDS = ['scan', 'exclude'];
const TICK_FIELDS = ['discover', 'trace'];

function listInput(name: string): JQuery {
  return $(`#ssc-${name}-list`);
}

function listText(value: unknown): string {
  return splitList(value).join(', ');
}

function typedList(name: string): string[] {
  return splitList(listInput(name).val()).map((item) => String(item).trim());
}

function itemsOf({ devices }: EditorNode): unknown[] {
  return isBlank(devices) ? [] : [devices].flat();
}

/** Node-RED would tick the box for any text, also for "false". A variable is neither ticked nor unticked. */
function showTick(name: string, value: unknown): void {
  configField(name).prop({ checked: value === true || value === 'true', indeterminate: isVariable(value) });
}

/** The box keeps one height, so that no message moves the rows. A button opens it for a long one. */
function prepareResultBox(): void {
  const box = $('#ssc-result');
  const more = $('#ssc-more');
  more.on('click', () => expandResult(more.attr('aria-expanded') !== 'true'));
  const element = box[0] as HTMLElement;
  const showButtonIfNeeded = (): void => {
    const isOpen = more.attr('aria-expanded') === 'true';
    more.prop('hidden', !isOpen && element.scrollHeight <= element.clientHeight);
  };
  new MutationObserver(showButtonIfNeeded).observe(element, { childList: true });
  showResult('busy', t('venue.hint'), t('venue.hintTicks'));
}

async function forgetOrComplain(venueId: string, serial: string): Promise<void> {
  const { error } = await forget(venueId, serial);
  if (error) {
    const text = `${t('venue.notForgotten')} ${serial}. ${error.message || failureText(error)}`;
    RED.notify($('<p>').text(text), { type: 'error' });
  }
}

/** The dialog of one venue, from when it opens until it closes. Nothing outside it changes before it is saved. */
export class VenueDialog {
  private readonly closing = new AbortController();
  private readonly list: VenueList;
  private readonly table: VenueTable;
  private readonly offer: VenueOffer;

  constructor(private readonly node: EditorNode) {
    const form = $('#ssc-devices').closest('.ssc-form');
    const closed = this.closing.signal;
    this.list = new VenueList(itemsOf(node));
    this.table = new VenueTable(form, node.id, this.list, closed);
    this.offer = new VenueOffer(form, this.list, () => typedList('exclude'));
    guardSaving(() => this.maySave(), closed);
    for (const name of LIST_FIELDS) {
      listInput(name).val(listText(node[name]));
    }
    for (const name of TICK_FIELDS) {
      showTick(name, node[name]);
    }
    prepareResultBox();
    prepareFileButtons(this.list, this.table);
    $('#ssc-discover').on('click', () => void this.search(t('device.searching'), discover()));
    $('#ssc-scan').on('click', () => void this.scanRange());
    $('#ssc-test').on('click', () => void this.table.testPassword());
    clickOnEnter($('#ssc-scan-range'), $('#ssc-scan'));
    clickOnEnter(configField('password'), $('#ssc-test'));
    void this.showDeployedDevices();
  }

  /** A field that has not been changed stays as it was written. */
  save(): void {
    const { node, list } = this;
    if (JSON.stringify(list.savedItems) !== JSON.stringify(itemsOf(node))) {
      node.devices = list.savedItems;
    }
    for (const name of LIST_FIELDS) {
      if (listInput(name).val() !== listText(node[name])) {
        node[name] = typedList(name);
      }
    }
    // Node-RED saves each input that it finds by its id, and would put `false` in the place of a variable.
    for (const name of TICK_FIELDS) {
      configField(name).filter(':indeterminate').removeAttr('id');
    }
    for (const serial of list.serialsToForget) {
      void forgetOrComplain(node.id, serial);
    }
    this.close();
  }

  close(): void {
    this.closing.abort();
  }

  private get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  private maySave(): boolean {
    this.table.finishTyping();
    return this.table.maySave() && this.offer.maySave();
  }

  private async showDeployedDevices(): Promise<void> {
    const { devices = [] } = await deployedDevices(this.node.id);
    if (!this.isClosed) {
      this.table.takeDeployed(devices);
    }
  }

  private async search(text: string, request: Promise<Answer<SearchResult>>): Promise<void> {
    this.table.expectResult();
    this.offer.setSearching(true);
    await showBusy(text, request, (answer) => this.showSearchResult(answer));
    this.offer.setSearching(false);
  }

  private showSearchResult({ devices = [], silent = [], error }: Answer<SearchResult>): void {
    if (error) {
      showFailure(error);
      return;
    }
    if (devices.length > 0) {
      this.table.takeSearchResult(devices);
    } else {
      showNoneFound();
    }
    appendSilentDevices(silent);
  }

  private async scanRange(): Promise<void> {
    let isScanning = true;
    const showProgress = async (): Promise<void> => {
      const { done = 0, total = 0 } = await scanProgress();
      // A late answer must neither replace the result nor land in the next dialog.
      if (isScanning && !this.isClosed && total > 0) {
        const percent = Math.floor((100 * done) / total);
        showResult('busy', `${t('venue.scanning')} ${percent} %`);
      }
    };
    const timer = setInterval(() => void showProgress(), PROGRESS_INTERVAL_MS);
    const range = String($('#ssc-scan-range').val() || listInput('scan').val());
    await this.search(t('venue.scanning'), scan(range));
    isScanning = false;
    clearInterval(timer);
  }
}
