import { button, checkbox, type Choice, element, select } from './dom';
import { addEntry, addExclusion, entriesIn, removeEntry, removeExclusion } from './edits';
import type { Block, Listed, Listing, Placement, Position } from './listing';
import { sleep } from './sleep';
import { placementText, positionText } from './texts';

const BLINK_MS = 5000;

/** What a card needs of the page. */
export interface Page {
  blocks: Block[];
  /** The index of the block that devices are added to. */
  chosenBlock: number;
  listing: Listing;
  identify(device: Listed, position?: number): Promise<unknown>;
  /** Saves the blocks, and says what has become of the device. */
  save(device: Listed): Promise<void>;
}

/** The units that have accessories and do not answer, which another unit may therefore replace. */
function missingUnits({ devices, cached }: Listing): Choice[] {
  const answering = new Set(devices.filter((device) => !device.problem).map((device) => device.serial));
  const missing = cached.filter((unit) => !answering.has(unit.serial));
  return missing.map((unit) => [unit.serial, `${unit.name} (${unit.serial})`]);
}

function findEntry(blocks: Block[], serial: string): Block | undefined {
  const entries = blocks.flatMap(entriesIn) as (Block | undefined)[];
  return entries.find((entry) => String(entry?.serial) === serial);
}

/** One device on the page, with the controls that bring it into HomeKit or leave it out. */
export class DeviceCard {
  /** The block that its controls change. */
  private readonly block: Block;
  private readonly isInHomeKit: boolean;

  constructor(
    private readonly device: Listed,
    private readonly placement: Placement,
    private readonly page: Page,
  ) {
    this.block = page.blocks[placement.block ?? page.chosenBlock] ?? {};
    this.isInHomeKit = placement.block !== undefined && !placement.leftOut;
  }

  render(): HTMLElement {
    const { problem, positions } = this.device;
    const heading = element('div', 'ssc-line', this.title(), ...this.controls());
    const body = problem
      ? element('div', 'ssc-problem', problem)
      : element('ul', '', ...positions.map((position) => this.positionItem(position)));
    return element('div', 'ssc-device', heading, body);
  }

  private title(): HTMLElement {
    const { name, room, model, address, serial } = this.device;
    const details = [room, model, address, serial && `serial ${serial}`].filter(Boolean).join(' · ');
    const placementClass = this.isInHomeKit ? 'ssc-where ssc-in' : 'ssc-where';
    return element(
      'div',
      '',
      element('strong', '', name),
      element('div', 'ssc-soft', details),
      element('div', placementClass, placementText(this.placement, this.page.blocks)),
    );
  }

  private controls(): HTMLElement[] {
    const controls: HTMLElement[] = [];
    if (!this.device.problem) {
      controls.push(this.identifyButton());
      const replaceable = missingUnits(this.page.listing);
      if (replaceable.length > 0 && !this.placement.replaces) {
        controls.push(this.replacesSelect(replaceable));
      }
      if (this.canBeAdded()) {
        controls.push(button('Add', () => this.add()));
      }
    }
    if (this.canBeLeftOut()) {
      controls.push(button('Leave out', () => this.leaveOut(), 'ssc-quiet'));
    }
    return controls;
  }

  private canBeAdded(): boolean {
    const { entry, through, leftOut } = this.placement;
    const isWrittenDown = entry !== undefined || through === 'inventory';
    return !isWrittenDown || leftOut === 'excluded';
  }

  /** It takes a serial to exclude, or an entry to remove. */
  private canBeLeftOut(): boolean {
    return this.isInHomeKit && (this.device.serial !== null || this.placement.entry !== undefined);
  }

  /** For one microphone or bay, or for the whole device. */
  private identifyButton(position?: number): HTMLButtonElement {
    const blink = async (node: HTMLButtonElement): Promise<void> => {
      await this.page.identify(this.device, position);
      node.textContent = 'Blinking';
      await sleep(BLINK_MS);
      node.textContent = 'Identify';
    };
    return button('Identify', blink, position ? 'ssc-quiet' : 'btn-primary');
  }

  private replacesSelect(units: Choice[]): HTMLSelectElement {
    return select({
      label: 'Replaces…',
      choices: [['', 'Replaces…'], ...units],
      value: '',
      onChange: (serial) => this.add(serial),
    });
  }

  private positionItem(position: Position): HTMLElement {
    const label = this.isInHomeKit ? this.positionCheckbox(position) : element('span', '', positionText(position));
    return element('li', '', label, this.identifyButton(position.number));
  }

  private positionCheckbox(position: Position): HTMLElement {
    const { id } = position;
    return checkbox({
      label: positionText(position),
      checked: !this.placement.excludedPositions.includes(position.number),
      onChange: (isWanted) => {
        if (isWanted) {
          removeExclusion(this.block, id);
        } else {
          addExclusion(this.block, id);
        }
        return this.page.save(this.device);
      },
    });
  }

  /** `replaces` is the serial of the unit whose accessories it is to take over. */
  private add(replaces?: string): Promise<void> {
    for (const block of this.page.blocks) {
      removeExclusion(block, this.device.serial ?? '');
    }
    this.writeEntry(replaces);
    return this.page.save(this.device);
  }

  private writeEntry(replaces: string | undefined): void {
    const { name, host, port, serial } = this.device;
    const ownEntry = this.ownEntry();
    if (ownEntry) {
      if (replaces) {
        ownEntry.replaces = replaces;
      }
      return;
    }
    // The entry of the unit that it replaces becomes its own, and keeps its name and room.
    const replacedEntry = replaces ? findEntry(this.page.blocks, replaces) : undefined;
    if (replacedEntry) {
      Object.assign(replacedEntry, { host, port, serial, replaces });
      return;
    }
    // A device of the inventory needs an entry only to say what it replaces.
    if (replaces || this.placement.through !== 'inventory') {
      addEntry(this.block, { name, host, port, serial: serial ?? undefined, replaces });
    }
  }

  private ownEntry(): Block | undefined {
    const index = this.placement.entry;
    return index === undefined ? undefined : (entriesIn(this.block)[index] as Block | undefined);
  }

  private leaveOut(): Promise<void> {
    if (this.device.serial !== null) {
      addExclusion(this.block, this.device.serial);
    } else if (this.placement.entry !== undefined) {
      removeEntry(this.block, this.placement.entry);
    }
    return this.page.save(this.device);
  }
}
