// How the entries of one device divide its channels or bays between their rooms. All of this is pure.
import { fold } from '../../protocol/text';
import { parseNumbers } from '../scope/conditions';
import type { Entry, InvalidEntry } from './entry';

/** The channels or bays that one room has of a device. The entries of that room have one share together. */
export class Share {
  /** Those that its entries name. */
  readonly named = new Set<number>();
  /** It also has those that no entry names. */
  hasRest = false;

  /** `room` is nothing for the device's own location. `namedByAny` is the same for all shares of the device. */
  constructor(
    readonly room: string | undefined,
    private readonly namedByAny: ReadonlySet<number>,
  ) {}

  /** The same for two that hold the same. */
  get signature(): string {
    return `${[...this.named].join()} ${this.hasRest} ${[...this.namedByAny].join()}`;
  }

  holds(position: number): boolean {
    return this.named.has(position) || (this.hasRest && !this.namedByAny.has(position));
  }

  overlaps(other: Share): boolean {
    return (this.hasRest && other.hasRest) || [...this.named].some((position) => other.named.has(position));
  }
}

/** Reads `2`, `1-2`, `3,4` or `Ch 1 + 3`. Gives nothing for anything else. */
export function parseChannels(text: string): number[] | undefined {
  const bare = text.replace(/\b(channels?|ch|kanal|kanäle|rx|bays?)\.?/gi, '').trim();
  const parts = bare.replace(/\s*([-–])\s*/g, '$1').split(/(?:[\s,;+&]|and|und)+/i);
  const numbers = parts.map(parseNumbers);
  return numbers.every((each) => each !== undefined) ? numbers.flat() : undefined;
}

/**
 * Gives the share of each entry, in their order. Gives nothing if they do not divide the device: the column may hold
 * something else, such as a count or a frequency.
 */
export function sharesOf(entries: readonly Entry[]): Share[] | undefined {
  const positions = entries.map(({ channels }) => (channels === undefined ? [] : parseChannels(channels)));
  const areReadable = positions.every((each) => each !== undefined);
  if (!areReadable || new Set(positions.map(String)).size < 2) {
    return undefined;
  }

  const namedByAny = new Set(positions.flat());
  const byRoom = new Map<string | undefined, Share>();
  const shares: Share[] = [];
  for (const [i, { room, channels }] of entries.entries()) {
    const key = room === undefined ? undefined : fold(room);
    const addsNothing = room === undefined && channels === undefined;
    const share = (addsNothing ? shares[0] : undefined) ?? byRoom.get(key) ?? new Share(room, namedByAny);
    byRoom.set(share.room === undefined ? undefined : fold(share.room), share);
    for (const position of positions[i] ?? []) {
      share.named.add(position);
    }
    shares.push(share);
  }

  // A later room without channels can only mean the rest, which the first one has. That shows as an overlap.
  for (const share of byRoom.values()) {
    share.hasRest = share === shares[0] || share.named.size === 0;
  }
  return byRoom.size > 1 ? shares : undefined;
}

/** Whether an entry that cannot be read is about the same device as another, and may be about this channel or bay. */
export function isClaimedBy({ claim }: InvalidEntry, entry: Entry, position: number): boolean {
  if (claim?.host !== entry.host || (claim.port ?? entry.port) !== entry.port) {
    return false;
  }
  const claimed = parseChannels(claim.channels ?? '');
  const own = parseChannels(entry.channels ?? '');
  return claimed ? claimed.includes(position) : !own?.includes(position);
}
