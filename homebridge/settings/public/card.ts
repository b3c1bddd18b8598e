import { button, checkbox, element, select } from './dom';
import { addEntry, listIn, setExcluded, setIn } from './edits';
import type { Block, Listed, Listing, Placement } from './listing';

const BLINK_MS = 5000;
const LEFT_OUT = {
  excluded: 'it is excluded',
  room: 'its room is not among the chosen rooms',
  bays: 'bays get no accessories',
};

export interface Page {
  blocks: Block[];
  /** The block that devices are added to. */
  chosen: number;
  listing: Listing;
  identify(device: Listed, position?: number): Promise<unknown>;
  /** Saves the blocks, and says what has become of the device. */
  save(device: Listed): Promise<void>;
}

export function nameOf(blocks: Block[], i: number): string {
  return typeof blocks[i]?.name === 'string' ? blocks[i].name : `Block ${i + 1}`;
}

export function whereabouts({ block, through, leftOut, replaces }: Placement, blocks: Block[]): string {
  if (leftOut) {
    return `Not in HomeKit: ${LEFT_OUT[leftOut]}`;
  }
  return block === undefined
    ? 'Not in HomeKit'
    : `In HomeKit through ${through} in "${nameOf(blocks, block)}"${replaces ? `, in place of ${replaces}` : ''}`;
}

function positionText({ number, bay, name, present, battery, hasBattery }: Listed['positions'][number]): string {
  const state =
    present === false
      ? bay
        ? 'empty'
        : 'off'
      : !hasBattery
        ? 'wired'
        : battery === null
          ? 'level unknown'
          : `${battery} %`;
  return `${bay ? `Bay ${number}` : `${number}. ${name ?? 'Microphone'}`}: ${state}`;
}

export function card(device: Listed, placement: Placement, page: Page): HTMLElement {
  const { name, host, port, serial, problem } = device;
  const block = page.blocks[placement.block ?? page.chosen] ?? {};
  const inside = placement.block !== undefined && !placement.leftOut;
  const edit = (change: () => void) => (): Promise<void> => {
    change();
    return page.save(device);
  };
  const identify = (position?: number): HTMLButtonElement =>
    button(
      'Identify',
      async (node) => {
        await page.identify(device, position);
        node.textContent = 'Blinking';
        await new Promise((resolve) => setTimeout(resolve, BLINK_MS));
        node.textContent = 'Identify';
      },
      position ? 'ssc-quiet' : 'btn-primary',
    );
  const add = (replaces?: string): void => {
    for (const each of page.blocks) {
      setExcluded(each, serial ?? '', false);
    }
    // The entry of the unit that it replaces becomes its own, and keeps its name and room.
    const former = page.blocks
      .flatMap((each) => listIn(each, 'devices') as Block[])
      .find((entry) => replaces && String(entry?.serial) === replaces);
    const own = listIn(block, 'devices')[placement.entry ?? -1] as Block | undefined;
    if (own && replaces) {
      own.replaces = replaces;
    } else if (former) {
      Object.assign(former, { host, port, serial, replaces });
    } else if (!own && (replaces || placement.through !== 'the inventory')) {
      addEntry(block, { name, host, port, serial: serial ?? undefined, replaces });
    }
  };
  const leaveOut = (): void => {
    if (serial !== null) {
      setExcluded(block, serial, true);
    } else {
      setIn(block, 'devices', listIn(block, 'devices').toSpliced(placement.entry ?? Infinity, 1));
    }
  };
  const answering = new Set(page.listing.devices.flatMap((each) => (each.problem ? [] : each.serial)));
  const gone = page.listing.cached.filter((unit) => !answering.has(unit.serial));
  const choices = gone.map((unit): [string, string] => [unit.serial, `${unit.name} (${unit.serial})`]);
  const actions = [
    !problem && identify(),
    !problem &&
      gone.length > 0 &&
      !placement.replaces &&
      select('Replaces…', [['', 'Replaces…'], ...choices], '', (replaced) => edit(() => add(replaced))()),
    !problem &&
      (placement.entry === undefined
        ? placement.through !== 'the inventory' || placement.leftOut === 'excluded'
        : placement.leftOut === 'excluded') &&
      button(
        'Add',
        edit(() => add()),
      ),
    inside && (serial !== null || placement.entry !== undefined) && button('Leave out', edit(leaveOut), 'ssc-quiet'),
  ];
  const positions = device.positions.map((each) => {
    const id = `${serial}-${each.bay ? 'bay' : ''}${each.number}`;
    const text = positionText(each);
    const label = inside
      ? checkbox(text, !placement.excludedPositions.includes(each.number), (on) =>
          edit(() => setExcluded(block, id, !on))(),
        )
      : element('span', '', text);
    return element('li', '', label, identify(each.number));
  });
  const facts = [device.room, device.model, device.address, serial && `serial ${serial}`].filter(Boolean).join(' · ');
  const title = element(
    'div',
    '',
    element('strong', '', name),
    element('div', 'ssc-soft', facts),
    element('div', `ssc-where${inside ? ' ssc-in' : ''}`, whereabouts(placement, page.blocks)),
  );
  return element(
    'div',
    'ssc-device',
    element('div', 'ssc-line', title, ...actions),
    problem ? element('div', 'ssc-problem', problem) : element('ul', '', ...positions),
  );
}
