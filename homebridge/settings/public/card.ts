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

/** A unit that rooms share has several, and only one of them needs to give the serial. */
function entriesOfUnit(blocks: Block[], serial: string): Block[] {
  const entries = blocks.flatMap(entriesIn).filter((entry) => typeof entry === 'object' && entry !== null) as Block[];
  const withSerial = entries.filter((entry) => String(entry.serial) === serial);
  const isAtItsHost = (entry: Block): boolean =>
    !entry.serial && withSerial.some(({ host, port }) => host === entry.host && port === entry.port);
  return [...withSerial, ...entries.filter(isAtItsHost)];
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

  /** It takes something to exclude, or an entry to remove. Without its entry, a room's channels would go to another. */
  private canBeLeftOut(): boolean {
    const canRemoveEntry = this.placement.entry !== undefined && !this.device.isShared;
    return this.isInHomeKit && (this.idsToExclude().length > 0 || canRemoveEntry);
  }

  /** The serial of a shared device would take the other rooms' accessories with it. */
  private idsToExclude(): string[] {
    const { isShared, positions, serial } = this.device;
    if (isShared) {
      return positions.map(({ id }) => id);
    }
    return serial === null ? [] : [serial];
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
      for (const id of [this.device.serial ?? '', ...this.idsToExclude()]) {
        removeExclusion(block, id);
      }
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
    // The entries of the unit that it replaces become its own, and keep their names, rooms and channels.
    const replacedEntries = replaces ? entriesOfUnit(this.page.blocks, replaces) : [];
    for (const entry of replacedEntries) {
      Object.assign(entry, { host, port, serial, replaces });
    }
    if (replacedEntries.length > 0) {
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
    const ids = this.idsToExclude();
    for (const id of ids) {
      addExclusion(this.block, id);
    }
    if (ids.length === 0 && this.placement.entry !== undefined) {
      removeEntry(this.block, this.placement.entry);
    }
    return this.page.save(this.device);
  }
}
