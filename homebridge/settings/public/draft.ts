// What the page's buttons do to the blocks. Nothing is saved until the user presses Save in the Homebridge UI.
import {
  addExclusion,
  appendEntry,
  entriesIn,
  entryIn,
  exclusionsIn,
  removeEntries,
  removeExclusion,
  setIn,
  valueIn,
} from './edits';
import type { Access, Block, Card, Missing, Options, Reversal } from './listing';

type Label = { name?: string; room?: string };

/** The keys of an entry that belong to its unit, and not to its place. */
const WITHOUT_UNIT = {
  host: undefined,
  port: undefined,
  serial: undefined,
  replaces: undefined,
  password: undefined,
  fingerprint: undefined,
};

export class Draft {
  /** `options` are what the plugin makes of each block, and `chosenBlock` is where a device goes that none reaches. */
  constructor(
    private readonly blocks: Block[],
    private readonly options: readonly Options[],
    private readonly chosenBlock: number,
  ) {}

  /** A first entry would switch discovery off, if that is on only by default. */
  addEntry(index: number, entry: Block): void {
    const block = this.block(index);
    if (this.options[index]?.discover && valueIn(block, 'discover') === undefined) {
      setIn(block, 'discover', true);
    }
    appendEntry(block, entry);
  }

  add(card: Card): void {
    const { through, source, access } = card;
    // A unit that has had no password has not said its name, and its card goes by its model.
    const name = access && !source ? undefined : card.name;
    this.include(card);
    if (through !== 'entry' && through !== 'inventory') {
      const room = card.status === 'retired' ? source?.room : undefined;
      this.addEntry(this.blockIndexOf(card), { name, ...pointerTo(card), room });
    }
  }

  leaveOut(card: Card): void {
    const block = this.block(this.blockIndexOf(card));
    const ids = idsToExclude(card);
    for (const id of ids) {
      addExclusion(block, id);
    }
    if (ids.length === 0 && card.source?.entry !== undefined) {
      removeEntries(block, [card.source.entry]);
    }
  }

  setExcluded(index: number, id: string, isExcluded: boolean): void {
    if (isExcluded) {
      addExclusion(this.block(index), id);
    } else {
      removeExclusion(this.block(index), id);
    }
  }

  /** A device without an entry gets one. */
  relabel(card: Card, { name, room }: Label): void {
    const { host, port, serial } = pointerTo(card);
    const index = this.blockIndexOf(card);
    // The card is not drawn again while the user types, so it does not know of an entry that the first letter has made.
    const last = entriesIn(this.block(index)).at(-1) as Block | null | undefined;
    const justAdded = last?.host === host && last.port === port && last.serial === serial ? last : undefined;
    const entry = this.entryAt(index, card.source?.entry) ?? justAdded;
    if (entry) {
      setIn(entry, 'name', name);
      setIn(entry, 'room', room);
    } else {
      this.addEntry(index, { name, host, port, serial, room });
    }
  }

  /** Sets keys in each entry of a device that takes a password. */
  setAccess({ entries }: Access, values: Block): void {
    for (const { block, entry } of entries) {
      Object.entries(values).forEach(([key, value]) => setIn(this.entryAt(block, entry) ?? {}, key, value));
    }
  }

  /** The entries of the missing unit become the spare's, in their own blocks and with their names, rooms and channels. */
  replace(missing: Missing, spare: Card): void {
    const { serial, source: own } = spare;
    const pointer = { ...pointerTo(spare), ...this.loginOf(spare), replaces: missing.serial };
    this.include(spare);
    for (const { block, entry: index, row, rowAddress, name, room, channels } of missing.sources) {
      const entry = this.entryAt(block, index);
      if (entry) {
        // The MAC address was the old unit's.
        Object.entries({ ...pointer, mac: undefined }).forEach(([key, value]) => setIn(entry, key, value));
      } else {
        this.addEntry(block, { name, room, channels, ...pointer });
      }
      this.carryExclusionsOver(block, missing.serial, serial ?? '');
      // The row stays in the inventory, and would count as a receiver of its room that does not answer.
      if (row !== undefined && rowAddress !== spare.address) {
        addExclusion(this.block(block), rowAddress ?? missing.serial);
      }
    }
    if (own?.entry !== undefined) {
      removeEntries(this.block(own.block), [own.entry]);
    }
  }

  reverse({ exclusions, entries }: Reversal): void {
    for (const [index, block] of this.blocks.entries()) {
      const own = entries.filter((each) => each.block === index);
      for (const { entry, former } of own) {
        const values = { ...WITHOUT_UNIT, ...former };
        Object.entries(values).forEach(([key, value]) => setIn(this.entryAt(index, entry) ?? {}, key, value));
      }
      const added = own.filter(({ former }) => !former).map(({ entry }) => entry);
      if (added.length > 0) {
        removeEntries(block, added);
        exclusions.forEach((id) => removeExclusion(block, id));
      }
    }
  }

  /** The name of an accessory that has gone is of no more use, and a later one could get it. */
  forgetRemovedAccessories(cachedIds: readonly string[]): void {
    for (const block of this.blocks) {
      const ids = exclusionsIn(block).map((item) => String(item).trim().toLowerCase());
      for (const id of ids.filter((each) => each.startsWith('former-') && !cachedIds.includes(each))) {
        removeExclusion(block, id);
      }
    }
  }

  /** What the spare's own entry has. The password and the certificate of the old unit would be wrong for it. */
  private loginOf({ access }: Card): Block {
    const [first] = access?.entries ?? [];
    const entry = (first && this.entryAt(first.block, first.entry)) ?? {};
    return { password: valueIn(entry, 'password'), fingerprint: valueIn(entry, 'fingerprint') };
  }

  private include(card: Card): void {
    const ids = card.status === 'excluded' ? [card.serial ?? '', ...card.positions.map(({ id }) => id)] : [];
    const blocks = card.source ? [this.block(card.source.block)] : this.blocks;
    for (const block of blocks) {
      ids.forEach((id) => removeExclusion(block, id));
    }
  }

  /** A channel that was left out is left out on the successor too. */
  private carryExclusionsOver(index: number, from: string, to: string): void {
    const block = this.block(index);
    const ofPositions = exclusionsIn(block)
      .map(String)
      .filter((id) => id.startsWith(`${from}-`));
    for (const id of ofPositions) {
      addExclusion(block, to + id.slice(from.length));
    }
  }

  private blockIndexOf({ source }: Card): number {
    return source?.block ?? this.chosenBlock;
  }

  private block(index: number): Block {
    return this.blocks[index] ?? {};
  }

  private entryAt(block: number, index: number | undefined): Block | undefined {
    return entryIn(this.blocks, block, index);
  }
}

/** The keys by which an entry leads to the unit of a card. */
function pointerTo({ host, port, serial }: Card): { host: string; port: number; serial: string | undefined } {
  return { host, port, serial: serial ?? undefined };
}

/** The serial of a shared device would take the other rooms' accessories with it, and that of a lent one another place's. */
export function idsToExclude({ isShared, positions, serial, status, source }: Card): string[] {
  if (status === 'withoutUnit') {
    return [];
  }
  if (isShared) {
    return positions.map(({ id }) => id);
  }
  const id = serial ?? source?.rowAddress;
  return id === undefined ? [] : [id];
}
