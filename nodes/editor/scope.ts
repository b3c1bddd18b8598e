import { byName, isBlank, productOf, ParsedScope } from '../../src/browser';
import { accepts, current, optional } from './common';
import { deployed, type Known, probe } from './server';
import { t } from './words';

const field = (name: string): JQuery => $(`#node-input-${name}`);

function isChosen(node: EditorNode): boolean {
  return (
    current(node, 'allDevices') === true ||
    ['device', 'venue'].some((name) => RED.nodes.node(current(node, name)) !== undefined)
  );
}

function validSource(this: EditorNode, _value: unknown, _options: unknown): boolean | string {
  // A board may show nothing but what comes on its input.
  return isChosen(this) || this.type === 'ssc-board' || t('invalid.device');
}

/** The fields with which a node says which devices, rooms and channels it is for. */
export const SCOPE_FIELDS: Record<string, FieldDefinition> = {
  venue: { value: '', type: 'ssc-venue', required: false, validate: () => true },
  device: { value: '', type: 'ssc-device', required: false, validate: validSource },
  allDevices: { value: false },
  room: { value: '' },
  channel: {
    value: '',
    validate: optional(
      'channel',
      accepts((channel) => ParsedScope.ofFields({ channel })),
    ),
  },
};

/** The devices of whatever the open dialog has chosen: as deployed, and as they stand in the editor. */
export async function devicesInDialog(): Promise<Known[]> {
  const [venue, device] = ['venue', 'device'].map((name) => RED.nodes.node(field(name).val()));
  const all = field('allDevices').is(':checked');
  const listed: EditorNode[] = all
    ? []
    : venue
      ? ((venue.devices as EditorNode[] | undefined) ?? [])
      : device
        ? [device]
        : [];
  if (all) {
    RED.nodes.eachConfig((node) => void (node.type === 'ssc-device' && listed.push(node)));
  }
  const [running, asked] = await Promise.all([
    venue && !all ? deployed(venue.id) : undefined,
    probe(listed.map(({ host, port, serial }) => ({ host, port, serial }))),
  ]);
  const answers = (asked.devices ?? []).flatMap((known, i) => {
    const { room, product } = listed[i] ?? ({} as EditorNode);
    const model = productOf(product as string | undefined);
    // Of a device that is off, its node may still know the model.
    const names = known?.names.length ? known.names : Array<null>(model ? model.channels || model.bays : 0).fill(null);
    return known ? { ...known, names, room: (room as string | undefined) || known.room } : [];
  });
  return [...answers, ...(running?.devices ?? [])];
}

function offer(list: JQuery, choices: [value: string, text: string][]): void {
  list
    .empty()
    .append([['', t('field.all')] as const, ...choices].map(([value, text]) => $('<option>').val(value).text(text)))
    .prop('selectedIndex', -1);
}

/** `groupOnly`: on one device the address says which channel is meant. */
export function prepareScope(node: EditorNode, groupOnly = false): void {
  const box = field('allDevices').data('node', node.id);
  const isSet = (name: string): boolean => RED.nodes.node(field(name).val()) !== undefined;
  let devices: Known[] = [];
  let request = 0;
  const offerChannels = (): void => {
    const inRoom = devices.filter(({ room }) => ParsedScope.ofFields({ room: field('room').val() }).coversRoom(room));
    const numbers = Array.from({ length: Math.max(0, ...inRoom.map(({ names }) => names.length)) }, (_, i) =>
      String(i + 1),
    );
    const names = [...new Set(inRoom.flatMap((each) => each.names))]
      .filter((name): name is string => name !== null && /\p{L}/u.test(name))
      .sort(byName);
    offer(
      $('#ssc-channels'),
      [...numbers, ...names].map((each) => [each, each]),
    );
  };
  const update = async (): Promise<void> => {
    const [all, mine] = [box.is(':checked'), ++request];
    const group = all || isSet('venue');
    for (const name of ['venue', 'device']) {
      field(name).closest('.form-row').toggle(!all);
    }
    field('room')
      .closest('.form-row')
      .toggle(group || !isBlank(field('room').val()));
    field('channel')
      .closest('.form-row')
      .toggle(group || !groupOnly || !isBlank(field('channel').val()));
    const found = await devicesInDialog();
    if (mine !== request || !box[0]?.isConnected) {
      return;
    }
    devices = found;
    offer(
      $('#ssc-rooms'),
      [...new Set(devices.flatMap(({ room }) => room ?? []))].sort(byName).map((room) => [room, room]),
    );
    offerChannels();
  };
  // The editor would choose a config node by itself for a flow that has none of these fields.
  for (const name of ['venue', 'device']) {
    if (isBlank(node[name]) && isChosen({ ...node, id: '' })) {
      field(name).val('_ADD_');
    }
  }
  if (isSet('venue') && isSet('device')) {
    field('device').val('_ADD_');
  }
  for (const [name, other] of [
    ['venue', 'device'],
    ['device', 'venue'],
  ] as const) {
    field(name).on('change', () => {
      if (isSet(name) && isSet(other)) {
        field(other).val('_ADD_').trigger('change');
      }
      if (name === 'venue') {
        field('device').trigger('change');
      } else {
        void update();
      }
    });
  }
  box.on('change', () => field('device').trigger('change'));
  for (const name of ['room', 'channel']) {
    const list = $(`#ssc-${name}s`).attr('aria-label', t(`field.${name}`));
    list.on(
      'change',
      () =>
        field(name)
          .val(list.val() as string)
          .trigger('change') && list.prop('selectedIndex', -1),
    );
  }
  field('room').on('change', offerChannels);
  void update();
}

/** The room, else the venue or the device, and the channel. */
function scopeText(node: EditorNode): string {
  const source = RED.nodes.node(node.venue) ?? RED.nodes.node(node.device);
  const whole = node.allDevices
    ? t('scope.all')
    : source?.name || (source?.host as string | undefined) || (source && t('venue.title'));
  return [isBlank(node.room) ? whole : node.room, node.channel].filter((part) => !isBlank(part)).join(' ');
}

/** Goes before the label of a node for an address. On one device there is nothing to say. */
export function placeText(node: EditorNode): string {
  return node.allDevices || RED.nodes.node(node.venue) ? `${scopeText(node)}: ` : '';
}

export function scopedLabel(node: EditorNode, what: string): string {
  return node.name || [scopeText(node), what].filter(Boolean).join(': ');
}
