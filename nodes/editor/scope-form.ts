import { byName, isBlank, ParsedScope } from '../../src/browser';
import { devicesInDialog } from './dialog-devices';
import { field, formRow, markDialog, option, selectedNode } from './form';
import { hasSource } from './scope';
import type { KnownDevice } from './server';
import { t } from './words';

/** The value of "none" in Node-RED's list of config nodes. */
const NO_CONFIG_NODE = '_ADD_';
const NOTHING_SELECTED = -1;

export interface ScopeView {
  /** A venue or all devices are chosen. */
  isGroup: boolean;
  /** Nothing until they are known. */
  devices?: KnownDevice[];
}

interface ScopeFormOptions {
  /** Hears what is chosen, at the start and with each change. */
  onChange?: (view: ScopeView) => void;
  /** Hides the channel while one device is chosen, for a node whose address says which channel is meant. */
  channelOnlyForGroups?: boolean;
}

/** The drop-down list beside a text field. A choice goes into the field, and the list itself shows nothing. */
class Suggestions {
  private readonly list: JQuery;

  constructor(name: 'room' | 'channel') {
    this.list = $(`#ssc-${name}s`).attr('aria-label', t(`field.${name}`));
    this.list.on('change', () => {
      const choice = this.list.val() as string;
      field(name).val(choice).trigger('change');
      this.list.prop('selectedIndex', NOTHING_SELECTED);
    });
  }

  offer(choices: string[]): void {
    const options = [option('', t('field.all')), ...choices.map((choice) => option(choice, choice))];
    this.list.empty().append(options).prop('selectedIndex', NOTHING_SELECTED);
  }
}

function roomsOf(devices: KnownDevice[]): string[] {
  const rooms = new Set(devices.flatMap((device) => device.room ?? []));
  return [...rooms].sort(byName);
}

function hasLetter(name: string | null): name is string {
  return name !== null && /\p{L}/u.test(name);
}

/** The numbers of the largest device, and then the names that cannot be taken for a number. */
function channelsOf(devices: KnownDevice[]): string[] {
  const highest = Math.max(0, ...devices.map((device) => device.names.length));
  const numbers = Array.from({ length: highest }, (_, i) => String(i + 1));
  const names = new Set(devices.flatMap((device) => device.names).filter(hasLetter));
  return [...numbers, ...[...names].sort(byName)];
}

function hasVenueAndDevice(): boolean {
  return selectedNode('venue') !== undefined && selectedNode('device') !== undefined;
}

/** Leaves selected only what the node has, and never both a venue and a device. */
function correctPreselection(node: EditorNode): void {
  // The editor would choose a config node by itself for a flow that has none of these fields.
  for (const name of ['venue', 'device']) {
    if (isBlank(node[name]) && hasSource(node)) {
      field(name).val(NO_CONFIG_NODE);
    }
  }
  if (hasVenueAndDevice()) {
    field('device').val(NO_CONFIG_NODE);
  }
}

/** The scope's part of a dialog. It shows the fields that apply, and offers the rooms and channels that there are. */
class ScopeForm {
  private readonly allDevices = field('allDevices');
  private readonly rooms = new Suggestions('room');
  private readonly channels = new Suggestions('channel');
  private devices: KnownDevice[] = [];
  /** Counts up, so that an answer which comes late is not taken for that of a newer choice. */
  private latestRequest = 0;

  constructor(private readonly options: ScopeFormOptions) {}

  private get isGroup(): boolean {
    return this.allDevices.is(':checked') || selectedNode('venue') !== undefined;
  }

  start(): void {
    // Every change of the source ends in one of the device field, whose validator judges all three.
    field('venue').on('change', () => {
      if (hasVenueAndDevice()) {
        field('device').val(NO_CONFIG_NODE).trigger('change');
      }
      field('device').trigger('change');
    });
    field('device').on('change', () => {
      if (hasVenueAndDevice()) {
        field('venue').val(NO_CONFIG_NODE).trigger('change');
      }
      this.update();
    });
    this.allDevices.on('change', () => field('device').trigger('change'));
    field('room').on('change', () => this.offerChannels());
    this.update();
  }

  private update(): void {
    this.showFields();
    this.options.onChange?.({ isGroup: this.isGroup });
    void this.loadSuggestions();
  }

  /** A room or channel that is filled in is never hidden, since it still counts. */
  private showFields(): void {
    const isForAll = this.allDevices.is(':checked');
    const { isGroup } = this;
    const needsChannel = isGroup || !this.options.channelOnlyForGroups;
    formRow('venue').toggle(!isForAll);
    formRow('device').toggle(!isForAll);
    formRow('room').toggle(isGroup || !isBlank(field('room').val()));
    formRow('channel').toggle(needsChannel || !isBlank(field('channel').val()));
  }

  private async loadSuggestions(): Promise<void> {
    this.latestRequest += 1;
    const request = this.latestRequest;
    const devices = await devicesInDialog();
    const isDialogOpen = this.allDevices[0]?.isConnected;
    if (request !== this.latestRequest || !isDialogOpen) {
      return;
    }
    this.devices = devices;
    this.options.onChange?.({ isGroup: this.isGroup, devices });
    this.rooms.offer(roomsOf(devices));
    this.offerChannels();
  }

  private offerChannels(): void {
    const room = field('room').val();
    const inRoom = this.devices.filter((device) => ParsedScope.ofFields({ room }).coversRoom(device.room));
    this.channels.offer(channelsOf(inRoom));
  }
}

export function prepareScope(node: EditorNode, options: ScopeFormOptions = {}): void {
  markDialog(node);
  correctPreselection(node);
  new ScopeForm(options).start();
}
